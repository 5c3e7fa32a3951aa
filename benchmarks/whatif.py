"""How quickly the flagship sample answers a slider, a sweep and a stress test."""

import time
from collections.abc import Iterator
from functools import partial

import engine
from benchmarks.harness import Row, gap
from engine.scenario import apply_overrides
from engine.solving import Budget, Watch
from engine.solving.background import Job
from engine.whatif.executors import local_pool
from engine.whatif.points import Search, solve_points
from engine.whatif.stress import stress_test
from engine.whatif.sweep import Axis, grid
from engine.whatif.trial import SLIDER_SECONDS, as_planned, replanned

_MOVES = ({"store.demand": "+20%"}, {"vehicles.capacity": "-25%"}, {"shelf_life": "2"})


def sliders(quick: bool) -> Iterator[Row]:
    """The second answer comes from a worker that has searched before, as on the page.

    The goods cost the same in every plan and are most of the cost, so the gap is also given without them.
    """
    scenario = engine.load("grocer")
    first = Job(replanned, "delivery", scenario, {}, {}, 2.0)
    first.wait()
    for move in _MOVES[: 1 if quick else None]:
        began = time.perf_counter()
        changed = apply_overrides(scenario, move)
        as_planned(first.value, changed)
        at_once = time.perf_counter() - began
        job = Job(replanned, "delivery", changed, {None: first.value[None].plan}, {}, SLIDER_SECONDS)
        job.wait()
        second, new = time.perf_counter() - began, job.value[None]
        long = engine.solve("delivery", changed, time_limit=3 if quick else 30)
        yield {
            "move": " ".join(f"{key}={value}" for key, value in move.items()),
            "first_seconds": round(at_once, 3),
            "second_seconds": round(second, 2),
            "feasible": new.feasible,
            "gap": gap(new.cost, long.cost),
            "gap_without_goods": gap(*(result.cost - result.costs["goods"] for result in (new, long))),
        }


def throughput(quick: bool) -> Iterator[Row]:
    """A sweep of equal work on one worker and on two, from start to finish; and 1,000 stress runs."""
    scenario = engine.load("grocer")
    changes = grid(scenario, [Axis.between("store.holding_cost", "-50%", "+100%", 16)])
    search = Search("delivery", budget=Budget(iterations=2_000 if quick else 100_000))
    for workers in (1, 2):
        began = time.perf_counter()
        solve_points(scenario, changes, search, watch=Watch(), pool=partial(local_pool, workers))
        yield {
            "work": "sweep of 16 points",
            "workers": workers,
            "seconds": round(time.perf_counter() - began, 2),
        }
    planned = engine.solve("delivery", scenario, iterations=2_000)
    began = time.perf_counter()
    stress_test(planned, runs=1000)
    yield {"work": "1,000 stress runs", "workers": 1, "seconds": round(time.perf_counter() - began, 2)}


SUITES = {"sliders": sliders, "throughput": throughput}
