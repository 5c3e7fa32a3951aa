"""A place is a position as one whole number, in the millionths of a degree that OSRM works in."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from engine.scenario import Floats, Site
from engine.scenario.travel import EARTH_RADIUS_KM

Places = NDArray[np.int64]

FAR_METRES = 200
"""A site that is farther than this from its road is named."""
CUT_OFF_METRES = 500
"""A site is cut off if its drives would start this far away, though a road passes by."""
TOO_FAR_METRES = 1000
"""A site that is farther than this from its road has none."""

_MILLION, _ROW = 10**6, 10**9


def place_of(site: Site) -> int:
    assert site.lat is not None
    assert site.lon is not None
    return (round(site.lat * _MILLION) + 90 * _MILLION) * _ROW + round(site.lon * _MILLION) + 180 * _MILLION


def places_of(sites: Sequence[Site]) -> Places:
    """Sorted and distinct."""
    return np.unique(np.array([place_of(site) for site in sites if site.lat is not None], dtype=np.int64))


def lon_lat(place: int) -> tuple[float, float]:
    north, east = divmod(int(place), _ROW)
    return (east - 180 * _MILLION) / _MILLION, (north - 90 * _MILLION) / _MILLION


def km_between(one: ArrayLike, other: ArrayLike) -> Floats:
    """Great-circle distances between points of (longitude, latitude), which are broadcast."""
    a, b = np.radians(one), np.radians(other)
    half = np.sin((b - a) / 2) ** 2
    chord = half[..., 1] + np.cos(a[..., 1]) * np.cos(b[..., 1]) * half[..., 0]
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(chord, 1)))
