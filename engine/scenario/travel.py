"""Distances from coordinates, and the rule that fills a matrix's blanks."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.scenario.settings import Settings
from engine.scenario.site import Site

Floats = NDArray[np.float64]
Positions = Any
"""A site's position, or a list or an array of them."""

EARTH_RADIUS_KM = 6371.0088
KILOMETRES_IN = {"km": 1.0, "metres": 0.001, "miles": 1.609344}
MINUTES_IN = {"minutes": 1.0, "seconds": 1 / 60, "hours": 60.0}
_ROWS_AT_ONCE = 32


@dataclass(frozen=True)
class OnDemand:
    """A matrix by site whose cells are worked out when they are read. It takes positions, and no slices."""

    cells: Callable[[Positions, Positions], Floats]

    def __getitem__(self, pairs: tuple[Positions, ...]) -> Floats:
        origins, destinations = map(np.asarray, pairs)
        if origins.shape[1:] != (1,) or destinations.shape[:-1] != (1,):
            return self.cells(origins, destinations)
        block = np.empty((origins.size, destinations.size))
        for first in range(0, len(block), _ROWS_AT_ONCE):  # So that no temporary is as large as the block.
            rows = slice(first, first + _ROWS_AT_ONCE)
            block[rows] = self.cells(origins[rows], destinations)
        return block

    def __mul__(self, factor: float) -> "OnDemand":
        return OnDemand(lambda origins, destinations: self.cells(origins, destinations) * factor)

    def item(self, origin: int, destination: int) -> float:
        return float(self.cells(origin, destination))


Matrix = Floats | OnDemand


def is_geographic(sites: Sequence[Site]) -> bool:
    """Whether the sites are placed by latitude and longitude, which win over x and y."""
    placed = sum(site.lat is not None for site in sites)
    return placed > 0 and placed >= sum(site.x is not None for site in sites)


def coordinates(sites: Sequence[Site]) -> Floats:
    """A row of (longitude, latitude) or (x, y) for each site, NaN where it has none."""
    geographic = is_geographic(sites)
    return np.array([(s.lon, s.lat) if geographic else (s.x, s.y) for s in sites], dtype=float).reshape(-1, 2)


def straight_lines(sites: Sequence[Site], settings: Settings) -> OnDemand:
    """What the coordinates give for each pair, NaN where a site has none."""
    points, geographic = coordinates(sites), is_geographic(sites)
    east, north = (np.radians(points) if geographic else points).T.copy()
    cosines = np.cos(north)

    def cells(origins: Positions, destinations: Positions) -> Floats:
        across, up = east[destinations] - east[origins], north[destinations] - north[origins]
        if geographic:
            sines = np.square(np.sin(up / 2)), np.square(np.sin(across / 2))
            chord = sines[0] + cosines[destinations] * cosines[origins] * sines[1]
            distance = 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(chord, 1))) * settings.detour_factor
        else:
            distance = np.hypot(across, up)
        return np.floor(distance + 0.5) if settings.round_distances else distance

    return OnDemand(cells)


def straight_distances(sites: Sequence[Site], settings: Settings) -> Floats:
    """All of `straight_lines` as one matrix."""
    everyone = np.arange(len(sites))
    return straight_lines(sites, settings)[np.ix_(everyone, everyone)]


def fill_blanks(table: Floats, fallback: Floats) -> Floats:
    """Each blank takes the opposite direction, else `fallback`, else infinity: there is no road."""
    filled = table.copy()
    for source in (table.T, fallback, np.inf):
        np.copyto(filled, source, where=np.isnan(filled))
    np.fill_diagonal(filled, 0.0)
    return filled
