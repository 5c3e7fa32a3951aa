"""A morning's answer: today's loads, what has changed, and whom to phone. Days have the whole plan's numbers."""

import re
from dataclasses import replace

import pandas as pd

from dashboard.headlines.headline import Figure, Headline
from dashboard.tables import tables
from dashboard.text import count, money
from engine.scenario.values import amount_text, clock_text
from engine.service.morning import Change, Morning, Replanned, Violation

NOTICED_MINUTES = 30
"""A store is phoned if its truck comes this much earlier or later."""
OVER = Headline("The plan's days are over. Enter last night's figures, and roll forward.")
WAITING = Headline(
    "The plan does not yet allow for what has changed.",
    # Blank figures hold the page still while the planner types.
    tuple(
        Figure(label, "–", "Known once you get today's loads.")
        for label in ("Still to come", "Fill rate", "Stops changed", "Stores to phone")
    ),
)


def headline(now: Morning, result: Replanned) -> Headline:
    scenario, accounts, changes = result.scenario, result.accounts, len(result.changes)
    routes = [route for route in result.plan.routes if route.day == 1]
    trucks = sum(shift[0].route.day == 1 for shift in accounts.shifts)
    stores = len({stop.site for route in routes for stop in route.stops})
    units = amount_text(round(sum(route.load for route in routes), 1))
    today = (
        f"{count(trucks, 'truck')} take{'s' * (trucks == 1)} {units} units to {count(stores, 'store')} today."
    )
    changed = f"{count(changes, 'stop')} change{'s' * (changes == 1)}." if changes else "No stop changes."
    figures, rest = (
        accounts.expected or accounts,
        f"over the {count(scenario.days, 'day')} that the plan has left",
    )
    expected = "Expected " if accounts.expected else ""
    worth = (
        Figure(
            f"{expected}profit to come".capitalize(),
            money(scenario, figures.profit),
            f"Revenue less cost, {rest}.",
        )
        if result.revenue
        else Figure(
            f"{expected}cost to come".capitalize(),
            money(scenario, -figures.profit),
            f"All cost lines, {rest}.",
        )
    )
    charge = f"They were weighed at {money(scenario, changes * result.start.change_cost)}, which is not in the profit."
    return Headline(
        f"{today if routes else 'No truck leaves today.'} {changed}",
        (
            worth,
            Figure(
                f"{expected}fill rate".capitalize(),
                f"{figures.fill_rate:.1%}",
                f"The share of demand sold, {rest}.",
            ),
            Figure("Stops changed", f"{changes:,}", f"Added, dropped or moved, today or later. {charge}"),
            Figure(
                "Stores to phone", f"{phone_list(now, result)['store'].nunique():,}", "They are listed below."
            ),
        ),
        tuple(_unmet_orders(now, result)),
    )


def _unmet_orders(now: Morning, result: Replanned) -> list[str]:
    """Where lost sales are allowed, an order that does not pay is no broken rule."""
    scenario, unmet = result.scenario, {}
    for order in now.orders:
        place = scenario.goods.index[order.product], scenario.index[order.site], order.day - 1
        if (lost := result.accounts.by_product.lost.item(place)) > 1e-6:
            where = f"{scenario.site(order.site).label} is {amount_text(round(lost, 1))} short"
            unmet[place] = (
                f"{where} on {now.whole.day_label(now.past + order.day - 1)}, the day of its order."
            )
    return list(unmet.values())


def broken_rules(now: Morning, result: Replanned) -> list[Violation]:
    def renumbered(message: str) -> str:
        return re.sub(r"\b([Dd]ay) (\d+)\b", lambda match: f"{match[1]} {int(match[2]) + now.past}", message)

    return [
        replace(each, message=renumbered(each.message), day=each.day and each.day + now.past)
        for each in result.violations
    ]


def todays(now: Morning, result: Replanned, name: str) -> pd.DataFrame:
    """Today's rows of an output table."""
    table = tables(result)[name]
    return table[table["day"] == 1].assign(day=now.past + 1)


def loads(now: Morning, result: Replanned) -> pd.DataFrame:
    """A row for each product of each of today's stops."""
    stops = todays(now, result, "route_sheet")[["day", "route", "truck", "stop", "site", "name", "arrival"]]
    table = stops.merge(todays(now, result, "loads"), how="left").fillna({"quantity": 0.0})
    return table if now.whole.products else table.drop(columns=["product", "packs"])


def changes(now: Morning, result: Replanned) -> pd.DataFrame:
    table = tables(result)["changes"]
    return table.assign(old_day=table["old_day"] + now.past, new_day=table["new_day"] + now.past)


def phone_list(now: Morning, result: Replanned) -> pd.DataFrame:
    """A row for each stop that changes, or whose time moves by `NOTICED_MINUTES`. Today's come first."""
    sites, changed = {site.id: site for site in now.whole.sites}, set(result.changes)
    rows = [
        (sites[each.site].label, sites[each.site].phone, _message(now, each))
        for each in result.stops
        if each.site in sites and (each in changed or _minutes_moved(each) >= NOTICED_MINUTES)
    ]
    return pd.DataFrame(rows, columns=["store", "phone", "what_to_say"])


def _minutes_moved(change: Change) -> float:
    old, new = (call.arrival if call else None for call in (change.old, change.new))
    return 0.0 if old is None or new is None else abs(new - old)


def _message(now: Morning, change: Change) -> str:
    def when(day: int) -> str:
        return "today" if day == 1 else f"on {now.whole.day_label(now.past + day - 1)}"

    def at(minutes: float | None) -> str:
        return "" if minutes is None else f" at {clock_text(minutes)}"

    old, new = change.old, change.new
    if new is None:
        return f"No delivery {when(change.day)}."
    coming = f"{amount_text(round(new.quantity, 1))} units come {when(new.day)}{at(new.arrival)}"
    if old is None:
        return f"An extra delivery: {coming}."
    if old.day != new.day:
        return f"No delivery {when(old.day)}. Instead, {coming}."
    other = ", on another route" * (change.kind != "kept")
    return f"{coming}{other}" + (
        f", not{at(old.arrival)}." if at(old.arrival) not in ("", at(new.arrival)) else "."
    )
