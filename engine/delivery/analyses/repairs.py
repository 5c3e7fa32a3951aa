"""Planning again from a plan: what has come up since, what must stay, and what the changes cost."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import pandas as pd

from engine.delivery.analyses.changes import KEPT, Change, change_table, compare
from engine.delivery.analyses.familiar import in_old_order, in_old_sequence
from engine.delivery.analyses.later import days_in_view, first_days, plan_later, spliced
from engine.delivery.analyses.rolling import following_stock, roll
from engine.delivery.model.accounts import TRANSPORT_LINES, DeliveryAccounts
from engine.delivery.model.ledger import books, ledger, rank
from engine.delivery.model.plan import Locks, Plan
from engine.delivery.model.production import with_production
from engine.files.tallies import Tally
from engine.scenario import NO_LIMIT, InputError, Listing, Scenario
from engine.solving import Result

_STOPS_A_CHANGE = 2
_PLENTY = 10_000
"""A list by day has no way to say "as many trucks as are needed"."""


@dataclass(frozen=True)
class Start:
    """A plan to search from, the `days` that it covers, and what each change on those days costs."""

    plan: Plan
    days: int
    change_cost: float


@dataclass(frozen=True, kw_only=True, eq=False)
class Replanned(Result[Plan, DeliveryAccounts]):
    """A result that knows the plan before it. The cost of the changes is no part of the ledger's figures."""

    start: Start

    @classmethod
    def of(cls, result: Result, start: Start) -> "Replanned":
        return cls(**{part.name: getattr(result, part.name) for part in fields(Result)}, start=start)

    @cached_property
    def stops(self) -> list[Change]:
        """The changes, and the stops that are kept."""
        return compare(self.scenario, self.start.plan, self.plan, self.start.days)

    @property
    def changes(self) -> list[Change]:
        return [stop for stop in self.stops if stop.kind != KEPT]

    def tables(self) -> dict[str, pd.DataFrame]:
        return super().tables() | {"changes": change_table(self.scenario, self.changes)}

    def summary(self) -> dict[str, Any]:
        count = len(self.changes)
        return super().summary() | {"changes": count, "cost_of_changes": count * self.start.change_cost}


def usual_change_cost(accounts: DeliveryAccounts) -> float:
    """A price at which a change must save more than chance does: the transport of two average stops, rounded."""
    stops = sum(len(trip.route.stops) for _, trip in accounts.trips)
    transport = sum(accounts.costs.get(line, 0.0) for line in TRANSPORT_LINES)
    return float(f"{_STOPS_A_CHANGE * transport / stops:.2g}") if stops and 0 < transport < NO_LIMIT else 1.0


def locks_on(plan: Plan, frozen_days: int = 0, named: Mapping[str, Iterable[Any]] | None = None) -> Locks:
    """Locks on the first days, and on `days`, `routes` as (day, number) and `visits` as (day, store)."""
    named = dict(named or {})
    days = frozenset([*range(1, frozen_days + 1), *named.pop("days", ())])
    routes = {(route.day, number): route for number, route in plan.numbered()}
    stops = {(route.day, stop.site): (route.day, stop) for route in plan.routes for stop in route.stops}
    chosen, visits = ([tuple(each) for each in named.pop(kind, ())] for kind in ("routes", "visits"))
    if named:
        raise InputError(f"'{next(iter(named))}' cannot be locked. Give days, routes or visits.")
    for what, wanted, known in (("route", chosen, routes), ("visit", visits, stops)):
        if strangers := [each for each in wanted if each not in known]:
            raise InputError(f"The plan to start from has no {what} {strangers[0]} to lock.")
    locked = tuple(route for key, route in routes.items() if route.day in days or key in chosen)
    return Locks(tuple(stops[visit] for visit in visits), locked, days)


def settled(scenario: Scenario, start: Start, found: Plan, frozen_days: int) -> Plan:
    """A search's plan in the start's order, with the frozen days exactly as they were, production and all."""
    found = in_old_order(start.plan, in_old_sequence(scenario, start.plan, found, start.change_cost))
    if not frozen_days:
        return found
    plan = spliced(start.plan, frozen_days, plan_later(found, frozen_days))
    if set(first_days(found, frozen_days).production) == set(first_days(plan, frozen_days).production):
        return plan
    rest = roll(scenario, plan, frozen_days)
    left = scenario.days - frozen_days
    made = with_production(rest.scenario.continued(max(left, 1)), first_days(rest.plan, left).routes)
    again = replace(plan, production=spliced(plan, frozen_days, made).production)
    return min(plan, again, key=lambda each: rank(ledger(scenario, each)))


def unless_no_gain(scenario: Scenario, start: Start, found: Plan) -> Plan:
    """The start itself, where it still keeps every rule and the search's changes do not pay."""
    old = following_stock(scenario, first_days(start.plan, scenario.days))
    if start.days < scenario.days or not (before := ledger(scenario, old)).feasible:
        return found
    after, changes = ledger(scenario, found), compare(scenario, old, found, start.days)
    charge = start.change_cost * sum(change.kind != KEPT for change in changes)
    return found if after.feasible and after.merit - charge > before.merit + 1e-9 else old


def with_orders_pressed(scenario: Scenario, orders: Sequence[Tally], worth: float) -> Scenario:
    """For a search where sales may be lost: leaving an order unmet costs `worth` more, so that it gets its visit."""
    if not (scenario.settings.lost_sales or scenario.settings.uncertain_demand):
        return scenario
    goods, costs = scenario.goods, dict[tuple[str, str], float]()
    for _, site, product, units, _ in orders:
        own = goods.shortage_cost.item(goods.index[product], scenario.index[site]) + worth / max(units, 1.0)
        costs[site, product] = max(own, costs.get((site, product), 0.0))
    if scenario.is_plain:
        sites = (replace(s, shortage_cost=costs.get((s.id, ""), s.shortage_cost)) for s in scenario.sites)
        return replace(scenario, sites=tuple(sites))
    rows = {(row.site, row.product or goods.ids[0]): row for row in scenario.assortment}
    rows |= {
        pair: replace(rows.get(pair, Listing(*pair)), shortage_cost=cost) for pair, cost in costs.items()
    }
    return replace(scenario, assortment=tuple(rows.values()))


def with_trucks_out(scenario: Scenario, plan: Plan, out: Sequence[tuple[int, str]]) -> Scenario:
    """One truck fewer for each day and type named. A type without a count has as many as the plan uses that day."""
    if not out:
        return scenario
    used = [(shift[0].route.day, shift[0].vehicle.name) for shift in books(scenario, plan).shifts]
    vehicles = []
    for vehicle in scenario.fleet:
        counts = [vehicle.count_on(day) for day in range(days_in_view(scenario))]
        for day, name in out:
            if name == vehicle.name:
                there = used.count((day, name)) if counts[day - 1] == NO_LIMIT else counts[day - 1]
                counts[day - 1] = max(there - 1, 0)
        is_short = any(name == vehicle.name for _, name in out)
        by_day = tuple(int(_PLENTY if each == NO_LIMIT else each) for each in counts)
        vehicles.append(replace(vehicle, count=by_day) if is_short else vehicle)
    return replace(scenario, vehicles=tuple(vehicles))
