"""Variants of a scenario for the paper's analyses, and what each of them costs."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from statistics import fmean

from engine.crossdock.model.ledger import ledger
from engine.crossdock.model.plan import Plan
from engine.scenario import Problem, Scenario, Vehicle, apply_overrides, inputs_of, refuse
from engine.scenario.values import Cell, as_text

Fleets = Mapping[str, tuple[Vehicle, ...]]

TODAY = "Today's trucks"
FLEET_COLUMNS = ("fleet", "name", "capacity", "fixed_cost", "cost_per_load_distance")
_MOST_FLEETS = 12
_OFFERS = {
    "Smaller trucks": (0.6, 0.75),
    TODAY: (1, 1),
    "Larger trucks": (1.4, 1.25),
    "Largest trucks": (1.8, 1.5),
}
"""Size and price against today's, in the proportions of the paper's table V."""


@dataclass(frozen=True)
class Case:
    """A scenario to plan. `label` tells it from the others of its `series`."""

    label: str
    series: str
    scenario: Scenario = field(repr=False)


@dataclass(frozen=True)
class Costed:
    """A case's plan in one mode, on the ledger. `gap` is None where nothing is proven; `fault` is a broken rule."""

    case: Case
    mode: str
    plan: Plan = field(repr=False)
    costs: Mapping[str, float]
    figures: Mapping[str, float]
    gap: float | None
    fault: str

    @classmethod
    def of(cls, case: Case, mode: str, plan: Plan, gap: float | None = None) -> "Costed":
        accounts = ledger(case.scenario, plan, mode)
        fault = "" if accounts.feasible else accounts.violations[0].message
        return cls(case, mode, plan, accounts.costs, accounts.figures(), gap, fault)

    @property
    def total(self) -> float:
        return math.fsum(self.costs.values())


def suggested_fleets(scenario: Scenario) -> Fleets:
    """Today's trucks, and made-up offers of other sizes for the planner to correct."""
    return {
        name: tuple(
            replace(v, capacity=round(v.capacity * size, 6), fixed_cost=round(v.fixed_cost * price, 6))
            for v in scenario.fleet
        )
        if name != TODAY
        else scenario.fleet
        for name, (size, price) in _OFFERS.items()
    }


def read_fleets(rows: Sequence[Sequence[Cell]]) -> Fleets:
    """Fleets from a row of `FLEET_COLUMNS` for each type of truck. Raises `InputError` with every problem."""
    fleets: dict[str, tuple[Vehicle, ...]] = {}
    problems, declared = [], inputs_of(Vehicle)
    for number, (fleet, *cells) in enumerate(rows, 1):
        values = {}
        for column, cell in zip(FLEET_COLUMNS[1:], cells, strict=True):
            try:
                values[column] = declared[column].read(cell)
            except ValueError as error:
                problems.append(Problem(str(error), "trucks", number, declared[column].label))
        if name := as_text(fleet):
            before = fleets.get(name, ())
            if not values["name"] or any(values["name"] == other.name for other in before):
                values["name"] = f"{values['name'] or 'truck'} {number}"
            fleets[name] = (*before, Vehicle(**values))
        elif any(map(as_text, cells)):
            problems.append(
                Problem("The fleet is blank. Name the fleet that has this truck.", "trucks", number)
            )
    if not problems and not 1 <= len(fleets) <= _MOST_FLEETS:
        problems.append(Problem(f"List from 1 to {_MOST_FLEETS} fleets.", "trucks"))
    refuse(problems)
    return fleets


def fleet_cases(scenario: Scenario, fleets: Fleets, changes: Sequence[float] = (0,)) -> list[Case]:
    """Section 3.2.3: each fleet at each change of demand, in percent."""
    # Scaled demand is seldom whole, which must not change whether goods move in whole units.
    steady = {"whole_units": "yes" if scenario.whole_units else "no"}
    cases = []
    for change in changes:
        level = apply_overrides(scenario, {"store.demand": f"{change:+g}%", **steady} if change else {})
        series = f"Demand {change:+g}%" if change else "Today's demand"
        cases += [Case(name, series, replace(level, vehicles=trucks)) for name, trucks in fleets.items()]
    return cases


def lead_time_cases(scenario: Scenario) -> list[Case]:
    """Table VII: lead times from 0 to past today's, with goods that keep on the way and goods that age."""
    own = scenario.settings.lead_time
    step = max(math.ceil(own / 3), 1)
    series = {"Goods arrive fresh": False, "Goods age on the way": True}
    if not (scenario.settings.spoilage_rate and scenario.settings.spoilage_growth_days):
        series = {"Total cost": scenario.settings.spoil_in_transit}  # Age makes no difference.
    return [
        Case(
            f"{days:g}",
            name,
            replace(scenario, settings=replace(scenario.settings, lead_time=days, spoil_in_transit=ages)),
        )
        for name, ages in series.items()
        for days in sorted({own, *(float(min(step * n, 366)) for n in range(5))})
    ]


def without_spoilage(scenario: Scenario) -> Scenario:
    return replace(scenario, settings=replace(scenario.settings, spoilage_rate=0.0))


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
    return [Case(name, "", replace(scenario, vehicles=trucks)) for name, trucks in fleets.items()]
