"""`auto` on a long plan, and how its time and memory grow."""

import time
from collections.abc import Iterator

import engine
from benchmarks.delivery import timed
from benchmarks.harness import Row, gap, measure
from benchmarks.recipes import region
from engine.delivery.methods.auto import warm_up


def long_plan(quick: bool) -> Iterator[Row]:
    """Four weeks, beside a search of ten times as long. Its goods cost nothing."""
    short, long = (timed(region(100, 28), "auto", s / 60 if quick else s) for s in (60, 600))
    yield from (row | {"gap": gap(row["cost"], long["cost"])} for row in (short, long))


def _microseconds_a_move(stores: int, days: int, moves: int) -> float:
    warm_up()
    scenario = region(stores, days)
    began = time.perf_counter()
    engine.solve("delivery", scenario, iterations=1, workers=1)
    overhead = time.perf_counter() - began
    engine.solve("delivery", scenario, iterations=moves, workers=1)
    return 1e6 * (time.perf_counter() - began - 2 * overhead) / moves


def growth(quick: bool) -> Iterator[Row]:
    for stores, days in ((100, 7), (300, 7), (1000, 7), (100, 28), (100, 70))[: 1 if quick else None]:
        measured = measure(_microseconds_a_move, stores, days, 60_000)
        yield {
            "stores": stores,
            "days": days,
            "microseconds_a_move": round(measured.value),
            "peak_mb": round(measured.peak_mb),
        }


SUITES = {"long-plan": long_plan, "growth": growth}
