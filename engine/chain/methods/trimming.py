"""How much less to deliver, and to whom: the paper's oddment modification, made exact.

A delivery's profit is concave in its quantity Q. With the margin m, the shortage cost s and the cost k of
holding a unit for a day (spoilage included), one more unit earns m + (sB − kQ)/(B + gQ).
"""

import math
from collections.abc import Sequence

from engine.chain.model.store import Store


def _cost_of_stock(store: Store) -> float:
    return store.holding_cost + store.spoilage_rate * (store.price + store.waste_cost)


def worthwhile_quantity(store: Store, unit_price: float, hurdle: float = 0.0) -> float:
    """The quantity up to which each further unit earns more than `hurdle`; infinity if every unit does."""
    spare = store.price - unit_price - hurdle
    top, bottom = store.shortage_cost + spare, _cost_of_stock(store) - store.decay * spare
    if top <= 0:
        return 0.0
    return store.demand * top / bottom if bottom > 0 else math.inf


def trim_to_fit(
    stores: Sequence[Store], bounds: Sequence[tuple[float, float]], total: float, unit_price: float
) -> list[float]:
    """Deliveries between their bounds that sum to `total` and earn most: their last units all earn alike."""

    def at(hurdle: float) -> list[float]:
        wanted = (worthwhile_quantity(store, unit_price, hurdle) for store in stores)
        return [
            min(max(quantity, least), most) for quantity, (least, most) in zip(wanted, bounds, strict=True)
        ]

    high = max(store.price + store.shortage_cost for store in stores) + 1
    low = (
        -unit_price
        - 1
        - max(_cost_of_stock(s) * b[1] / s.demand for s, b in zip(stores, bounds, strict=True))
    )
    for _ in range(50):
        middle = (low + high) / 2
        low, high = (middle, high) if math.fsum(at(middle)) > total else (low, middle)
    # Without spoilage or holding cost the quantities jump at one hurdle, so the answer lies between the two.
    more, less = at(low), at(high)
    share = (total - math.fsum(less)) / ((math.fsum(more) - math.fsum(less)) or 1.0)
    return [
        small + (large - small) * min(max(share, 0.0), 1.0) for small, large in zip(less, more, strict=True)
    ]
