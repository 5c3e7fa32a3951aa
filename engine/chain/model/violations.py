"""The rules that a calendar must keep."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from engine.chain.model.accounts import StoreAccount, Trip
from engine.chain.model.calendar import WEEK, how_often
from engine.chain.model.franchisee import daily_profit, own_habit
from engine.chain.model.plan import FRANCHISE, Plan
from engine.chain.model.store import exceeds
from engine.scenario import Scenario, Site, Vehicle
from engine.scenario.values import amount_text
from engine.solving import Violation
from engine.solving.standing import drive_faults

OWN_CYCLE = "own_cycle"
"""The rule that a franchised store is served as often as it would order."""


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
        yield from _calendar_rules(site, account)
        yield from _closed_days(scenario, site, account)
        yield from _quantity_rules(site, account)
        if mode == FRANCHISE and account.deliveries and len(account.store.days.closed) < WEEK:
            yield from _franchise_rules(scenario, site, account)
    for trip in trips:
        yield from _route_rules(scenario, trip)
    yield from _truck_counts(trips)
    yield from _repeated_visits(scenario, stores, trips)


def _calendar_rules(site: Site, account: StoreAccount) -> Iterator[Violation]:
    """A gap that closed days force on a store breaks no rule, though it may lose sales."""
    days, cycle = account.store.days, account.cycle
    if cycle is None:
        if account.store.demand:
            yield Violation("unserved", f"{_subject(site)} gets no delivery.", site=site.id)
        return
    chosen = [each.span for each in account.deliveries if not days.is_forced(each.day - 1, each.cycle)]
    for rule, limit, gaps, what in (
        ("max_cycle", days.max_cycle, [span.days for span in chosen], "the longest cycle"),
        ("shelf_life", days.shelf_life, [span.days for span in chosen if span.empty], "the shelf life"),
    ):
        if (longest := max(gaps, default=0)) > limit:
            message = f"{_subject(site)} waits {longest} days for a delivery; {what} is {limit:g}."
            yield Violation(rule, message, site=site.id, amount=longest - limit)
    if not days.weekly and any(delivery.cycle != cycle for delivery in account.deliveries):
        yield Violation("uneven_cycle", f"{_subject(site)} is served at uneven intervals.", site=site.id)
    if not days.stagger and account.deliveries[0].day > days.first_open + 1:
        message = (
            f"{_subject(site)} is first served on day {account.first_day}, but first days are not staggered."
        )
        yield Violation("first_day", message, account.first_day, site.id)


def _closed_days(scenario: Scenario, site: Site, account: StoreAccount) -> Iterator[Violation]:
    """A calendar that is not of whole weeks moves through the week, so each of its days falls on every weekday."""
    if not (closed := account.store.days.closed) or not account.deliveries:
        return
    whose = "it or its depot" if any(s.closed_days for s in scenario.sites if s.role == "depot") else "it"
    if sum(delivery.cycle for delivery in account.deliveries) % WEEK:
        message = (
            f"{_subject(site)} is served {account.how_often}, so in some weeks on a "
            f"{scenario.weekday(min(closed))}, when {whose} is closed."
        )
        yield Violation("closed_day", message, site=site.id)
        return
    for day in (each.day for each in account.deliveries if (each.day - 1) % WEEK in closed):
        message = (
            f"{_subject(site)} is served on day {day}, a {scenario.weekday(day - 1)}, when {whose} is closed."
        )
        yield Violation("closed_day", message, day, site.id)


def _quantity_rules(site: Site, account: StoreAccount) -> Iterator[Violation]:
    for day, _, full, outcome in account.deliveries:
        for rule, limit, what in (
            ("storage", site.storage_capacity, "its storage holds"),
            ("surplus", full, "it can sell before its next delivery"),
        ):
            if exceeds(outcome.delivered, limit):
                message = (
                    f"{_subject(site)} gets {amount_text(outcome.delivered)} units on day {day}, "
                    f"more than the {amount_text(limit)} that {what}."
                )
                yield Violation(rule, message, day, site.id, outcome.delivered - limit)


def _franchise_rules(scenario: Scenario, site: Site, account: StoreAccount) -> Iterator[Violation]:
    store, price = account.store, scenario.settings.wholesale_price
    own, spans = own_habit(store, price), [delivery.span for delivery in account.deliveries]
    if exceeds(daily_profit(store, own.spans, price), daily_profit(store, spans, price)):
        wish = "on other days" if how_often(own.gaps) == account.how_often else how_often(own.gaps)
        message = f"{_subject(site)} is served {account.how_often}, but as a franchise it would order {wish}."
        yield Violation(OWN_CYCLE, message, site=site.id)
    for delivery in account.deliveries:
        if delivery.trimmed:
            message = (
                f"{_subject(site)} gets {amount_text(delivery.trimmed)} units less than it orders on day "
                f"{delivery.day}. Only an owned store's delivery may be trimmed."
            )
            yield Violation("trimmed", message, delivery.day, site.id, delivery.trimmed)
    if exceeds(-account.profit, 0.0):
        message = f"{_subject(site)} loses {amount_text(-account.profit)} a day on the franchise's terms."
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
    yield from drive_faults(scenario, name, (trip.depot, *trip.sites), truck, trip.drive, trip.day)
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
