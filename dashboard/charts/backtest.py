"""A back-test day by day. `plan` and `rule` are each by date."""

import pandas as pd
import plotly.graph_objects as go

from dashboard.charts.theme import BAND, BLUE, GREY, RED, styled

PLAN, RULE = "FreshRoute", "Your rule"


def both_sides(plan: pd.Series, rule: pd.Series, label: str, form: str = ",.0f") -> go.Figure:
    figure = go.Figure()
    for name, values, colour in ((PLAN, plan, BLUE), (RULE, rule, RED)):
        figure.add_scatter(x=values.index, y=values, name=name, mode="lines+markers", line_color=colour)
    return styled(figure, y=label, hovermode="x unified", yaxis_tickformat=form)


def lead(gains: pd.Series, label: str) -> go.Figure:
    """Each day's gain over the rule, and their running total."""
    figure = go.Figure()
    figure.add_bar(x=gains.index, y=gains, name="On the day", marker_color=GREY)
    figure.add_scatter(x=gains.index, y=gains.cumsum(), name="So far", mode="lines", line_color=BLUE)
    return styled(figure, y=label, hovermode="x unified", yaxis_tickformat=",.0f")


def promise_and_outcome(plan: pd.DataFrame, label: str) -> go.Figure:
    figure = go.Figure()
    if (plan["promised_high"] > plan["promised_low"]).any():
        edge = {"x": plan.index, "mode": "lines", "line_width": 0, "legendgroup": "range"}
        figure.add_scatter(y=plan["promised_high"], name="High", showlegend=False, **edge)
        figure.add_scatter(
            y=plan["promised_low"], name="Promised range", fill="tonexty", fillcolor=BAND, **edge
        )
    dotted = {"color": BLUE, "dash": "dot", "width": 1}
    figure.add_scatter(x=plan.index, y=plan["promised_profit"], name="Promised", mode="lines", line=dotted)
    figure.add_scatter(x=plan.index, y=plan["profit"], name="Outcome", mode="markers", marker_color=BLUE)
    return styled(figure, y=label, hovermode="x unified", yaxis_tickformat=",.0f")
