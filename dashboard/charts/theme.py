"""Colours and the common look of charts. The colours read on light and dark, and for colour-blind eyes."""

from collections.abc import Mapping
from typing import Any

import plotly.graph_objects as go

from dashboard.text import chart_text, line_name
from engine.scenario import Scenario

# Okabe and Ito's set without its yellow and black, then Tol's muted set.
PALETTE = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#CC79A7",
    "#E69F00",
    "#56B4E9",
    "#882255",
    "#999933",
    "#6F5FD0",
    "#44AA99",
)
BLUE, RED, GREEN, PINK, AMBER, SKY = PALETTE[:6]
GREY = "#8A9199"
BAND = "rgba(0, 114, 178, 0.18)"
"""A range round a blue line."""


def colour(number: int) -> str:
    """The colour of a route, depot or series, numbered from 1."""
    return PALETTE[(number - 1) % len(PALETTE)]


def ink_on(background: str) -> str:
    """Black or white, whichever reads better on a `#rrggbb` colour."""
    red, green, blue = bytes.fromhex(background[1:])
    return "#000" if 0.299 * red + 0.587 * green + 0.114 * blue > 140 else "#fff"


def styled(figure: go.Figure, x: str = "", y: str = "", height: int = 340, **layout: Any) -> go.Figure:
    """Axis titles, tight margins and a legend on top."""
    figure.update_layout(
        height=height,
        margin={"l": 8, "r": 8, "t": 32, "b": 8},
        legend={"orientation": "h", "yanchor": "bottom", "y": 1.02, "x": 0, "title": None},
        xaxis_title=chart_text(x),
        yaxis_title=chart_text(y),
    )
    return figure.update_layout(**layout)


def day_axis(scenario: Scenario, shift: float = 0.0) -> dict[str, Any]:
    """Ticks for an axis whose values are day numbers; `shift` moves the labels, as to the middle of each day."""
    days = range(1, scenario.days + 1, max(scenario.days // 14, 1))
    labels = [scenario.day_label(day - 1).removeprefix("Day ") for day in days]
    return {"tickvals": [day + shift for day in days], "ticktext": labels}


def cost_lines(series: Mapping[str, Mapping[str, float]], unit: str = "Cost") -> go.Figure:
    """Cost lines side by side for several plans, the largest on top. Lines that are zero throughout are left out."""
    lines = {line for costs in series.values() for line, amount in costs.items() if abs(amount) > 0.005}
    order = sorted(lines, key=lambda line: (max(costs.get(line, 0.0) for costs in series.values()), line))
    figure = go.Figure()
    for number, (name, costs) in reversed(list(enumerate(series.items(), 1))):
        figure.add_bar(
            y=[line_name(line) for line in order],
            x=[costs.get(line, 0.0) for line in order],
            name=chart_text(name),
            orientation="h",
            marker_color=colour(number),
            texttemplate="%{x:,.0f}",
            textposition="auto",
            hovertemplate="%{y}: %{x:,.2f}",
        )
    return styled(
        figure, unit, height=110 + len(order) * (12 + 18 * len(series)), legend_traceorder="reversed"
    )


def convergence(
    curves: Mapping[str, Any], levels: Mapping[str, float], y: str = "Best profit so far"
) -> go.Figure:
    """Each method's (seconds, value) steps, with flat dashed `levels` such as a bound."""
    figure = go.Figure()
    end = max((points[-1][0] for points in curves.values() if points), default=1.0)
    for number, (name, points) in enumerate(curves.items(), 1):
        seconds, values = zip(*points, (end, points[-1][1]), strict=True) if points else ((), ())
        line = {"shape": "hv", "color": colour(number)}
        figure.add_scatter(x=seconds, y=values, name=chart_text(name), mode="lines", line=line)
    for number, (name, level) in enumerate(levels.items(), len(curves) + 1):
        line = {"dash": "dash", "color": colour(number)}
        figure.add_scatter(x=[0, end], y=[level, level], name=chart_text(name), mode="lines", line=line)
    return styled(figure, "Seconds", y)
