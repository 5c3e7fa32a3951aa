"""The delivery ledger: from a scenario and a plan to stock levels, cost lines and violations."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from engine.delivery.model import violations
from engine.delivery.model.accounts import DeliveryAccounts
from engine.delivery.model.plan import Plan, Route
from engine.delivery.model.shifts import drive_all, trucks_out
from engine.delivery.model.stock import (
    depot_closing,
    run_shelves,
    shelf_money,
    store_column,
    store_demand,
)
from engine.delivery.model.trips import Shift, dock_queue_cost
from engine.scenario import NO_LIMIT, Scenario
from engine.solving import Accounts, Violation

TRIP_LINES = ("trucks", "driving", "hours", "load", "staleness")


def ledger(scenario: Scenario, plan: Plan, mode: str | None = None) -> DeliveryAccounts:
    """Cost a plan. A route that the scenario has no place for is left out, and is a violation."""
    types = {vehicle.name for vehicle in scenario.fleet}
    strays, numbers, routes = [], [], []
    for number, route in plan.numbered():
        if fault := _stray(scenario, route, types):
            strays.append(Violation("unknown", f"Day {route.day}, route {number} {fault}.", route.day))
        else:
            numbers.append(number)
            routes.append(route)
    driven, shifts = drive_all(scenario, routes)
    trips = list(zip(numbers, driven, strict=True))

    delivered, shipped, produced, depot_stock = (np.zeros(scenario.demand.shape) for _ in range(4))
    returns = defaultdict(list)
    unloading = 0.0
    for _, trip in trips:
        route, day = trip.route, trip.route.day - 1
        shipped[scenario.index[route.depot], day] += trip.load
        returns[route.depot, day].append(trip.departs - scenario.settings.departure + trip.minutes)
        for stop in route.stops:
            store = scenario.index[stop.site]
            delivered[store, day] += stop.quantity
            unloading += scenario.sites[store].order_cost
    depots = {scenario.sites[depot].id: depot for depot in scenario.active("depot")}
    for batch in plan.production:
        if batch.site in depots and 1 <= batch.day <= scenario.days:
            produced[depots[batch.site], batch.day - 1] += batch.quantity
        else:
            message = f"Day {batch.day}: the scenario has no place for production at {batch.site}."
            strays.append(Violation("unknown", message, batch.day, batch.site))

    setups = depot_holding = 0.0
    for depot in depots.values():
        site = scenario.sites[depot]
        depot_stock[depot] = depot_closing(site, produced[depot], shipped[depot])
        setups += site.setup_cost * np.count_nonzero(produced[depot] > 0)
        depot_holding += site.holding_cost * np.maximum(depot_stock[depot], 0.0).sum()

    shelves = run_shelves(scenario, delivered, store_demand(scenario))
    revenue, shelf_costs = shelf_money(scenario, shelves)
    storage = store_column(scenario, "storage_capacity")
    costs = {
        **{line: amounts.sum() for line, amounts in shelf_costs.items()},
        "production": setups,
        "depot_holding": depot_holding,
        "space": store_column(scenario, "space_cost")
        @ np.where(storage == NO_LIMIT, 0.0, storage)
        * scenario.days,
        "unloading": unloading,
        **{line: sum([trip.costs[line] for trip in driven]) for line in TRIP_LINES},
        "dock_queue": sum(dock_queue_cost(scenario, minutes) for minutes in returns.values()),
        **_shift_lines(scenario, shifts),
    }
    broken = [
        *strays,
        *violations.of_trips(scenario, trips, shifts),
        *violations.of_depots(scenario, produced, depot_stock),
        *violations.of_shelves(scenario, shelves, shifts, depot_stock),
    ]
    return DeliveryAccounts(
        revenue=float(revenue.sum()),
        costs={line: float(amount) for line, amount in costs.items()},
        violations=tuple(sorted(broken, key=lambda violation: violation.day or 0)),
        scenario=scenario,
        trips=tuple(trips),
        shifts=tuple(shifts),
        shelves=shelves,
        produced=produced,
        shipped=shipped,
        depot_stock=depot_stock,
    )


def _shift_lines(scenario: Scenario, shifts: Sequence[Shift]) -> dict[str, float]:
    """The cost lines of the driver's day. Each is there only where the scenario has its input."""
    fleet = scenario.fleet
    priced = {
        "truck_days": any(vehicle.day_cost for vehicle in fleet),
        "overtime": any(vehicle.overtime_cost for vehicle in fleet),
        "lateness": any(site.lateness_cost is not None for site in scenario.sites),
    }
    lines = {
        line: sum(trip.costs[line] for shift in shifts for trip in shift) for line in priced if priced[line]
    }
    if any(vehicle.lease_cost for vehicle in fleet):
        out, days = trucks_out(shifts), range(1, scenario.days + 1)
        lines["lease"] = scenario.days * sum(
            v.lease_cost * max(out[day, v.name] for day in days) for v in fleet
        )
    return lines


def _stray(scenario: Scenario, route: Route, types: set[str]) -> str:
    if not 1 <= route.day <= scenario.days:
        return f"is outside the plan's {scenario.days} days"
    if route.vehicle not in types:
        return f"uses {route.vehicle}, which is not a vehicle type"
    for site_id, role in [(route.depot, "depot"), *[(stop.site, "store") for stop in route.stops]]:
        site = scenario.sites[scenario.index[site_id]] if site_id in scenario.index else None
        if site is None or site.role != role or site.status == "closed":
            return f"uses {site_id}, which is not an open {role}"
    return ""


def shortfall(accounts: Accounts) -> float:
    """How far a plan is from feasible. Unmet demand counts by the unit; a plan that cannot be driven is worse."""
    unmet = ("shortage", "min_stock")
    return sum(v.amount if v.rule in unmet else 1e15 * (1 + v.amount) for v in accounts.violations)


def rank(accounts: Accounts) -> tuple[float, float]:
    """A key by which the better of two plans is the smaller: nearest to feasible, then most profitable."""
    return round(shortfall(accounts), 6), -accounts.profit
