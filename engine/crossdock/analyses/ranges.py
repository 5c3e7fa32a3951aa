"""What proven bounds say of the cost of a mode's best plan, and of the difference between two such costs."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from engine.crossdock.model.accounts import CrossdockAccounts
from engine.crossdock.model.modes import GOALS, is_proven


class Range(NamedTuple):
    """An amount as it was `found`, and the least and the most that it can be for the best plans."""

    found: float
    low: float
    high: float

    def less(self, other: "Range") -> "Range":
        return Range(self.found - other.found, self.low - other.high, self.high - other.low)


def best_total(accounts: CrossdockAccounts, gap: float | None, bounds: Mapping[str, float]) -> Range:
    """The total cost of the best plan for the mode, from a plan that was found and what its search proved.

    A side that decides alone would take any saving of its own, whatever that costs the other. So the total has a
    ceiling only once that side's cost is proven.
    """
    total, (*leading, _) = accounts.cost, GOALS[accounts.mode]
    if not accounts.feasible:
        return Range(total, 0.0, math.inf)
    if gap == 0:
        return Range(total, total, total)
    if not leading:
        return Range(total, 0.0 if gap is None else total * (1 - gap), total)
    capped = all(
        side in bounds and is_proven(accounts.paid_by(side), bounds[side], total) for side in leading
    )
    return Range(total, math.fsum(bounds.values()), total if capped else math.inf)
