"""Where each site is drawn."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np

from engine.scenario import Floats, Scenario
from engine.scenario.travel import coordinates, is_geographic

_LANDMARKS = 200


@dataclass(frozen=True)
class Layout:
    """A row of (east, north) for each site. A schematic is laid out from the distances alone."""

    kind: Literal["geographic", "flat", "schematic"]
    points: Floats


@lru_cache(maxsize=4)
def layout_of(scenario: Scenario) -> Layout:
    points = coordinates(scenario.sites)
    if np.isnan(points).any():
        return Layout("schematic", _from_distances(scenario.distance))
    if not is_geographic(scenario.sites):
        return Layout("flat", points)
    eastward = np.column_stack([points[:, 0] % 360, points[:, 1]])
    # Sites on both sides of the date line are drawn together, with longitudes that run on past 180.
    return Layout("geographic", eastward if np.ptp(eastward[:, 0]) < np.ptp(points[:, 0]) - 1 else points)


def _from_distances(distance: Floats) -> Floats:
    """Classical multidimensional scaling, on a sample of landmarks where there are many sites."""
    marks = np.unique(np.linspace(0, len(distance) - 1, _LANDMARKS).astype(int))
    apart = np.minimum(distance[:, marks], distance[marks].T)
    for position, mark in enumerate(marks) if np.isinf(apart).any() else ():  # A missing road: go round.
        apart = np.minimum(apart, apart[:, [position]] + apart[mark])
    squared = np.nan_to_num(apart, posinf=1.5 * apart[np.isfinite(apart)].max() or 1.0) ** 2
    centred = squared - squared[marks].mean(axis=0)
    centred -= centred.mean(axis=1, keepdims=True)
    values, vectors = np.linalg.eigh(-centred[marks] / 2)
    points = np.zeros((len(distance), 2))
    for axis, (value, vector) in enumerate(zip(values[:-3:-1], vectors.T[:-3:-1], strict=False)):
        if value > 1e-9 * values[-1]:
            points[:, axis] = -centred @ vector / (2 * np.sqrt(value))
    return points
