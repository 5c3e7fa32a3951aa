"""The ways in which one store can be visited on one day: the cheapest place in each route, or a new route."""

import math

from engine.delivery.methods.auto.arrays import (
    EXCESS,
    FEW_ROUTES,
    MOST_OPTIONS,
    TIME,
    TINY,
    UNPLANNED,
    Model,
    Record,
    State,
    Undo,
    Work,
)
from engine.delivery.methods.auto.cargo import depot_room, spare_room
from engine.delivery.methods.auto.driving import node, road_cost
from engine.delivery.methods.auto.insertion import (
    COST,
    MOST,
    UNIT_COST,
    added_violation,
    confirm,
    list_place,
    list_trucks,
    quote_stop,
)
from engine.delivery.methods.auto.routes import add_stop, is_free, new_route, place_route
from engine.delivery.methods.auto.trucks import has_truck
from engine.kernels.compiled import inlined, kernel, pasted
from engine.kernels.rng import uniform
from engine.kernels.strings import NONE


@pasted
def find_options(model: Model, state: State, work: Work, day: int, store: int) -> None:
    """Fill `work.options[day]`. A place that breaks a time limit is offered only if no other is."""
    work.days[day].options = 0
    if not model.rules[0].timed:
        _gather_plain(model, state, work, day, store)
    elif not _gather(model, state, work, day, store, False):
        _gather(model, state, work, day, store, True)
    for position in range(work.days[day].options if model.rules[0].capped else 0):
        option = work.options[day, position]
        option.free = max(min(option.free, depot_room(model, state, day, model.stores[store].depot)), 0.0)


@inlined
def _takes_stops(route: Record, depot: int) -> bool:
    return route.size > 0 and route.depot == depot and route.direct == NONE and not route.sealed


@inlined
def _tries_ends(model: Model, state: State, work: Work, day: int, slot: int, store: int) -> bool:
    """Whether a route is worth a stop at its start or end. `spots` marks the routes of the nearest stores."""
    route, site = state.routes[day, slot], model.stores[store]
    is_worth = work.spots[slot].near or state.slots[day] <= FEW_ROUTES
    return (is_worth or model.trucks[route.truck].capacity - route.load >= site.mean) and _takes_stops(
        route, site.depot
    )


@kernel
def _gather_plain(model: Model, state: State, work: Work, day: int, store: int) -> None:
    """The quick way, for routes whose cost is their length."""
    depot, knobs = model.stores[store].depot, work.knobs[0]
    home, fine = node(model, depot, NONE), work.penalties[EXCESS].weight
    out, back = model.distance[store], model.inbound[store]
    for slot in range(state.slots[day]):
        work.spots[slot].cost, work.spots[slot].near = math.inf, False
    seen = 0
    for other in model.near[store]:
        if other == NONE or seen == work.knobs[0].neighbours:
            break
        visit = state.visits[day, other]
        if visit.route != NONE:
            seen += 1
            spot = work.spots[visit.route]
            spot.near = True
            if visit.before != NONE:
                _note(work, spot, visit.before, back[visit.before] + out[other] - visit.leg)
            if visit.after != NONE:
                _note(work, spot, other, back[other] + out[visit.after] - state.visits[day, visit.after].leg)
    for slot in range(state.slots[day]):
        route, spot = state.routes[day, slot], work.spots[slot]
        if _tries_ends(model, state, work, day, slot, store):
            _note(work, spot, NONE, back[home] + out[route.first] - state.visits[day, route.first].leg)
            _note(work, spot, route.last, back[route.last] + out[home] - model.inbound[home, route.last])
            for truck in range(len(model.trucks) if spot.cost < math.inf else 0):
                if truck == route.truck or has_truck(model, state, day, depot, truck):
                    free, excess = spare_room(model, state, work, day, slot, truck)
                    cost = (
                        road_cost(model.trucks[truck], route.distance + spot.cost)
                        - route.cost
                        + fine * excess
                    )
                    option = _offer(model, work, day, store, cost, 0.0, free)
                    if option != NONE:
                        _locate(work.options[day, option], slot, spot.before, NONE, NONE, truck, math.inf)
    for truck in range(len(model.trucks)):
        if has_truck(model, state, day, depot, truck):
            cost = road_cost(model.trucks[truck], back[home] + out[home]) * (day != knobs.cheap_day)
            option = _offer(model, work, day, store, cost, 0.0, model.trucks[truck].capacity)
            if option != NONE:
                _locate(work.options[day, option], NONE, NONE, NONE, NONE, truck, math.inf)


@inlined
def _locate(
    option: Record, slot: int, before: int, previous: int, following: int, truck: int, most: float
) -> None:
    option.route, option.before, option.previous, option.next = slot, before, previous, following
    option.truck, option.most = truck, most


@inlined
def _note(work: Work, spot: Record, before: int, cost: float) -> None:
    """Keep a better place, except now and then: the blinks of Christiaens and Vanden Berghe."""
    if cost < spot.cost and uniform(work.rng) >= work.knobs[0].blink:
        spot.cost, spot.before = cost, before


@kernel
def _gather(model: Model, state: State, work: Work, day: int, store: int, lenient: bool) -> bool:
    """The general way: the best place in each route, then those and the new routes on each truck that could go.

    Says whether it found any. Places are ranked by their segments, and only a promising one is confirmed.
    """
    knobs, weight = work.knobs[0], work.penalties[TIME].weight
    for is_final in (False, True):
        count = (
            _list_best(model, state, work, day, store)
            if is_final
            else _list_legs(model, state, work, day, store)
        )
        for position in range(count):
            place = work.places[position]
            quote = quote_stop(model, state, work, day, place, store)
            violation = added_violation(state, day, place, store, quote)
            if violation > TINY and not lenient:
                continue
            is_gift, free, fine = place.route == NONE and day == knobs.cheap_day, 0.0, 0.0
            cost = quote[COST] * (not is_gift) + weight * violation
            if is_final:
                free, excess = spare_room(model, state, work, day, place.route, place.truck)
                free = min(free, quote[MOST])
                fine = work.penalties[EXCESS].weight * excess + _change_cost(
                    model, state, work, day, store, place
                )
                if _is_beaten(model, work, day, store, cost + fine, quote[UNIT_COST], free):
                    continue
            elif cost + quote[UNIT_COST] * knobs.guess >= work.spots[place.route].cost:
                continue
            if is_final or knobs.thorough:
                quote = confirm(model, state, work, day, place, store, quote)
                violation = added_violation(state, day, place, store, quote)
                if violation > TINY and not lenient:
                    continue
                cost = quote[COST] * (not is_gift) + weight * violation
            if not is_final:
                _note(work, work.spots[place.route], place.before, cost + quote[UNIT_COST] * knobs.guess)
                continue
            option = _offer(model, work, day, store, cost + fine, quote[UNIT_COST], free)
            if option != NONE:
                kept = work.options[day, option]
                _locate(kept, place.route, place.before, place.previous, place.next, place.truck, quote[MOST])
    return work.days[day].options > 0


@inlined
def _list_legs(model: Model, state: State, work: Work, day: int, store: int) -> int:
    """List the places beside the nearest stores, each leg once from its nearer end, and those at the ends of routes."""
    count = seen = 0
    for slot in range(state.slots[day]):
        work.spots[slot].cost, work.spots[slot].near = math.inf, False
    for other in model.near[store]:
        if other == NONE or seen == work.knobs[0].neighbours:
            break
        visit = state.visits[day, other]
        if visit.route != NONE and not state.routes[day, visit.route].sealed:
            seen, work.spots[visit.route].near = seen + 1, True
            route, apart = state.routes[day, visit.route], model.distance[store, other]
            if visit.before != NONE and model.distance[store, visit.before] >= apart:
                count = list_place(
                    work, count, visit.route, visit.before, route.previous, route.next, route.truck
                )
            if visit.after != NONE and model.distance[store, visit.after] > apart:
                count = list_place(work, count, visit.route, other, route.previous, route.next, route.truck)
    for slot in range(state.slots[day]):
        route = state.routes[day, slot]
        if _tries_ends(model, state, work, day, slot, store):
            count = list_place(work, count, slot, NONE, route.previous, route.next, route.truck)
            count = list_place(work, count, slot, route.last, route.previous, route.next, route.truck)
    return count


@inlined
def _list_best(model: Model, state: State, work: Work, day: int, store: int) -> int:
    """List each route's best place, on any type if the route has its truck to itself, and the new routes."""
    depot, count = model.stores[store].depot, 0
    for slot in range(state.slots[day]):
        route, spot = state.routes[day, slot], work.spots[slot]
        for truck in range(len(model.trucks) if spot.cost < math.inf else 0):
            if truck == route.truck or (route.trips == 1 and has_truck(model, state, day, depot, truck)):
                count = list_place(work, count, slot, spot.before, route.previous, route.next, truck)
    return list_trucks(model, state, work, day, depot, NONE, count)


@inlined
def _change_cost(model: Model, state: State, work: Work, day: int, store: int, place: Record) -> float:
    """In a plan under repair. A step that may move a visit to another day counts each of the two halves as half."""
    cost, was = model.rules[0].change_cost, model.needs[store, day].was
    if not cost or was == UNPLANNED:
        return 0.0
    if was == NONE:
        return cost * work.knobs[0].change_share
    stays = place.route == was or (place.route == NONE and is_free(state, day, was))
    return cost * ((not stays) - work.knobs[0].change_share)


@inlined
def _is_beaten(
    model: Model, work: Work, day: int, store: int, cost: float, unit_cost: float, free: float
) -> bool:
    """Whether an option is no dearer and has as much room.

    Beside direct loads, an option that takes a truck cannot stand in for one that does not.
    """
    cost += model.stores[store].order
    for position in range(0 if model.needs[store, day].oversize else work.days[day].options):
        other = work.options[day, position]
        if other.cost <= cost and other.free >= free and other.unit_cost <= unit_cost:
            return True
    return False


@inlined
def _offer(model: Model, work: Work, day: int, store: int, cost: float, unit_cost: float, free: float) -> int:
    """Keep an option unless another beats it, and drop those that it beats. Gives its position."""
    if _is_beaten(model, work, day, store, cost, unit_cost, free):
        return NONE
    cost += model.stores[store].order
    options, kept, compare = work.options[day], 0, not model.needs[store, day].oversize
    dearest = 0
    for position in range(work.days[day].options):
        other = options[position]
        if not (compare and cost <= other.cost and free >= other.free and unit_cost <= other.unit_cost):
            options[kept] = other
            dearest = kept if options[kept].cost > options[dearest].cost else dearest
            kept += 1
    chosen = kept if kept < MOST_OPTIONS else dearest
    work.days[day].options = min(kept + 1, MOST_OPTIONS)
    options[chosen].cost, options[chosen].unit_cost, options[chosen].free = cost, unit_cost, free
    return chosen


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
        slot = new_route(model, state, undo, day, store, option.truck)
        if max(option.previous, option.next) != NONE:
            place_route(state, undo, day, slot, option.previous, option.next)
    add_stop(model, state, undo, day, slot, option.before, store, quantity, option.truck)
