"""Ways to bring a store its goods that a plan does not take, and what stands in their way. Days count from 0."""

import heapq
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import pairwise

from engine.delivery.model.faults import faults
from engine.delivery.model.fleet import exceeds, trucks_at, trucks_for
from engine.delivery.model.plan import Route, Stop
from engine.delivery.model.trips import Shift, Trip, drive, work
from engine.scenario import Scenario, Vehicle
from engine.scenario.values import amount_text, clock_text

PLACES_TRIED = 12
_OF_WAITING = ("latest", "ride", "shift", "depot_hours")
_OF_THE_ROAD = (
    "road",
    "vehicle",
    "ready",
    "departure",
    "reload",
    "latest",
    "ride",
    "shift",
    "depot_hours",
    "break",
)


def direct_trip(scenario: Scenario, store: int, day: int, vehicle: Vehicle, depot: int | None = None) -> Trip:
    """An empty truck to the store and back, from this depot or else from the store's own."""
    origin = scenario.sites[scenario.depot_of[store] if depot is None else depot]
    stop = Stop(scenario.sites[store].id, 0.0)
    return drive(scenario, Route(day + 1, origin.id, vehicle.name, (stop,)), vehicle)


def with_stop(
    scenario: Scenario,
    shifts: Iterable[Shift],
    stop: Stop,
    most: int = PLACES_TRIED,
    fits: Callable[[Trip], bool] = lambda trip: True,
) -> Iterator[tuple[Shift, Shift]]:
    """A shift, and the same with the stop added to a trip that `fits`: at the `most` shortest detours."""
    for shift, routes in insertions(scenario, shifts, stop, most, fits):
        yield shift, work(scenario, routes, shift[0].vehicle)


def insertions(
    scenario: Scenario, shifts: Iterable[Shift], stop: Stop, most: int, fits: Callable[[Trip], bool]
) -> Iterator[tuple[Shift, list[Route]]]:
    """The same, with routes that are not yet driven."""
    distance, store = scenario.distance.item, scenario.index[stop.site]
    places = []
    for shift, number, trip in ((s, n, trip) for s in shifts for n, trip in enumerate(s) if fits(trip)):
        depot = trip.route.depot
        path = [scenario.index[site] for site in (depot, *(each.site for each in trip.route.stops), depot)]
        places += [
            (distance(before, store) + distance(store, after) - distance(before, after), shift, number, at)
            for at, (before, after) in enumerate(pairwise(path))
        ]
    for _, shift, number, at in heapq.nsmallest(most, places, key=lambda place: place[0]):
        stops = shift[number].route.stops
        yield shift, _routes_with(shift, number, (*stops[:at], stop, *stops[at:]))


def with_stops(scenario: Scenario, shift: Shift, number: int, stops: tuple[Stop, ...]) -> Shift:
    """The shift with other stops on one trip, timed afresh. Without any, that trip is not driven."""
    return work(scenario, _routes_with(shift, number, stops), shift[0].vehicle)


def _routes_with(shift: Shift, number: int, stops: tuple[Stop, ...]) -> list[Route]:
    routes = [replace(trip.route, departs=None) for trip in shift]
    routes[number] = replace(routes[number], stops=stops)
    return [route for route in routes if route.stops]


def obstacle(scenario: Scenario, *shift: Trip) -> str:
    """The first rule of roads and times that a truck's trips break, as the end of a sentence about the truck."""
    broken = {
        fault[0]: (trip, fault) for trip in reversed(shift) for fault in reversed(faults(scenario, trip))
    }
    rule = next((rule for rule in _OF_THE_ROAD if rule in broken), None)
    if rule is None:
        return ""
    trip, (_, words, site, by) = broken[rule]
    return words + (_waiting(scenario, trip, site, by) if rule in _OF_WAITING else "")


def _waiting(scenario: Scenario, trip: Trip, until: str | None, late_by: float) -> str:
    """The longest wait on the way to a store, or home, if the truck would be in time without any."""
    waits = []
    for stop, arrival in zip(trip.route.stops, trip.arrivals, strict=True):
        if stop.site == until:
            break
        waits.append((arrival.unloading_starts - arrival.reached, stop.site, arrival.unloading_starts))
    if not waits or exceeds(late_by, sum(minutes for minutes, _, _ in waits)):
        return ""
    (minutes, site, opens), departure = max(waits), trip.departs
    return (
        f", because it leaves at {clock_text(departure)} and is waiting {amount_text(round(minutes, 1))} minutes "
        f"for the window of {scenario.site(site).label} to open at {clock_text(departure + opens)}"
    )


def out_of_reach(scenario: Scenario, store: int, day: int) -> str:
    """Why not even a truck of its own can serve the store; nothing if one can."""
    depot, types = scenario.depot_of[store], trucks_for(scenario, store, day)
    if not trucks_at(scenario, depot, day):
        return f"its depot, {scenario.sites[depot].label}, has no truck" + " that day" * bool(
            trucks_at(scenario, depot)
        )
    if not types:
        return "its depot has no truck that day of a type that the store allows"
    ranked = sorted(types, key=lambda vehicle: -vehicle.max_shift_minutes)
    trip = direct_trip(scenario, store, day, ranked[0])
    if trip.missing_roads:
        return "no road leads straight to it from its depot and back"
    if trip.arrivals[0].late and scenario.sites[store].lateness_cost is None:
        arrives, latest = trip.departs + trip.arrivals[0].reached, scenario.windows[store][-1][1]
        return f"even a direct truck arrives at {clock_text(arrives)}, after its latest time, {clock_text(latest)}"
    words = obstacle(scenario, trip)
    if not words or any(not obstacle(scenario, direct_trip(scenario, store, day, v)) for v in ranked[1:]):
        return ""
    later = any(v.max_trips > 1 for v in types) and scenario.latest_departure is None
    if later and (scenario.sites[store].ready or 0.0) > trip.departs:  # A second trip can wait for the goods.
        return ""
    return f"even a direct truck {words}"
