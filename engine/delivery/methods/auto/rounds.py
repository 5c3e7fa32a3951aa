"""Annealing a plan whole, with a plan of its own on each core.

A short first round gives a fair plan to show, and to keep on a Stop. Then come fresh rounds, as a new start gains more
than a slower cooling. In the last round every core goes on from the best plan of all.

A fresh round begins in one of two ways: with cheap overloads, or firm, from daily visits with dear stock. Which of them
suits a scenario is found by trying both.
"""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from engine.delivery.methods.auto.cooling import NARROW, WARM_HEAT, Cooling
from engine.delivery.methods.auto.days import BestDays
from engine.delivery.methods.auto.encode import Encoding
from engine.delivery.methods.auto.reports import Reporter
from engine.delivery.methods.auto.searcher import Searcher
from engine.delivery.model.plan import Plan
from engine.solving import Run

HOT, WARM, COLD = 1.0, 0.15, 0.01
"""Temperatures as shares of a visit's cost: with cheap overloads, from a given plan, and at the end."""
MOVES_A_VISIT = 1_000
"""A round gets about this many moves for each store and day, if the budget allows."""
SCARCE = 0.1
"""With less than this share of them, most of its moves are narrow."""
FIRST_ROUND, LAST_ROUND = 0.04, 0.15
NOTED_FROM, NOTED_EVERY = 0.3, 2_000
"""Days that stand alone are not at their best together. From this share of a cooling, note them every so many moves."""
CLEAR_LEAD = 0.02
"""A short round favours the firm start. It takes a lead of this share of the routes' cost to rule the other out."""


class Rounds:
    def __init__(
        self, encoding: Encoding, first: Searcher, run: Run, reporter: Reporter, daily: Plan | None
    ) -> None:
        self._daily, self._began = daily, run.share()
        self._encoding, self._run, self._reporter = encoding, run, reporter
        self._searchers = [
            first,
            *(Searcher(encoding, [run.seed, worker]) for worker in range(1, run.workers)),
        ]
        self._moves = dict.fromkeys(self._searchers, 0)
        self._days = {searcher: BestDays(encoding.model) for searcher in self._searchers}
        self._days[first].note(first.best)
        self._wanted = MOVES_A_VISIT * encoding.model.needs.size
        self._ends: list[tuple[float, bool]] = []
        """The cost on which each fresh round ended, and whether it began firm."""

    def anneal(self) -> Searcher:
        """Gives the searcher that holds the best plan."""
        with ThreadPoolExecutor(self._run.workers) as pool:

            def on_each_core(stage: Callable[[Searcher, bool], None], *, tries_both: bool) -> None:
                chosen = [self._firm_leads() != (tries_both and at == 1) for at in range(self._run.workers)]
                list(pool.map(stage, self._searchers, chosen))

            on_each_core(self._begin, tries_both=True)
            on_each_core(self._one_round, tries_both=self._is_open())
            on_each_core(self._more_rounds, tries_both=False)
            self._pool_days()
            list(pool.map(self._refine, self._searchers))
        self._pool_days()
        return self._leader()

    def _pool_days(self) -> None:
        """Every core goes on from the best plan of all, with the best routes for each of its days."""
        for searcher in self._searchers:
            self._days[searcher].note(searcher.best)
        leader = self._leader()
        for days in self._days.values():
            days.improve(leader, leader.best)
        for searcher in self._searchers:
            searcher.resume(leader.best)

    def _firm_leads(self) -> bool:
        return bool(self._ends) and min(self._ends)[1]

    def _is_open(self) -> bool:
        """Whether both ways deserve a full round."""
        loose = min((cost for cost, is_firm in self._ends if not is_firm), default=math.inf)
        return (
            not self._ends or 0 < loose - min(self._ends)[0] < CLEAR_LEAD * self._leader().scales.all_routes
        )

    def _leader(self) -> Searcher:
        return min(self._searchers, key=lambda searcher: searcher.best_score)

    def _begin(self, searcher: Searcher, is_firm: bool) -> None:
        if start := self._run.start:
            searcher.start(start.routes)
            self._cool(searcher, _warm(searcher), 1 - LAST_ROUND, self._wanted)
            return
        began, ways = self._share(searcher), [False, True] if self._run.workers == 1 else [is_firm]
        for number, way in enumerate(ways, 1):
            self._fresh_round(searcher, way, began + FIRST_ROUND * number / len(ways))

    def _one_round(self, searcher: Searcher, is_firm: bool) -> None:
        if self._has_time(searcher):
            self._fresh_round(searcher, is_firm, 1 - LAST_ROUND)

    def _more_rounds(self, searcher: Searcher, is_firm: bool) -> None:
        while self._has_time(searcher):
            self._fresh_round(searcher, is_firm, 1 - LAST_ROUND)

    def _refine(self, searcher: Searcher) -> None:
        cooling = _warm(searcher)
        if self._firm_leads():
            cooling = Cooling.firm(
                searcher.scales, self._moves_a_visit(searcher, 1.0), dear_stock=False, heat=WARM_HEAT
            )
        self._cool(searcher, cooling, 1.0, math.inf)

    def _moves_a_visit(self, searcher: Searcher, end: float) -> float:
        """In a round that may last until the budget's share `end`, at the pace so far."""
        now = self._share(searcher)
        moves = self._moves[searcher] * max(end - now, 0.0) / max(now - self._began, 1e-9)
        return MOVES_A_VISIT * min(moves / self._wanted, 1.0)

    def _share(self, searcher: Searcher) -> float:
        return self._run.share(self._moves[searcher])

    def _has_time(self, searcher: Searcher) -> bool:
        return self._share(searcher) < 1 - LAST_ROUND and not self._run.watch.stopped()

    def _fresh_round(self, searcher: Searcher, is_firm: bool, end: float) -> None:
        if is_firm:
            searcher.start(
                self._daily.routes if self._daily else (), replan=not self._daily, daily=not self._daily
            )
            moves = max(self._moves_a_visit(searcher, end), 10)
            cooling = Cooling.firm(searcher.scales, moves, dear_stock=self._encoding.may_hold_stock)
        else:
            searcher.start(())
            cooling = Cooling(
                HOT * searcher.scales.visit, COLD * searcher.scales.visit, unit=searcher.scales.unit
            )
        self._cool(searcher, cooling, end, self._wanted)
        self._days[searcher].note(searcher.state)
        self._days[searcher].note(searcher.best)
        self._ends.append((searcher.penalised_cost, is_firm))

    def _cool(self, searcher: Searcher, cooling: Cooling, end: float, wanted: float) -> None:
        """In about `wanted` moves, as one of equal rounds that last until the budget's share `end`."""
        first, began, done = self._moves[searcher], self._share(searcher), 0.0
        next_note = first if self._encoding.days_stand_alone else math.inf
        cooling.begin(searcher)
        while done < 1 and not self._run.done(self._moves[searcher]):
            self._moves[searcher] += cooling.anneal(searcher, self._run, done)
            spent = self._share(searcher) - began
            moves_left = (self._moves[searcher] - first) * (end - began) / max(spent, 1e-9)
            done = spent * max(round(moves_left / wanted), 1) / max(end - began, 1e-9)
            if moves_left < SCARCE * self._wanted:
                cooling = replace(cooling, narrow=NARROW)
            if done > NOTED_FROM and self._moves[searcher] >= next_note:
                self._days[searcher].note(searcher.state)
                next_note = self._moves[searcher] + NOTED_EVERY
            if searcher is self._leader():
                self._reporter.report(searcher, self._moves[searcher])


def _warm(searcher: Searcher) -> Cooling:
    return Cooling(WARM * searcher.scales.visit, COLD * searcher.scales.visit)
