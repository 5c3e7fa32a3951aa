"""The command line at the sizes that the manual promises: its time from start to finish, its memory, and Ctrl-C."""

from dataclasses import replace

import numpy as np

from engine import load
from engine.scenario import Scenario, Site


def enlarged(sample: str, days: int, **counts: int) -> Scenario:
    """So many sites of each role, made up as copies of the sample's at random places among them."""
    given, chance = load(sample), np.random.default_rng(0)
    (south, west), (north, east) = np.quantile([(site.lat, site.lon) for site in given.sites], [0, 1], axis=0)
    sites: list[Site] = []
    for role, count in counts.items():
        models = [given.sites[at] for at, site in enumerate(given.sites) if site.role == role]
        for number in range(count):
            model = models[number % len(models)]
            place = {"lat": round(chance.uniform(south, north), 4), "lon": round(chance.uniform(west, east), 4)}
            demand = round(float(given.mean_demand[given.index[model.id]])) if role == "store" else None
            made = replace(model, id=f"{role}{number}", name="", supplied_by="", demand=demand, **place)
            sites.append(replace(made, daily_capacity=made.daily_capacity * counts["store"] / len(given.active("store"))))
    return Scenario(tuple(sites), given.vehicles, replace(given.settings, days=days))
