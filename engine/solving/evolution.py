"""The adapter for DEAP: fitness classes, and a seed for the global generator that its operators use."""

import random
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from deap import base

from engine.solving.run import Run

_GLOBAL_GENERATOR = threading.RLock()


class HigherIsBetter(base.Fitness):
    weights = (1.0,)


class LowerIsBetter(base.Fitness):
    weights = (-1.0,)


@contextmanager
def seeded(run: Run) -> Iterator[None]:
    """Seed `random` for a whole evolution, and put it back after.

    Runs in other threads wait their turn, and their clocks stand still meanwhile.
    """
    asked = time.perf_counter()
    with _GLOBAL_GENERATOR:
        run.excuse(time.perf_counter() - asked)
        before = random.getstate()
        random.seed(run.seed)
        try:
            yield
        finally:
            random.setstate(before)
