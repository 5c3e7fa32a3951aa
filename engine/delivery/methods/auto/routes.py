"""Changing routes. Each change is logged for undo, and keeps the totals of length and load true.

Where routes are `timed`, the rest waits for `shifts.settle`. Until then an emptied route keeps its place on its truck.
"""

import math

from engine.delivery.methods.auto.arrays import TINY, UNPLANNED, Model, Record, State, Undo
from engine.delivery.methods.auto.cargo import ship
from engine.delivery.methods.auto.driving import node, road_cost
from engine.delivery.methods.auto.trucks import book
from engine.delivery.methods.auto.undo import edit_route, edit_visit
from engine.kernels.compiled import inlined, kernel
from engine.kernels.strings import NONE


@inlined
def _recost(model: Model, state: State, day: int, route: Record) -> None:
    truck, totals = model.trucks[route.truck], state.totals[0]
    cost = road_cost(truck, route.distance) if route.size else 0.0
    excess = route.load - truck.capacity if route.size and route.load > truck.capacity + TINY else 0.0
    excess += route.overload * (route.size > 0)
    totals.cost += cost - route.cost
    totals.excess += excess - route.excess
    route.cost, route.excess = cost, excess
    if model.rules[0].timed:
        route.unsettled = True
    else:
        book(model, state, day, route, route.truck if route.size else NONE)


@inlined
def stop_cost(model: Model, day: int, store: int, slot: int) -> float:
    """The order cost, and what a stop on this route changes in a plan under repair, against having no stop."""
    cost, change_cost = model.stores[store].order, model.rules[0].change_cost
    if change_cost and model.needs[store, day].was != UNPLANNED:
        was = model.needs[store, day].was
        cost += change_cost * (1 if was == NONE else -1 if was == slot else 0)
    return cost


@inlined
def moved_visits(model: Model, state: State, store: int) -> int:
    """A visit that is dropped and one that is added are one change together, where `stop_cost` counts two."""
    added = dropped = 0
    for day in range(model.rules[0].days if model.rules[0].change_cost else 0):
        was, is_visited = model.needs[store, day].was, state.visits[day, store].route != NONE
        added += is_visited and was == NONE
        dropped += was >= 0 and not is_visited
    return min(added, dropped)


@inlined
def is_free(state: State, day: int, slot: int) -> bool:
    return slot >= 0 and not state.routes[day, slot].size and not state.routes[day, slot].unsettled


@kernel
def new_route(model: Model, state: State, undo: Undo, day: int, store: int, truck: int) -> int:
    """The slot of an empty route on a truck of its own, which is about to get this store: its old one if it is free."""
    slot = model.needs[store, day].was
    if not is_free(state, day, slot):
        slot = model.rules[0].old_routes
        while not is_free(state, day, slot):
            slot += 1
    state.slots[day] = max(state.slots[day], slot + 1)
    route = edit_route(state, undo, day, slot)
    route.first = route.last = route.direct = route.previous = route.next = NONE
    route.depot, route.truck, route.sealed, route.departs = model.stores[store].depot, truck, False, math.nan
    route.load = route.distance = route.overload = 0.0
    return slot


@inlined
def link(state: State, undo: Undo, day: int, earlier: int, later: int) -> None:
    """Let one route follow another on its truck. Either may be NONE."""
    if earlier != NONE:
        route = edit_route(state, undo, day, earlier)
        route.next, route.unsettled = later, True
    if later != NONE:
        route = edit_route(state, undo, day, later)
        route.previous, route.unsettled = earlier, True


@kernel
def place_route(state: State, undo: Undo, day: int, slot: int, previous: int, following: int) -> None:
    """Take a route off its truck, and put it between two others. With neither, it gets a truck of its own."""
    route = state.routes[day, slot]
    link(state, undo, day, route.previous, route.next)
    link(state, undo, day, previous, slot)
    link(state, undo, day, slot, following)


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
    route = edit_route(state, undo, day, slot)
    after = route.first if before == NONE else state.visits[day, before].after
    route.distance -= model.distance[node(model, route.depot, before), node(model, route.depot, after)]
    route.distance += _join(model, state, undo, day, route, before, store)
    route.distance += _join(model, state, undo, day, route, store, after)
    visit = state.visits[day, store]
    visit.route, visit.quantity = slot, quantity
    route.size += 1
    route.truck = truck
    route.load += quantity
    ship(model, state, day, route.depot, store, quantity, 1)
    state.totals[0].cost += stop_cost(model, day, store, slot)
    _recost(model, state, day, route)


@inlined
def drop_stop(model: Model, state: State, undo: Undo, day: int, store: int) -> None:
    """Take a store off its route. The visit keeps its quantity, for a move that puts it back."""
    visit = edit_visit(state, undo, day, store)
    slot, visit.route = visit.route, NONE
    route = edit_route(state, undo, day, slot)
    route.distance -= visit.leg + model.distance[store, node(model, route.depot, visit.after)]
    route.distance += _join(model, state, undo, day, route, visit.before, visit.after)
    route.size -= 1
    route.load -= visit.quantity
    ship(model, state, day, route.depot, store, -visit.quantity, -1)
    state.totals[0].cost -= stop_cost(model, day, store, slot)
    _recost(model, state, day, route)


@kernel
def change_route(
    model: Model, state: State, undo: Undo, day: int, slot: int, truck: int, store: int, units: float
) -> None:
    """Put a route on this type of truck, and add `units` to its stop at `store`, if one is given."""
    route = edit_route(state, undo, day, slot)
    route.truck = truck
    if store != NONE:
        route.load += units
        ship(model, state, day, route.depot, store, units, 0)
        edit_visit(state, undo, day, store).quantity += units
    _recost(model, state, day, route)


@kernel
def set_direct(model: Model, state: State, undo: Undo, day: int, slot: int, store: int, load: float) -> None:
    """Make an empty route a direct load to a store; with a load of 0, empty a direct route again."""
    route = edit_route(state, undo, day, slot)
    home = node(model, route.depot, NONE)
    edit_visit(state, undo, day, store).bulk += load - route.load
    state.totals[0].cost += model.stores[store].order * (1 if load else -1)
    ship(model, state, day, route.depot, store, load - route.load, 0)
    route.load = route.units = load
    route.direct, route.size = store, 1 if load else 0
    route.distance = model.distance[home, store] + model.distance[store, home]
    _recost(model, state, day, route)
