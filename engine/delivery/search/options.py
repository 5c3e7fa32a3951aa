"""The ways in which one store can be visited on one day: the cheapest place in each route, or a new route."""

import math

from engine.delivery.search.arrays import MOST_OPTIONS, NONE, TINY, Model, Record, State, Undo, Work
from engine.delivery.search.chance import uniform
from engine.delivery.search.driving import (
    brokenness,
    call_at,
    has_truck,
    leg_minutes,
    node,
    queue_cost,
    trip_cost,
    try_route,
)
from engine.delivery.search.routes import add_stop, new_route
from engine.solving.compiled import inlined, kernel

NEIGHBOURS = 14
"""A store is tried beside this many of the nearest stores that are visited that day, and at each route's ends."""


@inlined
def find_options(model: Model, state: State, work: Work, day: int, store: int) -> None:
    """Fill `work.options[day]`. A place that breaks a time limit is offered only if no other is."""
    work.days[day].options = 0
    if model.rules[0].walks:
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
    if cost < spot.cost and uniform(work.chance) >= work.knobs[0].blink:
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
def _with_stop(
    model: Model, state: State, day: int, store: int, slot: int, before: int, lenient: bool
) -> tuple[float, float, float, float, float, float, float]:
    """What `try_route` returns, without the drive where the stops' slack and waiting tell enough."""
    if slot == NONE:
        return try_route(model, state, day, NONE, store, NONE)
    route, rules = state.routes[day, slot], model.rules[0]
    after = route.first if before == NONE else state.visits[day, before].after
    origin, destination = node(model, route.depot, before), node(model, route.depot, after)
    there, onward = model.inbound[store, origin], model.distance[store, destination]
    if route.late or there + onward == math.inf:
        return try_route(model, state, day, route.first, store, before)
    driven, reached = there, leg_minutes(model, day, origin, store, there)
    if before != NONE:
        driven += state.visits[day, before].driven
        reached += call_at(model, before, state.visits[day, before].reached)[0]
    leaves, late = call_at(model, store, reached)
    push = leaves + leg_minutes(model, day, store, destination, onward) - route.minutes
    detour, load, slack, waiting = driven + onward - route.distance, 0.0, math.inf, 0.0
    if after != NONE:
        visit = state.visits[day, after]
        push += route.minutes - visit.reached
        detour, load, slack, waiting = there + onward - visit.leg, visit.load, visit.slack, visit.waiting
    late += max(push - slack, 0.0)
    stale = rules.stale_rate > 0 and route.minutes + push > rules.fresh
    if (late <= TINY or lenient) and (push < -TINY or stale):
        return try_route(model, state, day, route.first, store, before)
    minutes = route.minutes + max(push - waiting, 0.0)
    return (
        route.distance + detour,
        minutes,
        route.load_distance + detour * load,
        route.stale,
        late,
        driven,
        reached,
    )


@inlined
def _price(
    model: Model, work: Work, truck: Record, trip: tuple[float, float, float, float, float, float, float]
) -> tuple[float, float, float]:
    """A trip's cost with the price of its lateness, the cost of each unit for the new stop, and its brokenness."""
    distance, minutes, load_distance, stale, late, driven, reached = trip
    rules, broken = model.rules[0], brokenness(truck, minutes, late)
    cost = trip_cost(truck, distance, minutes, load_distance) + rules.stale_rate * stale
    unit_cost = truck.per_load * driven + rules.stale_rate * max(reached - rules.fresh, 0.0)
    return cost + work.knobs[0].broken_price * broken, unit_cost, broken


@inlined
def _try_place(
    model: Model, state: State, work: Work, day: int, store: int, slot: int, before: int, lenient: bool
) -> None:
    route, spot = state.routes[day, slot], work.spots[slot]
    trip = _with_stop(model, state, day, store, slot, before, lenient)
    if lenient or trip[4] <= route.late + TINY:
        cost, unit_cost, _ = _price(model, work, model.trucks[route.truck], trip)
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
    trip = _with_stop(model, state, day, store, slot, before, lenient)
    own, base, load, excess, was_broken = NONE, 0.0, 0.0, 0.0, 0.0
    if slot != NONE:
        route = state.routes[day, slot]
        own, load, excess, was_broken = route.truck, route.load, route.excess, route.broken
        base = route.cost + knobs.broken_price * route.broken
    if model.rules[0].dock_rate:
        base -= queue_cost(model, state, day, depot, slot, trip[1])
        if slot != NONE:
            base += queue_cost(model, state, day, depot, slot, state.routes[day, slot].minutes)
    for truck in range(len(model.trucks)):
        if truck == own or has_truck(model, state, day, depot, truck):
            cost, unit_cost, broken = _price(model, work, model.trucks[truck], trip)
            if slot == NONE and day == knobs.cheap_day:
                cost = knobs.broken_price * broken
            if lenient or broken <= was_broken:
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
    cost += model.stores[store].order + work.knobs[0].excess_price * (max(-free, 0.0) - excess)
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
    """The cost of delivering this much by this option, with the price of any excess load."""
    return (
        option.cost
        + option.unit_cost * quantity
        + work.knobs[0].excess_price * max(quantity - option.free, 0.0)
    )


@inlined
def take_option(
    model: Model, state: State, undo: Undo, day: int, store: int, option: Record, quantity: float
) -> None:
    slot = option.route
    if slot == NONE:
        slot = new_route(state, undo, day, model.stores[store].depot, option.truck)
    add_stop(model, state, undo, day, slot, option.before, store, quantity, option.truck)


@kernel
def find_bulks(model: Model, state: State, work: Work, day: int, store: int) -> None:
    """List the direct full loads that the store could get, and how many may go with each option."""
    bulks, depot, count = work.bulks[day], model.stores[store].depot, 0
    trip = try_route(model, state, day, NONE, store, NONE)
    for position in range(work.days[day].options):
        work.options[day, position].most_bulk = len(bulks)
    noise = 3.0 if uniform(work.chance) < 0.3 else 0.0  # So that each type gets its turn.
    while count + 1 < len(bulks):
        chosen, cheapest = NONE, math.inf
        for truck in range(len(model.trucks)):
            kind = model.trucks[truck]
            if kind.full_load and has_truck(model, state, day, depot, truck):
                cost, unit_cost, _ = _price(model, work, kind, trip)
                cost += unit_cost * kind.full_load + model.stores[store].order
                rate = (cost + TINY) / kind.full_load * (1 + noise * uniform(work.chance))
                if rate < cheapest:
                    chosen, cheapest = truck, rate
                    bulks[count + 1].units = bulks[count].units + kind.full_load
                    bulks[count + 1].cost = bulks[count].cost + cost
        if chosen == NONE:
            break
        count += 1
        bulks[count].truck = chosen
        state.trucks_out[day, chosen] += 1
        for position in range(work.days[day].options):
            option = work.options[day, position]
            needs_truck = option.route == NONE or state.routes[day, option.route].truck != option.truck
            if needs_truck and not has_truck(model, state, day, depot, option.truck):
                option.most_bulk = min(option.most_bulk, count - 1)
    for position in range(1, count + 1):
        state.trucks_out[day, bulks[position].truck] -= 1
    work.days[day].bulks = count
