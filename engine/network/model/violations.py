"""The rules that a design must keep, and a sentence for each one that it breaks."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

from engine.network.model.accounts import RouteAccount, SiteAccount
from engine.network.model.peaks import peak_demand
from engine.network.model.sites import possible
from engine.network.model.trips import over, trucks_needed, usable_capacity
from engine.scenario import Scenario
from engine.scenario.values import amount_text
from engine.solving import Violation
from engine.solving.standing import drive_faults


def find_violations(
    scenario: Scenario,
    routes: Sequence[RouteAccount],
    stores: Sequence[SiteAccount],
    suppliers: Sequence[SiteAccount],
) -> Iterator[Violation]:
    """Every broken rule, the root cause first."""
    yield from shortfalls(scenario)
    for supplier in suppliers:
        yield from _supplier_faults(scenario, supplier)
    yield from _visit_faults(scenario, routes, stores)
    for route in routes:
        yield from _truck_faults(scenario, route)
        path = [scenario.index[site] for site in (route.route.depot, *route.route.stores)]
        yield from drive_faults(scenario, f"Route {route.number}", path, route.vehicle, route.trip)
    needed = trucks_needed(each.route for each in routes)
    for vehicle in scenario.fleet:
        if extra := over(needed[vehicle.name], vehicle.fleet_size):
            message = f"The routes need {needed[vehicle.name]} of '{vehicle.name}' a day, and there are "
            yield Violation("fleet", f"{message}{vehicle.fleet_size:g}.", amount=extra)


def shortfalls(scenario: Scenario) -> Iterator[Violation]:
    """By how much all depots, or all plants, fall short of the stores that must be served. No design mends it."""
    must = [at for at in possible(scenario, "store") if scenario.sites[at].status == "open"]
    mean = math.fsum(scenario.mean_demand[must])
    for role, demand in (("depot", peak_demand(scenario, must)), ("plant", mean)):
        capacity = sum(usable_capacity(scenario.sites[at]) for at in possible(scenario, role))
        if any(site.role == role for site in scenario.sites) and (short := over(demand, capacity)):
            message = (
                f"The {role}s fall {amount_text(short)} units a day short: the stores need {amount_text(demand)}"
                f"{_at_peak(demand, mean, 'day')}, "
                f"and all {role}s that may open can pass {amount_text(capacity)}. "
                f"Raise a capacity, add a {role}, or make some stores optional."
            )
            yield Violation("capacity_shortfall", message, amount=short)


def _at_peak(peak: float, mean: float, what: str) -> str:
    return f" on the busiest {what}" if over(peak, mean) else ""


def _supplier_faults(scenario: Scenario, supplier: SiteAccount) -> Iterator[Violation]:
    """Equations 2 to 5."""
    site, most = supplier.site, usable_capacity(supplier.site)
    passes = f"{site.label} passes {amount_text(supplier.flow)} units a day"
    if site.status == "closed":
        yield Violation("closed", f"{site.label} is closed, but the design uses it.", site=site.id)
    if extra := over(supplier.peak, most):
        when = _at_peak(supplier.peak, supplier.flow, "day") or " a day"
        message = f"{site.label} passes {amount_text(supplier.peak)} units{when}, "
        message += f"{amount_text(extra)} more than the {amount_text(most)} that it may."
        yield Violation("throughput", message, site=site.id, amount=extra)
    if short := over(site.min_throughput, supplier.flow):
        message = (
            f"{passes}, {amount_text(short)} less than its minimum of {amount_text(site.min_throughput)}."
        )
        yield Violation("min_throughput", message, site=site.id, amount=short)
    if supplier.supplier and math.isinf(
        scenario.lengths[scenario.index[supplier.supplier], supplier.position]
    ):
        message = f"There is no road from {scenario.site(supplier.supplier).label} to {site.label}."
        yield Violation("no_road", message, site=site.id)


def _visit_faults(
    scenario: Scenario, routes: Sequence[RouteAccount], stores: Sequence[SiteAccount]
) -> Iterator[Violation]:
    """Equations 8 and 9."""
    for store in stores:
        if not store.supplier and (demand := float(scenario.mean_demand[store.position])):
            message = f"{store.site.label} is on no route, and needs {amount_text(demand)} units a day."
            yield Violation("unserved", message, site=store.site.id, amount=demand)
    for name, visits in Counter(store for each in routes for store in each.route.stores).items():
        site = scenario.site(name)
        if site.status == "closed":
            yield Violation("closed", f"{site.label} is closed, but a route stops there.", site=name)
        elif visits > 1:
            message = f"{site.label} has {visits} stops. A store is on one route, once."
            yield Violation("one_route", message, site=name, amount=visits - 1)


def _truck_faults(scenario: Scenario, account: RouteAccount) -> Iterator[Violation]:
    route, vehicle, name = account.route, account.vehicle, f"Route {account.number}"
    if extra := over(account.peak_load, vehicle.capacity):
        alone = f" to {scenario.site(route.stores[0]).label} alone" if len(route.stores) == 1 else ""
        when = _at_peak(account.peak_load, account.load, "trip")
        message = f"{name} carries {amount_text(account.peak_load)} units{alone}{when}, {amount_text(extra)} more than"
        yield Violation(
            "truck_capacity", f"{message} '{vehicle.name}' holds.", site=route.depot, amount=extra
        )
    for rule, what in (("max_cycle", "the longest cycle"), ("shelf_life", "the shelf life")):
        if extra := over(route.interval, limit := getattr(scenario.settings, rule)):
            message = f"{name} runs every {route.interval} days, and {what} is {limit:g}."
            yield Violation(rule, message, site=route.depot, amount=extra)
    for site in map(scenario.site, route.stores if route.interval > 1 else ()):
        if extra := over(route.interval, most := site.max_days_between_visits):
            message = f"{name} runs every {route.interval} days, and {site.label} may wait at most {most:g}."
            yield Violation("visit_gap", message, site=site.id, amount=extra)
        if extra := over(
            peak_demand(scenario, [scenario.index[site.id]], route.interval), site.storage_capacity
        ):
            message = (
                f"{site.label} lacks room for {amount_text(extra)} units of {route.interval} days' demand."
            )
            yield Violation("storage", message, site=site.id, amount=extra)
    if vehicle.depot not in ("", route.depot):
        message = f"{name} leaves from {scenario.site(route.depot).label}, which has no '{vehicle.name}'."
        yield Violation("vehicle_depot", message, site=route.depot)
