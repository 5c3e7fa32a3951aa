"""The ledger's rules for a single route."""

from collections.abc import Iterator, Sequence
from operator import sub

from engine.delivery.model.cargo import (
    FIRST_ZONE,
    ROOM,
    WEIGHT,
    cargo,
    limits,
    measures,
    product_name,
    taken_by,
)
from engine.delivery.model.fleet import TOLERANCE, exceeds
from engine.delivery.model.plan import Stop
from engine.delivery.model.trips import Trip
from engine.scenario import Scenario, Vehicle
from engine.scenario.values import amount_text, clock_text

Fault = tuple[str, str, str | None, float]
"""The rule, the end of a sentence about the route, the site, and the amount."""


def faults(scenario: Scenario, trip: Trip) -> list[Fault]:
    return [*truck_faults(scenario, trip), *stop_faults(scenario, trip)]


def truck_faults(scenario: Scenario, trip: Trip) -> Iterator[Fault]:
    route, vehicle = trip.route, trip.vehicle
    if scenario.products:
        yield from overloads(scenario, vehicle, route.stops)
    elif exceeds(trip.load, vehicle.capacity):
        fault = (
            f"carries {amount_text(route.load)}, over its truck's capacity of {amount_text(vehicle.capacity)}"
        )
        yield "capacity", fault, None, route.load - vehicle.capacity
    yield from _clock_faults(scenario, trip)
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


def overloads(scenario: Scenario, vehicle: Vehicle, stops: Sequence[Stop]) -> Iterator[Fault]:
    """Each of a truck's limits that these stops' products pass."""
    taken, most, known = taken_by(scenario, stops), limits(scenario, vehicle), measures(scenario)
    for limit in exceeds(taken, most).nonzero()[0].tolist():
        used, room, over = (
            amount_text(taken[limit]),
            amount_text(most[limit]),
            float(taken[limit] - most[limit]),
        )
        if limit == ROOM:
            yield "capacity", f"takes {used} of room, over its truck's capacity of {room}", None, over
        elif limit == WEIGHT:
            yield "weight", f"carries a weight of {used}, over its truck's limit of {room}", None, over
        elif most[limit]:
            zone = known.zones[limit - FIRST_ZONE]
            yield "zone", f"takes {used} of {zone} room, over its truck's {room}", None, over
        else:
            aboard = sum(cargo(scenario, stop).units for stop in stops) * known.use[limit]
            name, zone = product_name(scenario, int(aboard.argmax())), known.zones[limit - FIRST_ZONE]
            yield "zone", f"carries {name}, and the type {vehicle.name} has no {zone} zone", None, over


def _load_faults(scenario: Scenario, stop: Stop, store: int) -> Iterator[Fault]:
    goods, own, label = scenario.goods, cargo(scenario, stop), scenario.sites[store].label
    for product in own.odd:
        units, name, pack = own.units.item(product), product_name(scenario, product), goods.pack[product]
        leaves = f"leaves {units:g} of {name} at {label}"
        if not units >= 0:
            yield "quantity", f"leaves a negative quantity of {name} at {label}", stop.site, 1
        elif not goods.listed[product, store]:
            yield "assortment", f"{leaves}, which does not sell it", stop.site, 1
        elif pack == 1:
            yield "whole_units", f"{leaves}, which is not in whole units", stop.site, 1
        else:
            yield "pack", f"{leaves}, which is not in whole packs of {pack:g}", stop.site, 1


def _clock_faults(scenario: Scenario, trip: Trip) -> Iterator[Fault]:
    vehicle, timing, depot = trip.vehicle, trip.timing, scenario.index[trip.route.depot]
    minutes, returns, closes = trip.shift_minutes, trip.returns, scenario.windows[depot][0][1]
    if timing.is_last and exceeds(minutes, vehicle.max_shift_minutes):
        does = "takes" if timing.back is None else "ends its truck's day after"
        fault = f"{does} {amount_text(minutes)} minutes, past the shift of {vehicle.max_shift_minutes:g}"
        yield "shift", fault, None, minutes - vehicle.max_shift_minutes
    if returns > closes and exceeds(returns, closes):
        fault = f"is back at {clock_text(returns)}, after its depot closes at {clock_text(closes)}"
        yield "depot_hours", fault, None, returns - closes
    if trip.route.departs is not None or not scenario.one_wave:
        yield from _departure_faults(scenario, trip, depot)
    if vehicle.takes_breaks:
        ends = [timing.rested - trip.departs, *(rest.ends for rest in trip.rests)]
        starts = [*(rest.starts for rest in trip.rests), trip.minutes]
        stretch, most = max(map(sub, starts, ends)), vehicle.break_after_minutes
        if exceeds(stretch, most):
            fault = (
                f"keeps its driver {amount_text(stretch)} minutes without a rest, past the limit of {most:g}"
            )
            yield "break", fault, None, stretch - most


def _departure_faults(scenario: Scenario, trip: Trip, depot: int) -> Iterator[Fault]:
    departs, back, first = trip.departs, trip.timing.back, scenario.first_departure(depot)
    leaves, last = f"leaves at {clock_text(departs, seconds=True)}", scenario.latest_departure
    if exceeds(first, departs):
        if first > scenario.settings.departure:
            yield (
                "depot_hours",
                f"{leaves}, before its depot opens at {clock_text(first)}",
                None,
                first - departs,
            )
        else:
            yield "departure", f"{leaves}, before the departure, {clock_text(first)}", None, first - departs
    if last is not None and exceeds(departs, last):
        yield "departure", f"{leaves}, after the latest departure, {clock_text(last)}", None, departs - last
    if last is None and back is None and exceeds(departs, first):
        rule = f"without a latest departure a truck's first route leaves at {clock_text(first)}"
        yield "departure", f"{leaves}, and {rule}", None, departs - first
    if back is not None and exceeds(reloaded := back + trip.vehicle.reload_minutes, departs):
        fault = f"{leaves}, before its truck is back and reloaded at {clock_text(reloaded, seconds=True)}"
        yield "reload", fault, None, reloaded - departs


def stop_faults(scenario: Scenario, trip: Trip) -> Iterator[Fault]:
    settings = scenario.settings
    for stop, arrival in zip(trip.route.stops, trip.arrivals, strict=True):
        position = scenario.index[stop.site]
        store = scenario.sites[position]
        if arrival.late and store.lateness_cost is None:
            starts, latest = trip.departs + arrival.unloading_starts, scenario.windows[position][-1][1]
            fault = (
                f"reaches {store.label} at {clock_text(starts)}, after its latest time, {clock_text(latest)}"
            )
            yield "latest", fault, store.id, arrival.late
        if store.ready is not None and exceeds(store.ready, trip.departs):
            goods = f"the goods for {store.label} are ready at {clock_text(store.ready)}"
            yield (
                "ready",
                f"leaves at {clock_text(trip.departs)}, before {goods}",
                store.id,
                store.ready - trip.departs,
            )
        if store.allowed_vehicles and not scenario.may_call(trip.vehicle, position):
            yield (
                "vehicle",
                f"stops at {store.label}, which does not allow the type {trip.vehicle.name}",
                store.id,
                1,
            )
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
        if scenario.products:
            yield from _load_faults(scenario, stop, position)
        elif not stop.quantity >= 0:
            yield "quantity", f"leaves a negative quantity at {store.label}", store.id, 1
        elif scenario.whole_units and abs(stop.quantity - round(stop.quantity)) > TOLERANCE:
            yield (
                "whole_units",
                f"leaves {stop.quantity:g} at {store.label}, which is not in whole units",
                store.id,
                1,
            )
