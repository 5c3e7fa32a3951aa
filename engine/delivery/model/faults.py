"""The ledger's rules for a single route."""

from collections.abc import Iterator

from engine.delivery.model.fleet import TOLERANCE, exceeds
from engine.delivery.model.trips import Trip
from engine.scenario import Scenario
from engine.scenario.values import amount_text, clock_text

Fault = tuple[str, str, str | None, float]
"""The rule, the end of a sentence about the route, the site, and the amount."""


def faults(scenario: Scenario, trip: Trip) -> list[Fault]:
    return [*truck_faults(scenario, trip), *stop_faults(scenario, trip)]


def truck_faults(scenario: Scenario, trip: Trip) -> Iterator[Fault]:
    route, vehicle = trip.route, trip.vehicle
    if exceeds(route.load, vehicle.capacity):
        fault = (
            f"carries {amount_text(route.load)}, over its truck's capacity of {amount_text(vehicle.capacity)}"
        )
        yield "capacity", fault, None, route.load - vehicle.capacity
    if exceeds(trip.minutes, vehicle.max_shift_minutes):
        fault = f"takes {amount_text(trip.minutes)} minutes, past the shift of {vehicle.max_shift_minutes:g}"
        yield "shift", fault, None, trip.minutes - vehicle.max_shift_minutes
    if vehicle.depot not in ("", route.depot):
        yield (
            "depot",
            f"leaves from {route.depot}, but {vehicle.name} belongs to {vehicle.depot}",
            route.depot,
            1,
        )
    if scenario.is_closed(scenario.index[route.depot], route.day - 1):
        yield "closed", f"leaves from {route.depot}, which is closed that day", route.depot, 1
    for origin, destination in trip.missing_roads:
        yield "road", f"drives from {origin} to {destination}, where there is no road", destination, 1


def stop_faults(scenario: Scenario, trip: Trip) -> Iterator[Fault]:
    settings = scenario.settings
    for stop, arrival in zip(trip.route.stops, trip.arrivals, strict=True):
        position = scenario.index[stop.site]
        store = scenario.sites[position]
        starts = settings.departure + arrival.unloading_starts
        if store.latest is not None and exceeds(starts, store.latest):
            fault = f"reaches {store.label} at {clock_text(starts)}, after its latest time, {clock_text(store.latest)}"
            yield "latest", fault, store.id, starts - store.latest
        if exceeds(arrival.reached, settings.max_ride_minutes):
            ride = f"{amount_text(arrival.reached)} minutes, past the longest ride of {settings.max_ride_minutes:g}"
            yield (
                "ride",
                f"reaches {store.label} after {ride}",
                store.id,
                arrival.reached - settings.max_ride_minutes,
            )
        if scenario.is_closed(position, trip.route.day - 1):
            yield "closed", f"stops at {store.label}, which is closed that day", store.id, 1
        if (own := scenario.sites[scenario.depot_of[position]].id) != trip.route.depot:
            yield "depot", f"stops at {store.label}, which is supplied by {own}", store.id, 1
        if not stop.quantity >= 0:
            yield "quantity", f"leaves a negative quantity at {store.label}", store.id, 1
        elif scenario.whole_units and abs(stop.quantity - round(stop.quantity)) > TOLERANCE:
            yield (
                "whole_units",
                f"leaves {stop.quantity:g} at {store.label}, which is not in whole units",
                store.id,
                1,
            )
