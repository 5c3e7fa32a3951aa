"""The trucks' shifts on one day of a delivery plan."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from dashboard.charts.theme import colour, styled
from dashboard.text import chart_text
from engine.scenario.values import amount_text, clock_text
from engine.service.delivery import DeliveryAccounts, truck_labels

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
