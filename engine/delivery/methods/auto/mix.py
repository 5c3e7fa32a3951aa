"""How the moves are shared between new routes and new visit days.

Planning a store again takes several times as long as re-routing it. That pays only as far as stores skip days.
"""

import numpy as np

from engine.delivery.methods.auto.arrays import Model, State
from engine.kernels.strings import NONE

REPLANS = 0.4
"""The share of narrow moves that plan stores again, where at least `SKIPPED` of the daily visits are left out."""
SKIPPED, LEAST = 0.1, 0.08
"""In a daily plan, those and the wide moves are `LEAST` times as many."""


class Mix:
    def __init__(self, model: Model) -> None:
        self._own = own = int(model.rules["own"][0])
        demand = model.needs["demand"][:own]
        is_short = demand.cumsum(axis=1) > model.stores["initial"][:own, None]
        self._daily_visits = int(np.count_nonzero(is_short & (demand > 0) & model.needs["open"][:own])) or 1

    def shares(self, state: State, narrow: float) -> tuple[float, float]:
        """Of all moves, those that are narrow, which is at least `narrow`. Of those, the ones that only re-route."""
        if not narrow:
            return 0.0, 0.0
        skipped = 1 - np.count_nonzero(state.visits["route"][:, : self._own] != NONE) / self._daily_visits
        worth = min(LEAST + max(skipped, 0.0) / SKIPPED, 1.0)
        return 1 - (1 - narrow) * worth, 1 - REPLANS * worth
