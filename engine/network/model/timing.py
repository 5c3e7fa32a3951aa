"""The expected cost of reaching a store early, late or after a stock-out: equations 16 and 17."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from engine.network.model.peaks import load_table
from engine.network.model.stock import Stockists, best_rules, excess
from engine.network.model.trips import over
from engine.scenario import Floats, Scenario


class Timing(NamedTuple):
    """Money a day."""

    early: Floats
    late: Floats
    stock_out: Floats


def store_stockists(scenario: Scenario) -> Stockists:
    """Every site with its own demand, which only a store has."""
    sd = np.array([site.demand_sd for site in scenario.sites]) * (scenario.mean_demand > 0)
    return Stockists.at(scenario, range(len(scenario.sites)), scenario.mean_demand, sd)


@lru_cache(maxsize=4)
def own_rules(scenario: Scenario) -> tuple[Floats, Floats]:
    """By site, the s and Q that a store would choose for itself. They say when it wants its truck."""
    return best_rules(store_stockists(scenario))


def timing_costs(
    stores: Stockists, rules: tuple[Floats, Floats], interval: Floats, late_cost: float
) -> Timing:
    """What it costs to visit the stores every `interval` days.

    The truck finds s + Q less the demand of the interval and the lead time (equation 16). Ideally that is the
    safety stock. Each unit above it is held for one more interval, each unit below it costs `late_cost`, and
    each unit below 0 costs the store's shortage cost and a day's backlog instead (equation 17).
    """
    reorder_point, quantity = rules
    days = interval + stores.lead_time
    found, sd = reorder_point + quantity - stores.mean * days, stores.sd * np.sqrt(days)
    ideal = np.maximum(reorder_point - stores.lead_mean, 0)
    missing = excess(found, sd)
    return Timing(
        early=stores.holding * excess(ideal - found, sd),
        late=late_cost * np.maximum(excess(found - ideal, sd) - missing, 0) / interval,
        stock_out=(stores.shortage + stores.backlog) * missing / interval,
    )


def timing_table(scenario: Scenario, rules: tuple[Floats, Floats], longest: int) -> Floats:
    """Money a day by site and interval. Column 0 is for one day. One that the store rules out costs infinity."""
    intervals = np.arange(1.0, longest + 1)[:, None]
    parts = timing_costs(store_stockists(scenario), rules, intervals, scenario.settings.late_cost)
    table = np.ascontiguousarray(np.sum(parts, axis=0).T)
    limited = [at for at, site in enumerate(scenario.sites) if site.storage_capacity < np.inf]
    for at, loads in zip(limited, load_table(scenario, limited, longest).max(axis=2).tolist(), strict=True):
        table[at, 1:][[over(load, scenario.sites[at].storage_capacity) > 0 for load in loads[1:]]] = np.inf
    for at, site in enumerate(scenario.sites):
        table[at, int(min(site.max_days_between_visits, longest)) :] = np.inf
    return table
