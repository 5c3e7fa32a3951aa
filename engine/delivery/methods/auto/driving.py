"""The pieces of a truck's day as time segments, and what they cost. Nothing here changes the plan."""

import math

from engine.delivery.methods.auto.arrays import TINY, Model, Record, State
from engine.kernels.compiled import inlined, kernel
from engine.kernels.segments import DURATION, WARP, Segment, join, window
from engine.kernels.strings import NONE

BLOCKED = 2.0
"""The time violation of a leg with no road, of a truck that a store bars, and of a truck too many."""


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
def head_of(held: Record) -> Segment:
    return held.head_duration, held.head_warp, held.head_early, held.head_late


@inlined
def tail_of(held: Record) -> Segment:
    return held.tail_duration, held.tail_warp, held.tail_early, held.tail_late


@inlined
def body_of(route: Record) -> Segment:
    return route.body_duration, route.body_warp, route.body_early, route.body_late


@inlined
def unloading(site: Record, quantity: float) -> Segment:
    """A stop, as if it had one window and could be late for nothing where its deadline is soft."""
    return site.service + site.per_unit * quantity, 0.0, site.earliest, site.latest


@inlined
def homecoming(depot: Record) -> Segment:
    return 0.0, 0.0, -math.inf, depot.closes


@inlined
def departure(rules: Record, depot: Record, ready: float, departs: float, is_first: bool) -> Segment:
    """When a route may leave. A locked one `departs` at its own time."""
    opens, closes = max(depot.opens, ready), rules.latest_departure
    if is_first and not rules.flexible:
        closes = depot.opens
    if not math.isnan(departs):
        opens, closes = max(opens, departs), min(closes, departs)
    return window(opens, closes, 0.0)


@inlined
def lead_in(model: Model, state: State, day: int, place: Record, depot: int, ready: float) -> Segment:
    """The shift up to the departure of the route at this place."""
    departs = math.nan if place.route == NONE else state.routes[day, place.route].departs
    leaving = departure(model.rules[0], model.depots[depot], ready, departs, place.previous == NONE)
    if place.previous == NONE:
        return leaving
    return join(head_of(state.routes[day, place.previous]), model.trucks[place.truck].reload, leaving)


@inlined
def lead_out(model: Model, state: State, day: int, place: Record, ending: Segment) -> Segment:
    """The end of the route at this place, and the rest of the shift."""
    if place.next == NONE:
        return ending
    return join(ending, model.trucks[place.truck].reload, tail_of(state.routes[day, place.next]))


@inlined
def road_cost(truck: Record, distance: float) -> float:
    return truck.fixed + truck.per_distance * distance


@inlined
def shift_pay(truck: Record, minutes: float) -> float:
    overtime = max(minutes - truck.overtime_after, 0.0)
    return truck.day_cost + truck.per_minute * minutes + truck.overtime_rate * overtime


@inlined
def lateness(truck: Record, shift: Segment) -> float:
    """The minutes by which a shift passes its limits."""
    return shift[WARP] + max(shift[DURATION] - truck.shift, 0.0)


@inlined
def time_violation(late: float) -> float:
    """0 for a shift that keeps every time limit; else 1, and more the later it is."""
    return 1.0 + late / 60 if late > TINY else 0.0


@inlined
def bars(held: Record, truck: int) -> bool:
    """Whether a store, or any store of a route, bars this type."""
    return bool((held.barred_low if truck < 64 else held.barred_high) >> (truck & 63) & 1)


@kernel
def queue_cost(state: State, rules: Record, day: int, depot: int, slot: int, returns: float) -> float:
    """What a truck that is back at `returns` adds to the dock queue of the routes other than `slot`."""
    if returns == math.inf:
        return 0.0
    sooner, later = -math.inf, math.inf
    for other in range(state.slots[day]):
        route = state.routes[day, other]
        if other != slot and route.depot == depot:
            if route.returns <= returns:
                sooner = max(sooner, route.returns)
            else:
                later = min(later, route.returns)
    gap = rules.dock_gap
    short = (
        max(gap - (returns - sooner), 0.0)
        + max(gap - (later - returns), 0.0)
        - max(gap - (later - sooner), 0.0)
    )
    return rules.dock_rate * short
