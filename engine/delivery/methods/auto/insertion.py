"""What one more stop does to a route whose times and loads matter."""

import math

from engine.delivery.methods.auto.arrays import TIME, TINY, Model, Record, State, Work
from engine.delivery.methods.auto.driving import (
    call_at,
    leg_minutes,
    node,
    time_violation,
    trip_cost,
    try_route,
)
from engine.kernels.compiled import inlined
from engine.kernels.strings import NONE


@inlined
def with_stop(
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
def price_trip(
    model: Model, work: Work, truck: Record, trip: tuple[float, float, float, float, float, float, float]
) -> tuple[float, float, float]:
    """A trip's penalised cost, the cost of each unit for the new stop, and its time violation."""
    distance, minutes, load_distance, stale, late, driven, reached = trip
    rules, violation = model.rules[0], time_violation(truck, minutes, late)
    cost = trip_cost(truck, distance, minutes, load_distance) + rules.stale_rate * stale
    unit_cost = truck.per_load * driven + rules.stale_rate * max(reached - rules.fresh, 0.0)
    return cost + work.penalties[TIME].weight * violation, unit_cost, violation
