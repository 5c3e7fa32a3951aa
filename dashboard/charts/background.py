"""What lies behind a map without the internet: land, water, borders and towns around the sites."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from dashboard.charts.mercator import project
from dashboard.charts.outlines import Box, outlines
from dashboard.charts.towns import world_towns
from engine.scenario import Floats

CREDITS = {
    "GSHHG": "https://www.soest.hawaii.edu/pwessel/gshhg/",
    "GeoNames (CC BY 4.0)": "https://www.geonames.org/",
}
LIGHT = {"land": "#f5f4ef", "water": "#cfe0ea", "coast": "#9fbbcc", "border": "#b3a9b5", "town": "#59636e"}
DARK = {"land": "#272c34", "water": "#111b27", "coast": "#3d566e", "border": "#6b6575", "town": "#a9b3be"}

_LEAST_SPAN = 1e-4
"""About 4 km at the equator."""
_GRID = 4000
"""Whole steps to a span, in which outlines are written."""
_WIDE, _CLOSE = (3.5, 2.5), (0.8, 0.8)
"""Spans from the middle to the side and to the top of the area that can be shown, and of its finer part."""


@dataclass(frozen=True)
class Background:
    """`drawing` is an SVG element that fills `box`. `towns` are (name, right, down), the largest first."""

    box: Box
    drawing: str
    towns: list[tuple[str, float, float]]


def background_of(points: Floats) -> Background:
    """The background around some projected points."""
    low, high = points.min(axis=0), points.max(axis=0)
    return _around(*((low + high) / 2).tolist(), max(float((high - low).max()), _LEAST_SPAN))


@lru_cache(maxsize=8)
def _around(right: float, down: float, span: float) -> Background:
    wide, close = (
        (
            right - min(side * span, 0.9),
            max(down - top * span, 0.0),
            right + min(side * span, 0.9),
            min(down + top * span, 1.0),
        )
        for side, top in (_WIDE, _CLOSE)
    )
    step = span / _GRID
    sheets = _sheet(wide, wide, step, span / 300) + _sheet(close, wide, step, span / 1200)
    size = f"{(wide[2] - wide[0]) / step:.1f} {(wide[3] - wide[1]) / step:.1f}"
    drawing = f'<svg class="ground" viewBox="0 0 {size}" preserveAspectRatio="none">{sheets}</svg>'
    return Background(wide, drawing, _towns({wide: span / 5, close: span / 30}))


def _sheet(box: Box, whole: Box, step: float, tolerance: float) -> str:
    """One part of the drawing."""
    left, top, right, bottom = box

    def path(kind: str, end: str, style: str) -> str:
        lines = [np.rint((line - whole[:2]) / step).astype(int) for line in outlines(kind, box, tolerance)]
        moves = "".join(
            f"M{line[0, 0]} {line[0, 1]}l{' '.join(map(str, np.diff(line, axis=0).ravel().tolist()))}{end}"
            for line in lines
        ).replace(" -", "-")
        return f'<path d="{moves}" vector-effect="non-scaling-stroke" style="{style}"/>'

    x, y, width, height = np.rint(
        np.array([left - whole[0], top - whole[1], right - left, bottom - top]) / step
    )
    place = f'x="{x:.0f}" y="{y:.0f}" width="{width:.0f}" height="{height:.0f}"'
    return (
        f'<svg {place} viewBox="{x:.0f} {y:.0f} {width:.0f} {height:.0f}" stroke-linejoin="round">'
        f'<rect {place} shape-rendering="crispEdges" style="fill:var(--water)"/>'
        + path("gshhs", "z", "fill:var(--land);fill-rule:evenodd;stroke:var(--coast)")
        + path("rivers", "", "fill:none;stroke:var(--coast);opacity:.6")
        + path("countries", "", "fill:none;stroke:var(--border);stroke-width:1.3")
        + "</svg>"
    )


def _towns(cells: dict[Box, float]) -> list[tuple[str, float, float]]:
    """The largest town in each square of a grid over each box, given with the side of its squares."""
    names, places = world_towns()
    points = project(places)
    chosen: dict[int, tuple[str, float, float]] = {}
    for (left, top, right, bottom), side in cells.items():
        middle = (left + right) / 2
        points[:, 0] = (points[:, 0] - middle + 0.5) % 1 + middle - 0.5  # Across the date line if nearer.
        inside = np.flatnonzero(((points > (left, top)) & (points < (right, bottom))).all(axis=1))
        _, firsts = np.unique(points[inside] // side, axis=0, return_index=True)
        chosen |= {at: (names[at], *points[at].tolist()) for at in inside[firsts].tolist()}
    return [chosen[at] for at in sorted(chosen)]
