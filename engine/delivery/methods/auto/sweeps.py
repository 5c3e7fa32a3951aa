"""Annealing a large plan region by region.

Each sweep divides the plan anew, anneals the regions side by side for their share of the cooling, and joins them again.
A move in a region costs what it does in a small plan, and a full truck in one does not raise the penalty in another.
"""

from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from engine.delivery.methods.auto.arrays import TINY, State, copy_state, violation
from engine.delivery.methods.auto.cooling import Cooling
from engine.delivery.methods.auto.encode import Encoding
from engine.delivery.methods.auto.parts import Part, Share
from engine.delivery.methods.auto.regions import divide, region_count
from engine.delivery.methods.auto.reports import Reporter
from engine.delivery.methods.auto.searcher import Searcher
from engine.delivery.model.plan import Plan
from engine.solving import Run

HOT, COLD = 0.4, 0.02
"""Temperatures as shares of a leg's cost. The first is for 100 moves a visit, and rises with more."""
RISE = 0.3
MOVES_A_SWEEP, FEWEST, MOST = 8, 2, 40
"""A sweep has about so many moves for each visit, within these limits to the number of sweeps."""
_LATE = 0.75
"""A region hands back the best plan from after this share of its time: an earlier one would undo the annealing."""
_PRODUCTION = 0.04
"""The share of a sweep for moves on the whole plan, which alone choose the production days."""
NARROW = 0.8
DEAR = True

Annealed = tuple[Part, State, np.ndarray]
"""With the weights of the soft limits that it ended on."""


class Sweeps:
    def __init__(self, encoding: Encoding, whole: Searcher, run: Run, reporter: Reporter) -> None:
        self._encoding, self._whole, self._run, self._reporter = encoding, whole, run, reporter
        self._random = np.random.default_rng(run.seed)

    def cool(self, moves_a_visit: float, start: Plan | None) -> None:
        """From the given plan, or else from daily visits."""
        run, whole, model = self._run, self._whole, self._encoding.model
        whole.start(
            start.routes if start else (), replan=start is None or start is run.start, daily=start is None
        )
        hot = HOT * min(moves_a_visit / 100, 30) ** RISE * (1.0 if run.start is None else 0.3)
        scale, dear_stock = whole.leg_cost(), run.start is None and self._encoding.may_hold_stock and DEAR
        cooling = Cooling(max(hot, COLD) * scale, COLD * scale, dear_stock=dear_stock)
        sweeps = int(np.clip(moves_a_visit / MOVES_A_SWEEP, FEWEST, MOST))
        with ThreadPoolExecutor(run.workers) as pool:
            for sweep in range(sweeps):
                if run.done():
                    break
                own, span = (
                    run.part(1 / (sweeps - sweep * bool(run.budget.seconds))),
                    (sweep / sweeps, (sweep + 1) / sweeps),
                )
                if model.sources["capacity"].any():
                    self._move_production(cooling, own.part(_PRODUCTION), span[0])
                shares = divide(
                    model, whole.state, region_count(model, whole.state, run.workers), self._random
                )
                seeds = self._random.integers(1 << 31, size=len(shares)).tolist()
                jobs = [[*zip(shares, seeds, strict=True)][at :: run.workers] for at in range(run.workers)]
                self._join(
                    [
                        each
                        for done in pool.map(partial(self._work, cooling, own, span), jobs)
                        for each in done
                    ]
                )
                self._reporter.report(whole, round(span[1] * (run.budget.iterations or 0)))
        if model.rules["uncertain"][0]:  # Some routes have yet to learn of their loads: see `parts.py`.
            whole.recost(whole.best, reload=True)

    def _work(
        self, cooling: Cooling, run: Run, span: tuple[float, float], jobs: list[tuple[Share, int]]
    ) -> list[Annealed]:
        """One core's regions of a sweep."""
        annealed = []
        for number, (share, seed) in enumerate(jobs):
            if self._run.done():
                break
            own = run.part(1 / (len(jobs) - number * bool(run.budget.seconds)))
            part = Part(self._encoding.model, self._whole.state, share)
            searcher = Searcher(self._encoding, [seed], part.model, part.state)
            searcher.weights[:], searcher.narrow = self._whole.weights, NARROW
            annealed.append((part, _anneal(searcher, cooling, own, span), searcher.weights))
        return annealed

    def _move_production(self, cooling: Cooling, run: Run, done: float) -> None:
        searcher = Searcher(self._encoding, [int(self._random.integers(1 << 31))], state=self._whole.state)
        searcher.weights[:] = self._whole.weights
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


def _anneal(searcher: Searcher, cooling: Cooling, run: Run, span: tuple[float, float]) -> State:
    """Cool through a `span` of the way. The plan that is handed back is no further from feasible than the first."""
    searcher.take_stock(afresh=True)
    moves, early = 0, None
    while not moves or not run.done(moves):
        if early is None and run.share(moves) > _LATE and span[1] < 1:
            early = copy_state(searcher.best)
            searcher.forget_best()
        moves += cooling.anneal(searcher, run, span[0] + run.share(moves) * (span[1] - span[0]))
    return early if early and violation(early) + TINY < violation(searcher.best) else searcher.best
