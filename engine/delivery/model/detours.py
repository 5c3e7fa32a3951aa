"""Ways to bring a store its goods that a plan does not take, and what stands in their way. Days count from 0."""

import heapq
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise

from engine.delivery.model.faults import faults
from engine.delivery.model.fleet import exceeds, trucks_at
from engine.delivery.model.plan import Route, Stop
from engine.delivery.model.trips import Trip, drive
from engine.scenario import Scenario, Vehicle
from engine.scenario.values import amount_text, clock_text

PLACES_TRIED = 12
_OF_THE_ROAD = ("road", "latest", "ride", "shift")


def direct_trip(scenario: Scenario, store: int, day: int, vehicle: Vehicle, depot: int | None = None) -> Trip:
    """An empty truck to the store and back, from this depot or else from the store's own."""
    origin = scenario.sites[scenario.depot_of[store] if depot is None else depot]
    stop = Stop(scenario.sites[store].id, 0.0)
    return drive(scenario, Route(day + 1, origin.id, vehicle.name, (stop,)), vehicle)


def with_stop(
    scenario: Scenario, trips: Iterable[Trip], stop: Stop, most: int = PLACES_TRIED
) -> Iterator[Trip]:
    """One of the trips with the stop added, for each of the `most` places where that is the shortest detour."""
    distance, store = scenario.distance.item, scenario.index[stop.site]
    places = []
    for trip in trips:
        depot = trip.route.depot
        path = [scenario.index[site] for site in (depot, *(each.site for each in trip.route.stops), depot)]
        places += [
            (distance(before, store) + distance(store, after) - distance(before, after), trip, at)
            for at, (before, after) in enumerate(pairwise(path))
        ]
    for _, trip, at in heapq.nsmallest(most, places, key=lambda place: place[0]):
        stops = trip.route.stops
        yield drive(scenario, replace(trip.route, stops=(*stops[:at], stop, *stops[at:])), trip.vehicle)


def obstacle(scenario: Scenario, trip: Trip) -> str:
    """The first rule of roads and times that a trip breaks, as the end of a sentence about its truck."""
    broken = {rule: (words, site, by) for rule, words, site, by in reversed(faults(scenario, trip))}
    rule = next((rule for rule in _OF_THE_ROAD if rule in broken), None)
    if rule is None:
        return ""
    words, site, by = broken[rule]
    return words + ("" if rule == "road" else _waiting(scenario, trip, site, by))


def _waiting(scenario: Scenario, trip: Trip, until: str | None, late_by: float) -> str:
    """The longest wait on the way to a store, or home, if the truck would be in time without any."""
    waits = []
    for stop, arrival in zip(trip.route.stops, trip.arrivals, strict=True):
        if stop.site == until:
            break
        waits.append((arrival.unloading_starts - arrival.reached, stop.site, arrival.unloading_starts))
    if not waits or exceeds(late_by, sum(minutes for minutes, _, _ in waits)):
        return ""
    (minutes, site, opens), departure = max(waits), scenario.settings.departure
    return (
        f", because it leaves at {clock_text(departure)} and is waiting {amount_text(round(minutes, 1))} minutes "
        f"for the window of {scenario.site(site).label} to open at {clock_text(departure + opens)}"
    )


def out_of_reach(scenario: Scenario, store: int, day: int) -> str:
    """Why not even a truck of its own can serve the store; nothing if one can."""
    site, depot, settings = scenario.sites[store], scenario.depot_of[store], scenario.settings
    types = trucks_at(scenario, depot)
    if not types:
        return f"its depot, {scenario.sites[depot].label}, has no truck"
    trip = direct_trip(scenario, store, day, max(types, key=lambda vehicle: vehicle.max_shift_minutes))
    if trip.missing_roads:
        return "no road leads straight to it from its depot and back"
    if site.latest is not None and exceeds(
        arrives := settings.departure + trip.arrivals[0].reached, site.latest
    ):
        return f"even a direct truck arrives at {clock_text(arrives)}, after its latest time, {clock_text(site.latest)}"
    words = obstacle(scenario, trip)
    return words and f"even a direct truck {words}"
