"""A network design's promise against the delivery plan that was made from it, in words and as a table."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from dashboard.headlines.headline import period
from dashboard.text import line_name, money
from engine.scenario import Scenario
from engine.service import Result
from engine.service.promise import Reckoning, is_for, reckon

_NOTABLE = 0.01
"""A plan that carries this share more or less than the design is not quite like it."""


def why_not(promised: Mapping[str, Any], result: Result, now: Scenario | None) -> str:
    """Why the two cannot be set side by side; nothing if they can."""
    if not is_for(promised, now):
        return (
            "The inputs have changed since this scenario was made from a depot design, so the design's promise no "
            "longer applies. For a new one, plan the changed inputs on the page Depots, and hand that design on."
        )
    if not is_for(promised, result.scenario):
        return "This plan is for other inputs than the depot design's. Plan again to compare the two."
    if promised["product"]:
        return "The depot design was for one product alone, so its costs do not compare with this plan's."
    return ""


def sentence(promised: Mapping[str, Any], result: Result) -> str:
    both, scenario = reckon(promised, result.accounts), result.scenario
    design, plan = both.design, both.plan
    words = (
        f"The depot design promised transport for {money(scenario, design.cost)} {period(result)}. "
        f"In this plan it costs {money(scenario, plan.cost)}"
    )
    if not result.feasible:
        return f"{words}, but it breaks rules."
    if design.cost and abs(change := plan.cost / design.cost - 1) >= 0.0005:
        words += f", {abs(change):.1%} {'more' if change > 0 else 'less'}"
    if design.units and abs(carried := plan.units / design.units - 1) > _NOTABLE:
        words += f", and it carries {abs(carried):.0%} {'more' if carried > 0 else 'fewer'} units"
    return f"{words}."


def table(both: Reckoning, scenario: Scenario) -> pd.DataFrame:
    sides = both.design, both.plan
    lines = [line for line in both.design.transport if any(side.transport[line] for side in sides)]
    rows = {line_name(line): [money(scenario, side.transport[line]) for side in sides] for line in lines}
    rows["Transport in all"] = [money(scenario, side.cost) for side in sides]
    counted = {
        "units": "Units",
        "routes": "Routes",
        "distance": "Distance",
        "trucks": "Trucks on the busiest day",
    }
    rows |= {label: [f"{getattr(side, name):,.0f}" for side in sides] for name, label in counted.items()}
    for label, shipped, most in both.shipments:
        rows[f"Most shipped a day from {label}"] = [f"at most {most:,.0f}", f"{shipped:,.0f}"]
    return pd.DataFrame(
        [[label, *cells] for label, cells in rows.items()], columns=[" ", "The design", "This plan"]
    )


def remainder(both: Reckoning, scenario: Scenario) -> str:
    design, plan = (money(scenario, both.other_cost + side.cost) for side in (both.design, both.plan))
    return (
        f"The design also counts {money(scenario, both.other_cost)} for its sites, their supply and stock, and "
        f"ill-timed visits. So its network cost of {design} becomes {plan} with this plan's transport. "
        "The plan's other lines, such as the stores' stock and waste, are under Costs."
    )
