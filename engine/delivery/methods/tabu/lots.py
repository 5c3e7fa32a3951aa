"""Jia's first sub-problem: production by savings (section 4.2, SUB1)."""

import numpy as np

from engine.delivery.model.fleet import TOLERANCE
from engine.delivery.model.lot_sizing import latest_lots
from engine.scenario import Floats, Site


def savings_lots(depot: Site, capacity: float, needed: Floats) -> Floats:
    """Start from daily production, and keep dropping the day whose set-up most outweighs the added holding.

    Goods are always made as late as possible: what a day cannot make goes to the nearest earlier one with room.
    """
    made = latest_lots(capacity, needed, [True] * len(needed))
    while True:
        without = [
            latest_lots(capacity, needed, (made > 0) & (np.arange(len(made)) != day))
            for day in np.flatnonzero(made)
        ]
        possible = [lots for lots in without if lots.sum() >= made.sum() - TOLERANCE]
        best = min(possible, key=lambda lots: _cost(depot, lots), default=made)
        if _cost(depot, best) >= _cost(depot, made):
            return made
        made = best


def _cost(depot: Site, made: Floats) -> float:
    """Set-ups, and holding up to a constant."""
    return float(depot.setup_cost * np.count_nonzero(made) + depot.holding_cost * made.cumsum().sum())
