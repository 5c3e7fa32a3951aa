"""The adapter for DEAP: fitness classes, and a seed for the global generator that its operators use."""

import random
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from deap import base

_GLOBAL_GENERATOR = threading.RLock()


class HigherIsBetter(base.Fitness):
    weights = (1.0,)


class LowerIsBetter(base.Fitness):
    weights = (-1.0,)


@contextmanager
def seeded(seed: int) -> Iterator[None]:
    """Seed `random` for a whole evolution, and put it back after. Runs in other threads wait their turn."""
    with _GLOBAL_GENERATOR:
        before = random.getstate()
        random.seed(seed)
        try:
            yield
        finally:
            random.setstate(before)
