"""One depot's day put right on the ledger, where the router broke a rule or saw it only roughly."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from engine.delivery.methods.calls import may_carry
from engine.delivery.model.cargo import fits
from engine.delivery.model.departures import least_cost
from engine.delivery.model.detours import PLACES_TRIED, insertions, with_stops
from engine.delivery.model.faults import faults
from engine.delivery.model.fleet import exceeds
from engine.delivery.model.plan import Route, Stop
from engine.delivery.model.shifts import count_faults, shift_cost, with_route
from engine.delivery.model.trips import Shift, Trip, work
from engine.scenario import Scenario, Vehicle
from engine.solving import Run
from engine.solving.routing import Trucks

_PLACES_TO_GAIN = 4
_TRUCKS_TRIED = 3
"""For one more trip: those whose day is shortest."""


@dataclass(frozen=True)
class Mender:
    """`stops` are the deliveries to make on a day counted from 0. `only` has the types for each full load."""

    scenario: Scenario
    day: int
    stops: Sequence[Stop]
    only: Mapping[Stop, set[str]]
    fleet: Sequence[Trucks]

    def standing(self, shifts: Sequence[Shift]) -> tuple[float, float]:
        """Smaller for the day that delivers more, and then for the cheaper."""
        return -round(sum(trip.route.load for shift in shifts for trip in shift), 6), sum(map(_cost, shifts))

    def is_whole(self, shifts: Sequence[Shift]) -> bool:
        """Whether every stop is made, and every rule kept."""
        return Counter(_stops(shifts)) == Counter(self.stops) and not any(
            self._blamed(t) for s in shifts for t in s
        )

    def mend(self, shifts: Sequence[Shift]) -> list[Shift]:
        """A short search can end on routes that break a limit, or leave out a store that there is a truck for.

        Stops come off such routes, and each that is then left out goes where it costs least within the rules.
        """
        shifts = [kept for shift in shifts if (kept := self._within_rules(shift))]
        left = Counter(self.stops) - Counter(_stops(shifts))
        waiting = sorted(left.elements(), key=lambda stop: (-stop.quantity, self.scenario.index[stop.site]))
        for stop in waiting:
            shifts = self._with(shifts, stop) or shifts
        return shifts

    def improve(self, shifts: list[Shift], run: Run) -> list[Shift]:
        """Move one stop at a time to its cheapest place, until none gains. An iteration is one stop."""
        stops, tried, gained_at = list(_stops(shifts)), 0, 0
        while tried - gained_at < len(stops) and not run.done(tried):
            stop = stops[tried % len(stops)]
            tried += 1
            own, number = next((s, n) for s in shifts for n, trip in enumerate(s) if stop in trip.route.stops)
            shorter = self._without(own, number, stop)
            if not count_faults(self.scenario, shorter):
                moved = self._with(
                    [s for s in (*shifts, shorter) if s and s is not own], stop, thorough=False
                )
                if moved and exceeds(self.standing(shifts)[1], self.standing(moved)[1]):
                    shifts, gained_at = moved, tried
        return shifts

    def _with(self, shifts: Sequence[Shift], stop: Stop, *, thorough: bool = True) -> list[Shift]:
        """The day with the stop at its cheapest place within the rules; nothing if it has none."""
        offers = [
            (
                least_cost(self.scenario, routes, vehicle) + vehicle.lease_cost - _cost(old),
                at,
                old,
                routes,
                vehicle,
            )
            for at, (old, routes, vehicle) in enumerate(self._offers(shifts, stop, thorough))
        ]
        best, day = (math.inf, 0), []
        for least, at, old, routes, vehicle in sorted(offers):  # Timing a shift is slow, so few are timed.
            if least >= best[0]:
                break
            new = work(self.scenario, routes, vehicle)
            if (added := (_cost(new) - _cost(old), at)) < best and not count_faults(self.scenario, new):
                best, day = added, [*(shift for shift in shifts if shift is not old), new]
        return day

    def _offers(
        self, shifts: Sequence[Shift], stop: Stop, thorough: bool
    ) -> Iterator[tuple[Shift, list[Route], Vehicle]]:
        """A shift, and its routes with the stop on one of its trips or on one more, and each spare truck."""
        scenario = self.scenario

        def has_room(trip: Trip) -> bool:
            return fits(scenario, trip.vehicle, (*trip.route.stops, stop))

        allowed = [shift for shift in shifts if may_carry(scenario, shift[0].vehicle, stop, self.only)]
        most = PLACES_TRIED if thorough else _PLACES_TO_GAIN
        for shift, routes in insertions(scenario, allowed, stop, most, has_room):
            yield shift, routes, shift[0].vehicle
        for trucks in self.fleet:
            vehicle = trucks.vehicle
            if may_carry(scenario, vehicle, stop, self.only) and fits(scenario, vehicle, [stop]):
                route = Route(self.day + 1, scenario.sites[trucks.depot].id, vehicle.name, (stop,))
                out = [shift for shift in shifts if shift[0].vehicle is vehicle]
                if len(out) < trucks.count:
                    yield (), [route], vehicle
                free = [shift for shift in out if len(shift) < vehicle.max_trips]
                for shift in sorted(free, key=lambda shift: shift[-1].shift_minutes)[
                    : _TRUCKS_TRIED if thorough else 1
                ]:
                    yield from ((shift, longer, vehicle) for longer in with_route(shift, route))

    def _within_rules(self, shift: Shift) -> Shift:
        """The shift without the stops that break a rule; for a rule of a whole route, without its last ones."""
        while any(blamed := [self._blamed(trip) for trip in shift]):
            number = next(number for number, sites in enumerate(blamed) if sites)
            stops = shift[number].route.stops
            shift = self._without(
                shift, number, next((s for s in stops if s.site in blamed[number]), stops[-1])
            )
        return shift

    def _blamed(self, trip: Trip) -> set[str | None]:
        barred = {
            s.site for s in trip.route.stops if not may_carry(self.scenario, trip.vehicle, s, self.only)
        }
        return {site for _, _, site, _ in faults(self.scenario, trip)} | barred

    def _without(self, shift: Shift, number: int, stop: Stop) -> Shift:
        stops = list(shift[number].route.stops)
        stops.remove(stop)
        return with_stops(self.scenario, shift, number, tuple(stops))


def _cost(shift: Shift) -> float:
    """With the truck's lease for the day, as if every day needed it."""
    return shift_cost(shift) + shift[0].vehicle.lease_cost if shift else 0.0


def _stops(shifts: Sequence[Shift]) -> Iterator[Stop]:
    return (stop for shift in shifts for trip in shift for stop in trip.route.stops)
