"""The busiest days, for which trucks and depots are sized. Past its last day, the demand repeats."""

from collections.abc import Sequence

import numpy as np

from engine.scenario import Floats, Scenario

_WEEK = 7


def _runs(daily: Floats, interval: int) -> Floats:
    """Along the last axis, the sum of `interval` days from each day on."""
    days = daily.shape[-1]
    summed = daily[..., np.arange(days + interval - 1) % days].cumsum(axis=-1)
    return summed[..., interval - 1 :] - np.insert(summed[..., : days - 1], 0, 0.0, axis=-1)


def peak_demand(scenario: Scenario, stores: Sequence[int], interval: int = 1) -> float:
    """The most that these stores sell together in so many days in a row."""
    daily = scenario.demand[list(stores)].sum(axis=0)
    return float(daily[0] * interval if daily.min() == daily.max() else _runs(daily, interval).max())


def load_table(scenario: Scenario, stores: Sequence[int], longest: int) -> Floats:
    """What the searches add up: by store, interval less 1, and weekday, its demand from that day on.

    Of several weeks each store's busiest counts, so no sum is below `peak_demand`. Steady demand needs one day.
    """
    demand = scenario.demand[list(stores)]
    if (demand == demand[:, :1]).all():
        return demand[:, :1, None] * np.arange(1.0, longest + 1)[:, None]
    runs = np.stack([_runs(demand, interval) for interval in range(1, longest + 1)], axis=1)
    return np.stack([runs[..., day::_WEEK].max(axis=-1) for day in range(min(scenario.days, _WEEK))], axis=-1)
