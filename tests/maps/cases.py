"""Made-up rounds in real places."""

import numpy as np
import pandas as pd

from dashboard.charts.maps import route_map
from engine.scenario import Scenario, Settings, Site, Vehicle

LEEDS = 53.8, -1.55, 0.6


def rounds(lat, lon, reach, stores=8, first="S1"):
    """A depot, and stores up to `reach` degrees away. Two routes serve all but the last store."""
    offsets = reach * np.random.default_rng(1).uniform(-1, 1, (stores, 2))
    ids = [first, *(f"S{n}" for n in range(2, stores + 1))]
    sites = [
        Site(site, lat=lat + north, lon=(lon + east + 180) % 360 - 180, demand=1)
        for site, (north, east) in zip(ids, offsets.tolist(), strict=True)
    ]
    scenario = Scenario((Site("D", role="depot", lat=lat, lon=lon), *sites), (Vehicle("van"),), Settings())
    stops = [(1 + at % 2, 1 + at // 2, site) for at, site in enumerate(ids[:-1])]
    sheet = pd.DataFrame(stops, columns=["route", "stop", "site"])
    return scenario, sheet.assign(day=1, depot="D", vehicle="van", arrival="06:00", quantity=1.0)


def drawn(*place, **how):
    return route_map(*rounds(*place, **how))
