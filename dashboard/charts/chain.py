"""Charts of the chain study. Money is a day's."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import plotly.graph_objects as go

from dashboard.charts.theme import AMBER, BLUE, GREEN, GREY, PINK, RED, SKY, ink_on, styled
from dashboard.text import chart_text, count, line_name, mode_name, money_label
from engine.scenario import NO_LIMIT, Scenario
from engine.service.chain import FRANCHISE, REGULAR, ChainAccounts, PriceCurve, royalty_curve

MODE_NAMES = {mode: mode_name(mode) for mode in (FRANCHISE, REGULAR)}
MODE_COLOURS = {FRANCHISE: BLUE, REGULAR: AMBER}
MOST_DAYS_SHOWN = 28

_PARTIES = {
    "stores_profit": ("Stores", SKY),
    "distributor_profit": ("Distributor", PINK),
    "chain_profit": ("Whole chain", GREEN),
}
_MONEY = "%{y:,.2f}"


def parties(modes: Mapping[str, ChainAccounts]) -> go.Figure:
    """Each mode's profit, divided between the stores and the distributor."""
    figure = go.Figure()
    for party in ("distributor_profit", "stores_profit"):
        figure.add_bar(
            x=[MODE_NAMES[mode] for mode in modes],
            y=[getattr(accounts, party) for accounts in modes.values()],
            name=_PARTIES[party][0],
            marker_color=_PARTIES[party][1],
            texttemplate="%{y:,.0f}",
            insidetextfont_color="#000",
            hovertemplate=_MONEY,
        )
    scenario = modes[FRANCHISE].scenario
    return styled(figure, y=money_label(scenario, "Profit a day"), height=340, barmode="relative")


def waterfall(scenario: Scenario, comparison: Mapping[str, Any]) -> go.Figure:
    """From the franchise's profit to the owned chain's. A step has a colour only if both plans keep the rules.

    The goods are set against the revenue that they bring, since each alone would dwarf the other lines.
    """
    lines = dict(comparison["changes"])
    margin = sum(lines.pop(line) for line in ("revenue", "goods", "inbound_freight"))
    steps = {"Sales less goods": margin} | {line_name(line): amount for line, amount in lines.items()}
    steps = {name: amount for name, amount in steps.items() if abs(amount) >= 0.005}
    start, end = (comparison["modes"][mode]["profit"] for mode in MODE_NAMES)
    levels = start + np.cumsum([0, *steps.values()])
    sound = all(mode["feasible"] for mode in comparison["modes"].values())
    pad = 0.2 * (np.ptp(levels) or abs(start) or 1.0)

    def label(amount: float, sign: str = "") -> str:
        return f"{amount:{sign},.{0 if np.ptp(levels) >= 100 and abs(amount) >= 1 else 2}f}"

    figure = go.Figure()
    figure.add_waterfall(
        x=["<br>".join(name.rsplit(" ", 1)) for name in (MODE_NAMES[FRANCHISE], *steps, MODE_NAMES[REGULAR])],
        y=[start, *steps.values(), end],
        measure=["absolute", *["relative"] * len(steps), "total"],
        text=[label(start), *(label(step, "+") for step in steps.values()), label(end)],
        textposition="outside",
        cliponaxis=False,
        increasing_marker_color=GREEN if sound else GREY,
        decreasing_marker_color=RED if sound else GREY,
        totals_marker_color=GREY,
        connector_line={"color": GREY, "width": 1},
        hovertemplate="%{text}<extra></extra>",
    )
    span = [levels.min() - pad, levels.max() + pad]
    return styled(figure, y=money_label(scenario, "Profit a day"), height=340, yaxis_range=span)


def calendar(accounts: ChainAccounts, days: int) -> go.Figure:
    """A row for each store and a column for each of `days` days. A trimmed delivery has its own colour."""
    stores, length = accounts.stores, accounts.cycle_days
    kinds = np.full((len(stores), days), np.nan)
    units, tips = (np.full(kinds.shape, "", dtype=object) for _ in range(2))
    labels = [chart_text(accounts.scenario.sites[site].label) for site in stores]
    for row, account in enumerate(stores.values()):
        for delivery in account.deliveries:
            at, amount = (row, slice(delivery.day - 1, None, length)), delivery.outcome.delivered
            kinds[at], units[at] = bool(delivery.trimmed), f"{amount:,.{0 if amount >= 10 else 1}f}"
            trim = f", {delivery.trimmed:,.2f} short of a full delivery" if delivery.trimmed else ""
            tips[at] = f"{labels[row]}: {amount:,.2f} units for {count(delivery.cycle, 'day')}{trim}"
    figure = go.Figure()
    figure.add_heatmap(
        z=kinds,
        x=list(range(1, days + 1)),
        text=units,
        hovertext=tips,
        texttemplate="%{text}" if days <= 12 else None,
        colorscale=[[0, MODE_COLOURS[accounts.mode]], [1, PINK]],
        zmin=0,
        zmax=1,
        xgap=2,
        ygap=2,
        textfont_color=ink_on(MODE_COLOURS[accounts.mode]),
        showscale=False,
        hoverongaps=False,
        hovertemplate="%{hovertext}<extra></extra>",
    )
    plain = {"showgrid": False, "zeroline": False, "fixedrange": True}
    rows = {"tickvals": list(range(len(labels))), "ticktext": labels, "range": [len(labels) - 0.5, -0.5]}
    columns = {"side": "top", "dtick": 1 if days <= 14 else 2, "range": [0.5, days + 0.5]}
    return styled(figure, "Day", height=90 + 22 * len(stores), xaxis=plain | columns, yaxis=plain | rows)


def stock_lines(modes: Mapping[str, ChainAccounts], site: int) -> go.Figure:
    """A store's stock in each mode. It falls fastest when the shelf is full, so the lines are curved."""
    longest = max(accounts.stores[site].cycle or 1 for accounts in modes.values())
    days = max(2 * longest, min(max(accounts.cycle_days for accounts in modes.values()), MOST_DAYS_SHOWN), 4)
    figure = go.Figure()
    for mode, accounts in modes.items():
        times, stock = np.transpose(accounts.stores[site].stock_line(accounts.cycle_days, days))
        line = {"color": MODE_COLOURS[mode], "dash": "solid" if mode == FRANCHISE else "dash"}
        figure.add_scatter(
            x=times + 1, y=stock, name=MODE_NAMES[mode], mode="lines", line=line, hovertemplate="%{y:,.1f}"
        )
    if (storage := modes[FRANCHISE].stores[site].store.storage) < NO_LIMIT:
        line = {"color": GREY, "dash": "dot"}
        figure.add_scatter(x=[1, days + 1], y=[storage] * 2, name="Storage", mode="lines", line=line)
    ticks = {"dtick": max(days // 14, 1)}
    return styled(figure, "Start of day", "Units on the shelf", xaxis=ticks, yaxis_rangemode="tozero")


def price_curves(scenario: Scenario, curve: PriceCurve, price: float) -> go.Figure:
    """Profits by wholesale price, a line at `price`, and a mark for each store's change."""
    figure, prices = go.Figure(), [point.price for point in curve.points]
    for party, (name, tint) in _PARTIES.items():
        profits = [getattr(point, party) for point in curve.points]
        figure.add_scatter(
            x=prices, y=profits, name=name, mode="lines", line_color=tint, hovertemplate=_MONEY
        )
    stores_profit = [point.stores_profit for point in curve.points]
    for name, symbol, tint, stops in (
        ("A store changes its cycle", "diamond", BLUE, False),
        ("A store stops earning", "x", RED, True),
    ):
        changes = [change for change in curve.changes if (change.orders is None) == stops]
        at = [change.price for change in changes]
        figure.add_scatter(
            x=at,
            y=np.interp(at, prices, stores_profit),
            name=name,
            mode="markers",
            marker={"symbol": symbol, "color": tint, "size": 7},
            text=[
                chart_text(f"Above {change.price:,.3f}, {scenario.site(change.site).label} ")
                + (f"orders {change.orders}" if change.orders else "loses money")
                for change in changes
            ],
            hovertemplate="%{text}<extra></extra>",
        )
    if losing := [point.price for point in curve.points if point.stores_losing]:
        figure.add_vrect(losing[0], prices[-1], fillcolor=RED, opacity=0.08, line_width=0)
    figure.add_vline(price, line={"color": GREY, "width": 2})
    axes = money_label(scenario, "Wholesale price"), money_label(scenario, "Profit a day")
    return styled(figure, *axes, height=280, xaxis_range=[prices[0], prices[-1]])


def royalty_lines(franchise: ChainAccounts, owned_profit: float, owner: Mapping[str, Any]) -> go.Figure:
    """What the owner keeps in each mode, and what the franchisees keep, by royalty."""
    scenario, curve, even = franchise.scenario, royalty_curve(franchise), owner["break_even"]
    today, bearable = scenario.settings.royalty, owner["most_bearable_royalty"]
    last = min(1.25 * max(today, bearable, even["royalty"] if even else 0.0, 0.04), 1.0)
    points, figure = [curve.at(share) for share in np.linspace(0, last, 81).tolist()], go.Figure()
    for name, tint, profits in (
        ("You, franchising", BLUE, [point.owner_profit for point in points]),
        ("You, owning", AMBER, [owned_profit] * len(points)),
        ("The franchisees", SKY, [point.stores_profit for point in points]),
    ):
        shares = [point.royalty for point in points]
        figure.add_scatter(
            x=shares, y=profits, name=name, mode="lines", line_color=tint, hovertemplate=_MONEY
        )
    if even and even["royalty"]:
        mark = {"color": GREEN, "size": 10}
        figure.add_scatter(
            x=[even["royalty"]], y=[owned_profit], name="Break-even", mode="markers", marker=mark
        )
    if bearable < last:
        figure.add_vrect(max(bearable, 0.0), last, fillcolor=RED, opacity=0.08, line_width=0)
    figure.add_vline(today, line={"color": GREY, "width": 2})
    axis = {"range": [0, last], "tickformat": ".0%", "hoverformat": ".1%"}
    return styled(figure, "Royalty", money_label(scenario, "Profit a day"), height=320, xaxis=axis)
