"""How the moves are shared between new routes and new visit days.

Planning a store again takes several times as long as re-routing it. That pays only as far as stores skip days.
"""

import numpy as np

from engine.delivery.methods.auto.arrays import Model, State
from engine.kernels.strings import NONE

SKIPPED, LEAST = 0.1, 0.08
"""From this share of the daily visits left out, the factor is 1. With none, it is `LEAST`."""


class Mix:
    def __init__(self, model: Model) -> None:
        self._own = own = int(model.rules["own"][0])
        demand = model.needs["demand"][:own]
        is_short = demand.cumsum(axis=1) > model.stores["initial"][:own, None]
        self._daily_visits = int(np.count_nonzero(is_short & (demand > 0) & model.needs["open"][:own])) or 1

    def replanning(self, state: State) -> float:
        """The factor on wide moves, on narrow ones that plan stores again, and on cutting an overfull truck's goods."""
        skipped = 1 - np.count_nonzero(state.visits["route"][:, : self._own] != NONE) / self._daily_visits
        return float(min(LEAST + max(skipped, 0.0) / SKIPPED, 1.0))
