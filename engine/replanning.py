"""From day to day: rolling a delivery plan forward, and searching from one."""

import json
import os
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from engine.audits import audit_path
from engine.delivery.study import (
    STUDY,
    Locks,
    Plan,
    Replanned,
    Start,
    forecasting_on,
    later,
    repairs,
    rolling,
)
from engine.files.sheet import Findings
from engine.files.source import files_at
from engine.files.tallies import Tally, read_tallies
from engine.scenario import InputError, Scenario
from engine.solving import Result
from engine.studies import cost_plan, run_study

Place = str | os.PathLike[str]


@dataclass(frozen=True)
class Rolled:
    """The scenario some days later, and the rest of the plan, costed for the days that it covers, if any are left."""

    scenario: Scenario
    plan: Result | None
    warnings: tuple[str, ...] = ()


def start_of(
    study: str, scenario: Scenario, given: Place | Result | None, *, has_locks: bool
) -> Start | None:
    """The plan that a search is to start from, if one is given."""
    if given is None and has_locks:
        raise InputError("Frozen days and locks keep parts of an earlier plan. Give that plan to start from.")
    if given is not None and study != STUDY.name:
        raise InputError(
            f"Only a delivery plan can start from an earlier one, and this is the study {study}."
        )
    return None if given is None else _opened(scenario, given)


def _opened(scenario: Scenario, given: Place | Result) -> Start:
    """An output folder or a result says how many days it covers. A sheet covers those up to its last stop."""
    if isinstance(given, Result):
        if given.study != STUDY.name:
            raise InputError(f"This is a plan of the study {given.study}. Give a delivery plan.")
        plan, days = given.plan, None if given.method == "audit" else given.scenario.days
    elif (days := _days_written(Path(given))) == 0:
        plan = Plan()
    else:
        plan = audit_path(STUDY.name, scenario, given)[None].plan
    last = max([days or 0, *(route.day for route in plan.routes)])
    return Start(plan, min(last, scenario.days), scenario.settings.change_cost)


def _days_written(folder: Path) -> int | None:
    with suppress(OSError, ValueError, KeyError, TypeError):
        summary = json.loads((folder / "summary.json").read_bytes())
        return None if summary["method"] == "audit" else int(summary["days"])
    return None


def replan(
    scenario: Scenario,
    start: Start,
    *,
    frozen_days: int = 0,
    locks: Locks | None = None,
    method: str = "auto",
    options: Mapping[str, Any] | None = None,
    **how: Any,
) -> Replanned:
    """Search from a plan. `locks` hold the frozen days too, and `how` goes to `run_study`."""
    if not 0 <= frozen_days <= start.days:
        raise InputError(
            f"The old plan covers {start.days} days, so {frozen_days} cannot be frozen. Give 0 to {start.days}."
        )
    STUDY.method(method)
    weighs = "repair" in STUDY.methods[method].options and start.days > 0
    options = {**(options or {}), **(locks or repairs.locks_on(start.plan, frozen_days)).as_options()}
    options |= {"repair": start.days} if weighs else {}
    priced = later.with_settings(scenario, change_cost=start.change_cost)
    starts: Any = {None: later.first_days(start.plan, scenario.days)} if start.plan.routes else None
    found = run_study(STUDY.name, priced, method=method, starts=starts, options=options, **how)[None]
    plan = repairs.settled(scenario, start, found.plan, frozen_days)
    if weighs and not (frozen_days and scenario.settings.uncertain_demand):
        plan = repairs.unless_no_gain(scenario, start, plan)
    notes = found.notes
    if start.change_cost and start.days and not weighs:
        notes += (
            f"'{STUDY.methods[method].title}' does not weigh the cost of changes. They are still listed.",
        )
    costed = cost_plan(STUDY.name, scenario, plan)
    proven = found.optimal and abs(costed.profit - found.profit) < 1e-6
    result = replace(
        found, scenario=scenario, plan=plan, accounts=costed.accounts, notes=notes, optimal=proven
    )
    return Replanned.of(result, start)


def roll_forward(
    scenario: Scenario,
    plan: Place | Result,
    days: int,
    sales: Place | None = None,
    counts: Place | None = None,
    findings: Findings | None = None,
    forecast: Callable[[Scenario], None] = lambda scenario: None,
) -> Rolled:
    """`sales` and `counts` are files. What reading them has to say goes into the `findings` and the warnings.

    New sales need a new forecast. `forecast` may make it in view of the planner, before it is first read.
    """
    findings, start = findings or Findings(), _opened(scenario, plan)
    rolling.check_days(scenario, days)
    sold, counted = (
        [] if path is None else read_tallies(table, files_at(Path(path)), scenario, days, findings)
        for table, path in (("sales", sales), ("counts", counts))
    )
    rest = forecasting_on(scenario, rolling.roll(scenario, start.plan, days, sold, counted), sold)
    forecast(rest.scenario)
    covered = rest.days if scenario.settings.ending == "repeat" else max(start.days - days, 0)
    warnings = [*map(str, findings.warnings), *unreported(scenario, sold, days), *rest.doubts]
    if start.days < days:
        warnings.append(f"The plan ends on day {start.days}, so nothing is delivered on the days after it.")
    left = (
        cost_plan(
            STUDY.name,
            rest.scenario.continued(covered),
            rolling.following_stock(rest.scenario, rest.plan),
            method="rolled",
        )
        if covered
        else None
    )
    return Rolled(rest.scenario, left, tuple(warnings))


def unreported(scenario: Scenario, sales: Sequence[Tally], days: int) -> list[str]:
    """A sentence if some, but not all, of the sales of the first days are given."""
    goods = scenario.goods
    lacking = goods.demand[..., :days] > 0
    wanted = int(lacking.sum())
    for sale in sales:
        lacking[goods.index[sale.product], scenario.index[sale.site], sale.day - 1] = False
    if not (sales and lacking.any()):
        return []
    return [
        f"{int(lacking.sum()):,} of {wanted:,} sales figures are not given, and the planned demand stands in for them. "
        "Enter 0 where nothing was sold."
    ]
