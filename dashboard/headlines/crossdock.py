"""Deciding together against deciding apart."""

from typing import Any

from dashboard.headlines.headline import Figure, Headline
from dashboard.text import mode_name, money
from engine.service import Answer, compare_modes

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
    return Headline(first, tuple(figures), tuple(more))
