"""What the steps of the exact method share: the best plan so far, and one way to solve a model."""

import time
from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pulp

from engine.crossdock.methods.auto.model import Model
from engine.crossdock.model.accounts import CrossdockAccounts
from engine.crossdock.model.ledger import cost_on
from engine.crossdock.model.modes import GOALS, is_better, is_proven, standing, tie
from engine.crossdock.model.network import Network
from engine.crossdock.model.plan import Flows, Plan
from engine.crossdock.model.trucks import slack
from engine.solving import Budget, Run, Watch
from engine.solving.milp import Outcome, fixed, of_kind, solve_milp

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


def integers(model: Model) -> list[pulp.LpVariable]:
    return [variable for variable in model.problem.variables() if variable.cat == pulp.LpInteger]


def are_settled(
    problem: pulp.LpProblem, variables: list[pulp.LpVariable], values: list[float], run: Run
) -> bool:
    """Whether a problem allows these variables no other values: a random sum of them can neither rise nor fall."""
    weights = np.random.default_rng(0).uniform(1, 2, len(variables))
    weighed, now = pulp.lpDot(weights.tolist(), variables), float(weights @ values)
    for sign in (1, -1):
        problem.setObjective(sign * weighed)
        bound = solve_milp(problem, run, options=BARE).bound
        if bound is None or sign * now - bound > 1e-6 * now + 1e-3:
            return False
    return True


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
        self.orders_settled = False
        """Whether it is proven that all of the buyer's best plans have the best plan's receipts."""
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
            self.bounds[side] = max(self.bounds[side], standing(bound, self.best, side))

    def proven(self, side: str) -> bool:
        return is_proven(self.best.paid_by(side), self.bounds[side], self.best.cost)

    def finished(self, side: str) -> bool:
        return self.proven(side) or self.stage.done()

    def offer(self, plan: Plan) -> CrossdockAccounts:
        """Cost a plan, and keep it if it is the best."""
        accounts = cost_on(self.network, plan, self.mode)
        flows = plan.flows(self.network.scenario) if self.floor else {}
        allowed = all(flows.get(lane, 0.0) >= units - slack(units) for lane, units in self.floor.items())
        if allowed and is_better(accounts, self.best, self.mode):
            self.plan, self.best = plan, accounts
            self.bounds = {side: standing(bound, accounts, side) for side, bound in self.bounds.items()}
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
        return (
            [model.cost(self.sides[0]) <= first + tie(first, self.best.cost) / 10]
            if side != self.sides[0]
            else []
        )

    def solve(
        self,
        model: Model,
        side: str,
        run: Run,
        *,
        lean: float = 0.0,
        limits: Iterable[pulp.LpConstraint] = (),
        whole: bool = False,
        **settings: Any,
    ) -> Outcome:
        """Minimise one side's cost. `lean`, a small weight on the total, steers among ties and voids the bound.

        Whole units slow a search down and matter little, so without `whole` they are left for `take` to mend.
        """
        objective = model.cost(side) + lean * model.cost("total") if lean else model.cost(side)
        with of_kind(() if whole else model.receipts, pulp.LpContinuous):
            return solve_milp(model.aimed(objective, [*self.ties(model, side), *limits]), run, **settings)

    def take(self, model: Model) -> bool:
        """Offer a solved model's plan. Returns whether a store in it did not sell oldest first, and now must."""
        if not self._polish(model, ()):  # Rounded up to whole units, a full trunk truck may need another.
            self._polish(model, set(model.trunk_trucks))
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
            if spoils_more and (overfull or store.cost().value() < cost - tie(cost, accounts.cost)):
                strays.add(site)
        strays -= self.strict
        self.strict |= strays
        return bool(strays)

    def _polish(self, model: Model, free: Collection[pulp.LpVariable]) -> bool:
        """Solve the quantities again for exactly these trucks, side by side in the mode's order, if that can be.

        A solver takes a millionth of a truck for none, which the ledger would charge in full.
        """
        unsettled = {*model.receipts, *free}
        choices = {variable: variable.value() for variable in integers(model) if variable not in unsettled}
        limits: list[pulp.LpConstraint] = []
        with fixed(choices), of_kind(choices, pulp.LpContinuous):
            for side in self.sides:
                if (least := self._briefly(model.aimed(model.cost(side), limits))) is None:
                    break
                limits = [model.cost(side) <= least + 1e-13 * abs(least)]
            if limits and model.frame.whole:  # Whole receipts make whole flows easy to find.
                with (
                    fixed({variable: variable.value() for variable in unsettled}),
                    of_kind(model.flows.values(), pulp.LpInteger),
                ):
                    self._briefly(model.aimed(model.cost("vendor"), []))
        return bool(limits)

    def _briefly(self, problem: pulp.LpProblem) -> float | None:
        """A short solve that finishes a plan, and so goes on after a stop or the time limit."""
        seconds = min(self.run.remaining + _POLISH_SECONDS / 2, _POLISH_SECONDS)
        run = Run(Budget(iterations=200) if self.run.budget.iterations else Budget(seconds))
        return solve_milp(problem, run, options=THOROUGH | {"mip_max_nodes": 200}).objective
