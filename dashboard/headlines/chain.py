"""A franchise against an owned chain."""

from functools import partial
from typing import Any

from dashboard.headlines.headline import Figure, Headline
from dashboard.text import mode_name, money
from engine.scenario import Scenario
from engine.service import Answer, Result, compare_modes
from engine.service.chain import FRANCHISE, REGULAR, PricePoint, has_terms

_TOGETHER = (
    "The stores and the distributor together. Each store pays the wholesale price, and orders as often as "
    "suits itself."
)
_OWNER = "One owner runs the depot and the stores, and picks every cycle for the good of the whole."


def headline(answer: Answer) -> Headline:
    """Only two plans that keep every rule are set against each other: breaking one is no gain."""
    franchise, owned = (answer.results[mode] for mode in (FRANCHISE, REGULAR))
    comparison, cash = compare_modes(answer.results), partial(money, answer.scenario)
    left_out = tuple(filter(None, [owned.accounts.left_out]))
    if (owner := comparison["owner"]) and has_terms(answer.scenario):
        more = (*owner["sentences"][1:], *left_out)
        return Headline(comparison["sentences"][0], _owners_figures(franchise, owner), more)
    gain = cash(comparison["gain"], signed=True) if answer.feasible else None
    figures = [
        Figure(_profit_label(franchise), cash(franchise.profit), _TOGETHER),
        Figure(_profit_label(owned), cash(owned.profit), _OWNER, gain, "franchise", "more"),
    ]
    for label, name, about in (
        ("trips a day", "routes_a_day", "Truck trips, as a mean over its calendar."),
        ("waste a day", "units_wasted_a_day", "Units that spoil, in all of its stores."),
    ):
        before, after = (result.accounts.figures()[name] for result in (franchise, owned))
        change = f"{after - before:+,.1f}" if answer.feasible else None
        figures.append(
            Figure(f"{mode_name(REGULAR)}, {label}", f"{after:,.1f}", about, change, "franchise", "less")
        )
    return Headline(comparison["sentences"][0], tuple(figures), left_out)


def _owners_figures(franchise: Result, owner: dict[str, Any]) -> tuple[Figure, ...]:
    cash, even = partial(money, franchise.scenario), owner["break_even"]
    gain = cash(owner[REGULAR] - owner[FRANCHISE], signed=True) if franchise.feasible else None
    return (
        Figure(
            "Franchising, you keep a day" + ("" if franchise.feasible else " (breaks rules)"),
            cash(owner[FRANCHISE]),
            "The margin on wholesale, royalties and fees, less routes and the depot.",
        ),
        Figure("Owning, you keep a day", cash(owner[REGULAR]), _OWNER, gain, "franchising", "more"),
        Figure(
            "Franchisees keep a day", cash(franchise.accounts.stores_profit), "All together, after all costs."
        ),
        Figure(
            "Break-even royalty",
            f"{even['royalty']:.1%}" if even else "None",
            "The share of sales at which franchising leaves you as much as owning.",
        ),
    )


def price_figures(scenario: Scenario, point: PricePoint, today: PricePoint) -> list[Figure]:
    """Each party's profit at a wholesale price. The change has no colour if a rule is broken at either price."""
    figures = []
    for label, party, about in (
        ("Stores at this price", "stores_profit", "All stores' profit a day, each on its own best cycle."),
        ("Distributor at this price", "distributor_profit", "Its profit a day, after routes and the depot."),
        ("Chain at this price", "chain_profit", "It moves only when a store changes its cycle."),
    ):
        if (profit := getattr(point, party)) is None:
            figures.append(Figure(label, "No plan", about))
            continue
        change = money(scenario, profit - getattr(today, party), signed=True)
        better: Any = "more" if point.feasible and today.feasible else None
        figures.append(Figure(label, money(scenario, profit), about, change, "today", better))
    return figures


def _profit_label(result: Result) -> str:
    return f"{mode_name(result.mode)}, profit a day" + ("" if result.feasible else " (breaks rules)")
