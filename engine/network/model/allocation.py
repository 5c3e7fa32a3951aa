"""Sharing a route's cost among its stores: section 5.2.3."""

import math
from collections.abc import Sequence


def allocated_distances(direct: Sequence[float]) -> list[float]:
    """Equation 26's A for each store, from its direct distance to the depot.

    A store is charged its own round trip, less a rebate for the stretches that it shares with others.
    """
    count = len(direct)
    farthest_first = sorted(range(count), key=lambda store: -direct[store])
    allocated, rebate, nearer = [0.0] * count, 0.0, 0.0
    for rank, store in zip(range(count, 0, -1), reversed(farthest_first), strict=True):
        rebate += 2 * (direct[store] - nearer) * (rank - 1) / rank
        allocated[store] = 2 * direct[store] - rebate + direct[farthest_first[0]] / count
        nearer = direct[store]
    return allocated


def allocate(cost: float, direct: Sequence[float]) -> list[float]:
    """Equation 27: each store's part of `cost`. A store with no direct road counts as the farthest."""
    farthest = max(filter(math.isfinite, direct), default=0.0)
    allocated = allocated_distances([min(distance, farthest) for distance in direct])
    total = math.fsum(allocated)
    return [cost * (part / total if total else 1 / len(direct)) for part in allocated]
