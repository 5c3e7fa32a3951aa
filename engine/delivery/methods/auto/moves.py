"""The moves. Each says what the main loop must do next: nothing, judge the change, or first re-plan the picked stores.

The re-planning is left to the main loop, so that its large kernels have one caller.
"""

import math

from engine.delivery.methods.auto.arrays import FEW_NEIGHBOURS, NEIGHBOURS, Model, State, Undo, Work
from engine.delivery.methods.auto.cargo import set_mix
from engine.delivery.methods.auto.objective import is_lost
from engine.delivery.methods.auto.options import find_options, option_cost, take_option
from engine.delivery.methods.auto.reshape import lay_route, lift_route, splice, turn_route
from engine.delivery.methods.auto.routes import drop_stop
from engine.delivery.methods.auto.ruin import order_picked, pick, pick_neighbours, pick_strings
from engine.delivery.methods.auto.shifts import settle
from engine.delivery.methods.auto.trips import exchange_trips, split_route, swap_types
from engine.delivery.methods.auto.trucks import has_truck
from engine.kernels.compiled import inlined, pasted
from engine.kernels.rng import below, exponential, uniform
from engine.kernels.strings import NONE

WINDOW = 8
"""The days that one move usually re-plans. On a long plan, a change to every day at once is rarely a gain."""
MEAN_REPLANNED, MOST_REPLANNED = 3, 20
"""The number of stores in a move is geometric: small moves gain most for their time, and large ones get out of ruts."""
NARROW_WINDOW, NARROW_REPLANNED = 3, 1.5
"""A narrow move has at most so many days, and about so many stores. It suits many visits and little time."""
MOST_REROUTED = 14
TRIP_MOVES = 0.2
"""The share of moves that only change which truck drives a route, where trucks reload. They are very quick."""

FAILED, DONE, REPLAN_TOGETHER, REPLAN_IN_TURN = range(4)


@pasted
def draw_move(model: Model, state: State, work: Work, undo: Undo, slack: float, threshold: float) -> int:
    """Draw a move and begin it. It will be kept if it adds less than `slack`, and so stays below the `threshold`."""
    rules = model.rules[0]
    day, seed, draw = below(work.rng, rules.days), below(work.rng, rules.own), uniform(work.rng)
    if rules.several_trips and uniform(work.rng) < TRIP_MOVES:
        return DONE if exchange_trips(model, state, work, undo, day) else FAILED
    is_narrow = work.knobs[0].narrow > 0 and uniform(work.rng) < work.knobs[0].narrow
    if draw < 0.015 and not is_narrow:
        return _move_route(model, state, work, undo, day, seed)
    if draw < 0.025:
        return _change_route(model, state, work, undo, day, seed)
    if draw < 0.175:
        return DONE if splice(model, state, work, undo, day, seed, slack) else FAILED
    source = model.stores[seed].depot * rules.products + work.knobs[0].stamp % rules.products
    if draw < 0.205 and model.sources[source].capacity and not rules.part:
        return _move_production(model, state, work, day, seed, source)
    work.knobs[0].neighbours = FEW_NEIGHBOURS if is_narrow else NEIGHBOURS
    reroutes = 1 - 0.4 * work.knobs[0].replanning if is_narrow else 0.45
    if draw < (0.9 if min(rules.days, rules.shelf_life) <= 1 else reroutes):
        return _reroute(model, state, work, undo, day, seed, threshold)
    return _pick_area(model, state, work, day, seed, is_narrow)


@inlined
def pick_store(model: Model, work: Work, store: int) -> int:
    """Pick one store for all days, or only for its loads."""
    work.knobs[0].first_day, work.knobs[0].last_day = (
        0,
        -1 if work.knobs[0].keeps_visits else model.rules[0].days - 1,
    )
    pick(work, store)
    return REPLAN_IN_TURN


@inlined
def _set_window(model: Model, work: Work, day: int, is_narrow: bool) -> None:
    knobs, count = work.knobs[0], model.rules[0].days
    draw = uniform(work.rng)
    width = (
        WINDOW if draw < 0.5 else 2 + below(work.rng, 4) if draw < 0.8 else 1 + below(work.rng, 2 * WINDOW)
    )
    if is_narrow:
        width = 1 + below(work.rng, NARROW_WINDOW)
    knobs.first_day = max(min(day - below(work.rng, width), count - width), 0)
    knobs.last_day = min(knobs.first_day + width, count) - 1


@inlined
def _pick_area(model: Model, state: State, work: Work, day: int, seed: int, is_narrow: bool) -> int:
    """Pick a few stores near one another.

    Now and then one day is barred, or a new route on it is free to the first store. A greedy choice would
    otherwise never empty a route, or open one that only pays when several stores share it.
    """
    knobs = work.knobs[0]
    count = min(
        1 + int(exponential(work.rng, NARROW_REPLANNED if is_narrow else MEAN_REPLANNED)), MOST_REPLANNED
    )
    _set_window(model, work, day, is_narrow)
    if uniform(work.rng) < 0.6:
        pick_strings(model, state, work, day, seed, count)
    if not knobs.removed:
        pick_neighbours(model, work, seed, count)
    # A store far away, or at another depot, may hold the truck that these need.
    if uniform(work.rng) < 0.1:
        pick(work, below(work.rng, model.rules[0].own))
    twist = uniform(work.rng)
    if twist < 0.1:
        knobs.banned_day = day
    if 0.05 < twist < 0.2:
        knobs.cheap_day = knobs.first_day + below(work.rng, knobs.last_day + 1 - knobs.first_day)
    return REPLAN_TOGETHER


@inlined
def _change_route(model: Model, state: State, work: Work, undo: Undo, day: int, seed: int) -> int:
    """Split the store's route into two trips, give it another type of truck, or turn it round."""
    slot = state.visits[day, seed].route
    if slot == NONE or state.routes[day, slot].sealed:
        return FAILED
    if model.rules[0].several_trips and uniform(work.rng) < 0.5:
        return DONE if split_route(model, state, undo, day, seed) else FAILED
    if (
        len(model.trucks) == 1
        or uniform(work.rng) < 0.3
        or not swap_types(model, state, work, undo, day, slot)
    ):
        turn_route(model, state, work, undo, day, slot)
    return DONE


@pasted
def _reroute(
    model: Model, state: State, work: Work, undo: Undo, day: int, seed: int, threshold: float
) -> int:
    """Take strings of stops out of one day's routes, and put them back with the same quantities."""
    knobs = work.knobs[0]
    pick_strings(model, state, work, day, seed, 2 + below(work.rng, MOST_REROUTED - 1))
    for position in range(knobs.removed):
        drop_stop(model, state, undo, day, work.removed[position])
    order_picked(model, work)
    knobs.cheap_day = day if uniform(work.rng) < 0.03 else NONE
    for position in range(knobs.removed):
        store = work.removed[position]
        knobs.guess = quantity = state.visits[day, store].quantity
        settle(model, state, work, undo)
        if len(model.trucks) == 1 and is_lost(model, state, work, undo, threshold):
            return FAILED
        set_mix(model, state, work, day, store)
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
def _move_route(model: Model, state: State, work: Work, undo: Undo, day: int, seed: int) -> int:
    """Move a whole route to a day nearby, or dissolve it if no truck is free then, and re-plan its stores."""
    slot, knobs = state.visits[day, seed].route, work.knobs[0]
    if slot == NONE or state.routes[day, slot].sealed:
        return FAILED
    route = state.routes[day, slot]
    target = min(max(day + below(work.rng, 5) - 2, 0), model.rules[0].days - 1)
    size = lift_route(model, state, work, undo, day, slot, 0)
    if target != day and has_truck(model, state, target, route.depot, route.truck):
        lay_route(model, state, work, undo, day, target, NONE, route.truck, 0, size, False)
    for position in range(size):
        pick(work, work.line[position])
    knobs.first_day, knobs.last_day = (
        max(day - WINDOW // 2 - 1, 0),
        min(day + WINDOW // 2 + 1, model.rules[0].days - 1),
    )
    knobs.banned_day = day if uniform(work.rng) < 0.5 else NONE
    return REPLAN_IN_TURN


@inlined
def _move_production(model: Model, state: State, work: Work, day: int, seed: int, source: int) -> int:
    """Add, drop or move a production day, and re-plan some of the depot's stores around it."""
    days = state.depot_days[source]
    days[day].produces = not days[day].produces
    other = day + below(work.rng, 5) - 2
    if 0 <= other < len(days) and other != day and days[other].produces == days[day].produces:
        days[other].produces = not days[day].produces
    if uniform(work.rng) < 0.7:
        _set_window(model, work, day, False)
        pick_neighbours(model, work, seed, 1 + below(work.rng, MOST_REPLANNED))
        return REPLAN_TOGETHER if uniform(work.rng) < 0.5 else REPLAN_IN_TURN
    return DONE
