"""The order in which the searches put stores into an empty plan."""

import numpy as np
from numpy.typing import NDArray

from engine.scenario import Floats


def nearest_walk(distance: Floats, stores: NDArray[np.int64], first: int) -> NDArray[np.int64]:
    """The stores, each followed by the nearest that is left. In this order, trucks fill up with neighbours."""
    order, left = [first], stores[stores != first]
    while len(left):
        nearest = distance[order[-1], left].argmin()
        order.append(left[nearest])
        left = np.delete(left, nearest)
    return np.array(order, dtype=np.int64)
