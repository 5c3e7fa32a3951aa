"""A fleet's trucks at work, day by day."""

import plotly.graph_objects as go

from dashboard.charts.theme import GREY, colour, day_axis, styled
from dashboard.text import chart_text
from engine.scenario import Scenario
from engine.service.fleet import AtWork, Fleet


def trucks_by_day(scenario: Scenario, fleet: Fleet, at_work: AtWork) -> go.Figure:
    """Types stacked, under a line for the whole fleet."""
    figure = go.Figure()
    for number, (vehicle, trucks) in enumerate(zip(scenario.fleet, at_work, strict=True), 1):
        if any(trucks):
            figure.add_bar(
                x=list(range(1, scenario.days + 1)),
                y=trucks,
                name=chart_text(vehicle.name),
                marker_color=colour(number),
                text=[str(each or "") for each in trucks],
                textangle=0,
                insidetextanchor="middle",
                hovertemplate="%{y}",
            )
    figure.add_scatter(
        x=[0.5, scenario.days + 0.5],
        y=[sum(fleet)] * 2,
        name="The whole fleet",
        mode="lines",
        line={"dash": "dash", "color": GREY},
    )
    return styled(
        figure,
        "Day",
        "Trucks at work",
        300,
        barmode="stack",
        showlegend=True,
        legend_traceorder="normal",
        xaxis=day_axis(scenario),
        yaxis={"rangemode": "tozero", "dtick": max(sum(fleet) // 6, 1)},
    )
