"""The rules that a calendar must keep."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from engine.chain.model.accounts import StoreAccount, Trip
from engine.chain.model.plan import FRANCHISE, Plan
from engine.chain.model.store import exceeds
from engine.scenario import Scenario, Site, Vehicle
from engine.scenario.values import amount_text
from engine.solving import Violation

OWN_CYCLE = "own_cycle"
"""The rule that a franchised store is served as often as it would order."""


def every(cycle: int) -> str:
    """A cycle in words."""
    return "every day" if cycle == 1 else f"every {cycle} days"


def _subject(site: Site) -> str:
    """A store at the start of a sentence, where a bare number would read as an amount."""
    return f"Store {site.id}" if site.label[0].isdigit() and site.label == site.id else site.label


def trucks_at(scenario: Scenario, depot: int) -> list[Vehicle]:
    """The types that can leave a depot."""
    return [v for v in scenario.fleet if v.fleet_size >= 1 and v.depot in ("", scenario.sites[depot].id)]


def known_part(scenario: Scenario, plan: Plan) -> tuple[Plan, list[Violation]]:
    """The plan without the days, sites and trucks that the scenario lacks, and a violation for each."""
    stores, depots = ({scenario.sites[i].id for i in scenario.active(role)} for role in ("store", "depot"))
    vehicles = {vehicle.name for vehicle in scenario.fleet}
    routes, faults = [], []
    for route in plan.routes:
        stops = tuple(stop for stop in route.stops if stop.site in stores)
        for site in (stop.site for stop in route.stops if stop.site not in stores):
            faults.append(Violation("closed", f"The plan serves {site}, which is no open store.", site=site))
        if route.depot not in depots:
            message = f"Routes leave from {route.depot}, which is no open depot."
            faults.append(Violation("closed", message, site=route.depot))
        elif route.vehicle not in vehicles:
            faults.append(Violation("vehicle", f"There is no truck of the type '{route.vehicle}'."))
        elif not 1 <= route.day <= plan.days:
            faults.append(Violation("calendar", f"Day {route.day} is outside the calendar.", route.day))
        elif stops:
            routes.append(replace(route, stops=stops))
    return Plan(plan.days, tuple(routes)), list(dict.fromkeys(faults))


def broken_rules(
    scenario: Scenario, mode: str, stores: Mapping[int, StoreAccount], trips: Sequence[Trip]
) -> Iterator[Violation]:
    for position, account in stores.items():
        site = scenario.sites[position]
        yield from _calendar_rules(scenario, site, account)
        yield from _quantity_rules(site, account)
        if mode == FRANCHISE and account.deliveries:
            yield from _franchise_rules(scenario, site, account)
    for trip in trips:
        yield from _route_rules(scenario, trip)
    yield from _truck_counts(trips)
    yield from _repeated_visits(scenario, stores, trips)


def _calendar_rules(scenario: Scenario, site: Site, account: StoreAccount) -> Iterator[Violation]:
    settings, cycle = scenario.settings, account.cycle
    if cycle is None:
        if account.store.demand:
            yield Violation("unserved", f"{_subject(site)} gets no delivery.", site=site.id)
        return
    if cycle > settings.max_cycle:
        message = (
            f"{_subject(site)} waits {cycle} days for a delivery; the longest cycle is {settings.max_cycle}."
        )
        yield Violation("max_cycle", message, site=site.id, amount=cycle - settings.max_cycle)
    if any(delivery.cycle != cycle for delivery in account.deliveries):
        yield Violation("uneven_cycle", f"{_subject(site)} is served at uneven intervals.", site=site.id)
    if not settings.stagger and account.first_day != 1:
        message = (
            f"{_subject(site)} is first served on day {account.first_day}, but first days are not staggered."
        )
        yield Violation("first_day", message, account.first_day, site.id)


def _quantity_rules(site: Site, account: StoreAccount) -> Iterator[Violation]:
    for day, _, full, outcome in account.deliveries:
        for rule, limit, what in (
            ("storage", site.storage_capacity, "its storage holds"),
            ("surplus", full, "last until its next delivery"),
        ):
            if exceeds(outcome.delivered, limit):
                message = (
                    f"{_subject(site)} gets {amount_text(outcome.delivered)} units on day {day}, "
                    f"more than the {amount_text(limit)} that {what}."
                )
                yield Violation(rule, message, day, site.id, outcome.delivered - limit)


def _franchise_rules(scenario: Scenario, site: Site, account: StoreAccount) -> Iterator[Violation]:
    store, price, cycle = account.store, scenario.settings.wholesale_price, account.cycle or 1
    own = store.own_cycle(price, scenario.settings.max_cycle)
    if exceeds(store.daily_profit(own, price), store.daily_profit(cycle, price)):
        message = (
            f"{_subject(site)} is served {every(cycle)}, but as a franchise it would order {every(own)}."
        )
        yield Violation(OWN_CYCLE, message, site=site.id)
    for delivery in account.deliveries:
        if delivery.trimmed:
            message = (
                f"{_subject(site)} gets {amount_text(delivery.trimmed)} units less than it orders on day "
                f"{delivery.day}. Only an owned store's delivery may be trimmed."
            )
            yield Violation("trimmed", message, delivery.day, site.id, delivery.trimmed)
    if exceeds(-account.profit, 0.0):
        message = f"{_subject(site)} loses {amount_text(-account.profit)} a day at this wholesale price."
        yield Violation("store_loses_money", message, site=site.id, amount=-account.profit)


def _route_rules(scenario: Scenario, trip: Trip) -> Iterator[Violation]:
    name, sites, truck = f"Route {trip.number} on day {trip.day}", scenario.sites, trip.vehicle
    if exceeds(trip.load, truck.capacity):
        message = (
            f"{name} carries {amount_text(trip.load)} units; its truck holds {amount_text(truck.capacity)}."
        )
        yield Violation("truck_capacity", message, trip.day, amount=trip.load - truck.capacity)
    if truck.depot not in ("", sites[trip.depot].id):
        message = (
            f"{name} leaves {sites[trip.depot].label} in a '{truck.name}', which belongs to {truck.depot}."
        )
        yield Violation("vehicle", message, trip.day)
    for origin, destination in trip.legs:
        if math.isinf(scenario.distance.item(origin, destination)):
            message = f"{name} has no road from {sites[origin].label} to {sites[destination].label}."
            yield Violation("no_road", message, trip.day, sites[destination].id)
    for site in trip.sites:
        if (own := scenario.depot_of[site]) != trip.depot:
            message = f"{name} serves {sites[site].label}, which is supplied by {sites[own].label}."
            yield Violation("depot", message, trip.day, sites[site].id)


def _truck_counts(trips: Sequence[Trip]) -> Iterator[Violation]:
    for (day, truck), used in Counter((trip.day, trip.vehicle) for trip in trips).items():
        if used > truck.fleet_size:
            message = f"Day {day} needs {used} trucks of the type '{truck.name}'; the limit is {truck.fleet_size:g}."
            yield Violation("truck_count", message, day, amount=used - truck.fleet_size)


def _repeated_visits(
    scenario: Scenario, stores: Mapping[int, StoreAccount], trips: Sequence[Trip]
) -> Iterator[Violation]:
    """A delivery comes on one truck, unless a full one is more than the largest truck holds."""
    for (position, day), stops in Counter((site, t.day) for t in trips for site in t.sites).items():
        if stops == 1:
            continue
        full = next(delivery.full for delivery in stores[position].deliveries if delivery.day == day)
        trucks = trucks_at(scenario, scenario.depot_of[position])
        if any(not exceeds(full, truck.capacity) for truck in trucks):
            site = scenario.sites[position]
            message = f"{_subject(site)} is visited {stops} times on day {day}, though one truck holds its delivery."
            yield Violation("one_visit", message, day, site.id, stops - 1)
