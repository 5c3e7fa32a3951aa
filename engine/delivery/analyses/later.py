"""A scenario, a plan and its locks as they read some days later, when another day is day 1."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from engine.delivery.model.plan import Locks, Plan
from engine.files.tallies import Tally
from engine.scenario import Floats, Scenario
from engine.scenario.catalogue import Flags

_DAYS_BEYOND = 14


def scenario_later(scenario: Scenario, days: int) -> Scenario:
    """As long as before, and with the same opening stock. Every day to come keeps all that it had."""
    settings, catalogue = scenario.settings, scenario.given
    has_weekday = not settings.start_date and (settings.first_weekday or days % 7)
    settings = replace(
        settings,
        start_date=scenario.date(days),
        first_weekday=scenario.weekday(days) if has_weekday else None,
        speed=_turned(settings.speed, days),
    )
    demand = _moved_on(catalogue.demand_table, ~np.isnan(catalogue.by_pair("demand")), days)
    later = replace(
        scenario,
        sites=tuple(
            replace(site, closed_days=_closed(scenario, site.closed_days, days)) for site in scenario.sites
        ),
        vehicles=tuple(replace(each, count=_turned(each.count, days)) for each in scenario.vehicles),
        settings=settings,
        demand_table=None,
        product_demand_table=demand,
        demand_sd_table=_moved_on(catalogue.sd_table, catalogue.by_pair("demand_sd") > 0, days),
    )
    return like(scenario, later)


def days_in_view(scenario: Scenario) -> int:
    """The plan's days, and those past its end at which a search may look."""
    return min(scenario.days + _DAYS_BEYOND, scenario.most_days)


def written_out(scenario: Scenario, orders: Sequence[Tally] = ()) -> Scenario:
    """With the demand of all days in view as a table, and the orders on top, so that those do not repeat."""
    catalogue = scenario.continued(days_in_view(scenario)).catalogue
    table = np.where(catalogue.has_demand[..., None], catalogue.demand, np.nan)
    for order in orders:
        place = scenario.goods.index[order.product], scenario.index[order.site], order.day - 1
        table[place] = np.nan_to_num(table[place]) + order.quantity
    spread = np.where(catalogue.demand_sd.any(axis=-1, keepdims=True), catalogue.demand_sd, np.nan)
    settings = replace(scenario.settings, days=scenario.days)
    tables: Any = {"demand_table": None, "product_demand_table": table, "demand_sd_table": spread}
    return like(scenario, replace(scenario, settings=settings, **tables))


def like(before: Scenario, after: Scenario) -> Scenario:
    """`after`, with the length and the whole units of `before` written down where its tables would imply others."""
    if after.days != before.days:
        after = with_settings(after, days=before.days)
    if after.whole_units != before.whole_units:
        after = with_settings(after, whole_units=before.whole_units)
    return after


def with_settings(scenario: Scenario, **settings: Any) -> Scenario:
    return replace(scenario, settings=replace(scenario.settings, **settings))


def _turned(by_day: Any, days: int) -> Any:
    if not isinstance(by_day, tuple):
        return by_day
    return by_day[days % len(by_day) :] + by_day[: days % len(by_day)]


def _closed(scenario: Scenario, closed: tuple[int | str, ...], days: int) -> tuple[int | str, ...]:
    """A weekday stays. A numbered day comes nearer, and once past it is gone, unless the plan is a cycle."""
    length = scenario.days
    if scenario.settings.ending == "repeat":
        return tuple(
            day if isinstance(day, str) or day > length else (day - 1 - days) % length + 1 for day in closed
        )
    return tuple(
        day if isinstance(day, str) else day - days for day in closed if isinstance(day, str) or day > days
    )


def _moved_on(table: Floats | None, has_steady: Flags, days: int) -> Floats | None:
    """A row repeats, so its past days go to its end. A row with a steady figure falls back on that instead."""
    if table is None:
        return None
    moved = np.roll(table, -days, axis=2)
    moved[has_steady, max(table.shape[2] - days, 0) :] = np.nan
    return moved


def plan_later(plan: Plan, days: int) -> Plan:
    """Without the days that are past. With fewer than no `days`, the plan moves back to later numbers."""
    return Plan(
        tuple(replace(route, day=route.day - days) for route in plan.routes if route.day > days),
        tuple(replace(batch, day=batch.day - days) for batch in plan.production if batch.day > days),
    )


def first_days(plan: Plan, days: int) -> Plan:
    return Plan(
        tuple(route for route in plan.routes if route.day <= days),
        tuple(batch for batch in plan.production if batch.day <= days),
    )


def spliced(first: Plan, days: int, rest: Plan) -> Plan:
    """So many days of one plan, and then another from its day 1."""
    head, tail = first_days(first, days), plan_later(rest, -days)
    return Plan(head.routes + tail.routes, head.production + tail.production)


def locks_later(locks: Locks, days: int) -> Locks:
    return Locks(
        tuple((day - days, stop) for day, stop in locks.visits if day > days),
        plan_later(Plan(locks.routes), days).routes,
        frozenset(day - days for day in locks.days if day > days),
    )
