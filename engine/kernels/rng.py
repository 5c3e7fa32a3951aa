"""Random numbers from a state of one's own (SplitMix64), so that threads do not disturb each other."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from engine.kernels.compiled import inlined

Rng = NDArray[np.uint64]


def new_rng(seed: int | Sequence[int]) -> Rng:
    return np.random.SeedSequence(seed).generate_state(1, np.uint64)  # type: ignore[return-value]


@inlined
def uniform(rng: Rng) -> float:
    """From 0 up to, but not including, 1."""
    rng[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = rng[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11)) / 2.0**53


@inlined
def below(rng: Rng, count: float) -> int:
    """A whole number from 0 up to, but not including, `count`."""
    return int(uniform(rng) * count)


@inlined
def exponential(rng: Rng, mean: float) -> float:
    """With a temperature as its mean, this is how much worse a move may be under Metropolis's rule."""
    return -mean * math.log(1.0 - uniform(rng))
