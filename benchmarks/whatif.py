"""How quickly the flagship sample answers a slider, a sweep and a stress test."""

import tempfile
import time
from collections.abc import Iterator
from contextlib import closing
from functools import partial
from pathlib import Path

import engine
from benchmarks.harness import Row, gap
from engine.scenario import apply_overrides
from engine.service import Desk
from engine.service.whatif import new_plan
from engine.solving import Budget, Watch
from engine.whatif.executors import local_pool
from engine.whatif.points import Search, solve_points
from engine.whatif.stress import stress_test
from engine.whatif.sweep import Axis, grid
from engine.whatif.trial import as_planned

_MOVES = ({"store.demand": "+20%"}, {"vehicles.capacity": "-25%"}, {"shelf_life": "2"})


def sliders(quick: bool) -> Iterator[Row]:
    """The second answer comes from a worker that has searched before, as on the page.

    The goods cost the same in every plan and are most of the cost, so the gap leaves them out.
    """
    with tempfile.TemporaryDirectory() as folder, closing(Desk(Path(folder, "workspace.sqlite"))) as desk:
        yield from _sliders(desk, quick)


def _sliders(desk: Desk, quick: bool) -> Iterator[Row]:
    state = desk.scenarios.open_sample("grocer")
    desk.plans.search(state, "delivery", Budget(2.0)).wait()
    standing = desk.plans.standing(state, "delivery")
    assert standing is not None
    for move in _MOVES[: 1 if quick else None]:
        began = time.perf_counter()
        changed = apply_overrides(state.valid(), move)
        as_planned(standing.answer.results, changed)
        at_once = time.perf_counter() - began
        trial = new_plan("slider", "delivery", standing.answer, changed)
        desk.analyses.start(state, trial).wait()
        answer = desk.analyses.outcome(state, trial).value
        assert answer is not None
        second, new = time.perf_counter() - began, answer.results[None]
        long = engine.solve("delivery", changed, time_limit=3 if quick else 30)
        yield {
            "move": " ".join(f"{key}={value}" for key, value in move.items()),
            "first_seconds": round(at_once, 3),
            "second_seconds": round(second, 2),
            "feasible": new.feasible,
            "gap": gap(*(result.cost - result.costs["goods"] for result in (new, long))),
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
