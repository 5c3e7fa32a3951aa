"""Past sales, and the forecast that follows them."""

import pandas as pd
import plotly.graph_objects as go

from dashboard.charts.theme import AMBER, BAND, BLUE, GREY, RED, styled
from dashboard.text import chart_text

_UNITS = "%{y:,.1~f}"


def outlook(past: pd.DataFrame, coming: pd.DataFrame) -> go.Figure:
    """Both are by date. `coming` has a range only for one store and product, as ranges do not add up."""
    figure = go.Figure()
    figure.add_scatter(
        x=past.index, y=past["sold"], name="Sold", mode="lines", line_color=GREY, hovertemplate=_UNITS
    )
    if "p10" in coming:
        edge = {
            "x": coming.index,
            "mode": "lines",
            "line_width": 0,
            "legendgroup": "range",
            "hovertemplate": _UNITS,
        }
        figure.add_scatter(y=coming["p90"], name="High", showlegend=False, **edge)
        figure.add_scatter(
            y=coming["p10"], name="Range for 8 days in 10", fill="tonexty", fillcolor=BAND, **edge
        )
    line = {"x": coming.index, "hovertemplate": _UNITS}
    figure.add_scatter(y=coming["mean"], name="Forecast", mode="lines+markers", line_color=BLUE, **line)
    if (coming["mean"] != coming["model"]).any():
        dotted = {"color": BLUE, "dash": "dot", "width": 1}
        figure.add_scatter(y=coming["model"], name="Before your figures", mode="lines", line=dotted, **line)
    if "out_of_stock" in past:
        _mark(figure, past["sold"].fillna(0)[past["out_of_stock"]], "Out of stock", RED, "x")
        days = pd.concat(
            [past[["sold", "events"]], coming[["mean", "events"]].rename(columns={"mean": "sold"})]
        )
        days = days[days["events"] != ""]
        _mark(
            figure,
            days["sold"],
            "Promotion or event",
            AMBER,
            "diamond-open",
            list(map(chart_text, days["events"])),
        )
    return styled(figure, y="Units a day", height=360, yaxis_rangemode="tozero", hovermode="x unified")


def _mark(
    figure: go.Figure, units: pd.Series, name: str, colour: str, symbol: str, texts: list[str] | None = None
) -> None:
    if len(units):
        figure.add_scatter(
            x=units.index,
            y=units,
            name=name,
            mode="markers",
            marker={"color": colour, "symbol": symbol, "size": 9},
            text=texts,
            hovertemplate="%{text}<extra></extra>" if texts else f"{name}<extra></extra>",
        )
