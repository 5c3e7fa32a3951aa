"""How the moves are shared between new routes and new visit days.

Planning a store again takes several times as long as re-routing it. That pays only as far as stores skip days.
"""

from engine.delivery.methods.auto.arrays import Model, State
from engine.kernels.strings import NONE

SKIPPED, LEAST = 0.1, 0.08
"""From this share of the daily visits left out, the factor is 1. With none, it is `LEAST`."""


class Mix:
    def __init__(self, model: Model) -> None:
        self._own = own = int(model.rules["own"][0])
        demand = model.needs["demand"][:own]
        is_short = demand.cumsum(axis=1) > model.stores["initial"][:own, None]
        self._due = (is_short & (demand > 0) & model.needs["open"][:own]).T
        """By day and store: the daily visits that the search is free to leave out."""

    def replanning(self, state: State) -> float:
        """The factor on wide moves, on narrow ones that plan stores again, and on cutting an overfull truck's goods."""
        skipped = self._due & (state.visits["route"][:, : self._own] == NONE)
        return float(min(LEAST + skipped.sum() / (self._due.sum() or 1) / SKIPPED, 1.0))
