"""`auto` on large and long plans, and how its time and memory grow."""

import time
from collections.abc import Iterator

import engine
from benchmarks.delivery import timed
from benchmarks.harness import Row, measure
from benchmarks.recipes import park, region
from engine.delivery.methods.auto import warm_up


def scale(quick: bool) -> Iterator[Row]:
    """Large and long plans, each beside the run that it must match or beat."""
    runs = [
        ("Park, 12 stores, 12 days", park(12, 12, 1), (("auto", 1), ("genetic", 60))),
        ("1,000 stores, 14 days", region(1000, 14), (("auto", 60), ("daily", 60))),
        ("100 stores, 28 days", region(100, 28), (("auto", 60), ("auto", 600))),
    ]
    for name, scenario, methods in runs[: 1 if quick else None]:
        yield from (
            {"scenario": name} | timed(scenario, method, min(s, 3) if quick else s) for method, s in methods
        )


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


SUITES = {"scale": scale, "growth": growth}
