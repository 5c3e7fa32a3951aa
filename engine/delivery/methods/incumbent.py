"""The best plan that a method has put on the ledger so far."""

from engine.delivery.model.ledger import ledger, rank
from engine.delivery.model.plan import Plan
from engine.scenario import Scenario
from engine.solving import Run


class Incumbent:
    def __init__(self, scenario: Scenario, run: Run) -> None:
        self._scenario, self._run = scenario, run
        self._rank = (float("inf"), 0.0)
        self._fine = 0.0
        self.plan = Plan()

    def consider(self, plan: Plan, iterations: int) -> float:
        """Keep the plan if it is the best. Returns its merit, less a fine for each unit by which it is infeasible."""
        accounts = ledger(self._scenario, plan)
        if rank(accounts) < self._rank:
            self._rank, self.plan = rank(accounts), plan
            self._run.report(accounts.profit, accounts.cost, iterations, feasible=accounts.feasible)
        self._fine = self._fine or 20 * (accounts.cost + accounts.revenue + 1) / (
            accounts.shelves.demand.sum() or 1
        )
        return accounts.merit - self._fine * sum(violation.amount for violation in accounts.violations)
