"""What the steps of the exact method share: the best plan so far, and one way to solve a model."""

import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
import pulp

from engine.crossdock.accounts import CrossdockAccounts
from engine.crossdock.ledger import cost_on
from engine.crossdock.model import Model
from engine.crossdock.modes import GOALS, is_better, is_proven, tie
from engine.crossdock.network import Network
from engine.crossdock.plan import Flows, Plan
from engine.crossdock.trucks import slack
from engine.solving import Budget, Run, Watch
from engine.solving.milp import Outcome, solve_milp

BARE = {
    "mip_allow_cut_separation_at_nodes": False,
    "mip_allow_restart": False,
    "mip_find_analytic_centre": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pscost_minreliable": 0,
}
"""HiGHS's options for a model with few open choices, where branching is quicker than preparing to."""

THOROUGH = {"mip_allow_restart": False}
"""Restarts repeat the rounds of cuts, which take longer here than the branching that they save."""

_POLISH_SECONDS = 1.0


@contextmanager
def fixed(values: Mapping[pulp.LpVariable, float]) -> Iterator[None]:
    """Hold variables at these values for a while."""
    before = [(variable, variable.lowBound, variable.upBound) for variable in values]
    for variable, value in values.items():
        variable.lowBound = variable.upBound = value
    try:
        yield
    finally:
        for variable, least, most in before:
            variable.lowBound, variable.upBound = least, most


@contextmanager
def of_kind(variables: Iterable[pulp.LpVariable], kind: str) -> Iterator[None]:
    """Make variables continuous or integer for a while."""
    before = [(variable, variable.cat) for variable in variables]
    for variable, _ in before:
        variable.cat = kind
    try:
        yield
    finally:
        for variable, was in before:
            variable.cat = was


def integers(model: Model) -> list[pulp.LpVariable]:
    return [variable for variable in model.problem.variables() if variable.cat == pulp.LpInteger]


class Search(Watch):
    """The best plan by the ledger, whichever step found it. As a watcher, it keeps the planner informed."""

    best: CrossdockAccounts
    plan: Plan

    def __init__(self, network: Network, run: Run, first: Plan, floor: Flows | None = None) -> None:
        self.network, self.run, self.floor = network, run, floor or {}
        self.mode = run.mode or "centralized"
        self.sides = GOALS[self.mode]
        self.plan, self.best = first, cost_on(network, first, self.mode)
        self.bounds = dict.fromkeys(self.sides, 0.0)
        self.stage = run
        """The clock of the side that is being minimised."""
        self._reported = 0.0
        # Where holding costs more than waste, a model would let old units spoil and sell fresh ones.
        waste = network.scenario.settings.waste_cost
        self.strict = {store for store in network.stores if network.sites[store].holding_cost > waste}

    def stopped(self) -> bool:
        if time.monotonic() - self._reported > 0.25:
            self._report()
        return self.run.watch.stopped()

    def _report(self) -> None:
        self._reported = time.monotonic()
        self.run.report(self.best.profit, self.best.cost, feasible=self.best.feasible)

    def part(self, share: float, nodes: int | None = None) -> Run:
        """A share of the stage's remaining time. Under an iteration limit, that many nodes, or `nodes` if fewer."""
        part, iterations = self.stage.part(share, watch=self), self.run.budget.iterations
        return (
            replace(part, budget=Budget(iterations=min(iterations, nodes or iterations)))
            if iterations
            else part
        )

    def prove(self, side: str, bound: float | None) -> None:
        """Record that no plan costs this side less than `bound`."""
        if bound is not None:
            self.bounds[side] = max(self.bounds[side], min(bound, self.best.paid_by(side)))

    def proven(self, side: str) -> bool:
        return is_proven(self.best.paid_by(side), self.bounds[side])

    def finished(self, side: str) -> bool:
        return self.proven(side) or self.stage.done()

    def offer(self, plan: Plan) -> CrossdockAccounts:
        """Cost a plan, and keep it if it is the best."""
        accounts = cost_on(self.network, plan, self.mode)
        flows = plan.flows(self.network.scenario) if self.floor else {}
        allowed = all(flows.get(lane, 0.0) >= units - slack(units) for lane, units in self.floor.items())
        if allowed and is_better(accounts, self.best, self.mode):
            self.plan, self.best = plan, accounts
            self._report()
        return accounts

    def model(self, free: list[int] | None = None) -> Model:
        """A model of all stores, or of the `free` ones around the best plan."""
        return Model(
            self.network, self.part(1), strict=self.strict, floor=self.floor, free=free, around=self.best
        )

    def ties(self, model: Model, side: str) -> list[pulp.LpConstraint]:
        """A mode's second side chooses among the plans that are no worse for its first side than the best."""
        first = self.best.paid_by(self.sides[0])
        return [model.cost(self.sides[0]) <= first + tie(first) / 10] if side != self.sides[0] else []

    def solve(
        self,
        model: Model,
        side: str,
        run: Run,
        *,
        lean: float = 0.0,
        limits: Iterable[pulp.LpConstraint] = (),
        **settings: Any,
    ) -> Outcome:
        """Minimise one side's cost. `lean`, a small weight on the total, steers among ties and voids the bound."""
        objective = model.cost(side) + lean * model.cost("total") if lean else model.cost(side)
        return solve_milp(model.aimed(objective, [*self.ties(model, side), *limits]), run, **settings)

    def take(self, model: Model) -> bool:
        """Offer a solved model's plan. Returns whether a store in it did not sell oldest first, and now must."""
        self._polish(model)
        accounts = self.offer(model.plan())
        rows = {store: row for row, store in enumerate(self.network.stores)}
        strays = set()
        for site, store in model.stores.items():
            held = [sum(units.value() for units in day) * model.frame.unit for day in store.held]
            spoils_more = not np.allclose(
                held, accounts.shelves.held[rows[site]], 1e-6, 1e-4 * model.frame.unit
            )
            cost = accounts.store_costs[rows[site]]
            overfull = any(v.site == store.site.id for v in accounts.violations)
            if spoils_more and (overfull or store.cost().value() < cost - tie(cost)):
                strays.add(site)
        strays -= self.strict
        self.strict |= strays
        return bool(strays)

    def _polish(self, model: Model) -> None:
        """Solve the quantities again for exactly these trucks, side by side in the mode's order.

        A solver takes a millionth of a truck for none, which the ledger would charge in full.
        """
        receipts = {units for store in model.stores.values() for units in store.received}
        choices = {variable: variable.value() for variable in integers(model) if variable not in receipts}
        whole = model.flows.values() if model.frame.whole else ()
        limits: list[pulp.LpConstraint] = []
        with fixed(choices), of_kind(choices, pulp.LpContinuous), of_kind(whole, pulp.LpInteger):
            for side in self.sides:
                budget = Budget(iterations=200) if self.run.budget.iterations else Budget(_POLISH_SECONDS)
                start = {variable: round(variable.value()) for variable in receipts} if whole else None
                problem = model.aimed(model.cost(side), limits)
                if (least := solve_milp(problem, Run(budget), start=start).objective) is None:
                    return
                limits = [model.cost(side) <= least + 1e-13 * abs(least)]
