"""Deciding together against deciding apart, and what may be claimed of plans that are not proven best."""

import math
from collections.abc import Sequence
from typing import Any

from dashboard.headlines.headline import Figure, Headline
from dashboard.text import mode_name, money
from engine.scenario import Scenario
from engine.service import Answer, compare_modes
from engine.service.crossdock import Costed, Range, rounded_up

_CENT = 0.005
_ABOUT = {
    "centralized": "One plan for the least total cost of vendor and buyer.",
    "vendor": "The total when the vendor, who makes and ships, picks the plan that is cheapest for itself.",
    "buyer": "The total when the buyer, who orders and stocks, picks the plan that is cheapest for itself.",
}


def headline(answer: Answer) -> Headline:
    comparison, figures = compare_modes(answer.results), []
    for mode, about in _ABOUT.items():
        result, apart = answer.results[mode], comparison["apart"].get(mode)
        label = mode_name(mode) + ("" if result.feasible else " (breaks rules)")
        extra = money(result.scenario, apart["extra_cost"], signed=True) if apart else None
        better: Any = "less" if apart and apart["payment"] else None
        figures.append(
            Figure(label, money(result.scenario, result.cost), about, extra, "centralized", better)
        )
    first, *more = comparison["sentences"]
    if (central := answer.results["centralized"]).feasible and not comparison["proven"]:
        first = f"In the plans found, {first[0].lower()}{first[1:]}"
        gap = central.details.get("gap")
        near = f": the centralized one is within {rounded_up(gap):.2%} of the least cost" if gap else ""
        more.append(f"Not all three plans are proven best{near}.")
    return Headline(first, tuple(figures), tuple(filter(None, [*more, central.accounts.left_out])))


def is_settled(change: Range) -> bool:
    """Whether the proofs tell if a change of cost is a rise, a fall or neither."""
    return change.low >= _CENT or change.high <= -_CENT or change.high - change.low < _CENT


def claim(scenario: Scenario, condition: str, change: Range) -> str:
    """What the chain pays more or less under a `condition`, such as "With larger trucks", as far as it is proven."""
    found, low, high = (_more_or_less(scenario, amount) for amount in change)
    if change.high - change.low < _CENT:
        return f"{condition}, the chain pays {found}."
    if math.isinf(change.low) and math.isinf(change.high):
        return f"{condition}, the plan found costs {found}, but nothing is proven of the best plans."
    if math.isinf(change.high):
        span = f"at least {low}" if change.low >= _CENT else f"{low}, or any amount above that"
    elif math.isinf(change.low):
        span = f"at least {high}" if change.high <= -_CENT else f"{high}, or any amount below that"
    else:
        span = f"from {high} to {low}" if change.high <= -_CENT else f"from {low} to {high}"
    if is_settled(change):
        return f"{condition}, the chain pays {span}. The plan found costs {found}."
    return (
        f"{condition}, the plan found costs {found}, but that is not proven: the best plan may cost {span}."
    )


def _more_or_less(scenario: Scenario, change: float) -> str:
    if abs(change) < _CENT:
        return "the same"
    return f"{money(scenario, abs(change))} {'more' if change > 0 else 'less'}"


def cheapest_fleet(costed: Sequence[Costed]) -> tuple[Costed, list[Costed]] | None:
    """Of some fleets' centralized plans, the cheapest that keeps the rules, and those that might still beat it."""
    central = [each for each in costed if each.mode == "centralized" and not each.fault]
    if not central:
        return None
    best = min(central, key=lambda each: each.total)
    return best, [each for each in central if each is not best and each.best.low < best.total - _CENT]
