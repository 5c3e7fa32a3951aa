"""Charts of a delivery plan."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from dashboard.charts.theme import AMBER, BLUE, GREEN, GREY, PINK, RED, SKY, colour, day_axis, styled
from dashboard.text import chart_text, count
from engine.scenario import NO_LIMIT, Floats
from engine.scenario.values import amount_text, clock_text
from engine.service.delivery import DeliveryAccounts, produces, stock_by_age, truck_labels

_AGES_APART = 5
_PAUSES: dict[str, tuple[str, float, dict[str, Any]]] = {
    "wait": ("Waiting", 0.3, {"color": "#d9d9d9"}),
    "reload": ("Reloading", 0.55, {"color": "#555"}),
    "rest": (
        "Rest",
        0.55,
        {
            "color": "#fff",
            "line": {"width": 1, "color": "#555"},
            "pattern": {"shape": "/", "size": 5, "fgcolor": "#555"},
        },
    ),
}
"""Each kind's name, the width of its bar, and its look. They are grey, as colours stand for routes."""


def _limit(figure: go.Figure, span: tuple[float, float], level: float, name: str, tint: str) -> None:
    if 0 < level < NO_LIMIT:
        figure.add_scatter(
            x=span, y=[level, level], name=name, mode="lines", line={"dash": "dash", "color": tint}
        )


def _bars(
    figure: go.Figure, values: Floats, name: str, tint: str, shift: float = 0.0, width: float | None = None
) -> None:
    if values.any():
        days = np.arange(1, len(values) + 1) + shift
        figure.add_bar(
            x=days, y=values, name=name, marker_color=tint, width=width, hovertemplate="%{y:,.4~g}"
        )


def store_curve(accounts: DeliveryAccounts, store: int) -> go.Figure:
    """Stock through each day: up with the morning's delivery, down with sales, and down again with waste."""
    scenario, shelves, site = accounts.scenario, accounts.shelves, accounts.scenario.sites[store]
    figure = go.Figure()
    _bars(figure, shelves.delivered[store], "Delivered", GREEN, 0.1, 0.18)
    _bars(figure, shelves.lost[store], "Lost sales", RED, 0.7, 0.18)
    _bars(figure, shelves.wasted[store], "Thrown away", AMBER, 0.9, 0.18)
    top, closing = shelves.after_delivery[store], shelves.closing[store]
    levels = np.column_stack([top - shelves.delivered[store], top, top - shelves.sold[store], closing])
    times = np.arange(1, scenario.days + 1)[:, None] + [0, 0, 1, 1]
    figure.add_scatter(
        x=times.ravel(),
        y=levels.ravel(),
        name="Stock",
        mode="lines",
        line_color=BLUE,
        hovertemplate="%{y:,.4~g}",
    )
    _limit(figure, (1, scenario.days + 1), site.storage_capacity, "Storage", GREY)
    _limit(figure, (1, scenario.days + 1), site.min_stock, "Minimum stock", PINK)
    return styled(
        figure, "Day", "Units", barmode="overlay", xaxis=day_axis(scenario, 0.5), yaxis_rangemode="tozero"
    )


def depot_curve(accounts: DeliveryAccounts, depot: int) -> go.Figure:
    """What a depot makes, receives and ships each day, and its closing stock."""
    scenario, site = accounts.scenario, accounts.scenario.sites[depot]
    figure = go.Figure()
    _bars(figure, accounts.produced[depot], "Made", GREEN)
    _bars(figure, np.full(scenario.days, site.daily_supply or 0.0), "Supplied", SKY)
    _bars(figure, accounts.shipped[depot], "Shipped", AMBER)
    if accounts.depot_stock[depot].any():
        days = np.arange(1, scenario.days + 1)
        figure.add_scatter(x=days, y=accounts.depot_stock[depot], name="Closing stock", line_color=BLUE)
    if produces(site):
        _limit(figure, (0.5, scenario.days + 0.5), site.daily_capacity, "Daily capacity", GREY)
    return styled(figure, "Day", "Units", xaxis=day_axis(scenario), showlegend=True)


def ages(accounts: DeliveryAccounts, stores: list[int]) -> go.Figure:
    """Closing stock by age, with what is thrown away below the axis."""
    scenario = accounts.scenario
    by_age = np.sum([stock_by_age(scenario, accounts.shelves, store) for store in stores], axis=0)
    figure = go.Figure()
    for age, tint in zip(
        range(min(_AGES_APART, scenario.days)), (GREEN, SKY, BLUE, AMBER, PINK), strict=False
    ):
        last = age == _AGES_APART - 1
        name = "Came today" if age == 0 else f"{count(age, 'day')} old" + " or more" * last
        _bars(figure, by_age[:, age:].sum(axis=1) if last else by_age[:, age], name, tint)
    _bars(figure, -accounts.shelves.wasted[stores].sum(axis=0), "Thrown away", RED)
    return styled(
        figure, "Day", "Units at closing", barmode="relative", xaxis=day_axis(scenario), showlegend=True
    )


def rides(accounts: DeliveryAccounts) -> go.Figure:
    """Each stop's minutes on the truck, against the freshness limits."""
    scenario = accounts.scenario
    stops = [
        (
            trip.route.day + (number % 9 - 4) / 16,
            arrival.reached,
            colour(number),
            chart_text(scenario.site(stop.site).label),
        )
        for number, trip in accounts.trips
        for stop, arrival in zip(trip.route.stops, trip.arrivals, strict=True)
    ]
    days, minutes, tints, names = zip(*stops, strict=True) if stops else ((),) * 4
    figure = go.Figure()
    figure.add_scatter(
        x=days,
        y=minutes,
        text=names,
        mode="markers",
        marker_color=tints,
        name="Stops",
        showlegend=False,
        hovertemplate="%{text}: %{y:.0f} minutes<extra></extra>",
    )
    span = (0.5, scenario.days + 0.5)
    _limit(figure, span, scenario.settings.fresh_minutes, "Stale after", AMBER)
    _limit(figure, span, scenario.settings.max_ride_minutes, "Longest ride", RED)
    return styled(
        figure, "Day", "Minutes after departure", xaxis=day_axis(scenario), yaxis_rangemode="tozero"
    )


def timeline(accounts: DeliveryAccounts, day: int) -> go.Figure:
    """A row for each truck: its routes in their colours with their stops, and its waits, reloads and rests."""
    scenario = accounts.scenario
    numbered = [(number, trip) for number, trip in accounts.trips if trip.route.day == day]
    labels = truck_labels(scenario, [trip.route for _, trip in numbered])
    trucks = list(
        dict.fromkeys((t.vehicle.name, label) for (_, t), label in zip(numbered, labels, strict=True))
    )
    trips = [
        (trucks.index((t.vehicle.name, label)), n, t) for (n, t), label in zip(numbered, labels, strict=True)
    ]
    figure = go.Figure()
    routes = [(row, trip.departs, trip.returns, f"Route {number}") for row, number, trip in trips]
    _spans(figure, "Routes", routes, 0.3, {"color": [colour(number) for _, number, _ in trips]})
    pauses = [(row, *pause) for row, _, trip in trips for pause in trip.pauses()]
    for kind, (name, width, marker) in _PAUSES.items():
        if own := [(row, starts, ends, name) for row, what, starts, ends in pauses if what == kind]:
            _spans(figure, name, own, width, marker)
    stops = [
        (
            row,
            trip.departs + arrival.unloading_starts,
            colour(number),
            scenario.site(stop.site).label,
            stop.quantity,
        )
        for row, number, trip in trips
        for stop, arrival in zip(trip.route.stops, trip.arrivals, strict=True)
    ]
    figure.add_scatter(
        y=[stop[0] for stop in stops],
        x=[stop[1] for stop in stops],
        mode="markers",
        name="Stops",
        showlegend=False,
        marker={"size": 11, "color": "#fff", "line": {"width": 2, "color": [stop[2] for stop in stops]}},
        text=[
            chart_text(f"{label}: {amount_text(units)} units at {clock_text(at)}")
            for _, at, _, label, units in stops
        ],
        hovertemplate="%{text}<extra></extra>",
    )
    first = min((trip.departs for *_, trip in trips), default=scenario.settings.departure)
    last = max((trip.returns for *_, trip in trips), default=first + 60)
    step = 15 if last - first < 120 else 60 * (1 + int((last - first) // 420))
    ticks = np.arange(first // step * step, last + step, step)
    return styled(
        figure,
        height=80 + 30 * len(trucks) + 40 * bool(pauses),
        barmode="overlay",
        showlegend=bool(pauses),
        xaxis={"tickvals": ticks, "ticktext": [clock_text(tick) for tick in ticks], "showgrid": True},
        yaxis={
            "tickvals": list(range(len(trucks))),
            "ticktext": [chart_text(label) for _, label in trucks],
            "range": [len(trucks) - 0.5, -0.5],
            "zeroline": False,
        },
    )


def _spans(
    figure: go.Figure,
    name: str,
    spans: list[tuple[int, float, float, str]],
    width: float,
    marker: dict[str, Any],
) -> None:
    """Bars, each given as its row, its start, its end and its words."""
    figure.add_bar(
        y=[row for row, *_ in spans],
        base=[starts for _, starts, _, _ in spans],
        x=[ends - starts for _, starts, ends, _ in spans],
        name=name,
        orientation="h",
        width=width,
        marker=marker,
        showlegend=name != "Routes",
        hovertemplate="%{hovertext}<extra></extra>",
        hovertext=[
            f"{words}: {clock_text(starts)} to {clock_text(ends)}" for _, starts, ends, words in spans
        ],
    )


def calendar(accounts: DeliveryAccounts) -> pd.DataFrame:
    """Units delivered by store and day, blank where there is no delivery."""
    scenario, stores = accounts.scenario, accounts.scenario.active("store")
    delivered = accounts.shelves.delivered[stores]
    frame = pd.DataFrame(
        np.where(delivered > 0, delivered, np.nan),
        columns=list(map(scenario.day_label, range(scenario.days))),
    )
    frame.insert(0, "Store", [scenario.sites[store].label for store in stores])
    return frame.assign(Visits=(delivered > 0).sum(axis=1), Lost=accounts.shelves.lost[stores].sum(axis=1))
