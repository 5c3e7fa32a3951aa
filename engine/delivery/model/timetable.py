"""The best timing of one truck's routes in their order: the departures that the plan leaves open, and the rests.

Every choice is followed stop by stop, and a way is dropped once another is no later, no less rested and no dearer.
The best keeps the rules, then costs least, then is shortest. If none keeps them, it passes them by few minutes.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from engine.delivery.model.cargo import room_of
from engine.delivery.model.departures import departures, leg_minutes
from engine.delivery.model.fleet import TOLERANCE
from engine.delivery.model.plan import Route, Stop
from engine.delivery.model.timing import Timing, depot_rest, is_rest, soonest_departure, window_for
from engine.scenario import NO_LIMIT, Scenario, Vehicle


class _Way(NamedTuple):
    """A day so far. `over` is the minutes past limits, and `cost` is for lateness and staleness."""

    over: float
    cost: float
    waited: float
    clock: float
    rested: float
    start: float
    timings: tuple[Timing, ...] = ()
    rests: tuple[tuple[int, bool], ...] = ()


def timetable(scenario: Scenario, routes: Sequence[Route], vehicle: Vehicle) -> list[Timing]:
    if len(routes) == 1 and scenario.latest_departure is None and not vehicle.takes_breaks:
        if (start := routes[0].departs) is None:
            start = scenario.first_departure(scenario.index[routes[0].depot])
        return [Timing(start, start, start)]
    day, given = _Day(scenario, routes, vehicle), [route.departs for route in routes]
    best = day.best(given)
    if scenario.latest_departure is not None:
        best = min([best, *map(day.best, _on_the_minute(given, best.timings))], key=day.rank)
    *earlier, last = best.timings
    return [*(timing._replace(is_last=False) for timing in earlier), last]


def _on_the_minute(given: Sequence[float | None], timings: Sequence[Timing]) -> list[tuple[float, ...]]:
    """The chosen departures rounded up and down, as a driver would rather have them: the first, and all."""
    exact = tuple(timing.departs for timing in timings)
    rounded = [
        tuple(float(way(time)) if given[at] is None and at < upto else time for at, time in enumerate(exact))
        for way in (math.ceil, math.floor)
        for upto in (1, len(exact))
    ]
    return [times for times in dict.fromkeys(rounded) if times != exact]


def _past(amount: float, limit: float) -> float:
    return amount - limit if amount > limit + TOLERANCE else 0.0


def _undominated(ways: Iterable[_Way]) -> list[_Way]:
    """Of the ways that are nearest to keeping the rules, those that no other beats in every respect."""
    ways = sorted(ways, key=lambda way: (way.over, way.cost, way.waited, way.clock, -way.rested, -way.start))
    kept: list[_Way] = []
    for way in ways:
        if way.over > ways[0].over + TOLERANCE:
            break
        clock, rested, start = way.clock + 1e-9, way.rested - 1e-9, way.start
        for other in kept:
            if other.clock <= clock and other.rested >= rested and other.start >= start:
                break
        else:
            kept.append(way)
    return kept


class _Day:
    def __init__(self, scenario: Scenario, routes: Sequence[Route], vehicle: Vehicle) -> None:
        self.scenario, self.routes, self.vehicle = scenario, routes, vehicle
        self.legs = [leg_minutes(scenario, route) for route in routes]
        self.longest_stretch = vehicle.break_after_minutes if vehicle.takes_breaks else NO_LIMIT

    def best(self, given: Sequence[float | None]) -> _Way:
        """The best way to work the day with these departures; None leaves one open."""
        scenario, soonest = (
            self.scenario,
            soonest_departure(self.scenario, self.routes[0], self.vehicle, None),
        )
        starts = [soonest if given[0] is None else given[0]]
        if given[0] is None and scenario.latest_departure is not None:
            starts = departures(scenario, self.routes, self.vehicle, soonest)
        ways = [way for start in starts for way in self._drive(0, _Way(0, 0, 0, start, start, start), start)]
        for number, fixed in enumerate(given[1:], 1):
            ways = [
                later
                for way in _undominated(ways)
                for departs in (
                    self._departures(self.routes[number], way.clock) if fixed is None else [fixed]
                )
                for later in self._drive(number, way, departs)
            ]
        return min(ways, key=self.rank)

    def rank(self, way: _Way) -> tuple[float, ...]:
        vehicle, minutes = self.vehicle, way.clock - way.start
        overtime = max(minutes - vehicle.overtime_after_minutes, 0.0)
        cost = way.cost + (vehicle.cost_per_hour * minutes + vehicle.overtime_cost * overtime) / 60
        over = way.over + _past(minutes, vehicle.max_shift_minutes)
        odd = 0 if self.scenario.latest_departure is None else sum(t.departs % 1 > 0 for t in way.timings)
        return round(over, 6), round(cost, 8), odd, round(minutes, 6), round(way.waited, 6), way.start

    def _departures(self, route: Route, back: float) -> list[float]:
        scenario, vehicle = self.scenario, self.vehicle
        soonest = soonest_departure(scenario, route, vehicle, back)
        rested = max(soonest, back + vehicle.reload_minutes + vehicle.break_minutes * vehicle.takes_breaks)
        if scenario.latest_departure is None:
            return sorted({soonest, rested})
        return sorted(
            {time for low in {soonest, rested} for time in departures(scenario, [route], vehicle, low)}
        )

    def _drive(self, number: int, before: _Way, departs: float) -> list[_Way]:
        scenario, vehicle, route = self.scenario, self.vehicle, self.routes[number]
        back, rested = before.clock if number else None, before.rested
        timing = Timing(departs, before.start, rested, back)
        soonest = soonest_departure(scenario, route, vehicle, back)
        over = before.over + _past(soonest, departs)
        if scenario.latest_departure is not None:
            over += _past(departs, scenario.latest_departure)
        if back is not None and (rest := depot_rest(vehicle, rested, back, departs)):
            over, rested = over + _past(rest[0] - rested, self.longest_stretch), rest[1]
        # A route that leaves as soon as it can is held back only for a rest that is needed.
        held = 2 * (departs - soonest) if scenario.latest_departure is None else 0.0
        ways = [_Way(over, before.cost, before.waited + held, departs, rested, before.start)]
        *legs, home = self.legs[number]
        for at, (stop, leg) in enumerate(zip(route.stops, legs, strict=True)):
            ways = [after for way in ways for after in self._call(way, at, stop, way.clock + leg, departs)]
            ways = _undominated(ways) if len(ways) > 1 else ways
        closes, done = scenario.windows[scenario.index[route.depot]][0][1], []
        for way in ways:
            clock = way.clock + home
            over = way.over + _past(clock, closes) + _past(clock - way.rested, self.longest_stretch)
            timings = (*before.timings, timing._replace(rests=frozenset(way.rests)))
            done.append(way._replace(clock=clock, over=over, timings=timings))
        return done

    def _call(self, way: _Way, at: int, stop: Stop, reached: float, departs: float) -> Iterator[_Way]:
        """The ways to make a stop: with a rest before unloading or not, and with one after it or not."""
        scenario, vehicle, settings = self.scenario, self.vehicle, self.scenario.settings
        store = scenario.index[stop.site]
        site, ride, may_rest = scenario.sites[store], reached - departs, self.longest_stretch != NO_LIMIT
        stale = settings.staleness_cost * stop.quantity * max(ride - settings.fresh_minutes, 0.0) / 60
        for pause in (0.0, vehicle.break_minutes) if may_rest else (0.0,):
            opens, closes = window_for(scenario.windows[store], reached + pause)
            starts, rested = max(reached + pause, opens), way.rested
            late = _past(starts, closes)
            over = way.over + _past(ride, settings.max_ride_minutes) + late * (site.lateness_cost is None)
            cost = way.cost + stale + late * (site.lateness_cost or 0.0) / 60
            if has_rested := may_rest and is_rest(vehicle, starts - reached):
                over, rested = over + _past(reached - rested, self.longest_stretch), starts
            leaves, waited = (
                starts + site.unloading_minutes(room_of(scenario, stop)),
                way.waited + starts - reached,
            )
            rests = (*way.rests, (at, False)) if pause else way.rests
            yield _Way(over, cost, waited, leaves, rested, way.start, (), rests)
            if may_rest and leaves > rested:
                over += _past(leaves - rested, self.longest_stretch)
                leaves, waited = leaves + vehicle.break_minutes, waited + vehicle.break_minutes
                yield _Way(over, cost, waited, leaves, leaves, way.start, (), (*rests, (at, True)))
            if has_rested:
                return
