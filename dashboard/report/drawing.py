"""A page's Plotly chart as plain SVG, so that a report is small and shows its charts where scripts do not run.

It draws bars, waterfalls, lines, markers and texts on one pair of axes, and refuses any other kind of trace.
"""

import html
import math
import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import chain
from typing import Any

import plotly.graph_objects as go

from dashboard.charts.theme import ink_on
from dashboard.report.marks import Mark, marks_of

_WIDTH, _HEIGHT = 720, 230
_LETTER, _LINE = 6.2, 13
"""Pixels. The reader's font is not known, so a letter is on the wide side."""
_LONGEST_NAME = 34


def svg(figure: go.Figure) -> str:
    """Nothing for a chart without a mark."""
    marks, names = marks_of(figure)
    return _Sheet(figure, marks, names).drawn() if marks else ""


def _lines(text: Any) -> list[str]:
    """A Plotly label as plain lines."""
    return [html.unescape(re.sub(r"<[^>]*>", "", line)) for line in str(text or "").split("<br>")]


def _cut(line: str) -> str:
    """Long names tend to differ at their ends."""
    half = _LONGEST_NAME // 2
    return line if len(line) <= _LONGEST_NAME else f"{line[: half - 1]}…{line[-half:]}"


def _text(x: float, y: float, text: str, anchor: str = "middle", look: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y + 4:.1f}" text-anchor="{anchor}"{look}>{html.escape(text)}</text>'


def _ticks(low: float, high: float) -> dict[float, str]:
    rough = (high - low) / 6
    unit = 10 ** math.floor(math.log10(rough))
    step = next(unit * n for n in (1, 2, 5, 10) if unit * n >= rough)
    digits = max(-math.floor(math.log10(step)), 0)
    steps = range(math.ceil(low / step), math.floor(high / step) + 1)
    return {n * step: f"{n * step:,.{digits}f}" for n in steps}


class _Sheet:
    """Marks stand at places along one axis, and reach to amounts on the other. `flat` bars lie on their side."""

    def __init__(self, figure: go.Figure, marks: list[Mark], names: dict[float, str]) -> None:
        self.figure, self.marks, layout = figure, marks, figure.layout
        self.flat = any(getattr(trace, "orientation", None) == "h" for trace in figure.data)
        places, amounts = (layout.yaxis, layout.xaxis) if self.flat else (layout.xaxis, layout.yaxis)
        self.names = {at: [_cut(line) for line in _lines(name)] for at, name in names.items()}
        edges = [mark.at + side * mark.width / 2 for mark in marks for side in (-1, 1)]
        edges += [at + side / 2 for at in names for side in (-1, 1)]
        self.places = places.range or (min(edges) - 0.1, max(edges) + 0.1)
        if places.autorange == "reversed":
            self.places = self.places[::-1]
        ends = [0.0, *(end for mark in marks for end in (mark.start, mark.end))]
        self.amounts = amounts.range or (min(ends), 1.12 * max(ends) or 1.0)
        self.ticks = {
            at: f"{amounts.tickprefix or ''}{text}{amounts.ticksuffix or ''}"
            for at, text in _ticks(*self.amounts).items()
        }
        self.legend, self.top = self._legend()
        longest = _LETTER * max((len(line) for name in self.names.values() for line in name), default=0)
        span = abs(self.places[1] - self.places[0])
        self.slanted = not self.flat and longest * len(names) > _WIDTH - 90
        if self.flat:
            self.left, foot = longest + 12, float(_LINE)
            self.bottom = self.top + span * max(22, 12 / min(mark.width or 1 for mark in marks))
        else:
            self.left = 30 + _LETTER * max(len(_lines(tick)[0]) for tick in self.ticks.values())
            self.left = max(self.left, 0.72 * longest * self.slanted)
            self.bottom = self.top + _HEIGHT - 60
            foot = 0.72 * longest if self.slanted else _LINE * max(map(len, self.names.values()), default=1)
        self.height = self.bottom + foot + 12 + _LINE * bool(layout.xaxis.title.text)

    def _point(self, place: float, amount: float) -> tuple[float, float]:
        along, across = (
            (value - low) / (high - low)
            for value, (low, high) in ((place, self.places), (max(amount, self.amounts[0]), self.amounts))
        )
        right, up = (across, along) if self.flat else (along, across)
        return self.left + right * (_WIDTH - 24 - self.left), self.bottom - up * (self.bottom - self.top)

    def drawn(self) -> str:
        body = "".join(chain(self._axes(), self._shapes(), self._labels()))
        return f'<svg class="chart" role="img" viewBox="0 0 {_WIDTH} {self.height:.0f}">{self.legend}{body}</svg>'

    def _legend(self) -> tuple[str, float]:
        keys = list({mark.series: mark for mark in self.marks if mark.series}.values())
        if self.figure.layout.showlegend is False or (len(keys) < 2 and not self.figure.layout.showlegend):
            return "", 8
        x, y, parts = 0.0, 8, []
        for mark in keys[:: -1 if self.figure.layout.legend.traceorder == "reversed" else 1]:
            name = _cut(" ".join(_lines(mark.series)))
            if x + 16 + _LETTER * len(name) > _WIDTH:
                x, y = 0.0, y + _LINE + 3
            tall = 2 if mark.kind == "line" else 10
            parts += [
                f'<rect x="{x:.0f}" y="{y - tall // 2}" width="11" height="{tall}" {mark.paint}/>',
                _text(x + 15, y, name, "start"),
            ]
            x += 30 + _LETTER * len(name)
        return "".join(parts), y + 16

    def _axes(self) -> Iterator[str]:
        for amount, tick in self.ticks.items():
            (x, y), (x2, y2), label = *(self._point(end, amount) for end in self.places), _lines(tick)[0]
            yield f'<path d="M{x:.1f} {y:.1f}L{x2:.1f} {y2:.1f}" stroke="{"#ddd" if amount else "#888"}"/>'
            yield _text(x, self.bottom + 11, label) if self.flat else _text(self.left - 6, y, label, "end")
        for place, lines in self.names.items():
            x, y = self._point(place, self.amounts[0])
            if self.flat:
                yield _text(x - 6, y, " ".join(lines), "end")
            elif self.slanted:
                yield _text(x, y + 8, " ".join(lines), "end", f' transform="rotate(-45 {x:.1f} {y + 8:.1f})"')
            else:
                yield from (_text(x, y + 11 + _LINE * row, line) for row, line in enumerate(lines))
        x_title, y_title = (_lines(self.figure.layout[axis].title.text)[0] for axis in ("xaxis", "yaxis"))
        middle = (self.top + self.bottom) / 2
        yield _text((self.left + _WIDTH) / 2, self.height - 8, x_title)
        yield _text(7, middle, y_title, look=f' transform="rotate(-90 7 {middle:.1f})"')

    def _box(self, mark: Mark) -> tuple[float, float, float, float]:
        """Left, top, width and height."""
        x, y = self._point(mark.at - mark.width / 2, mark.start)
        x2, y2 = self._point(mark.at + mark.width / 2, mark.end)
        return min(x, x2), min(y, y2), abs(x2 - x), abs(y2 - y)

    def _shapes(self) -> Iterator[str]:
        lines: dict[tuple[int, str, bool], list[str]] = defaultdict(list)
        for mark in self.marks:
            x, y, width, height = self._box(mark)
            if mark.kind == "bar":
                yield f'<rect x="{x:.1f}" y="{y:.1f}" width="{width:.1f}" height="{height:.1f}" {mark.paint}/>'
            elif mark.kind == "dot":
                yield f'<circle cx="{x:.1f}" cy="{y:.1f}" r="3" {mark.paint}/>'
            elif mark.kind == "line":
                lines[mark.trace, mark.colour, mark.dashed].append(f"{x:.1f},{y:.1f}")
        for (_, colour, dashed), points in lines.items():
            look = f'fill="none" stroke="{colour}" stroke-width="2"' + ' stroke-dasharray="6 4"' * dashed
            yield f'<polyline points="{" ".join(points)}" {look}/>'

    def _labels(self) -> Iterator[str]:
        """Beyond the end of a bar where nothing is stacked on it, or else inside it if there is room."""
        stacked = self.figure.layout.barmode in ("stack", "relative")
        for mark in (mark for mark in self.marks if mark.label):
            (x, y, width, height), label = self._box(mark), " ".join(_lines(mark.label))
            length = _LETTER * len(label) + 6
            if mark.kind != "bar" or not (stacked or self.flat):
                yield _text(x + width / 2, y - 8, label)
            elif not stacked and x + width + length < _WIDTH:
                yield _text(x + width + 4, y + height / 2, label, "start")
            elif width >= length and height >= 10:
                ink = ink_on(mark.colour) if mark.colour.startswith("#") else "#000"
                yield _text(x + width / 2, y + height / 2, label, look=f' fill="{ink}"')
