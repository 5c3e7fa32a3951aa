"""The cross-dock analyses as pictures and tables."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from dashboard.charts.crossdock import MODE_NAMES
from dashboard.charts.theme import GREY, colour, styled
from dashboard.text import chart_text
from engine.service.crossdock import Costed, rounded_up

ALGORITHMS = {"genetic": "Non-revisiting", "plain-genetic": "Plain"}


def _total(costed: Costed) -> float | None:
    """A plan that breaks a rule has no place on a curve of costs."""
    return None if costed.fault else costed.total


def fleets(costed: Sequence[Costed]) -> go.Figure:
    """The total cost of each fleet, a line for each mode, at one level of demand (the paper's figure 14)."""
    figure = go.Figure()
    for number, (mode, name) in enumerate(MODE_NAMES.items(), 1):
        own = [each for each in costed if each.mode == mode]
        figure.add_scatter(
            x=[chart_text(each.case.label) for each in own],
            y=list(map(_total, own)),
            name=name,
            mode="lines+markers",
            line_color=colour(number),
            marker={"size": 10, "symbol": ("circle", "diamond-open", "square")[number - 1]},
            hovertemplate="%{y:,.0f}",
        )
    return styled(figure, "", "Total cost", xaxis_type="category", hovermode="x unified")


def lead_times(costed: Sequence[Costed], today: float) -> go.Figure:
    figure = go.Figure()
    for number, series in enumerate(dict.fromkeys(each.case.series for each in costed), 1):
        own = [each for each in costed if each.case.series == series]
        figure.add_scatter(
            x=[each.case.scenario.settings.lead_time for each in own],
            y=list(map(_total, own)),
            name=series,
            mode="lines+markers",
            line_color=colour(number),
            hovertemplate="%{y:,.0f}",
        )
    figure.add_vline(today, line={"dash": "dot", "color": GREY}, annotation_text="Today")
    return styled(figure, "Lead time (days)", "Total cost", hovermode="x unified")


def convergence(records: Mapping[str, Mapping[str, Any]], levels: Mapping[str, float], y: str) -> go.Figure:
    """Each algorithm's best cost by generation, with flat dashed `levels` such as the optimum."""
    figure = go.Figure()
    for number, (method, record) in enumerate(records.items(), 1):
        line = {"shape": "hv", "color": colour(number)}
        figure.add_scatter(y=record["curve"], name=ALGORITHMS[method], mode="lines", line=line)
    end = max(len(record["curve"]) for record in records.values()) - 1
    for number, (name, level) in enumerate(levels.items(), len(records) + 1):
        line = {"dash": "dash", "color": colour(number)}
        figure.add_scatter(x=[0, end], y=[level, level], name=name, mode="lines", line=line)
    return styled(figure, "Generation", y, 380).update_traces(hovertemplate="%{y:,.0f}")


def table(costed: Sequence[Costed], label: str, series: str = "") -> pd.DataFrame:
    """A row for each plan; `label` and `series` head the columns that tell the cases apart."""
    frame = pd.DataFrame(
        ({series: each.case.series} if series else {})
        | {
            label: each.case.label,
            "Mode": MODE_NAMES[each.mode],
            "Total": each.total,
            "Vendor pays": each.figures["vendor_cost"],
            "Buyer pays": each.figures["buyer_cost"],
            "Trucks": each.figures["trucks"],
            "Units spoiled": each.figures["units_wasted"],
            "Proven": ""
            if each.gap is None
            else f"within {rounded_up(each.gap):.2%}"
            if each.gap
            else "optimal",
            "Broken rule": each.fault,
        }
        for each in costed
    ).round(2)
    return frame if frame["Broken rule"].any() else frame.drop(columns="Broken rule")
