"""Lot sizing: the cheapest production of one product for given shipments."""

from collections.abc import Callable, Iterable
from itertools import accumulate
from typing import Any

import numpy as np

from engine.delivery.model.fleet import TOLERANCE
from engine.delivery.model.stock import depot_closing
from engine.scenario import Floats, Scenario, Site

Capacity = float | Floats
"""Units a day, or on each day."""
LotSizing = Callable[[Site, Any, Floats], Floats]
"""From a depot, its usable capacity and what it must have made by day, to what it makes by day."""


def net_requirements(scenario: Scenario, depot: Site, shipped: Floats) -> Floats:
    """What each day's shipments need beyond the initial stock and the daily supply."""
    owed = np.maximum.accumulate(np.maximum(-depot_closing(depot, np.zeros(len(shipped)), shipped), 0.0))
    owed[owed < TOLERANCE / 2] = 0.0
    return np.diff(np.ceil(owed - 1e-9) if scenario.whole_units else owed, prepend=0.0)


def latest_lots(capacity: Capacity, needed: Floats, days: Iterable[bool]) -> Floats:
    """Make everything as late as the chosen days and the capacity allow. The first days may fall short."""
    made, owed, most = np.zeros(len(needed)), 0.0, _by_day(capacity, len(needed))
    for day, chosen in reversed(list(enumerate(days))):
        owed += needed[day]
        if chosen and owed > TOLERANCE / 2:
            made[day] = min(owed, most[day])
            owed -= made[day]
    return made


def _by_day(capacity: Capacity, days: int) -> list[float]:
    return capacity.tolist() if isinstance(capacity, np.ndarray) else [capacity] * days


def daily_lots(depot: Site, capacity: Capacity, needed: Floats) -> Floats:
    """Produce on every day that needs anything."""
    return latest_lots(capacity, needed, [True] * len(needed))


def cheapest_lots(depot: Site, capacity: Capacity, needed: Floats) -> Floats:
    """The exact optimum, by a dynamic program from the last day back.

    On the chosen days it is best to produce as late as possible, so a label is what earlier days still owe,
    its cost so far, and the days chosen. One that owes more and costs more than another is dropped.
    """
    labels: list[tuple[float, float, int]] = [(0.0, 0.0, 0)]
    earlier, most = np.cumsum(needed) - needed, _by_day(capacity, len(needed))
    before = [0.0, *accumulate(most)]
    for day in reversed(range(len(needed))):
        options = []
        for owed, cost, days in labels:
            owed += needed[day]
            left = max(owed - most[day], 0.0)
            options.append((owed, cost + depot.holding_cost * owed, days))
            options.append((left, cost + depot.setup_cost + depot.holding_cost * left, days | 1 << day))
        options.sort()
        labels = options[:1]  # Kept even if it cannot be met: it is then the nearest.
        for label in options[1:]:
            if label[1] < labels[-1][1] - 1e-9 and label[0] + earlier[day] <= before[day] + TOLERANCE / 2:
                labels.append(label)
    return latest_lots(capacity, needed, [bool(labels[-1][2] >> day & 1) for day in range(len(needed))])
