"""The best timing of one truck's routes in their order: the departures that the plan leaves open, and the rests.

Every choice is followed stop by stop, and a way is dropped once another is no later, no less rested and no dearer.
Departures are tried best first, and skipped where even a day without needless rests would gain nothing.
The best keeps the rules, then costs least, then is shortest. If none keeps them, it passes them by few minutes.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from engine.delivery.model.cargo import room_of
from engine.delivery.model.departures import departures, leg_minutes, soonest_ends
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
    unrested: float = -math.inf
    """What `rested` would be without this route's last chosen rest. No other is chosen while that would do."""


_ANY_IN_TIME, _ANY = _Way(0, math.inf, 0, 0, 0, 0), _Way(math.inf, math.inf, 0, 0, 0, 0)
"""Stand-ins for the best way so far: any that keeps the rules beats the first, and any at all the second."""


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
        scenario, vehicle = self.scenario, self.vehicle
        soonest = soonest_departure(scenario, self.routes[0], vehicle, None)
        starts = [soonest if given[0] is None else given[0]]
        if given[0] is None and scenario.latest_departure is not None:
            starts = departures(scenario, self.routes, vehicle, soonest)
            starts.sort(key=lambda start: round(self._least_minutes(0, start, start), 6))
        best = _ANY_IN_TIME
        for start in starts:
            best = self._follow(given, 0, _Way(0, 0, 0, start, start, start), start, best)
        if best is _ANY_IN_TIME:  # None keeps the rules, and a few starts show well enough by how much.
            best = _ANY
            for start in dict.fromkeys([min(starts), starts[0]]):
                best = self._follow(given, 0, _Way(0, 0, 0, start, start, start), start, best)
        return best

    def _follow(
        self, given: Sequence[float | None], number: int, way: _Way, departs: float, best: _Way
    ) -> _Way:
        """The better of `best` and of all that go on from `way` with this departure."""
        if self._is_hopeless(number, way, departs, best):
            return best
        ways = self._drive(number, way, departs, self.rank(best)[0])
        if (number := number + 1) == len(self.routes):
            return min([best, *ways], key=self.rank)
        for way in _undominated(ways):
            fixed = given[number]
            if fixed is not None or not self._is_hopeless(
                number, way, way.clock + self.vehicle.reload_minutes, best
            ):
                for departs in self._departures(number, way.clock) if fixed is None else [fixed]:
                    best = self._follow(given, number, way, departs, best)
        return best

    @cached_property
    def _ends(self) -> list[tuple[float, float]]:
        return soonest_ends(self.scenario, self.routes, self.vehicle)

    def _soonest_end(self, number: int, departs: float) -> float:
        work, soonest = self._ends[number]
        return max(departs + work, soonest)

    def _least_minutes(self, number: int, start: float, departs: float) -> float:
        """No shift is shorter than its work and the rests that this needs, nor ends before its windows allow."""
        work = self._ends[0][0]
        rests = max(math.ceil((work - 1e-3) / self.longest_stretch) - 1, 0)
        return max(work + rests * self.vehicle.break_minutes, self._soonest_end(number, departs) - start)

    def _is_hopeless(self, number: int, way: _Way, departs: float, best: _Way) -> bool:
        """Whether going on from here can be no nearer to the rules, no cheaper and no shorter than `best`."""
        over, cost, _, minutes, *_ = self.rank(best)
        least = self._least_minutes(number, way.start, departs)
        own_over, own_cost, *_ = self.rank(way._replace(clock=way.start + least))
        return own_over > over or (
            own_over == over and own_cost >= cost - 1e-7 and least >= minutes - TOLERANCE
        )

    def rank(self, way: _Way) -> tuple[float, ...]:
        vehicle, minutes = self.vehicle, way.clock - way.start
        overtime = max(minutes - vehicle.overtime_after_minutes, 0.0)
        cost = way.cost + (vehicle.cost_per_hour * minutes + vehicle.overtime_cost * overtime) / 60
        over = way.over + _past(minutes, vehicle.max_shift_minutes)
        odd = 0 if self.scenario.latest_departure is None else sum(t.departs % 1 > 0 for t in way.timings)
        return round(over, 6), round(cost, 8), odd, round(minutes, 6), round(way.waited, 6), way.start

    def _departures(self, number: int, back: float) -> list[float]:
        """The most promising first: of those that end the day as soon, the one that waits at the depot."""
        scenario, vehicle, route = self.scenario, self.vehicle, self.routes[number]
        soonest = soonest_departure(scenario, route, vehicle, back)
        rested = max(soonest, back + vehicle.reload_minutes + vehicle.break_minutes * vehicle.takes_breaks)
        if scenario.latest_departure is None:
            return sorted({soonest, rested})
        times = {time for low in {soonest, rested} for time in departures(scenario, [route], vehicle, low)}
        return sorted(times, key=lambda time: (round(self._soonest_end(number, time), 6), -time))

    def _drive(self, number: int, before: _Way, departs: float, most_over: float) -> list[_Way]:
        """The ways to drive a route. It is given up once they all pass the limits by more than `most_over`."""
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
            if not most_over:
                ways = [
                    way
                    for way in ways
                    if not (way.over or _past(way.clock - way.rested, self.longest_stretch))
                ]
            ways = _undominated(ways) if len(ways) > 1 else ways
            if not ways or ways[0].over > most_over + TOLERANCE:
                return []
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
        may_pause = may_rest and reached - way.unrested > self.longest_stretch
        for pause in (0.0, vehicle.break_minutes) if may_pause else (0.0,):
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
            unrested = way.rested if pause else -math.inf if has_rested else way.unrested
            yield _Way(over, cost, waited, leaves, rested, way.start, (), rests, unrested)
            if may_rest and leaves > rested and leaves - unrested > self.longest_stretch:
                over += _past(leaves - rested, self.longest_stretch)
                leaves, waited = leaves + vehicle.break_minutes, waited + vehicle.break_minutes
                yield _Way(over, cost, waited, leaves, leaves, way.start, (), (*rests, (at, True)), rested)
            if has_rested:
                return
