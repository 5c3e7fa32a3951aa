"""A map for a report: one SVG element that has no script, fetches nothing and prints sharply at any size."""

import math
import unicodedata
from collections.abc import Iterator
from dataclasses import replace
from html import escape
from itertools import pairwise
from typing import Any

import numpy as np

from dashboard.charts.background import CREDITS, LIGHT, background_of
from dashboard.charts.mercator import KM_ROUND_THE_WORLD, project, unproject
from dashboard.charts.scene import NAME_GAP, NAME_SPOTS, PIXELS_PER_NAME, Scene
from engine.scenario import Floats
from engine.service.roads import CREDIT

_MARGIN, _FOOT = 28, 18
_CLOSEST = 256 * 2**15
"""Pixels round the world at the closest view, as on the screen."""
_MOST_STORES = 150
"""Paper cannot zoom in, so more stores than this are drawn as small dots, on thin routes."""


def printed_map(scene: Scene, width: int = 720, height: int = 480) -> str:
    """The `scene` of a drawn map, in light colours. It shrinks to the width of the element that holds it."""
    scene = _thinned(scene)
    paper = _Paper(scene, width, height - _FOOT)
    ground = paper.ground() if scene.kind == "geographic" else ""
    order = {"line": 0, "dot": 1, "badge": 2}
    shapes = "".join(paper.shape(shape) for shape in sorted(scene.shapes, key=lambda s: order[s["kind"]]))
    foot = f"Coasts and towns: {', '.join(CREDITS)}" if ground else scene.note
    foot = f"{CREDIT}. {foot}" if any(shape.get("on_roads") for shape in scene.shapes) else foot
    style = "".join(f"--{name}:{value};" for name, value in LIGHT.items())
    return (
        f'<svg class="map" role="img" aria-label="Map" viewBox="0 0 {width} {height}" width="{width}" '
        f'style="{style}max-width:100%;height:auto;break-inside:avoid;font:11px system-ui,sans-serif">'
        f'<rect width="{width}" height="{height}" style="fill:var(--land)"/>{ground}{shapes}'
        f'<rect y="{height - _FOOT}" width="{width}" height="{_FOOT + 1}" fill="#fff"/>'
        f'<text x="{width - 2}" y="{height - 5}" text-anchor="end" font-size="9" fill="#555">{foot}</text>'
        f"{paper.scale_bar() if ground else ''}</svg>"
    )


def _thinned(scene: Scene) -> Scene:
    stores = [shape["kind"] != "line" and not shape.get("square") for shape in scene.shapes]
    if sum(stores) <= _MOST_STORES:
        return scene
    shapes = [
        shape
        | ({"kind": "dot", "radius": 2.5} if is_store else {})
        | ({"weight": shape["weight"] / 2.5, "arrows": False} if shape["kind"] == "line" else {})
        for shape, is_store in zip(scene.shapes, stores, strict=True)
    ]
    return replace(scene, shapes=shapes)


class _Paper:
    """A scene fitted to a size in pixels."""

    def __init__(self, scene: Scene, width: int, height: int) -> None:
        self.scene, self.size = scene, np.array([width, height])
        roads = [place for shape in scene.shapes if shape.get("on_roads") for place in shape["path"]]
        places = [*scene.bounds, *roads]  # A road may swing out beyond every site.
        self.corners = self._flat([np.min(places, axis=0).tolist(), np.max(places, axis=0).tolist()])
        self.middle = self.corners.mean(axis=0)
        most = _CLOSEST if scene.kind == "geographic" else 1.0
        self.scale = (
            ((self.size - 2 * _MARGIN) / np.ptp(self.corners, axis=0).clip(1e-12)).min().clip(max=most)
        )

    def _flat(self, places: list[list[float]]) -> Floats:
        points = np.array(places, float)[:, ::-1]
        return project(points) if self.scene.kind == "geographic" else points * (1, -1)

    def _pixels(self, points: Floats) -> Floats:
        return ((points - self.middle) * self.scale + self.size / 2).round(1)

    def shape(self, shape: dict[str, Any]) -> str:
        colour, tip = shape["colour"], f"<title>{shape['tip']}</title>"
        if shape["kind"] == "line":
            path = self._pixels(self._flat(shape["path"]))
            # Paper shows no bend within a pixel.
            seen = np.append(True, np.diff(path.round(), axis=0).any(axis=1))
            seen[shape["stops"]] = True
            dashes = ' stroke-dasharray="6 6"' * shape["dashed"]
            return (
                f'<polyline class="route" points="{" ".join(map(str, path[seen].ravel().tolist()))}" fill="none" '
                f'stroke="{colour}" stroke-width="{shape["weight"]:.1f}" stroke-linejoin="round" '
                f'opacity=".85"{dashes}>{tip}</polyline>'
            ) + "".join(_arrows(path, shape["stops"], colour) if shape["arrows"] else ())
        (x, y), half = self._pixels(self._flat([shape["at"]]))[0], shape["radius"]
        mark = (
            f'<rect x="{x - half:.1f}" y="{y - half:.1f}" width="{2 * half:.1f}" height="{2 * half:.1f}" '
            f'rx="{4 if shape.get("square") else half:.1f}" fill="{colour}" stroke="#fff"/>'
        )
        if shape["kind"] == "badge":
            look = f'text-anchor="middle" font-weight="600" fill="{shape["ink"]}"'
            mark += f'<text x="{x}" y="{y + 4:.1f}" {look}>{shape["text"]}</text>'
        return f'<g class="{shape["kind"]}">{tip}{mark}</g>'

    def ground(self) -> str:
        behind = background_of(self.corners)
        (left, top), (right, bottom) = self._pixels(np.reshape(behind.box, (2, 2)))
        place = f'x="{left}" y="{top}" width="{right - left:.1f}" height="{bottom - top:.1f}"'
        halo = "fill:var(--town);stroke:var(--land);stroke-width:2.5;stroke-linejoin:round;paint-order:stroke"
        return (
            f'<svg {place}>{behind.drawing}</svg><g style="{halo}">{"".join(self._names(behind.towns))}</g>'
        )

    def _names(self, towns: list[tuple[str, float, float]]) -> Iterator[str]:
        """From the largest town down, each name takes the first place around its town that is free."""
        marks = [shape for shape in self.scene.shapes if "at" in shape]
        middles = self._pixels(self._flat([shape["at"] for shape in marks])) if marks else np.empty((0, 2))
        halves = np.reshape([shape["radius"] + 3 for shape in marks], (-1, 1))
        lows, highs, room = middles - halves, middles + halves, self.size.prod() // PIXELS_PER_NAME
        for name, *point in towns:
            at = self._pixels(np.array(point))
            if (at < 0).any() or (at > self.size).any():
                continue
            # The reader's font is not known, so this is on the wide side.
            width = sum(12 if unicodedata.east_asian_width(c) == "W" or c.isupper() else 6.4 for c in name)
            for share, right, down in NAME_SPOTS:
                low = at + np.array([share * width + right, down])
                high = low + np.array([width, 14])
                if (
                    (low < 0).any()
                    or (high > self.size).any()
                    or ((lows < high) & (highs > low)).all(1).any()
                ):
                    continue
                lows, highs = np.vstack([lows, low - NAME_GAP]), np.vstack([highs, high + NAME_GAP])
                place = f'x="{low[0] + width / 2:.0f}" y="{low[1] + 11:.0f}" text-anchor="middle"'
                yield f'<text class="town" {place}>{escape(name)}</text>'
                room -= 1
                break
            if room <= 0:
                return

    def scale_bar(self) -> str:
        """A round distance of at most 100 pixels, true at the middle of the map."""
        latitude = unproject(self.middle[None])[0, 1]
        most = 100 / self.scale * KM_ROUND_THE_WORLD * math.cos(math.radians(latitude))
        unit = 10 ** math.floor(math.log10(most))
        km = max(unit * n for n in (1, 2, 5) if unit * n <= most)
        length, y = 100 * km / most, self.size[1] + 13
        return (
            f'<path class="scale" d="M2 {y - 6}v5h{length:.1f}v-5" fill="none" stroke="#555"/>'
            f'<text x="{length + 7:.0f}" y="{y}" font-size="9" fill="#555">{km:g} km</text>'
        )


def _arrows(path: Floats, stops: list[int], colour: str) -> Iterator[str]:
    for start, end in pairwise(stops):
        if math.dist(path[start], path[end]) >= 34:
            leg = path[start : end + 1]
            lengths = np.append(0, np.hypot(*np.diff(leg, axis=0).T).cumsum())
            along = 0.58 * lengths[-1] + np.array([-6, 0, 6])
            before, (x, y), after = np.column_stack([np.interp(along, lengths, axis) for axis in leg.T])
            right, down = after - before
            turn = f"translate({x:.1f} {y:.1f}) rotate({math.degrees(math.atan2(down, right)):.0f})"
            yield f'<path d="M-6-6L7 0L-6 6L-3 0z" fill="{colour}" transform="{turn}"/>'
