"""Charts of a delivery plan."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from dashboard.charts.theme import AMBER, BLUE, GREEN, GREY, PINK, RED, SKY, colour, day_axis, styled
from dashboard.text import chart_text, count
from engine.scenario import NO_LIMIT, Floats, Scenario
from engine.service.delivery import DeliveryAccounts, stock_by_age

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


def _unit_limit(scenario: Scenario, own: Floats, room: float, product: int | None) -> float:
    """From the products' own limits at a site and the room that they share there. Unlike sizes have no one limit."""
    size = scenario.goods.size
    if product is not None:
        return float(min(own[product], room / size[product]))
    return float(min(own.sum(), room / size[0] if (size == size[0]).all() else NO_LIMIT))


def store_curve(accounts: DeliveryAccounts, store: int, product: int | None = None) -> go.Figure:
    """Stock through each day: up with the morning's delivery, down with sales, and down again with waste."""
    scenario, goods, expected = accounts.scenario, accounts.scenario.goods, accounts.expected
    shelves = accounts.shelves if product is None else accounts.by_product.of(product)
    likely, word = (expected.shelves, ", expected") if expected else (accounts.by_product, "")
    figure = go.Figure()
    _bars(figure, shelves.delivered[store], "Delivered", GREEN, 0.1, 0.18)
    _bars(figure, _summed(likely.lost, product)[store], f"Lost sales{word}", RED, 0.7, 0.18)
    _bars(figure, _summed(likely.wasted, product)[store], f"Thrown away{word}", AMBER, 0.9, 0.18)
    top, closing = shelves.after_delivery[store], shelves.closing[store]
    if expected:
        low, high = (
            (expected.total_low, expected.total_high)
            if product is None
            else (expected.stock_low[product], expected.stock_high[product])
        )
        _band(figure, top[0] - shelves.delivered[store, 0], low[store], high[store])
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
    most = _unit_limit(scenario, goods.storage_capacity[:, store], goods.storage_room[store], product)
    if product is None or len(goods.ids) == 1 or most == goods.storage_capacity[product, store]:
        _limit(figure, (1, scenario.days + 1), most, "Storage", GREY)
    _limit(figure, (1, scenario.days + 1), _summed(goods.min_stock, product)[store], "Minimum stock", PINK)
    return styled(
        figure, "Day", "Units", barmode="overlay", xaxis=day_axis(scenario, 0.5), yaxis_rangemode="tozero"
    )


def _band(figure: go.Figure, opening: float, low: Floats, high: Floats) -> None:
    """From the opening stock through each evening's range."""
    shared = {"x": np.arange(1, len(low) + 2), "mode": "lines", "line_width": 0, "legendgroup": "band"}
    figure.add_scatter(y=[opening, *low], name="Closing, low", showlegend=False, **shared)
    figure.add_scatter(
        y=[opening, *high],
        name="Closing stock, nine times in ten",
        fill="tonexty",
        fillcolor="rgba(86, 180, 233, 0.3)",
        **shared,
    )


def _summed(by_product: Floats, product: int | None) -> Floats:
    return by_product.sum(axis=0) if product is None else by_product[product]


def depot_curve(accounts: DeliveryAccounts, depot: int, product: int | None = None) -> go.Figure:
    """What a depot makes, receives and ships each day, and its closing stock."""
    scenario, goods, depots = accounts.scenario, accounts.scenario.goods, accounts.depots
    figure = go.Figure()
    _bars(figure, _summed(depots.produced, product)[depot], "Made", GREEN)
    _bars(figure, np.full(scenario.days, _summed(goods.daily_supply, product)[depot]), "Supplied", SKY)
    _bars(figure, _summed(depots.shipped, product)[depot], "Shipped", AMBER)
    if (closing := _summed(depots.closing, product)[depot]).any():
        figure.add_scatter(
            x=np.arange(1, scenario.days + 1), y=closing, name="Closing stock", line_color=BLUE
        )
    most = _unit_limit(scenario, goods.daily_capacity[:, depot], goods.daily_room[depot], product)
    _limit(figure, (0.5, scenario.days + 0.5), most, "Daily capacity", GREY)
    return styled(figure, "Day", "Units", xaxis=day_axis(scenario), showlegend=True)


def ages(accounts: DeliveryAccounts, stores: list[int], product: int | None = None) -> go.Figure:
    """Closing stock by age, with what is thrown away below the axis."""
    scenario = accounts.scenario
    shelves = accounts.by_product if product is None else accounts.by_product.of(product)
    by_age = np.sum([stock_by_age(scenario, shelves, store) for store in stores], axis=0)
    figure = go.Figure()
    for age, tint in zip(
        range(min(_AGES_APART, scenario.days)), (GREEN, SKY, BLUE, AMBER, PINK), strict=False
    ):
        last = age == _AGES_APART - 1
        name = "Came today" if age == 0 else f"{count(age, 'day')} old" + " or more" * last
        _bars(figure, by_age[:, age:].sum(axis=1) if last else by_age[:, age], name, tint)
    _bars(figure, -_summed(accounts.by_product.wasted, product)[stores].sum(axis=0), "Thrown away", RED)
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


def calendar(accounts: DeliveryAccounts, product: int | None = None) -> pd.DataFrame:
    """Units delivered by store and day, blank where no truck calls. Lost units are expected ones, if any are."""
    scenario, stores = accounts.scenario, accounts.scenario.active("store")
    calls = np.zeros(scenario.demand.shape, dtype=bool)
    for _, trip in accounts.trips:
        calls[[scenario.index[stop.site] for stop in trip.route.stops], trip.route.day - 1] = True
    frame = pd.DataFrame(
        np.where(calls, _summed(accounts.by_product.delivered, product), np.nan)[stores],
        columns=list(map(scenario.day_label, range(scenario.days))),
    )
    frame.insert(0, "Store", [scenario.sites[store].label for store in stores])
    lost = accounts.expected.shelves.lost if accounts.expected else accounts.by_product.lost
    return frame.assign(
        Visits=calls[stores].sum(axis=1), Lost=_summed(lost, product)[stores].sum(axis=1).round(1)
    )
