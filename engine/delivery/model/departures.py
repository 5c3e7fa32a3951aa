"""The times at which it may be best for a route to leave.

As a departure moves later, a shift's costs and faults change in straight lines. They bend only where some step of
the day just meets a time on the clock, or a span just meets its limit. So the best departure is one of those.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

from engine.delivery.model.cargo import room_of
from engine.delivery.model.plan import Route
from engine.scenario import NO_LIMIT, Scenario, Vehicle

_DOUBT = 1e-3
"""Minutes or money that a bound leaves for rounding."""


class _Step(NamedTuple):
    """A departure, a stop or a return, `after` so many minutes of work: without waiting or rest."""

    after: float
    opens: Sequence[float]
    closes: Sequence[float]
    soft: bool = False
    lasts: float = 0.0


def departures(scenario: Scenario, routes: Sequence[Route], vehicle: Vehicle, soonest: float) -> list[float]:
    """For the first of these routes, in order. Each is a whole second, which a sheet can hold."""
    steps = list(_steps(scenario, routes, vehicle))
    rests = _rest_minutes(vehicle, steps[-1].after, len(steps))
    # Past the first, nothing is left to wait for. Past the second, a firm limit is broken.
    no_wait = max(step.opens[-1] - step.after for step in steps)
    in_time = min(step.closes[-1] - step.after for step in steps if not step.soft)
    last = max(min(no_wait, in_time), soonest)
    times = {last, last - (len(routes) - 1) / 60}  # Each later departure may have to wait for a whole second.
    if vehicle.takes_breaks or any(step.soft or len(step.opens) > 1 for step in steps):
        times.add(soonest)
        for step, rest in product(steps, rests):
            times.update(time - step.after - rest for time in (*step.opens, *step.closes))
    if any(step.soft for step in steps):
        times.update(_at_limits(scenario, vehicle, steps, rests, soonest))
    seconds = [round(time * 60, 6) for time in times if soonest <= time <= last]
    rounded = {way(second) / 60 for second in seconds for way in (math.floor, math.ceil)}
    return sorted(time for time in rounded if time >= soonest - 1e-7)


def soonest_ends(scenario: Scenario, routes: Sequence[Route], vehicle: Vehicle) -> list[tuple[float, float]]:
    """From each route's departure on: the minutes of work, and the soonest end that windows and goods allow."""
    ends = []
    for number in range(len(routes)):
        _, *steps = _steps(scenario, routes[number:], vehicle)
        work = steps[-1].after
        ends.append((work, max(step.opens[0] + work - step.after for step in steps)))
    return ends


def least_cost(scenario: Scenario, routes: Sequence[Route], vehicle: Vehicle) -> float:
    """No shift of these routes that keeps the rules costs less. It is quick, and infinite where plainly none does."""
    clock, worked = scenario.first_departure(scenario.index[routes[0].depot]), 0.0
    for step in _steps(scenario, routes, vehicle):
        clock, worked = max(clock + step.after - worked, step.opens[0]), step.after
        if not step.soft and clock > step.closes[-1] + _DOUBT:
            return math.inf
    if vehicle.takes_breaks:
        worked += (
            max(math.ceil((worked - _DOUBT) / vehicle.break_after_minutes) - 1, 0) * vehicle.break_minutes
        )
    if worked > vehicle.max_shift_minutes + _DOUBT:
        return math.inf
    driven = sum(leg for route in routes for leg in scenario.legs(_path(scenario, route)) if leg < math.inf)
    fixed = vehicle.day_cost + vehicle.fixed_cost * len(routes)
    return fixed + vehicle.cost_per_distance * driven + vehicle.cost_per_hour * worked / 60 - _DOUBT


def _path(scenario: Scenario, route: Route) -> list[int]:
    return [scenario.index[site] for site in (route.depot, *[stop.site for stop in route.stops], route.depot)]


def _steps(scenario: Scenario, routes: Sequence[Route], vehicle: Vehicle) -> Iterator[_Step]:
    worked, latest = 0.0, NO_LIMIT if scenario.latest_departure is None else scenario.latest_departure
    for route in routes:
        depot = scenario.index[route.depot]
        stores = [scenario.index[stop.site] for stop in route.stops]
        yield _Step(worked, [max((scenario.sites[s].ready or 0.0 for s in stores), default=0.0)], [latest])
        *legs, home = leg_minutes(scenario, route)
        for stop, store, leg in zip(route.stops, stores, legs, strict=True):
            site, (opens, closes) = scenario.sites[store], zip(*scenario.windows[store], strict=True)
            unloading = site.unloading_minutes(room_of(scenario, stop))
            yield _Step(worked + leg, opens, closes, site.lateness_cost is not None, unloading)
            worked += leg + unloading
        yield _Step(worked + home, [0.0], [scenario.windows[depot][0][1]])
        worked += home + vehicle.reload_minutes


def leg_minutes(scenario: Scenario, route: Route) -> list[float]:
    """The drive to each stop, and home. A leg with no road takes no time."""
    legs = scenario.legs_minutes(route.day - 1, _path(scenario, route))
    return [minutes if math.isfinite(minutes) else 0.0 for minutes in legs]


def _rest_minutes(vehicle: Vehicle, worked: float, steps: int) -> list[float]:
    """What rests may add to the work. Two stretches in a row outlast the limit, or one rest is needless."""
    most = min(int(2 * worked / vehicle.break_after_minutes) + 1, 2 * steps) if vehicle.takes_breaks else 0
    return [number * vehicle.break_minutes for number in range(most + 1)]


def _at_limits(
    scenario: Scenario, vehicle: Vehicle, steps: Sequence[_Step], rests: Sequence[float], soonest: float
) -> Iterator[float]:
    """Where lateness is paid for, it may be best to leave just late enough to keep a span that has a wait in it."""
    settings = scenario.settings
    of_shift = {vehicle.max_shift_minutes, vehicle.overtime_after_minutes} - {NO_LIMIT}
    of_stop = {settings.max_ride_minutes, settings.fresh_minutes, vehicle.break_after_minutes} - {NO_LIMIT}
    for at, waits in enumerate(steps):
        for opens, rest in product((time for time in waits.opens if time > soonest + waits.after), rests):
            began = opens - waits.after + rest
            yield from (began + steps[-1].after - limit for limit in of_shift)
            for step, limit in product(steps[at:], of_stop):
                yield from (began + step.after - limit, began + step.after + step.lasts - limit)
