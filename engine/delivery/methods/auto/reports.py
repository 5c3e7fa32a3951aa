"""Telling whoever waits about the best plan so far."""

import math
import time

from engine.delivery.methods.auto.encode import Encoding
from engine.delivery.methods.auto.plans import plan_of, revenue_of
from engine.delivery.methods.auto.searcher import Searcher
from engine.delivery.model.ledger import ledger
from engine.solving import Run

_SECONDS, _SHARE, _QUIET_SECONDS = 0.25, 0.08, 2.0
"""Seconds between reports, the most of one core's time that they take, and the seconds at either end of a search
without one that needs draws."""


class Reporter:
    def __init__(self, encoding: Encoding, run: Run) -> None:
        self._encoding, self._run = encoding, run
        self._is_uncertain = encoding.scenario.settings.uncertain_demand
        self._next = time.perf_counter() + _QUIET_SECONDS * self._is_uncertain

    def report(self, searcher: Searcher, moves: int) -> None:
        """The search's running totals are the ledger's figures, but under uncertain demand only an estimate of them."""
        began, run = time.perf_counter(), self._run
        if began < self._next or (self._is_uncertain and run.remaining < _QUIET_SECONDS):
            return
        self._next = math.inf
        if self._is_uncertain:
            accounts = ledger(self._encoding.scenario, plan_of(self._encoding, searcher.best))
            profit, is_feasible = accounts.merit, accounts.feasible
            cost = (accounts.expected.revenue if accounts.expected else accounts.revenue) - profit
        else:
            profit, is_feasible = searcher.best_profit(), searcher.best_is_feasible()
            cost = revenue_of(self._encoding, searcher.best) - profit
        run.report(profit, cost, moves, feasible=is_feasible)
        self._next = began + max(min(_SECONDS, run.elapsed / 4), (time.perf_counter() - began) / _SHARE)
