"""A plan that passes capacities as late and as little as it can, for a network that may not meet demand."""

from collections import defaultdict
from dataclasses import dataclass

import pulp

from engine.crossdock.methods.auto.model import Lane, OutOfTime, frame_for, plan_of
from engine.crossdock.methods.auto.store_model import StoreModel
from engine.crossdock.model.network import Network
from engine.crossdock.model.plan import Flows, Plan
from engine.solving import Run
from engine.solving.milp import Outcome, fixed, of_kind, solve_milp


@dataclass(frozen=True)
class Stretched:
    """`first_day`, from 1, is proven to be the first on which demand cannot be met; None if it always can."""

    plan: Plan
    first_day: int | None


class _Elastic:
    """The model without trucks or set-ups, in which each capacity may be passed."""

    def __init__(self, network: Network, run: Run, strict: set[int], floor: Flows) -> None:
        self.network, self.run, self.frame = network, run, frame_for(network)
        self.flows: dict[Lane, pulp.LpVariable] = {}
        self.excess: list[list[pulp.LpVariable]] = [[] for _ in range(network.days)]
        self.cost, self._floor = pulp.LpAffineExpression(), floor
        self._sent: dict[tuple[int, int], pulp.LpAffineExpression] = defaultdict(pulp.LpAffineExpression)
        for site in network.stores:
            if run.done():
                raise OutOfTime
            self._add_store(site, site in strict)
        for day in range(network.days):
            for dock in network.docks:
                self.frame.require(self._inflow(dock, day) == self._sent[dock, day])
            for site in network.docks + network.plants:
                self._limit(self._sent[site, day], network.sites[site].daily_capacity, day)

    def _add_store(self, site: int, strict: bool) -> None:
        docks, days = self.network.sources[site], range(self.network.days)
        least = [sum(self._floor.get((day, dock, site), 0.0) for dock in docks) for day in days]
        store = StoreModel(self.frame, site, least, limited=False)
        if strict:
            store.sell_oldest_first()
        for day in days:
            self.frame.require(self._inflow(site, day) == store.received[day])
            store.ordered[day].lowBound, store.ordered[day].cat = (
                store.ordered[day].upBound,
                pulp.LpContinuous,
            )
            for units in (store.received[day], pulp.lpSum(store.held[day])):
                self._limit(units, store.site.storage_capacity, day)
        self.cost += store.cost()

    def _inflow(self, site: int, day: int) -> pulp.LpAffineExpression:
        network, inflow = self.network, pulp.LpAffineExpression()
        for origin in network.sources[site]:
            flow = self.flows[day, origin, site] = self.frame.variable(f"flow_{day}_{origin}_{site}")
            flow.lowBound = self._floor.get((day, origin, site), 0.0) / self.frame.unit
            rate = network.least_load_rate(origin, site)
            per_unit = rate * network.distance(origin, site) + network.sites[origin].handling_cost
            self.cost += per_unit * self.frame.unit * flow
            self._sent[origin, day] += flow
            inflow += flow
        return inflow

    def _limit(self, units: pulp.LpAffineExpression, capacity: float, day: int) -> None:
        if capacity < float("inf"):
            excess = self.frame.variable(f"excess_{day}_{len(self.excess[day])}")
            self.excess[day].append(excess)
            self.frame.require(units - excess <= capacity / self.frame.unit)

    def solve(self, objective: pulp.LpAffineExpression, kept_days: int) -> Outcome:
        """Minimise with every capacity kept on the first `kept_days` days."""
        self.frame.problem.setObjective(objective)
        with (
            fixed({excess: 0.0 for day in self.excess[:kept_days] for excess in day}),
            of_kind(self.flows.values(), pulp.LpInteger if self.frame.whole else pulp.LpContinuous),
        ):
            outcome = solve_milp(self.frame.problem, self.run, gap=1e-3)
        if outcome.objective is None and not outcome.infeasible:
            raise OutOfTime
        return outcome


def stretch(network: Network, run: Run, strict: set[int], floor: Flows) -> Stretched:
    """Find by bisection how many days the capacities can be kept, and pass them least on the others."""
    model = _Elastic(network, run, strict, floor)
    if not model.solve(model.cost, network.days).infeasible:
        return Stretched(plan_of(model.frame, model.flows), None)
    excess = pulp.lpSum(model.excess)
    possible, impossible = 0, network.days
    while impossible - possible > 1:
        middle = (possible + impossible) // 2
        possible, impossible = (
            (possible, middle) if model.solve(excess, middle).infeasible else (middle, impossible)
        )
    least = model.solve(excess, possible).objective or 0.0
    model.frame.require(excess <= least * (1 + 1e-9))
    model.solve(model.cost, possible)
    return Stretched(plan_of(model.frame, model.flows), impossible)
