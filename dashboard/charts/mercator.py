"""The projection of web maps, on which the world is a square of side 1 with north-west at (0, 0)."""

import numpy as np

from engine.scenario import Floats

KM_ROUND_THE_WORLD = 40_075
_LAST_LATITUDE = 85.0511


def project(places: Floats) -> Floats:
    """Rows of (longitude, latitude) as rows of (right, down)."""
    latitude = np.radians(places[:, 1].clip(-_LAST_LATITUDE, _LAST_LATITUDE))
    return np.column_stack([places[:, 0] / 360, -np.arcsinh(np.tan(latitude)) / (2 * np.pi)]) + 0.5


def unproject(points: Floats) -> Floats:
    """The reverse of `project`."""
    right, down = (points - 0.5).T
    return np.column_stack([right * 360, np.degrees(np.arctan(np.sinh(-2 * np.pi * down)))])
