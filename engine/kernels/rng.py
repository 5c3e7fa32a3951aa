"""Random numbers from a state of one's own (SplitMix64), so that threads do not disturb each other."""

import numpy as np

from engine.kernels.compiled import inlined


@inlined
def uniform(rng: np.ndarray) -> float:
    """From 0 up to, but not including, 1."""
    rng[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = rng[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11)) / 2.0**53


@inlined
def below(rng: np.ndarray, count: float) -> int:
    """A whole number from 0 up to, but not including, `count`."""
    return int(uniform(rng) * count)
