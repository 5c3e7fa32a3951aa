"""The ways in which one store can be visited on one day: the cheapest place in each route, or a new route."""

import math

from engine.delivery.methods.auto.arrays import (
    EXCESS,
    MOST_OPTIONS,
    TIME,
    TINY,
    Model,
    Record,
    State,
    Undo,
    Work,
)
from engine.delivery.methods.auto.driving import has_truck, node, queue_cost, trip_cost
from engine.delivery.methods.auto.insertion import price_trip, with_stop
from engine.delivery.methods.auto.routes import add_stop, new_route
from engine.kernels.compiled import inlined, kernel
from engine.kernels.rng import uniform
from engine.kernels.strings import NONE

NEIGHBOURS = 14
"""A store is tried beside this many of the nearest stores that are visited that day, and at each route's ends."""


@inlined
def find_options(model: Model, state: State, work: Work, day: int, store: int) -> None:
    """Fill `work.options[day]`. A place that breaks a time limit is offered only if no other is."""
    work.days[day].options = 0
    if model.rules[0].timed:
        if not _gather(model, state, work, day, store, False):
            _gather(model, state, work, day, store, True)
    else:
        _gather_plain(model, state, work, day, store)


@inlined
def _takes_stops(route: Record, depot: int) -> bool:
    return route.size > 0 and route.depot == depot and route.direct == NONE and not route.sealed


@kernel
def _gather_plain(model: Model, state: State, work: Work, day: int, store: int) -> None:
    """The quick way, for routes whose cost is their length."""
    depot, knobs = model.stores[store].depot, work.knobs[0]
    home = node(model, depot, NONE)
    out, back = model.distance[store], model.inbound[store]
    for slot in range(state.slots[day]):
        route, spot = state.routes[day, slot], work.spots[slot]
        spot.cost = math.inf
        if _takes_stops(route, depot):
            _note(work, spot, NONE, back[home] + out[route.first] - state.visits[day, route.first].leg)
            _note(work, spot, route.last, back[route.last] + out[home] - model.inbound[home, route.last])
    seen = 0
    for other in model.near[store]:
        if other == NONE or seen == NEIGHBOURS:
            break
        visit = state.visits[day, other]
        if visit.route != NONE:
            seen += 1
            spot = work.spots[visit.route]
            if visit.before != NONE:
                _note(work, spot, visit.before, back[visit.before] + out[other] - visit.leg)
            if visit.after != NONE:
                _note(work, spot, other, back[other] + out[visit.after] - state.visits[day, visit.after].leg)
    for slot in range(state.slots[day]):
        route, spot = state.routes[day, slot], work.spots[slot]
        if spot.cost < math.inf and _takes_stops(route, depot):
            for truck in range(len(model.trucks)):
                if truck == route.truck or has_truck(model, state, day, depot, truck):
                    cost = trip_cost(model.trucks[truck], route.distance + spot.cost, 0.0, 0.0) - route.cost
                    _offer(
                        model, work, day, store, slot, spot.before, truck, cost, 0.0, route.load, route.excess
                    )
    for truck in range(len(model.trucks)):
        if has_truck(model, state, day, depot, truck):
            cost = trip_cost(model.trucks[truck], back[home] + out[home], 0.0, 0.0) * (day != knobs.cheap_day)
            _offer(model, work, day, store, NONE, NONE, truck, cost, 0.0, 0.0, 0.0)


@inlined
def _note(work: Work, spot: Record, before: int, cost: float) -> None:
    """Keep a better place, except now and then: the blinks of Christiaens and Vanden Berghe."""
    if cost < spot.cost and uniform(work.rng) >= work.knobs[0].blink:
        spot.cost, spot.before = cost, before


@kernel
def _gather(model: Model, state: State, work: Work, day: int, store: int, lenient: bool) -> bool:
    """The general way. Says whether it found a place that keeps the time limits."""
    depot = model.stores[store].depot
    for slot in range(state.slots[day]):
        route = state.routes[day, slot]
        work.spots[slot].cost = math.inf
        if _takes_stops(route, depot):
            _try_place(model, state, work, day, store, slot, NONE, lenient)
            _try_place(model, state, work, day, store, slot, route.last, lenient)
    seen = 0
    for other in model.near[store]:
        if other == NONE or seen == NEIGHBOURS:
            break
        visit = state.visits[day, other]
        if visit.route != NONE and not state.routes[day, visit.route].sealed:
            seen += 1
            # Each leg is tried once, from its nearer end.
            apart = model.distance[store, other]
            if visit.before != NONE and model.distance[store, visit.before] >= apart:
                _try_place(model, state, work, day, store, visit.route, visit.before, lenient)
            if visit.after != NONE and model.distance[store, visit.after] > apart:
                _try_place(model, state, work, day, store, visit.route, other, lenient)
    for slot in range(state.slots[day]):
        if work.spots[slot].cost < math.inf:
            _offer_trucks(model, state, work, day, store, slot, work.spots[slot].before, lenient)
    _offer_trucks(model, state, work, day, store, NONE, NONE, lenient)
    return work.days[day].options > 0


@inlined
def _try_place(
    model: Model, state: State, work: Work, day: int, store: int, slot: int, before: int, lenient: bool
) -> None:
    route, spot = state.routes[day, slot], work.spots[slot]
    trip = with_stop(model, state, day, store, slot, before, lenient)
    if lenient or trip[4] <= route.late + TINY:
        cost, unit_cost, _ = price_trip(model, work, model.trucks[route.truck], trip)
        cost += unit_cost * work.knobs[0].guess
        if model.rules[0].dock_rate and cost < spot.cost:
            cost += queue_cost(model, state, day, route.depot, slot, trip[1])
        _note(work, spot, before, cost)


@inlined
def _offer_trucks(
    model: Model, state: State, work: Work, day: int, store: int, slot: int, before: int, lenient: bool
) -> None:
    """Offer one place on each type of truck that could drive the route."""
    depot, knobs = model.stores[store].depot, work.knobs[0]
    trip = with_stop(model, state, day, store, slot, before, lenient)
    own, base, load, excess, old_violation = NONE, 0.0, 0.0, 0.0, 0.0
    if slot != NONE:
        route = state.routes[day, slot]
        own, load, excess, old_violation = route.truck, route.load, route.excess, route.time_violation
        base = route.cost + work.penalties[TIME].weight * route.time_violation
    if model.rules[0].dock_rate:
        base -= queue_cost(model, state, day, depot, slot, trip[1])
        if slot != NONE:
            base += queue_cost(model, state, day, depot, slot, state.routes[day, slot].minutes)
    for truck in range(len(model.trucks)):
        if truck == own or has_truck(model, state, day, depot, truck):
            cost, unit_cost, violation = price_trip(model, work, model.trucks[truck], trip)
            if slot == NONE and day == knobs.cheap_day:
                cost = work.penalties[TIME].weight * violation
            if lenient or violation <= old_violation:
                _offer(model, work, day, store, slot, before, truck, cost - base, unit_cost, load, excess)


@inlined
def _offer(
    model: Model,
    work: Work,
    day: int,
    store: int,
    slot: int,
    before: int,
    truck: int,
    cost: float,
    unit_cost: float,
    load: float,
    excess: float,
) -> None:
    """Keep an option unless another is no dearer and has as much room, and drop those that it beats."""
    free = model.trucks[truck].capacity - load
    cost += model.stores[store].order + work.penalties[EXCESS].weight * (max(-free, 0.0) - excess)
    free = max(free, 0.0)
    options, kept = work.options[day], 0
    # Beside direct loads, an option that takes a truck cannot stand in for one that does not.
    compare = not model.needs[store, day].oversize
    for position in range(work.days[day].options):
        other = options[position]
        if compare and other.cost <= cost and other.free >= free and other.unit_cost <= unit_cost:
            return
    dearest = 0
    for position in range(work.days[day].options):
        other = options[position]
        if not (compare and cost <= other.cost and free >= other.free and unit_cost <= other.unit_cost):
            options[kept] = other
            dearest = kept if options[kept].cost > options[dearest].cost else dearest
            kept += 1
    option = options[kept if kept < MOST_OPTIONS else dearest]
    work.days[day].options = min(kept + 1, MOST_OPTIONS)
    option.route, option.before, option.truck = slot, before, truck
    option.cost, option.unit_cost, option.free = cost, unit_cost, free


@inlined
def option_cost(work: Work, option: Record, quantity: float) -> float:
    """The cost of delivering this much by this option, with the penalty for any excess load."""
    return (
        option.cost
        + option.unit_cost * quantity
        + work.penalties[EXCESS].weight * max(quantity - option.free, 0.0)
    )


@inlined
def take_option(
    model: Model, state: State, undo: Undo, day: int, store: int, option: Record, quantity: float
) -> None:
    slot = option.route
    if slot == NONE:
        slot = new_route(state, undo, day, model.stores[store].depot, option.truck)
    add_stop(model, state, undo, day, slot, option.before, store, quantity, option.truck)
