"""The moves. Each says what the main loop must do next: nothing, judge the change, or first re-plan the picked stores.

The re-planning is called from the main loop alone, because numba compiles a callee again inside each caller.
"""

import math

from engine.delivery.search.arrays import NONE, Model, State, Undo, Work
from engine.delivery.search.chance import below, uniform
from engine.delivery.search.driving import has_truck
from engine.delivery.search.options import find_options, option_cost, take_option
from engine.delivery.search.routes import add_stop, change_route, drop_stop, new_route
from engine.delivery.search.ruin import order_picked, pick, pick_neighbours, pick_strings
from engine.solving.compiled import inlined, kernel

WINDOW = 8
"""The most days that one move re-plans. On a long plan, a change to every day at once is rarely a gain."""
MOST_REPLANNED = 10
MOST_REROUTED = 14

FAILED, DONE, REPLAN_TOGETHER, REPLAN_IN_TURN = range(4)


@inlined
def _set_window(model: Model, work: Work, day: int) -> None:
    knobs, count = work.knobs[0], model.rules[0].days
    width = WINDOW if uniform(work.chance) < 0.7 else 1 + below(work.chance, 2 * WINDOW)
    knobs.first_day = max(min(day - below(work.chance, width), count - width), 0)
    knobs.last_day = min(knobs.first_day + width, count) - 1


@inlined
def pick_area(model: Model, state: State, work: Work, day: int, seed: int) -> int:
    """Pick a few stores near one another.

    Now and then one day is barred, or a new route on it is free to the first store. A greedy choice would
    otherwise never empty a route, or open one that only pays when several stores share it.
    """
    knobs, count = work.knobs[0], 1 + below(work.chance, MOST_REPLANNED)
    _set_window(model, work, day)
    if uniform(work.chance) < 0.6:
        pick_strings(model, state, work, day, seed, count)
    if not knobs.removed:
        pick_neighbours(model, work, seed, count)
    if (
        uniform(work.chance) < 0.1
    ):  # A store far away, or at another depot, may hold the truck that these need.
        pick(work, below(work.chance, model.rules[0].stores))
    twist = uniform(work.chance)
    if twist < 0.1:
        knobs.banned_day = day
    if 0.05 < twist < 0.2:
        knobs.cheap_day = knobs.first_day + below(work.chance, knobs.last_day + 1 - knobs.first_day)
    return REPLAN_TOGETHER


@kernel
def reroute(model: Model, state: State, work: Work, undo: Undo, day: int, seed: int) -> int:
    """Take strings of stops out of one day's routes, and put them back with the same quantities."""
    knobs = work.knobs[0]
    pick_strings(model, state, work, day, seed, 2 + below(work.chance, MOST_REROUTED - 1))
    for position in range(knobs.removed):
        drop_stop(model, state, undo, day, work.removed[position])
    order_picked(model, work)
    knobs.cheap_day = day if uniform(work.chance) < 0.03 else NONE
    for position in range(knobs.removed):
        store = work.removed[position]
        knobs.guess = quantity = state.visits[day, store].quantity
        find_options(model, state, work, day, store)
        knobs.cheap_day = chosen = NONE
        cheapest = math.inf
        for option in range(work.days[day].options):
            cost = option_cost(work, work.options[day, option], quantity)
            if cost < cheapest:
                chosen, cheapest = option, cost
        if chosen == NONE:
            return FAILED
        take_option(model, state, undo, day, store, work.options[day, chosen], quantity)
    return DONE if knobs.removed else FAILED


@inlined
def _lift_route(model: Model, state: State, work: Work, undo: Undo, day: int, slot: int, start: int) -> int:
    """Empty a route into `work.line` from position `start` on, and return the position after its last stop."""
    route = state.routes[day, slot]
    while route.size:
        work.line[start] = route.first
        drop_stop(model, state, undo, day, route.first)
        start += 1
    return start


@inlined
def _lay_route(
    model: Model,
    state: State,
    work: Work,
    undo: Undo,
    source: int,
    day: int,
    truck: int,
    start: int,
    end: int,
    turn: bool,
) -> None:
    """Make a route on `day` of the stores in part of `work.line` that have no visit then, with their old quantities."""
    slot, last = NONE, NONE
    for position in range(start, end):
        store = work.line[position]
        if state.visits[day, store].route == NONE and model.needs[store, day].open:
            slot = new_route(state, undo, day, model.stores[store].depot, truck) if slot == NONE else slot
            add_stop(model, state, undo, day, slot, last, store, state.visits[source, store].quantity, truck)
            last = NONE if turn else store


@kernel
def move_route(model: Model, state: State, work: Work, undo: Undo, day: int, seed: int) -> int:
    """Move a whole route to a day nearby, or dissolve it if no truck is free then, and re-plan its stores."""
    slot, knobs = state.visits[day, seed].route, work.knobs[0]
    if slot == NONE or state.routes[day, slot].sealed:
        return FAILED
    route = state.routes[day, slot]
    target = min(max(day + below(work.chance, 5) - 2, 0), model.rules[0].days - 1)
    size = _lift_route(model, state, work, undo, day, slot, 0)
    if target != day and has_truck(model, state, target, route.depot, route.truck):
        _lay_route(model, state, work, undo, day, target, route.truck, 0, size, False)
    for position in range(size):
        pick(work, work.line[position])
    knobs.first_day, knobs.last_day = (
        max(day - WINDOW // 2 - 1, 0),
        min(day + WINDOW // 2 + 1, model.rules[0].days - 1),
    )
    knobs.banned_day = day if uniform(work.chance) < 0.5 else NONE
    return REPLAN_IN_TURN


@kernel
def turn_route(model: Model, state: State, work: Work, undo: Undo, day: int, seed: int) -> int:
    """Drive a route the other way round, or swap its truck with another route's."""
    slot, other = state.visits[day, seed].route, below(work.chance, state.slots[day])
    if slot == NONE or state.routes[day, slot].sealed:
        return FAILED
    route, partner = state.routes[day, slot], state.routes[day, other]
    truck = route.truck
    if (
        partner.size
        and partner.truck != truck
        and partner.depot == route.depot
        and not partner.sealed
        and partner.direct == NONE
    ):
        change_route(model, state, undo, day, slot, partner.truck, NONE, 0.0)
        change_route(model, state, undo, day, other, truck, NONE, 0.0)
    else:
        _lay_route(
            model,
            state,
            work,
            undo,
            day,
            day,
            truck,
            0,
            _lift_route(model, state, work, undo, day, slot, 0),
            True,
        )
    return DONE


@inlined
def move_production(model: Model, state: State, work: Work, day: int, seed: int) -> int:
    """Add, drop or move a production day, and re-plan some of the depot's stores around it."""
    days = state.depot_days[model.stores[seed].depot]
    days[day].produces = not days[day].produces
    other = day + below(work.chance, 5) - 2
    if 0 <= other < len(days) and other != day and days[other].produces == days[day].produces:
        days[other].produces = not days[day].produces
    if uniform(work.chance) < 0.7:
        _set_window(model, work, day)
        pick_neighbours(model, work, seed, 1 + below(work.chance, 2 * MOST_REPLANNED))
        return REPLAN_TOGETHER if uniform(work.chance) < 0.5 else REPLAN_IN_TURN
    return DONE
