"""What a Plotly chart shows, as marks in the units of its axes."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import plotly.graph_objects as go

from dashboard.charts.theme import GREY

_BAR = 0.8
_FIELD = re.compile(r"%\{(x|y|text|customdata)(?::([^}]*))?\}")


@dataclass(frozen=True)
class Mark:
    """It stands `at` a place, and reaches from the amount `start` to `end`. `series` is its name in the legend."""

    kind: Literal["bar", "line", "dot", "text"]
    trace: int
    series: str
    at: float
    start: float
    end: float
    label: str
    colour: str = GREY
    width: float = 0.0
    opacity: float = 1.0
    dashed: bool = False

    @property
    def paint(self) -> str:
        return f'fill="{self.colour}"' + (f' opacity="{self.opacity}"' if self.opacity < 1 else "")


def marks_of(figure: go.Figure) -> tuple[list[Mark], dict[float, str]]:
    """The marks, and the names of the places. Places that are words are numbered as they first appear."""
    layout, flat = figure.layout, any(getattr(trace, "orientation", None) == "h" for trace in figure.data)
    bars = [number for number, trace in enumerate(figure.data) if trace.type == "bar"]
    stacked, grouped = layout.barmode in ("stack", "relative"), layout.barmode in (None, "group")
    words: dict[str, int] = {}
    heights: dict[tuple[float, bool], float] = defaultdict(float)
    marks: list[Mark] = []
    for number, trace in enumerate(figure.data):
        if trace.type not in ("bar", "waterfall", "scatter"):
            raise NotImplementedError(f"A report cannot draw a {trace.type} chart.")
        series, level = "" if trace.showlegend is False else trace.name or "", 0.0
        points = zip(*((trace.y, trace.x) if flat else (trace.x, trace.y)), strict=True)
        for row, (place, amount) in enumerate(points):
            at = words.setdefault(place, len(words)) if isinstance(place, str) else place
            if amount is None or not np.isfinite(amount):
                continue
            mark = Mark("bar", number, series, at, 0.0, float(amount), _label(trace, row))
            if trace.type == "scatter":
                marks += _points(trace, row, replace(mark, start=mark.end))
            elif trace.type == "waterfall":
                start = level if trace.measure[row] == "relative" else 0.0
                level = level if trace.measure[row] == "total" else start + amount
                side = "increasing" if amount > 0 else "decreasing"
                tint = trace[side if trace.measure[row] == "relative" else "totals"].marker.color
                marks.append(replace(mark, start=start, end=level, colour=tint, width=_BAR))
            elif amount:
                width = trace.width or _BAR / (len(bars) if grouped else 1)
                start = heights[at, amount > 0] if stacked else 0.0
                heights[at, amount > 0] = start + amount
                at += (bars.index(number) - (len(bars) - 1) / 2) * width if grouped else 0
                # A hatched bar is drawn solid, which tells it from a faint neighbour just as well.
                opacity = 1.0 if trace.marker.pattern.shape else trace.opacity or 1.0
                look: Any = {"colour": _nth(trace.marker.color, row) or GREY, "opacity": opacity}
                marks.append(replace(mark, at=at, start=start, end=start + amount, width=width, **look))
    axis = layout.yaxis if flat else layout.xaxis
    if axis.tickvals is None:
        return marks, {at: word for word, at in words.items()}
    return marks, {words.get(at, at): name for at, name in zip(axis.tickvals, axis.ticktext, strict=True)}


def _points(trace: Any, row: int, mark: Mark) -> Iterator[Mark]:
    mode = trace.mode or "lines"
    if "lines" in mode:
        yield replace(
            mark, kind="line", label="", colour=trace.line.color or GREY, dashed=bool(trace.line.dash)
        )
    if "markers" in mode:
        yield replace(mark, kind="dot", label="", colour=_nth(trace.marker.color, row) or GREY)
    if "text" in mode:
        yield replace(mark, kind="text", series="")


def _nth(value: Any, row: int) -> Any:
    """Plotly takes one value for a whole trace, or one for each point."""
    return value if value is None or isinstance(value, str) else value[row]


def _label(trace: Any, row: int) -> str:
    if template := _nth(trace.texttemplate, row):
        return _FIELD.sub(lambda field: _formatted(_nth(trace[field[1]], row), field[2] or ""), template)
    return str(_nth(trace.text, row) or "")


def _formatted(value: Any, spec: str) -> str:
    """Plotly's number formats are Python's, but for `~`, which drops final zeros, and `s`, as in 384k."""
    if not (short := re.fullmatch(r",?\.(\d)~?s", spec)):
        return format(value, spec.replace("~", ""))
    rounded = float(f"{value:.{short[1]}g}")
    thousands = sum(abs(rounded) >= 1000**power for power in range(1, 5))
    return f"{rounded / 1000**thousands:g}{('', 'k', 'M', 'G', 'T')[thousands]}"
