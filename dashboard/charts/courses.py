"""Lines on a map that follow the roads, where their course is known."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import shapely

from engine.scenario import Floats

_STEPS = 20_000
"""Detail finer than this share of the map's width is left out, which a thousand stores would make slow."""


def along_roads(
    sites: Sequence[str],
    places: Sequence[list[float]],
    roads: Mapping[tuple[str, str], Floats],
    span: float,
) -> dict[str, Any]:
    """A line's `path`, the positions in it of its `sites`, and whether any of it is `on_roads`."""
    path, stops = [places[0]], [0]
    for leg, end in zip(pairwise(sites), places[1:], strict=True):
        if leg in roads:
            line = shapely.simplify(shapely.linestrings(roads[leg]), span / _STEPS, preserve_topology=False)
            bends = shapely.get_coordinates(line)[1:-1, ::-1]
            bends[:, 1] += 360 * np.round(
                (end[1] - bends[:, 1]) / 360
            )  # Past the date line, as the sites are.
            path += bends.round(5).tolist()
        path.append(end)
        stops.append(len(path) - 1)
    return {"path": path, "stops": stops, "on_roads": any(leg in roads for leg in pairwise(sites))}
