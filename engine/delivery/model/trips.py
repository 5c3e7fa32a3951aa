"""The ledger's roads: when a truck is where, and what its trip costs."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from engine.delivery.model.cargo import room_of
from engine.delivery.model.fleet import exceeds
from engine.delivery.model.plan import Route
from engine.delivery.model.timetable import timetable
from engine.delivery.model.timing import Timing, depot_rest, is_rest, window_for
from engine.scenario import Scenario, Vehicle


class Arrival(NamedTuple):
    """A truck at a stop. Times are minutes after the route's departure; `late` is past the store's last time."""

    reached: float
    unloading_starts: float
    unloading_ends: float
    leaves: float
    late: float
    leg_distance: float
    load_on_arrival: float


class Rest(NamedTuple):
    """Times are minutes after the route's departure. `stop` is a position, or None at the depot beforehand."""

    stop: int | None
    starts: float
    ends: float


class Trip(NamedTuple):
    """A route as it is driven. A leg with no road counts no distance or time, and is listed.

    Its costs hold its part of the shift's: the day's cost if it is the first, and the pay since the last return.
    """

    route: Route
    vehicle: Vehicle
    timing: Timing
    arrivals: tuple[Arrival, ...]
    rests: tuple[Rest, ...]
    load: float
    distance: float
    minutes: float
    costs: dict[str, float]
    missing_roads: tuple[tuple[str, str], ...]
    room: float
    """What its `load` of units takes on the truck."""

    @property
    def cost(self) -> float:
        return sum(self.costs.values())

    @property
    def departs(self) -> float:
        return self.timing.departs

    @property
    def returns(self) -> float:
        return self.timing.departs + self.minutes

    @property
    def shift_minutes(self) -> float:
        """The length of the truck's shift when it is back from this route."""
        return self.timing.departs - self.timing.shift_starts + self.minutes

    def pauses(self) -> Iterator[tuple[str, float, float]]:
        """Each `reload`, `wait` and `rest` since the truck's last return, in minutes after midnight."""
        rests = [(self.departs + rest.starts, self.departs + rest.ends) for rest in self.rests]
        idle = [(self.departs + each.reached, self.departs + each.unloading_starts) for each in self.arrivals]
        if (back := self.timing.back) is not None:
            rests_first = bool(rests) and not exceeds(rests[0][0], back)
            reloads = rests[0][1] if rests_first else back
            if self.vehicle.reload_minutes:
                yield "reload", reloads, reloads + self.vehicle.reload_minutes
            idle.append((reloads + self.vehicle.reload_minutes, self.departs))
        for starts, ends in idle:
            if exceeds(ends, starts) and not is_rest(self.vehicle, ends - starts):
                yield "wait", starts, ends
        yield from (("rest", *rest) for rest in rests)


Shift = tuple[Trip, ...]
"""One truck's trips on one day, in the order driven."""


def work(scenario: Scenario, routes: Sequence[Route], vehicle: Vehicle) -> Shift:
    """Drive the routes one after another on one truck."""
    timings = timetable(scenario, routes, vehicle) if routes else []
    return tuple(
        _drive(scenario, route, vehicle, timing) for route, timing in zip(routes, timings, strict=True)
    )


def drive(scenario: Scenario, route: Route, vehicle: Vehicle) -> Trip:
    """Drive a route on a truck of its own."""
    return _drive(scenario, route, vehicle, timetable(scenario, (route,), vehicle)[0])


def _drive(scenario: Scenario, route: Route, vehicle: Vehicle, timing: Timing) -> Trip:
    settings, departs, takes_breaks = scenario.settings, timing.departs, vehicle.takes_breaks
    here = depot = scenario.index[route.depot]
    clock = distance = load_distance = stale_unit_hours = lateness = 0.0
    load = loaded = route.load
    rooms = [room_of(scenario, stop) for stop in route.stops] if scenario.products else None
    room = filled = math.fsum(rooms) if rooms else load
    pace = 60 / scenario.speed(route.day - 1) if scenario.given_minutes is None else None
    arrivals, rests, missing = [], [], []
    if timing.back is not None and (rest := depot_rest(vehicle, timing.rested, timing.back, departs)):
        rests.append(Rest(None, rest[0] - departs, rest[1] - departs))
    path = [depot, *[scenario.index[stop.site] for stop in route.stops], depot]
    for at, (stop, there, leg) in enumerate(
        zip((*route.stops, None), path[1:], scenario.legs(path), strict=True)
    ):
        if math.isfinite(leg):
            clock += leg * pace if pace else scenario.leg_minutes(route.day - 1, here, there)
        else:
            missing.append((scenario.sites[here].id, scenario.sites[there].id))
            leg = 0.0
        distance += leg
        if stop is None:
            break
        store = scenario.sites[there]
        free = clock + vehicle.break_minutes if takes_breaks and (at, False) in timing.rests else clock
        opens, closes = window_for(scenario.windows[there], departs + free)
        starts, late = max(free, opens - departs), 0.0
        if departs + starts > closes and exceeds(departs + starts, closes):
            late = departs + starts - closes
            lateness += (store.lateness_cost or 0.0) * late / 60
        unloaded = rooms[at] if rooms else stop.quantity
        leaves = ends = starts + store.unloading_minutes(unloaded)
        if takes_breaks and is_rest(vehicle, starts - clock):
            rests.append(Rest(at, clock, starts))
        if takes_breaks and (at, True) in timing.rests:
            leaves += vehicle.break_minutes
            rests.append(Rest(at, ends, leaves))
        arrivals.append(Arrival(clock, starts, ends, leaves, late, leg, load))
        load_distance += room * leg
        stale_unit_hours += stop.quantity * max(clock - settings.fresh_minutes, 0.0) / 60
        here, clock, load, room = there, leaves, load - stop.quantity, room - unloaded
    paid = 0.0 if timing.back is None else timing.back - timing.shift_starts
    on_duty, usual = departs - timing.shift_starts + clock, max(vehicle.overtime_after_minutes, paid)
    costs = {
        "trucks": vehicle.fixed_cost,
        "driving": vehicle.cost_per_distance * distance,
        "hours": vehicle.cost_per_hour * (on_duty - paid) / 60,
        "load": vehicle.cost_per_load_distance * load_distance,
        "staleness": settings.staleness_cost * stale_unit_hours,
        "truck_days": vehicle.day_cost if timing.back is None else 0.0,
        "overtime": vehicle.overtime_cost * (on_duty - usual) / 60 if on_duty > usual else 0.0,
        "lateness": lateness,
    }
    calls = tuple(arrivals), tuple(rests)
    return Trip(route, vehicle, timing, *calls, loaded, distance, clock, costs, tuple(missing), filled)


def dock_queue_cost(scenario: Scenario, return_minutes: Iterable[float]) -> float:
    """The cost of one depot's trucks coming back too close together on one day (Jia, section 3.1)."""
    gap = scenario.settings.dock_gap_minutes
    short = sum(max(gap - (later - sooner), 0.0) for sooner, later in pairwise(sorted(return_minutes)))
    return scenario.settings.dock_gap_cost * short / 60
