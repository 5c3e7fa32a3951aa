"""What a route costs and whether it keeps its times. Nothing here changes the plan."""

import math

from engine.delivery.methods.auto.arrays import TINY, Model, Record, State
from engine.kernels.compiled import inlined, kernel
from engine.kernels.strings import NONE

NO_ROAD_MINUTES = 60.0
"""A leg with no road counts as this much lateness."""


@inlined
def node(model: Model, depot: int, stop: int) -> int:
    """The row of the matrices for a stop, or for the depot where there is none."""
    return model.rules[0].stores + depot if stop == NONE else stop


@inlined
def leg_minutes(model: Model, day: int, origin: int, destination: int, length: float) -> float:
    if model.rules[0].timetable and not math.isnan(model.minutes[origin, destination]):
        return model.minutes[origin, destination]
    return length * model.pace[day]


@inlined
def drive_leg(model: Model, day: int, origin: int, destination: int) -> tuple[float, float, float]:
    """A leg's distance, minutes and lateness."""
    length = model.distance[origin, destination]
    if length == math.inf:
        return 0.0, 0.0, NO_ROAD_MINUTES
    return length, leg_minutes(model, day, origin, destination, length), 0.0


@inlined
def call_at(model: Model, store: int, reached: float) -> tuple[float, float]:
    """When a truck that reaches a store leaves it again, and by how much it is late there."""
    site = model.stores[store]
    starts = max(reached, site.earliest)
    return starts + site.service, max(starts - site.latest, reached - model.rules[0].max_ride, 0.0)


@inlined
def trip_cost(truck: Record, distance: float, minutes: float, load_distance: float) -> float:
    return (
        truck.fixed
        + truck.per_distance * distance
        + truck.per_minute * minutes
        + truck.per_load * load_distance
    )


@inlined
def time_violation(truck: Record, minutes: float, late: float) -> float:
    """0 for a route that keeps every time limit; else 1, and more the later it is."""
    late += max(minutes - truck.shift, 0.0)
    return 1.0 + late / 60 if late > TINY else 0.0


@kernel
def try_route(
    model: Model, state: State, day: int, first: int, store: int, before: int
) -> tuple[float, float, float, float, float, float, float]:
    """Drive the route that starts at `first`, with an empty-handed call at `store` after the stop `before`.

    Returns its distance, minutes, load times distance, stale unit-minutes and lateness, and the distance and
    minutes up to the new stop.
    """
    depot = node(model, model.stores[store].depot, NONE)
    distance = clock = load_distance = stale = late = driven = reached = 0.0
    here, stop, following = depot, store if before == NONE else first, first
    while True:
        there = depot if stop == NONE else stop
        length, minutes, no_road = drive_leg(model, day, here, there)
        distance, clock, late = distance + length, clock + minutes, late + no_road
        if stop == NONE:
            return distance, clock, load_distance, stale, late, driven, reached
        if stop == store:
            driven, reached = distance, clock
        else:
            visit = state.visits[day, stop]
            load_distance += visit.quantity * distance
            stale += visit.quantity * max(clock - model.rules[0].fresh, 0.0)
            following = visit.after
        clock, delay = call_at(model, stop, clock)
        here, stop, late = stop, store if stop == before else following, late + delay


@kernel
def queue_cost(model: Model, state: State, day: int, depot: int, slot: int, returns: float) -> float:
    """What a truck that is back at `returns` adds to the dock queue of the routes other than `slot`."""
    sooner, later = -math.inf, math.inf
    for other in range(state.slots[day]):
        route = state.routes[day, other]
        if other != slot and route.size and route.depot == depot:
            if route.minutes <= returns:
                sooner = max(sooner, route.minutes)
            else:
                later = min(later, route.minutes)
    gap = model.rules[0].dock_gap
    short = (
        max(gap - (returns - sooner), 0.0)
        + max(gap - (later - returns), 0.0)
        - max(gap - (later - sooner), 0.0)
    )
    return model.rules[0].dock_rate * short


@inlined
def has_truck(model: Model, state: State, day: int, depot: int, truck: int) -> bool:
    """Whether the depot can send one more of this type."""
    kind = model.trucks[truck]
    return state.trucks_out[day, truck] < kind.count and (kind.depot == NONE or kind.depot == depot)
