"""The daily plan, below which `auto` never ends."""

import math
from operator import itemgetter

from engine.delivery.methods.auto.arrays import TINY, violation
from engine.delivery.methods.auto.encode import Encoding
from engine.delivery.methods.auto.reports import Reporter
from engine.delivery.methods.auto.searcher import Searcher
from engine.delivery.methods.baselines import daily
from engine.delivery.model.ledger import ledger, rank
from engine.delivery.model.plan import Plan
from engine.solving import Budget, Found, Progress, Run, Watch

ROUTING_GAIN = 0.3
"""The best routes save less than this share of what those of a first plan cost."""
SHARE = 0.1
"""Of a time limit, for `daily`."""
_ITERATIONS_A_STORE, _MOST_WORK = 40, 200_000
"""`daily` gets an iteration limit whole, up to so many for each store, and up to so many iterations times stores."""


class Floor:
    """It `applies` unless locks or a charge for changes rule the daily plan out."""

    def __init__(self, encoding: Encoding, run: Run, *, applies: bool) -> None:
        self._encoding, self._run, self._applies = encoding, run, applies
        self._plan: Plan | None = None
        self.start = run.start

    def lay(self, searcher: Searcher, reporter: Reporter) -> None:
        """Run `daily`, unless a first plan is so far ahead that better routes could not make up for it.

        The searcher is left with the best of the first plans.
        """
        searcher.start((), daily=True)
        to_beat = self._least_for_daily(searcher)
        reporter.report(searcher, 0)
        if self._run.start is not None:
            searcher.start(self._run.start.routes, replan=False)
            searcher.start(self._run.start.routes)
        elif not self._run.watch.stopped():
            searcher.start(())
        is_clear = searcher.best_is_feasible() and searcher.best_score < to_beat
        if self._applies and not is_clear and not self._run.watch.stopped():
            self._plan = self._daily()
            searcher.start(self._plan.routes, replan=False)
            self.start = self._run.start or self._plan

    def best_of(self, plans: list[Plan]) -> Found[Plan]:
        """By the ledger. If none of these is feasible, the daily plan is tried in any case."""
        scenario, may_try = self._encoding.scenario, self._applies and not self._run.watch.stopped()
        if len(plans) == 1 and not may_try and self._plan is None:
            return Found(plans[0])
        standing, best = min(((rank(ledger(scenario, plan)), plan) for plan in plans), key=itemgetter(0))
        floor = self._daily() if self._plan is None and may_try and standing[0] else self._plan
        if floor is not None and rank(ledger(scenario, floor)) < standing:
            return Found(floor, spare=best)
        return Found(best, spare=floor)

    def _least_for_daily(self, searcher: Searcher) -> float:
        """The first plan's score, less all that a better daily plan might save."""
        model, state = self._encoding.model, searcher.state
        if violation(state) > TINY:
            return -math.inf
        saved = ROUTING_GAIN * searcher.scales.all_routes
        saved += state.shelves["cost"].sum() * model.rules["lost_sales"][0]
        saved += state.totals["depot_cost"][0] * model.sources["capacity"].any()
        return searcher.score - float(saved)

    def _daily(self) -> Plan:
        run, stores = self._run, len(self._encoding.stores)
        most = min(_ITERATIONS_A_STORE * stores, -(-_MOST_WORK // stores))
        budget = (
            Budget(SHARE * run.budget.seconds)
            if run.budget.seconds
            else Budget(iterations=min(run.budget.iterations or most, most))
        )
        return daily(self._encoding.scenario, run.part(1, budget=budget, watch=_Silent(run.watch))).plan


class _Silent(Watch):
    def __init__(self, watch: Watch) -> None:
        self._watch = watch

    def report(self, progress: Progress) -> None:
        """The search's own figures stay in view."""

    def stopped(self) -> bool:
        return self._watch.stopped()
