"""The cross-dock analyses as pictures and tables."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from dashboard.charts.crossdock import MODE_NAMES
from dashboard.charts.theme import GREY, colour, styled
from dashboard.text import chart_text, money_label
from engine.service import find_study
from engine.service.crossdock import Costed

MONEY_COLUMNS = ("Total", "Vendor pays", "Buyer pays", "Best plan costs at least")


def _total(costed: Costed) -> float | None:
    """A plan that breaks a rule has no place on a curve of costs."""
    return None if costed.fault else costed.total


def _total_label(costed: Sequence[Costed]) -> str:
    return money_label(costed[0].case.scenario, "Total cost") if costed else "Total cost"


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
    return styled(figure, "", _total_label(costed), xaxis_type="category", hovermode="x unified")


def lead_times(costed: Sequence[Costed], today: float) -> go.Figure:
    """The total cost at each lead time. A whisker reaches down to the least that the best plan can cost."""
    figure = go.Figure()
    for number, series in enumerate(dict.fromkeys(each.case.series for each in costed), 1):
        own = [each for each in costed if each.case.series == series]
        figure.add_scatter(
            x=[each.case.scenario.settings.lead_time for each in own],
            y=list(map(_total, own)),
            name=series,
            mode="lines+markers",
            line_color=colour(number),
            error_y={
                "array": [0] * len(own),
                "arrayminus": [e.total - e.best.low if e.gap else 0 for e in own],
                "thickness": 1,
                "visible": any(each.gap for each in own),
            },
            hovertemplate="%{y:,.0f}",
        )
    figure.add_vline(today, line={"dash": "dot", "color": GREY}, annotation_text="Today")
    return styled(figure, "Lead time (days)", _total_label(costed), 300, hovermode="x unified")


def convergence(records: Mapping[str, Mapping[str, Any]], levels: Mapping[str, float], y: str) -> go.Figure:
    """Each algorithm's best cost by generation, with flat dashed `levels` such as the optimum."""
    figure = go.Figure()
    for number, (method, record) in enumerate(records.items(), 1):
        line = {"shape": "hv", "color": colour(number)}
        figure.add_scatter(
            y=record["curve"], name=find_study("crossdock").methods[method].title, mode="lines", line=line
        )
    end = max(len(record["curve"]) for record in records.values()) - 1
    for number, (name, level) in enumerate(levels.items(), len(records) + 1):
        line = {"dash": "dash", "color": colour(number)}
        figure.add_scatter(x=[0, end], y=[level, level], name=name, mode="lines", line=line)
    return styled(figure, "Generation", y, 320).update_traces(hovertemplate="%{y:,.0f}")


def table(costed: Sequence[Costed], label: str, series: str = "") -> pd.DataFrame:
    """A row for each plan; `label` and `series` head the columns that tell the cases apart."""
    rows: Iterable[dict[str, Any]] = (
        ({series: each.case.series} if series else {})
        | {
            label: each.case.label,
            "Mode": MODE_NAMES[each.mode],
            "Total": each.total,
            "Vendor pays": each.figures["vendor_cost"],
            "Buyer pays": each.figures["buyer_cost"],
            "Trucks": each.figures["trucks"],
            "Units spoiled": each.figures["units_wasted"],
            "Proven": "" if each.fault else "optimal" if each.gap == 0 else "no",
            "Best plan costs at least": each.best.low if each.gap else None,
            "Broken rule": each.fault,
        }
        for each in costed
    )
    frame = pd.DataFrame(rows).round(2)
    return frame.drop(columns=[name for name in frame.columns[-2:] if not frame[name].any()])
