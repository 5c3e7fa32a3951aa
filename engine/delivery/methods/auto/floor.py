"""The daily plan, below which `auto` never ends."""

import math
from operator import itemgetter

import numpy as np

from engine.delivery.methods.auto.arrays import TINY, State, violation
from engine.delivery.methods.auto.encode import Encoding
from engine.delivery.methods.auto.reports import Reporter
from engine.delivery.methods.auto.searcher import Searcher
from engine.delivery.methods.baselines import daily
from engine.delivery.model.ledger import ledger, rank
from engine.delivery.model.plan import Plan
from engine.scenario import Floats
from engine.solving import Budget, Found, Progress, Run, Watch

ROUTING_GAIN = 0.2
"""The best routes save less than this share of what those of a first plan cost."""
SHARE = 0.1
"""Of a time limit, for `daily`."""
_ITERATIONS_A_STORE, _MOST_WORK = 40, 200_000
"""`daily` gets an iteration limit whole, up to so many for each store, and up to so many iterations times stores."""


class Floor:
    """It `applies` unless locks or a charge for changes rule the daily plan out."""

    def __init__(self, encoding: Encoding, run: Run, *, applies: bool) -> None:
        self._encoding, self._run, self._applies = encoding, run, applies
        self.plan: Plan | None = None

    def lay(self, searcher: Searcher, reporter: Reporter) -> None:
        """Make the first plans. The searcher is left with the given one, or else with the better of daily visits.

        Only a time limit spares `daily`, if a first plan is further ahead than routes could make up.
        """
        run = self._run
        searcher.start((), daily=True)
        first, score, stock = searcher.state, searcher.score, _stock_costs(searcher.state)
        least = score - ROUTING_GAIN * searcher.scales.all_routes if violation(first) <= TINY else -math.inf
        reporter.report(searcher, 0)
        if run.start is not None:
            searcher.start(run.start.routes, replan=False)
            searcher.start(run.start.routes)
        elif not run.watch.stopped():
            searcher.start(())
        if run.start:
            first = searcher.state
        least -= np.maximum(stock - _stock_costs(searcher.best), 0.0).sum()
        if self._may_run() and not (run.budget.seconds and searcher.best_score < least):
            reporter.report(searcher, 0)
            self.plan = self._daily()
            searcher.start(self.plan.routes, replan=False)
            if not run.start and searcher.score < score:
                first = searcher.state
        searcher.state = first
        searcher.take_stock()

    def best_of(self, plans: list[Plan]) -> Found[Plan]:
        """By the ledger. A `daily` that was spared still runs if the ledger finds fault with all the `plans`."""
        scenario = self._encoding.scenario
        if len(plans) == 1 and self.plan is None and not self._may_run():
            return Found(plans[0])
        standing, best = min(((rank(ledger(scenario, plan)), plan) for plan in plans), key=itemgetter(0))
        floor = self._daily() if self._may_run() and standing[0] else self.plan
        if floor is not None and rank(ledger(scenario, floor)) < standing:
            return Found(floor, spare=best)
        return Found(best, spare=floor)

    def _may_run(self) -> bool:
        return self._applies and self.plan is None and not self._run.watch.stopped()

    def _daily(self) -> Plan:
        run, stores = self._run, len(self._encoding.stores)
        most = min(_ITERATIONS_A_STORE * stores, -(-_MOST_WORK // stores))
        budget = (
            Budget(SHARE * run.budget.seconds)
            if run.budget.seconds
            else Budget(iterations=min(run.budget.iterations or most, most))
        )
        return daily(self._encoding.scenario, run.part(1, budget=budget, watch=_Silent(run.watch))).plan


def _stock_costs(state: State) -> Floats:
    """On the shelves, and at the depots."""
    return np.array([state.shelves["cost"].sum(), state.totals["depot_cost"][0]])


class _Silent(Watch):
    def __init__(self, watch: Watch) -> None:
        self._watch = watch

    def report(self, progress: Progress) -> None:
        """The search's own figures stay in view."""

    def stopped(self) -> bool:
        return self._watch.stopped()
