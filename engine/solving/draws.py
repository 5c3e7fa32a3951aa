"""Random demand."""

import numpy as np

from engine.scenario import Floats


def gamma_demand(chance: np.random.Generator, mean: Floats, deviation: Floats, runs: int) -> Floats:
    """Independent draws with a first axis by run. A gamma has the wanted mean and deviation, and is never negative."""
    random = (deviation > 0) & (mean > 0)
    shape = np.where(random, mean / np.where(random, deviation, 1.0), 1.0) ** 2
    return np.where(random, chance.standard_gamma(shape, (runs, *mean.shape)) * mean / shape, mean)
