"""The delivery ledger: from a scenario and a plan to stock levels, cost lines and violations."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.delivery.model import violations
from engine.delivery.model.accounts import DeliveryAccounts
from engine.delivery.model.cargo import cargo, measures, tally
from engine.delivery.model.depots import depot_violations, run_depots, shipment_violations
from engine.delivery.model.endings import ending_violations, opening_stock
from engine.delivery.model.expected import fill_rate_target
from engine.delivery.model.plan import Plan, Route
from engine.delivery.model.shelf import Stock
from engine.delivery.model.shifts import drive_all, trucks_out
from engine.delivery.model.stock import run_shelves, shelf_money
from engine.delivery.model.trips import Shift, dock_queue_cost
from engine.scenario import NO_LIMIT, Floats, Scenario
from engine.solving import Accounts, Violation

TRIP_LINES = ("trucks", "driving", "hours", "load", "staleness")


def ledger(scenario: Scenario, plan: Plan, mode: str | None = None) -> DeliveryAccounts:
    """Cost a plan, and check it. Only a target for the fill rate needs random demand to be lived through at once."""
    accounts, target = books(scenario, plan), fill_rate_target(scenario)
    if (
        target
        and accounts.expected
        and (missed := tuple(violations.of_target(scenario, accounts.expected, target)))
    ):
        expected, accounts = accounts.expected, replace(accounts, violations=accounts.violations + missed)
        vars(accounts)["expected"] = expected
    return accounts


def books(
    scenario: Scenario, plan: Plan, demand: Floats | None = None, opening: Stock | None = None
) -> DeliveryAccounts:
    """The plan's quantities under one demand, by default the mean.

    A route that the scenario has no place for is left out, and is a violation.
    """
    goods, types = scenario.goods, {vehicle.name for vehicle in scenario.fleet}
    strays, numbers, routes = [], [], []
    for number, route in plan.numbered():
        if fault := _stray(scenario, route, types):
            strays.append(Violation("unknown", f"Day {route.day}, route {number} {fault}.", route.day))
        else:
            numbers.append(number)
            routes.append(route)
    driven, shifts = drive_all(scenario, routes)
    trips = list(zip(numbers, driven, strict=True))
    returns = defaultdict(list)
    for trip in driven:
        returns[trip.route.depot, trip.route.day].append(
            trip.departs - scenario.settings.departure + trip.minutes
        )

    delivered, shipped = tally(scenario, routes)
    depots = run_depots(scenario, _produced(scenario, plan, strays), shipped)
    opening = opening or opening_stock(scenario, routes, delivered)
    shelves = run_shelves(scenario, delivered, goods.demand if demand is None else demand, opening)
    revenue, shelf_costs = shelf_money(scenario, shelves)
    stores = [scenario.sites[store] for store in scenario.active("store")]
    costs = {
        **{line: amounts.sum() for line, amounts in shelf_costs.items()},
        "production": (goods.setup_cost * (depots.produced > 0).sum(axis=-1)).sum(),
        "depot_holding": (goods.holding_cost * np.maximum(depots.closing, 0.0).sum(axis=-1)).sum(),
        "space": scenario.days
        * sum(
            [site.space_cost * site.storage_capacity for site in stores if site.storage_capacity != NO_LIMIT]
        ),
        "unloading": sum([scenario.site(stop.site).order_cost for route in routes for stop in route.stops]),
        **{line: sum([trip.costs[line] for trip in driven]) for line in TRIP_LINES},
        "dock_queue": sum(dock_queue_cost(scenario, minutes) for minutes in returns.values()),
        **_shift_lines(scenario, shifts),
    }
    broken = [
        *strays,
        *violations.of_trips(scenario, trips, shifts),
        *depot_violations(scenario, depots),
        *shipment_violations(scenario, depots),
        *violations.of_visit_gaps(scenario, routes, shelves),
        *violations.of_storage(scenario, shelves),
        *violations.of_shortages(scenario, shelves, shifts, depots),
        *ending_violations(scenario, routes, opening, shelves, depots),
    ]
    return DeliveryAccounts(
        revenue=float(revenue.sum()),
        costs={line: float(amount) for line, amount in costs.items()},
        violations=tuple(sorted(broken, key=lambda violation: violation.day or 0)),
        scenario=scenario,
        trips=tuple(trips),
        shifts=tuple(shifts),
        opening=opening,
        by_product=shelves,
        depots=depots,
    )


def _produced(scenario: Scenario, plan: Plan, strays: list[Violation]) -> Floats:
    """Units by product, site and day. A batch that the scenario has no place for joins the `strays`."""
    produced = np.zeros(scenario.goods.demand.shape)
    if plan.production:
        depots = {scenario.sites[depot].id: depot for depot in scenario.active("depot")}
        products = measures(scenario).index
        for batch in plan.production:
            if batch.site in depots and 1 <= batch.day <= scenario.days and batch.product in products:
                produced[products[batch.product], depots[batch.site], batch.day - 1] += batch.quantity
            else:
                what = f"production of {batch.product}" if batch.product else "production"
                message = f"Day {batch.day}: the scenario has no place for {what} at {batch.site}."
                strays.append(Violation("unknown", message, batch.day, batch.site))
    return produced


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
        if site is None or site.role != role or not site.takes_part:
            return f"uses {site_id}, which is not an open {role}"
    for stop in route.stops:
        if (stop.loads or scenario.products) and (unknown := cargo(scenario, stop).unknown) is not None:
            what = f"{unknown}, which is not a product," if unknown else "goods that name no product"
            return f"brings {what} to {stop.site}"
    return ""


def shortfall(accounts: Accounts) -> float:
    """How far a plan is from feasible. Unmet demand counts by the unit; a plan that cannot be driven is worse."""
    unmet = ("shortage", "min_stock", "fill_rate")
    return sum(v.amount if v.rule in unmet else 1e15 * (1 + v.amount) for v in accounts.violations)


def rank(accounts: Accounts) -> tuple[float, float]:
    """A key by which the better of two plans is the smaller: nearest to feasible, then of most merit."""
    return round(shortfall(accounts), 6), -accounts.merit
