"""The ledger's rules, each with the sentence that a planner reads when it is broken."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from engine.delivery.model.faults import stop_faults, truck_faults
from engine.delivery.model.fleet import TOLERANCE, exceeds, largest_for, round_down
from engine.delivery.model.reasons import ShortageReasons
from engine.delivery.model.shifts import trucks_out
from engine.delivery.model.stock import Shelves, produces, store_column
from engine.delivery.model.trips import Shift, Trip
from engine.scenario import Floats, Scenario
from engine.scenario.values import amount_text
from engine.solving import Violation

Trips = Sequence[tuple[int, Trip]]


def of_trips(scenario: Scenario, trips: Trips, shifts: Sequence[Shift]) -> Iterator[Violation]:
    """What is wrong with each route, and with the routes of a day together."""
    for number, trip in trips:
        for rule, fault, site, amount in (*truck_faults(scenario, trip), *stop_faults(scenario, trip)):
            yield Violation(
                rule, f"Day {trip.route.day}, route {number} {fault}.", trip.route.day, site, amount
            )
    vehicles = {vehicle.name: vehicle for vehicle in scenario.fleet}
    for (day, name), used in trucks_out(shifts).items():
        if used > (count := vehicles[name].count_on(day - 1)):
            message = f"Day {day} needs {used} of the type {name}, and the fleet has {count:g}."
            yield Violation("fleet", message, day, amount=used - count)
    for shift in shifts:
        if len(shift) > 1:
            yield from _of_shift(shift)
    yield from _repeat_visits(scenario, trips)


def _of_shift(shift: Shift) -> Iterator[Violation]:
    route, most = shift[0].route, shift[0].vehicle.max_trips
    truck = f"Day {route.day}: the truck {route.truck}"
    if len(shift) > most:
        message = f"{truck} drives {len(shift)} routes, and its type drives at most {most:g} a day."
        yield Violation("trips", message, route.day, amount=len(shift) - most)
    if len(depots := dict.fromkeys(trip.route.depot for trip in shift)) > 1:
        message = f"{truck} leaves from {' and '.join(depots)}, and a truck keeps to one depot for the day."
        yield Violation("depot", message, route.day, amount=len(depots) - 1)


def _repeat_visits(scenario: Scenario, trips: Trips) -> Iterator[Violation]:
    visits = defaultdict(list)
    for _, trip in trips:
        for stop in trip.route.stops:
            visits[trip.route.day, scenario.index[stop.site]].append(trip)
    for (day, store), calling in visits.items():
        if len(calling) == 1:
            continue
        ordinary, rule = calling, "a store gets one visit a day"
        if scenario.demand[store, day - 1] > largest_for(scenario, store, day - 1):
            ordinary = [trip for trip in calling if not _is_direct_full_load(scenario, trip)]
            rule = "all but one must be direct full loads"
        if len(ordinary) > 1:
            site = scenario.sites[store]
            message = f"Day {day}: {site.label} is visited {len(calling)} times, and {rule}."
            yield Violation("visits", message, day, site.id, len(ordinary) - 1)


def _is_direct_full_load(scenario: Scenario, trip: Trip) -> bool:
    return len(trip.route.stops) == 1 and not exceeds(
        round_down(scenario, trip.vehicle.capacity), trip.route.load
    )


def of_depots(scenario: Scenario, produced: Floats, stock: Floats) -> Iterator[Violation]:
    """Production past capacity, and shipments of goods that are not there."""
    for depot in scenario.active("depot"):
        site = scenario.sites[depot]
        capacity = site.daily_capacity if produces(site) else 0.0
        slack = TOLERANCE + 1e-11 * (produced[depot].sum() + np.abs(stock[depot]).max())
        for day, (made, left) in enumerate(
            zip(produced[depot].tolist(), stock[depot].tolist(), strict=True), 1
        ):
            if exceeds(made, capacity):
                message = f"Day {day}: {site.label} makes {amount_text(made)}, and can make {amount_text(capacity)}."
                yield Violation("production", message, day, site.id, made - capacity)
            if left < -slack:
                message = (
                    f"Day {day}: {site.label} has shipped {amount_text(-left)} more than it has had in stock."
                )
                yield Violation("depot_stock", message, day, site.id, -left)


def of_shelves(
    scenario: Scenario, shelves: Shelves, shifts: Sequence[Shift], depot_stock: Floats
) -> Iterator[Violation]:
    """Overfull stores, unmet demand and stock below its minimum."""
    storage = store_column(scenario, "storage_capacity")[:, None]
    least = store_column(scenario, "min_stock")[:, None]
    slack = TOLERANCE + 1e-11 * shelves.after_delivery.sum(axis=1, keepdims=True)
    for store, day in np.argwhere(
        (shelves.after_delivery > storage + slack) & (shelves.delivered > 0)
    ).tolist():
        site, held = scenario.sites[store], float(shelves.after_delivery[store, day])
        fault = f"holds {amount_text(held)} after delivery, over its storage of {amount_text(site.storage_capacity)}"
        yield Violation(
            "storage", f"Day {day + 1}: {site.label} {fault}.", day + 1, site.id, held - site.storage_capacity
        )
    reasons = None
    unmet = shelves.lost * (not scenario.settings.lost_sales)
    for rule, wording, short in (
        ("shortage", "is {} short of its demand", unmet),
        ("min_stock", "closes {} below its minimum stock", least - shelves.closing),
    ):
        for store, day in np.argwhere(short > slack).tolist():
            site, amount = scenario.sites[store], float(short[store, day])
            reasons = reasons or ShortageReasons(scenario, shifts, depot_stock)
            reason = reasons.why(store, day, amount)
            message = f"Day {day + 1}: {site.label} {wording.format(amount_text(amount))}: {reason}."
            yield Violation(rule, message, day + 1, site.id, amount)
