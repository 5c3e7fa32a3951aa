"""Charts of a delivery plan."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from dashboard.charts.theme import AMBER, BLUE, GREEN, GREY, PINK, RED, SKY, colour, day_axis, styled
from dashboard.text import chart_text, count
from engine.scenario import NO_LIMIT, Floats
from engine.service.delivery import DeliveryAccounts, produces, stock_by_age

_AGES_APART = 5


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
