"""Charts of a delivery plan's products, and of how full its trucks leave."""

import pandas as pd
import plotly.graph_objects as go

from dashboard.charts.theme import AMBER, RED, colour, styled
from dashboard.text import chart_text

_MOST_PRODUCTS = 15


def losses(products: pd.DataFrame) -> go.Figure:
    """From the rows by product: the shares that are lost and wasted, the worst on top."""
    shares = {"Demand not met": 1 - products["Fill rate"], "Thrown away": products["Share wasted"]}
    worst = pd.DataFrame(shares).sum(axis="columns").nlargest(_MOST_PRODUCTS).index
    figure = go.Figure()
    for (name, share), tint in zip(shares.items(), (RED, AMBER), strict=True):
        figure.add_bar(
            y=list(range(len(worst))),
            x=100 * share[worst],
            name=name,
            orientation="h",
            marker_color=tint,
            hovertemplate="%{x:.1f}%",
        )
    names = [chart_text(name) for name in products["Product"][worst]]
    return styled(
        figure,
        "Share of the product's units",
        height=110 + 30 * len(worst),
        xaxis_ticksuffix="%",
        yaxis={"tickvals": list(range(len(worst))), "ticktext": names, "autorange": "reversed"},
    )


def fills(routes: pd.DataFrame) -> go.Figure:
    """From one day's rows of truck fills: a bar for each limit."""
    figure, limits = go.Figure(), routes.columns[3:]
    names = [f"Route {n}<br>{chart_text(truck)}" for n, truck in routes[["route", "truck"]].to_numpy()]
    for number, limit in enumerate(limits, 1):
        figure.add_bar(
            x=names,
            y=100 * routes[limit],
            name=chart_text(limit),
            marker_color=colour(number),
            texttemplate="%{y:.0f}%",
            hovertemplate="%{y:.1f}%",
        )
    top = max(100.0, 100 * routes[limits].max(axis=None))
    return styled(figure, "", "Full", 280, yaxis={"ticksuffix": "%", "range": [0, top]}, showlegend=True)
