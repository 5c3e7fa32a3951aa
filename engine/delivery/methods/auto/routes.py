"""Changing routes. Each change keeps the running totals true and is logged for undo."""

import math

from engine.delivery.methods.auto.arrays import TINY, Model, Record, State, Undo
from engine.delivery.methods.auto.driving import (
    call_at,
    drive_leg,
    node,
    queue_cost,
    time_violation,
    trip_cost,
)
from engine.delivery.methods.auto.undo import edit_route, edit_visit
from engine.kernels.compiled import inlined, kernel
from engine.kernels.strings import NONE


@inlined
def _count(model: Model, state: State, day: int, slot: int, sign: int) -> None:
    """Add a route to the totals, or with `sign` -1 take it out."""
    route, totals = state.routes[day, slot], state.totals[0]
    if route.size:
        totals.cost += sign * route.cost
        totals.excess += sign * route.excess
        totals.time_violation += sign * route.time_violation
        state.trucks_out[day, route.truck] += sign
        state.depot_days[route.depot, day].shipped += sign * route.load
        if model.rules[0].dock_rate:
            totals.cost += sign * queue_cost(model, state, day, route.depot, slot, route.minutes)


@inlined
def open_route(model: Model, state: State, undo: Undo, day: int, slot: int) -> Record:
    """The route, taken out of the totals so that it may be changed. `close_route` must follow."""
    route = edit_route(state, undo, day, slot)
    _count(model, state, day, slot, -1)
    return route


@inlined
def close_route(model: Model, state: State, undo: Undo, day: int, slot: int) -> None:
    route = state.routes[day, slot]
    if route.size:
        if model.rules[0].timed:
            _schedule(model, state, undo, day, slot)
        truck = model.trucks[route.truck]
        route.cost = trip_cost(truck, route.distance, route.minutes, route.load_distance)
        route.cost += model.rules[0].stale_rate * route.stale
        route.excess = route.load - truck.capacity if route.load > truck.capacity + TINY else 0.0
        route.time_violation = time_violation(truck, route.minutes, route.late)
        _count(model, state, day, slot, 1)


@kernel
def _schedule(model: Model, state: State, undo: Undo, day: int, slot: int) -> None:
    """Work out a route's times and loads from its start, and each stop's slack from its end."""
    route, rules = state.routes[day, slot], model.rules[0]
    here = depot = node(model, route.depot, NONE)
    route.distance = route.minutes = route.load_distance = route.stale = route.late = 0.0
    stop, load = route.first if route.direct == NONE else route.direct, route.load
    while True:
        length, minutes, no_road = drive_leg(model, day, here, depot if stop == NONE else stop)
        route.distance += length
        route.minutes += minutes
        route.late += no_road
        if stop == NONE:
            break
        quantity, following = route.load, NONE
        if route.direct == NONE:
            visit = edit_visit(state, undo, day, stop)
            visit.leg, visit.driven, visit.load, visit.reached = length, route.distance, load, route.minutes
            quantity, following = visit.quantity, visit.after
        route.load_distance += quantity * route.distance
        route.stale += quantity * max(route.minutes - rules.fresh, 0.0)
        route.minutes, late = call_at(model, stop, route.minutes)
        route.late += late
        here, stop, load = stop, following, load - quantity
    stop, slack, waiting = route.last, math.inf, 0.0
    while stop != NONE:
        visit, site = state.visits[day, stop], model.stores[stop]
        wait = max(site.earliest - visit.reached, 0.0)
        visit.slack = slack = min(min(site.latest, rules.max_ride) - visit.reached, wait + slack)
        visit.waiting = waiting = waiting + wait
        stop = visit.before


@kernel
def new_route(state: State, undo: Undo, day: int, depot: int, truck: int) -> int:
    """The slot of an empty route, which counts for nothing until it has a stop."""
    slot = 0
    while slot < state.slots[day] and state.routes[day, slot].size:
        slot += 1
    state.slots[day] = max(state.slots[day], slot + 1)
    route = edit_route(state, undo, day, slot)
    route.first = route.last = route.direct = NONE
    route.depot, route.truck, route.sealed = depot, truck, False
    route.load = route.distance = 0.0
    return slot


@inlined
def _join(model: Model, state: State, undo: Undo, day: int, route: Record, before: int, after: int) -> float:
    """Make two stops neighbours, and return the distance between them."""
    leg = model.distance[node(model, route.depot, before), node(model, route.depot, after)]
    if before == NONE:
        route.first = after
    else:
        edit_visit(state, undo, day, before).after = after
    if after == NONE:
        route.last = before
    else:
        visit = edit_visit(state, undo, day, after)
        visit.before, visit.leg = before, leg
    return leg


@inlined
def add_stop(
    model: Model,
    state: State,
    undo: Undo,
    day: int,
    slot: int,
    before: int,
    store: int,
    quantity: float,
    truck: int,
) -> None:
    """Put a store after the stop `before`, and the route on this type of truck."""
    route = open_route(model, state, undo, day, slot)
    after = route.first if before == NONE else state.visits[day, before].after
    route.distance -= model.distance[node(model, route.depot, before), node(model, route.depot, after)]
    route.distance += _join(model, state, undo, day, route, before, store)
    route.distance += _join(model, state, undo, day, route, store, after)
    visit = state.visits[day, store]
    visit.route, visit.quantity = slot, quantity
    route.size += 1
    route.load += quantity
    route.truck = truck
    state.totals[0].cost += model.stores[store].order
    close_route(model, state, undo, day, slot)


@inlined
def drop_stop(model: Model, state: State, undo: Undo, day: int, store: int) -> None:
    """Take a store off its route. The visit keeps its quantity, for a move that puts it back."""
    visit = edit_visit(state, undo, day, store)
    slot, visit.route = visit.route, NONE
    route = open_route(model, state, undo, day, slot)
    route.distance -= visit.leg + model.distance[store, node(model, route.depot, visit.after)]
    route.distance += _join(model, state, undo, day, route, visit.before, visit.after)
    route.size -= 1
    route.load -= visit.quantity
    state.totals[0].cost -= model.stores[store].order
    close_route(model, state, undo, day, slot)


@kernel
def change_route(
    model: Model, state: State, undo: Undo, day: int, slot: int, truck: int, store: int, units: float
) -> None:
    """Put a route on this type of truck, and add `units` to its stop at `store`, if one is given."""
    route = open_route(model, state, undo, day, slot)
    route.truck = truck
    if store != NONE:
        route.load += units
        edit_visit(state, undo, day, store).quantity += units
    close_route(model, state, undo, day, slot)


@kernel
def set_direct(model: Model, state: State, undo: Undo, day: int, slot: int, store: int, load: float) -> None:
    """Make an empty route a direct load to a store; with a load of 0, empty a direct route again."""
    route = open_route(model, state, undo, day, slot)
    edit_visit(state, undo, day, store).bulk += load - route.load
    state.totals[0].cost += model.stores[store].order * (1 if load else -1)
    route.direct, route.load, route.size = store, load, 1 if load else 0
    close_route(model, state, undo, day, slot)
