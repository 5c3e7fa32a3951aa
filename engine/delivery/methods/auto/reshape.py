"""Moves that take whole routes apart and lay them again, with the same quantities."""

from engine.delivery.methods.auto.arrays import TINY, Array, Model, State, Undo, Work
from engine.delivery.methods.auto.driving import node
from engine.delivery.methods.auto.routes import add_stop, drop_stop, new_route
from engine.kernels.compiled import inlined
from engine.kernels.rng import uniform
from engine.kernels.strings import NONE

SPLICE_STOPS, SPLICE_NEIGHBOURS = 8, 12
"""A splice is looked for between this many stops in a row and this many of the stores nearest to each."""
OTHER_ROUTE = 0.1
"""The chance that a store on another route is tried. Such a splice mostly overloads a truck."""


@inlined
def lift_route(model: Model, state: State, work: Work, undo: Undo, day: int, slot: int, start: int) -> int:
    """Empty a route into `work.line` from position `start` on, and return the position after its last stop."""
    route = state.routes[day, slot]
    while route.size:
        work.line[start] = route.first
        drop_stop(model, state, undo, day, route.first)
        start += 1
    return start


@inlined
def lay_route(
    model: Model,
    state: State,
    work: Work,
    undo: Undo,
    source: int,
    day: int,
    slot: int,
    truck: int,
    start: int,
    end: int,
    turn: bool,
) -> None:
    """Make a route on `day` of the stores in part of `work.line` that have no visit then, with their old quantities.

    It takes the `slot` of a route that has just been lifted, and so its place on its truck, or else a new one.
    """
    last = NONE
    for position in range(start, end):
        store = work.line[position]
        if state.visits[day, store].route == NONE and model.needs[store, day].open:
            slot = new_route(model, state, undo, day, store, truck) if slot == NONE else slot
            add_stop(model, state, undo, day, slot, last, store, state.visits[source, store].quantity, truck)
            last = NONE if turn else store


@inlined
def turn_route(model: Model, state: State, work: Work, undo: Undo, day: int, slot: int) -> None:
    """Drive a route the other way round."""
    size = lift_route(model, state, work, undo, day, slot, 0)
    lay_route(model, state, work, undo, day, day, slot, state.routes[day, slot].truck, 0, size, True)


@inlined
def splice(model: Model, state: State, work: Work, undo: Undo, day: int, seed: int, slack: float) -> bool:
    """Cut a leg at each of two nearby stores, join the stores, and join the loose ends: 2-opt, or 2-opt*.

    Laying routes again is slow, so a splice is made only if the two new legs add less than `slack` to the cost.
    """
    visits, store = state.visits[day], seed
    if visits[seed].route == NONE or state.routes[day, visits[seed].route].sealed:
        return False
    route = state.routes[day, visits[seed].route]
    most = slack / max(model.trucks[route.truck].per_distance, TINY)
    for _ in range(SPLICE_STOPS):
        cut_after = uniform(work.rng) < 0.5
        loose = node(model, route.depot, visits[store].after if cut_after else visits[store].before)
        for other in model.near[store, :SPLICE_NEIGHBOURS]:
            if other == NONE:
                break
            slot = visits[other].route
            if slot == NONE or other == loose or state.routes[day, slot].sealed:
                continue
            same = slot == visits[store].route
            if not same and uniform(work.rng) > OTHER_ROUTE:
                continue
            other_after = cut_after if same else uniform(work.rng) < 0.5
            end = node(model, route.depot, visits[other].after if other_after else visits[other].before)
            added = model.distance[store, other] + model.distance[loose, end]
            if end != store and added - model.distance[store, loose] - model.distance[other, end] < most:
                _rejoin(model, state, work, undo, day, store, other, cut_after, other_after)
                return True
        store = visits[store].after
        if store == NONE:
            break
    return False


@inlined
def _reverse(line: Array, start: int, end: int) -> None:
    for step in range((end - start) // 2):
        line[start + step], line[end - 1 - step] = line[end - 1 - step], line[start + step]


@inlined
def _rejoin(
    model: Model,
    state: State,
    work: Work,
    undo: Undo,
    day: int,
    store: int,
    other: int,
    cut_after: bool,
    other_after: bool,
) -> None:
    """With both routes in one line, and both cuts on the same side, a splice reverses what lies between the cuts."""
    slot, partner = state.visits[day, store].route, state.visits[day, other].route
    truck, other_truck = state.routes[day, slot].truck, state.routes[day, partner].truck
    middle = lift_route(model, state, work, undo, day, slot, 0)
    end = lift_route(model, state, work, undo, day, partner, middle)
    if cut_after != other_after:
        _reverse(work.line, middle, end)
    first = second = 0
    for position in range(end):
        first = position + cut_after if work.line[position] == store else first
        second = position + cut_after if work.line[position] == other else second
    _reverse(work.line, min(first, second), max(first, second))
    split = end if slot == partner else first + second - middle
    lay_route(model, state, work, undo, day, day, slot, truck, 0, split, False)
    lay_route(model, state, work, undo, day, day, partner, other_truck, split, end, False)
