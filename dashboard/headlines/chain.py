"""A franchise against an owned chain."""

from functools import partial

from dashboard.headlines.headline import Figure, Headline
from dashboard.text import money
from engine.service import Answer, compare_modes
from engine.service.chain import FRANCHISE, REGULAR


def headline(answer: Answer) -> Headline:
    franchise, regular = (answer.results[mode].accounts for mode in (FRANCHISE, REGULAR))
    comparison, cash = compare_modes(answer.results), partial(money, answer.scenario)
    together = (
        "The stores and the distributor together. Each store pays the wholesale price, and orders as "
        "often as suits itself."
    )
    owner = "One owner runs the depot and the stores, and picks every cycle for the good of the whole."
    gain = cash(comparison["gain"], signed=True)
    figures = [
        Figure("Franchise, profit a day", cash(franchise.profit), together),
        Figure("Regular chain, profit a day", cash(regular.profit), owner, gain, "the franchise", "more"),
    ]
    for label, name, about in (
        ("Truck trips a day", "routes_a_day", "The regular chain's mean over its calendar."),
        ("Units spoiled a day", "units_wasted_a_day", "In all of the regular chain's stores."),
    ):
        before, after = franchise.figures()[name], regular.figures()[name]
        figures.append(
            Figure(
                f"{label}, regular",
                f"{after:,.1f}",
                about,
                f"{after - before:+,.1f}",
                "the franchise",
                "less",
            )
        )
    return Headline(comparison["verdict"], tuple(figures))
