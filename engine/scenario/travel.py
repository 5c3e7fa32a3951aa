"""Distances from coordinates, and the rule that fills a matrix's blanks."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from engine.scenario.settings import Settings
from engine.scenario.site import Site

Floats = NDArray[np.float64]

EARTH_RADIUS_KM = 6371.0088
KILOMETRES_IN = {"km": 1.0, "metres": 0.001, "miles": 1.609344}
MINUTES_IN = {"minutes": 1.0, "seconds": 1 / 60, "hours": 60.0}


def is_geographic(sites: Sequence[Site]) -> bool:
    """Whether the sites are placed by latitude and longitude, which win over x and y."""
    placed = sum(site.lat is not None for site in sites)
    return placed > 0 and placed >= sum(site.x is not None for site in sites)


def coordinates(sites: Sequence[Site]) -> Floats:
    """A row of (longitude, latitude) or (x, y) for each site, NaN where it has none."""
    geographic = is_geographic(sites)
    return np.array([(s.lon, s.lat) if geographic else (s.x, s.y) for s in sites], dtype=float).reshape(-1, 2)


def straight_distances(sites: Sequence[Site], settings: Settings) -> Floats:
    """What the coordinates give for each pair, NaN where a site has none."""
    points = coordinates(sites)
    geographic = is_geographic(sites)
    east, north = (np.radians(points) if geographic else points).T
    distance, cosines = np.empty((len(sites), len(sites))), np.cos(north)
    for row in range(len(sites)):  # By row, so that 5,000 sites need one matrix and no temporaries.
        across, up = east - east[row], north - north[row]
        if geographic:
            chord = np.sin(up / 2) ** 2 + cosines * np.cos(north[row]) * np.sin(across / 2) ** 2
            arc = 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(chord, 1)))
            distance[row] = arc * settings.detour_factor
        else:
            distance[row] = np.hypot(across, up)
    return np.floor(distance + 0.5) if settings.round_distances else distance


def fill_blanks(table: Floats, fallback: Floats) -> Floats:
    """Each blank takes the opposite direction, else `fallback`, else infinity: there is no road."""
    filled = table.copy()
    for source in (table.T, fallback, np.inf):
        np.copyto(filled, source, where=np.isnan(filled))
    np.fill_diagonal(filled, 0.0)
    return filled
