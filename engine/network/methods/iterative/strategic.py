"""The strategic model: section 4, equations 1 to 11.

Departures from the paper: constraints 3 and 5 hold for open sites only; constraint 8 sums to u_i; there may be
several plants, of which a depot takes one; and the profit is maximised as the least cost with lost margins
counted in, so that the solver's gap is a share of what the design can change. A depot's capacity covers its
busiest day, where the paper has one demand.
"""

from dataclasses import dataclass

import numpy as np
import pulp

from engine.network.methods.candidates import Candidates
from engine.scenario import Floats
from engine.solving import Run
from engine.solving.milp import solve_milp

NEAREST_DEPOTS = 15
"""A store chooses among this many depots, which keeps a large model small."""
_GAP = 2e-3
_BUILD_SECONDS_A_PAIR = 1e-4


@dataclass(frozen=True)
class Parameters:
    """The operation-related parameters, as money a day.

    `delivery` is C_ji × D_i by store and depot. `stock` is what each depot's and plant's stock costs if it is open.
    """

    delivery: Floats
    stock: Floats


@dataclass(frozen=True)
class Configuration:
    """Each store's depot, or -1 where it is not served, and each depot's plant, as positions among the candidates."""

    depot_of: tuple[int, ...]
    plant_of: tuple[int, ...]

    def stores_of(self, depot: int) -> tuple[int, ...]:
        return tuple(store for store, own in enumerate(self.depot_of) if own == depot)


def nearest_depots(candidates: Candidates) -> np.ndarray:
    """By store, the depots that it may choose from."""
    return (candidates.direct_costs + candidates.out_of_reach).argsort(kind="stable")[:, :NEAREST_DEPOTS]


def configure(
    candidates: Candidates, parameters: Parameters, run: Run, last: Configuration | None = None
) -> tuple[Configuration, bool]:
    """The model's best configuration, searched from the last, and whether the solver finished.

    Where the model has none, or finds none in time, the configuration is a greedy one.
    """
    greedy = _greedy(candidates, parameters)
    pairs = len(candidates.stores) * min(len(candidates.depots), NEAREST_DEPOTS)
    if run.watch.stopped() or run.remaining < _BUILD_SECONDS_A_PAIR * pairs:
        return last or greedy, False
    model = _Model(candidates, parameters)
    outcome = solve_milp(model.problem, run, gap=_GAP, start=model.values(last or greedy))
    if outcome.objective is None:
        return greedy, outcome.infeasible
    depot_of = [-1] * len(candidates.stores)
    for (store, depot), assigned in model.assigned.items():
        if assigned.value():
            depot_of[store] = depot
    plants = {depot: plant for (depot, plant), supplied in model.supplied.items() if supplied.value()}
    plant_of = [plants[depot] if depot in depot_of else -1 for depot in range(len(candidates.depots))]
    return Configuration(tuple(depot_of), tuple(plant_of)), outcome.optimal


class _Model:
    def __init__(self, candidates: Candidates, parameters: Parameters) -> None:
        self.candidates, self.problem = candidates, pulp.LpProblem("strategic", pulp.LpMinimize)
        self.opened = [self._binary(f"v_{site}", forced) for site, forced in enumerate(candidates.forced)]
        self.assigned = {
            (store, depot): self._binary(f"w_{store}_{depot}")
            for store, depots in enumerate(nearest_depots(candidates).tolist())
            for depot in depots
        }
        lanes = [
            (depot, plant)
            for depot in range(len(candidates.depots))
            for plant in candidates.plants_for(depot)
        ]
        self.supplied = {(depot, plant): self._binary(f"z_{depot}_{plant}") for depot, plant in lanes}
        # Flows count in a power of ten that suits the solver's tolerances, whether goods are crates or grams.
        self.unit = 10.0 ** np.floor(np.log10(candidates.demand.max() / 10))
        self.flows = {lane: self.problem.add_variable(f"d_{lane[0]}_{lane[1]}", 0) for lane in lanes}
        self.problem += (
            self._serve_stores()
            + pulp.lpSum(parameters.delivery[pair] * assigned for pair, assigned in self.assigned.items())
            + pulp.lpDot((candidates.opening + parameters.stock).tolist(), self.opened)
            + pulp.lpSum(candidates.inbound[lane] * self.unit * flow for lane, flow in self.flows.items())
        )
        self._balance_flows()

    def values(self, configuration: Configuration) -> dict[pulp.LpVariable, float]:
        """The assignments of a configuration, from which the solver can work out the rest."""
        return {
            w: float(configuration.depot_of[store] == depot) for (store, depot), w in self.assigned.items()
        }

    def _binary(self, name: str, forced: bool = False) -> pulp.LpVariable:
        return self.problem.add_variable(name, int(forced), 1, pulp.LpInteger)

    def _serve_stores(self) -> pulp.LpAffineExpression:
        """Equations 8 and 9. Returns the margin that is lost on the stores left out."""
        choices: list[list[pulp.LpVariable]] = [[] for _ in self.candidates.stores]
        for (store, depot), assigned in self.assigned.items():
            choices[store].append(assigned)
            self.problem += assigned <= self.opened[depot]
        lost = []
        for store, worth in enumerate(self.candidates.worth.tolist()):
            selected = self._binary(f"u_{store}", forced=worth == np.inf)
            self.problem += pulp.lpSum(choices[store]) == selected
            lost += [worth * (1 - selected)] if worth < np.inf else []
        return pulp.lpSum(lost)

    def _balance_flows(self) -> None:
        """Equations 2 to 7."""
        candidates, depots = self.candidates, len(self.candidates.depots)
        most = np.minimum(candidates.most, candidates.demand.sum()) / self.unit
        demands: list[list[pulp.LpAffineExpression]] = [[] for _ in range(depots)]
        for (store, depot), assigned in self.assigned.items():
            demands[depot].append(candidates.demand[store] / self.unit * assigned)
        passing: list[list[pulp.LpVariable]] = [[] for _ in self.opened]
        for (depot, plant), flow in self.flows.items():
            passing[depot].append(flow)
            passing[depots + plant].append(flow)
            self.problem += flow <= most[depot] * self.supplied[depot, plant]
            self.problem += self.supplied[depot, plant] <= self.opened[depots + plant]
        for depot in range(depots):
            self.problem += pulp.lpSum(demands[depot]) == pulp.lpSum(passing[depot])
            lanes = pulp.lpSum(self.supplied[depot, plant] for plant in candidates.plants_for(depot))
            self.problem += lanes <= self.opened[depot]
        for site, opened in enumerate(self.opened):
            self.problem += pulp.lpSum(passing[site]) <= most[site] * opened
            self.problem += pulp.lpSum(passing[site]) >= candidates.least[site] / self.unit * opened
        if candidates.loads.shape[2] > 1:
            self._cover_peaks()
        # Implied by the rest, but the solver finds much stronger cuts when it is stated.
        must = candidates.demand[candidates.worth == np.inf].sum() / self.unit
        self.problem += pulp.lpDot(most[:depots].tolist(), self.opened[:depots]) >= must

    def _cover_peaks(self) -> None:
        """Equation 4 again, for each weekday."""
        candidates, by_weekday = self.candidates, self.candidates.loads[:, 0] / self.unit
        for depot in np.flatnonzero(np.isfinite(candidates.most[: len(candidates.depots)])).tolist():
            own = [(store, assigned) for (store, at), assigned in self.assigned.items() if at == depot]
            for demand in by_weekday.T if own else ():
                passed = pulp.lpSum(demand[store] * assigned for store, assigned in own)
                self.problem += passed <= candidates.most[depot] / self.unit * self.opened[depot]


def _greedy(candidates: Candidates, parameters: Parameters) -> Configuration:
    """Largest store first, to the cheapest depot with room, or else to the one with the most."""
    depots = len(candidates.depots)
    room, depot_of = candidates.most_on_average.copy(), [-1] * len(candidates.stores)
    for store in np.lexsort((-candidates.demand, candidates.worth < np.inf)).tolist():
        costs = np.where(room[:depots] >= candidates.demand[store], parameters.delivery[store], np.inf)
        if candidates.worth[store] == np.inf or costs.min() < candidates.worth[store]:
            depot_of[store] = int(costs.argmin() if costs.min() < np.inf else room[:depots].argmax())
            room[depot_of[store]] -= candidates.demand[store]
    plant_of = [-1] * depots
    for depot in sorted(set(depot_of) - {-1}):
        flow, plants = candidates.demand[np.equal(depot_of, depot)].sum(), candidates.plants_for(depot)
        roomiest = max(plants, key=lambda plant: room[depots + plant])
        plant_of[depot] = next((plant for plant in plants if room[depots + plant] >= flow), roomiest)
        room[depots + plant_of[depot]] -= flow
    return Configuration(tuple(depot_of), tuple(plant_of))
