"""Annealing a large plan region by region.

Each sweep divides the plan anew, anneals the regions side by side for their share of the cooling, and joins them again.
A move in a region costs what it does in a small plan, and a full truck in one does not raise the penalty in another.
"""

import time
from concurrent.futures import Executor, ThreadPoolExecutor
from functools import cached_property, partial

import numpy as np

from engine.delivery.methods.auto.arrays import TINY, State, copy_state, violation
from engine.delivery.methods.auto.cooling import FIRM_COLD, NARROW, WARM_HEAT, Cooling
from engine.delivery.methods.auto.days import BestDays
from engine.delivery.methods.auto.encode import Encoding
from engine.delivery.methods.auto.parts import Part, Share
from engine.delivery.methods.auto.regions import STORES, divide, region_count
from engine.delivery.methods.auto.reports import Reporter
from engine.delivery.methods.auto.savings import rerouted
from engine.delivery.methods.auto.searcher import Searcher
from engine.solving import Run

SECONDS_A_REGION, MOVES_A_REGION = 0.06, 3_000
"""What a region of the least size gets in a sweep: about ten times what it takes to cut it out and put it back."""
FEWEST, MOST = 2, 200
"""Sweeps."""
_PROBE = 300
_LATE = 0.75
"""A region hands back the best plan from after this share of its time: an earlier one would undo the annealing."""
_PRODUCTION = 0.04
"""The share of a sweep for moves on the whole plan, which alone choose the production days."""

Span = tuple[float, float]
"""From one share of the cooling to another."""
Annealed = tuple[Part, State, np.ndarray]
"""With the weights of the soft limits that it ended on."""


class Sweeps:
    def __init__(
        self, encoding: Encoding, whole: Searcher, run: Run, reporter: Reporter, regions: int
    ) -> None:
        self._fewest = min(regions, run.workers)
        """Regions. No core falls idle as the plan sheds trucks."""
        self._encoding, self._whole, self._run, self._reporter = encoding, whole, run, reporter
        self._random = np.random.default_rng(run.seed)

    @cached_property
    def moves_a_visit(self) -> float:
        """What all cores together have time for. Under a time limit, a few moves in one region tell."""
        moves: float | None = self._run.budget.iterations
        if moves is None:
            _, searcher = self._cut_out(self._divide(self._whole.best)[0], self._whole.best, 0)
            began = time.perf_counter()
            searcher.anneal(_PROBE, FIRM_COLD * self._whole.scales.leg, narrow=NARROW)
            moves = _PROBE * self._run.remaining / max(time.perf_counter() - began, 1e-4)
        return moves * self._run.workers / self._encoding.model.needs.size

    def cool(self) -> None:
        """From the searcher's present plan."""
        run, whole, model = self._run, self._whole, self._encoding.model
        if not (run.start or self._encoding.locks):
            self._try_savings()
        dear_stock, heat = self._encoding.may_hold_stock and not run.start, WARM_HEAT if run.start else 1.0
        cooling = Cooling.firm(whole.scales, self.moves_a_visit, dear_stock=dear_stock, heat=heat)
        turns = (run.budget.iterations or 0) / MOVES_A_REGION or run.remaining / SECONDS_A_REGION
        count = int(np.clip(turns * run.workers * STORES / len(model.stores), FEWEST, MOST))
        with ThreadPoolExecutor(run.workers) as pool:
            for number in range(count):
                if not run.done():
                    self._sweep(
                        pool, cooling, _share(run, number, count), (number / count, (number + 1) / count)
                    )
        if model.rules["uncertain"][0]:  # Some routes have yet to learn of their loads: see `parts.py`.
            whole.recost(whole.best, reload=True)

    def _try_savings(self) -> None:
        whole = self._whole
        if (stops := rerouted(self._encoding.model, whole.state)) is not None:
            before, score = whole.state, whole.score
            whole.reroute(stops)
            whole.state = whole.state if whole.score < score else before

    def _sweep(self, pool: Executor, cooling: Cooling, run: Run, span: Span) -> None:
        whole, model = self._whole, self._encoding.model
        if model.sources["capacity"].any():
            self._move_production(cooling, run.part(_PRODUCTION), span[0])
        jobs = [(share, int(self._random.integers(1 << 31))) for share in self._divide(whole.state)]
        by_core = [jobs[core :: run.workers] for core in range(run.workers)]
        self._join(
            [each for done in pool.map(partial(self._work, cooling, run, span), by_core) for each in done]
        )
        BestDays(model).improve(whole, whole.state)
        self._reporter.report(whole, round(span[1] * (self._run.budget.iterations or 0)))

    def _divide(self, state: State) -> list[Share]:
        model = self._encoding.model
        count = max(region_count(model, state, self._run.workers), self._fewest)
        return divide(model, state, count, self._random)

    def _cut_out(self, share: Share, state: State, seed: int) -> tuple[Part, Searcher]:
        part = Part(self._encoding.model, state, share)
        searcher = Searcher(self._encoding, [seed], part.model, part.state)
        searcher.weights[:] = self._whole.weights
        searcher.take_stock(afresh=True)
        return part, searcher

    def _work(self, cooling: Cooling, run: Run, span: Span, jobs: list[tuple[Share, int]]) -> list[Annealed]:
        """One core's regions of a sweep."""
        annealed = []
        for number, (share, seed) in enumerate(jobs):
            if self._run.done():
                break
            own = _share(run, number, len(jobs))
            part, searcher = self._cut_out(share, self._whole.state, seed)
            annealed.append((part, _anneal(searcher, cooling, own, span), searcher.weights))
        return annealed

    def _move_production(self, cooling: Cooling, run: Run, done: float) -> None:
        searcher = Searcher(self._encoding, [int(self._random.integers(1 << 31))], state=self._whole.state)
        searcher.weights[:] = self._whole.weights
        searcher.take_stock(afresh=True)
        self._whole.resume(_anneal(searcher, cooling, run, (done, done)))

    def _join(self, annealed: list[Annealed]) -> None:
        """Regions may between them take more than a depot has. Then each is taken only if it adds no violation."""
        whole = self._whole
        if annealed and not self._take(annealed):
            for each in annealed:
                self._take([each])
        if annealed:
            whole.weights[:] = np.exp(np.log([weights for _, _, weights in annealed]).mean(axis=0))

    def _take(self, annealed: list[Annealed]) -> bool:
        whole, before = self._whole, copy_state(self._whole.state)
        for part, state, _ in annealed:
            part.put_back(state, whole.state)
        whole.take_stock()
        is_sound = violation(whole.state) <= violation(before) + TINY or whole.score <= whole.best_score
        whole.state = whole.state if is_sound else before
        return is_sound


def _share(run: Run, number: int, count: int) -> Run:
    """For one of `count` equal turns. One that runs over takes its time from the later ones."""
    return run.part(1 / (count - number if run.budget.seconds else count))


def _anneal(searcher: Searcher, cooling: Cooling, run: Run, span: Span) -> State:
    """Cool through a `span` of the way. The plan that is handed back is no further from feasible than the first."""
    cooling.begin(searcher)
    moves, early = 0, None
    while not moves or not run.done(moves):
        if early is None and run.share(moves) > _LATE and span[1] < 1:
            early = copy_state(searcher.best)
            searcher.forget_best()
        moves += cooling.anneal(searcher, run, span[0] + run.share(moves) * (span[1] - span[0]))
    return early if early and violation(early) + TINY < violation(searcher.best) else searcher.best
