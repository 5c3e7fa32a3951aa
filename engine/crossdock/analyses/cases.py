"""Variants of a scenario for the paper's analyses, and what each of them costs."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from statistics import fmean
from typing import Any

import numpy as np

from engine.crossdock.analyses.fleets import FLEET_COLUMNS, TODAY, Fleets, with_fleet
from engine.crossdock.analyses.ranges import Range, best_total
from engine.crossdock.model.ledger import ledger
from engine.crossdock.model.plan import Plan
from engine.scenario import Scenario, apply_overrides
from engine.scenario.spread import spread_by_day


@dataclass(frozen=True)
class Case:
    """A scenario to plan. `label` tells it from the others of its `series`."""

    label: str
    series: str
    scenario: Scenario = field(repr=False)


@dataclass(frozen=True)
class Costed:
    """A case's plan in one mode, on the ledger. `gap` is None where nothing is proven; `fault` is a broken rule.

    `bounds` are the proven least costs by side, and `best` is what they say of the total of the mode's best plan.
    """

    case: Case
    mode: str
    plan: Plan = field(repr=False)
    costs: Mapping[str, float]
    figures: Mapping[str, float]
    gap: float | None
    bounds: Mapping[str, float]
    best: Range
    fault: str

    @classmethod
    def of(cls, case: Case, mode: str, plan: Plan, proof: Mapping[str, Any]) -> "Costed":
        """`proof` is the search's records, with its `gap` and `bounds` if it has any."""
        accounts, gap, bounds = ledger(case.scenario, plan, mode), proof.get("gap"), proof.get("bounds", {})
        fault = "" if accounts.feasible else accounts.violations[0].message
        best = best_total(accounts, gap, bounds)
        return cls(case, mode, plan, accounts.costs, accounts.figures(), gap, bounds, best, fault)

    @property
    def total(self) -> float:
        return self.best.found


def _variant(scenario: Scenario, changed: Scenario) -> Scenario:
    """A change to the product that is studied, with the spread by day that only its source holds."""
    if changed.fingerprint == scenario.fingerprint:
        return scenario
    if (spread := spread_by_day(scenario)) is None or changed.demand_sd_table is not None:
        return changed
    stores = np.array([[site.role == "store"] for site in scenario.sites])
    return replace(changed, demand_sd_table=np.where(stores, spread, np.nan)[None])


def _with_settings(scenario: Scenario, **settings: Any) -> Scenario:
    return _variant(scenario, replace(scenario, settings=replace(scenario.settings, **settings)))


def fleet_cases(scenario: Scenario, fleets: Fleets, changes: Sequence[float] = (0,)) -> list[Case]:
    """Section 3.2.3: each fleet at each change of demand, in percent."""
    # Scaled demand is seldom whole, which must not change whether goods move in whole units.
    steady = {"whole_units": "yes" if scenario.whole_units else "no"}
    cases = []
    for change in changes:
        level = apply_overrides(scenario, {"store.demand": f"{change:+g}%", **steady} if change else {})
        series = f"Demand {change:+g}%" if change else "Today's demand"
        cases += [
            Case(name, series, _variant(scenario, with_fleet(level, trucks)))
            for name, trucks in fleets.items()
        ]
    return cases


def lead_time_cases(scenario: Scenario) -> list[Case]:
    """Table VII: lead times from 0 to past today's, with goods that keep on the way and goods that age."""
    own = scenario.settings.lead_time
    step = max(math.ceil(own / 3), 1)
    series = {"Goods arrive fresh": False, "Goods age on the way": True}
    if not (scenario.settings.spoilage_rate and scenario.settings.spoilage_growth_days):
        series = {"Total cost": scenario.settings.spoil_in_transit}  # Age makes no difference.
    return [
        Case(f"{days:g}", name, _with_settings(scenario, lead_time=days, spoil_in_transit=ages))
        for name, ages in series.items()
        for days in sorted({own, *(float(min(step * n, 366)) for n in range(5))})
    ]


def without_spoilage(scenario: Scenario) -> Scenario:
    return _with_settings(scenario, spoilage_rate=0.0)


def discount_cases(scenario: Scenario) -> list[Case]:
    """Figure 13: today's trucks against the paper's one middle size, and against no lower price for a large truck.

    There are none unless the fleet has two sizes.
    """
    fleet = sorted((v for v in scenario.fleet if v.capacity < math.inf), key=lambda vehicle: vehicle.capacity)
    if len({vehicle.capacity for vehicle in fleet}) < 2:
        return []
    small, large = fleet[0], fleet[-1]
    middle = {column: fmean((getattr(small, column), getattr(large, column))) for column in FLEET_COLUMNS[2:]}
    undiscounted = tuple(
        replace(
            small, name=v.name, capacity=v.capacity, fixed_cost=small.fixed_cost * v.capacity / small.capacity
        )
        for v in fleet
    )
    fleets = {
        TODAY: scenario.fleet,
        "One middle size": (replace(small, name="middle size", **middle),),  # type: ignore[arg-type]
        "No discount for size": undiscounted,
    }
    return [
        Case(name, "", _variant(scenario, replace(scenario, vehicles=trucks)))
        for name, trucks in fleets.items()
    ]
