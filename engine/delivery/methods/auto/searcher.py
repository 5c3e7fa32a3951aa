"""One thread's search: a plan, the best that it has seen, and its scratch space."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import numpy as np

from engine.delivery.methods.auto.anneal import load, search
from engine.delivery.methods.auto.arrays import (
    EXCESS,
    TIME,
    TINY,
    Model,
    State,
    copy_state,
    empty_state,
    new_work,
)
from engine.delivery.methods.auto.encode import Encoding
from engine.delivery.methods.auto.plans import STOP, stops_of
from engine.delivery.model.plan import Route
from engine.delivery.model.production import cheapest_lots, net_requirements
from engine.kernels.neighbours import nearest_walk
from engine.kernels.penalties import new_penalties

_BLINK = 0.02
_FEASIBLE_SHARES = 0.3, 0.75, 0.75
"""By soft limit. A depot's stock and the times are nearly hard: the search may break them, but not for long."""
_NO_STORES, _NO_STOPS = np.zeros(0, np.int64), np.zeros(0, STOP)


class Searcher:
    """Its methods free other threads while they run."""

    def __init__(self, encoding: Encoding, seed: list[int]) -> None:
        self._encoding, self._model = encoding, encoding.model
        self.state = empty_state(self._model, encoding.slots)
        self.best = copy_state(self.state)
        rules = self._model.rules[0]
        dearest = np.array([rules["dearest_unit"], rules["dearest_unit"], rules["dearest_trip"]])
        self._hard = 8 * dearest
        """The weights at which no violation pays."""
        self._penalties = new_penalties(
            self._hard, least=1e-9 * dearest, most=self._hard, target=_FEASIBLE_SHARES, period=100, rise=1.25
        )
        self._work, self._undo = new_work(self.state, encoding.most_bulk, self._penalties, seed)
        self._random = np.random.default_rng(seed)
        self._knobs = self._work.knobs
        self._knobs["best_score"], self._knobs["blink"] = np.inf, _BLINK

    @property
    def best_score(self) -> float:
        return float(self._knobs["best_score"][0])

    def compile(self) -> None:
        """Load or compile the kernels. An empty plan is the first best, so any that is built replaces it."""
        self.start((), replan=False)

    def start(self, routes: Iterable[Route], *, replan: bool = True, holding_factor: float = 1.0) -> None:
        """Begin again from these routes, and re-plan each store once with every limit hard.

        With a `holding_factor` the stores go in from neighbour to neighbour, as daily routes built at random
        are very long.
        """
        model, rules = self._model, self._model.rules[0]
        routes = list(routes)
        self.state = empty_state(model, self._encoding.slots)
        stops = stops_of(self._encoding, routes)
        self._choose_production(stops if routes else None)
        self._penalties["weight"] = self._hard
        stores = self._random.permutation(len(model.stores))
        if holding_factor != 1:
            stores = nearest_walk(model.distance, stores, stores[0])
        stores = stores[np.argsort((model.needs["pinned"][stores] < 0).all(axis=1), kind="stable")]
        load(model, self.state, self._work, self._undo, stops)
        self._search(stores[: len(stores) * replan], 0, 0.0, holding_factor)
        typical = self.visit_cost() / rules["typical_quantity"]
        self._penalties["weight"] = 2 * typical
        self._penalties["weight"][TIME] = 10 * self.visit_cost()

    def _choose_production(self, stops: np.ndarray | None) -> None:
        """The cheapest production days for the given stops, or else for about the stores' demand."""
        scenario, model = self._encoding.scenario, self._model
        for depot in np.flatnonzero(model.depots["capacity"]):
            site, own = scenario.sites[self._encoding.depots[depot]], model.stores["depot"] == depot
            if stops is None:
                needs = model.needs["demand"][own].cumsum(axis=1) + model.stores["least"][own, None]
                due = np.maximum(needs - model.stores["initial"][own, None], 0.0).sum(axis=0)
                shipped = np.diff(due, prepend=0.0) * self._random.uniform(1.0, 1.3)
            else:
                shipped = np.bincount(stops["day"], stops["quantity"] * own[stops["store"]], scenario.days)
            made = cheapest_lots(
                site, model.depots["capacity"][depot], net_requirements(scenario, site, shipped)
            )
            self.state.depot_days["produces"][depot] = made > 0

    def resume(self, state: State) -> None:
        """Go on from a copy of another plan."""
        self.state = copy_state(state)

    def anneal(
        self, moves: int, temperature: float, most_excess_penalty: float = np.inf, holding_factor: float = 1.0
    ) -> None:
        """The moves see the stores' stock as `holding_factor` times as dear. The best plan never does."""
        self._penalties["most"][EXCESS] = min(most_excess_penalty, self._hard[EXCESS])
        self._search(_NO_STORES, moves, temperature, holding_factor)

    def _search(self, due: np.ndarray, moves: int, temperature: float, holding_factor: float) -> None:
        if holding_factor != 1:
            with self._dearer_stock(holding_factor) as model:
                search(model, self.state, self._work, self._undo, self.best, due, moves, temperature)
            due, moves = _NO_STORES, 0
        search(self._model, self.state, self._work, self._undo, self.best, due, moves, temperature)

    @contextmanager
    def _dearer_stock(self, factor: float) -> Iterator[Model]:
        """Cost the plan on another model for a while. Lost sales rise too, or they would stand in for stock."""
        stores, best_score = self._model.stores.copy(), self.best_score
        stores["holding"] *= factor
        stores["lost_cost"][stores["lost_cost"] > 0] *= factor
        model = self._model._replace(stores=stores)
        self._knobs["best_score"] = -np.inf
        load(model, self.state, self._work, self._undo, _NO_STOPS)
        yield model
        load(self._model, self.state, self._work, self._undo, _NO_STOPS)
        self._knobs["best_score"] = best_score

    def visit_cost(self) -> float:
        """What a visit costs on the road in the present plan. It sets the scale of temperatures and penalties."""
        routes, model = self.state.routes[self.state.routes["size"] > 0], self._model
        if not len(routes):
            return float(model.rules["dearest_unit"][0] * model.rules["typical_quantity"][0] / 1e4)
        trucks = model.trucks[routes["truck"]]
        road = (
            trucks["fixed"]
            + trucks["per_distance"] * routes["distance"]
            + trucks["per_minute"] * routes["minutes"]
        )
        carrying = routes["cost"] - road
        return (
            float((road + carrying / 4).sum() / routes["size"].sum() + model.stores["order"].mean() / 4)
            + TINY**2
        )

    def unit_cost(self) -> float:
        """What a unit costs on the road in the present plan; infinity if the plan gives no such figure."""
        routes = self.state.routes[self.state.routes["size"] > 0]
        cost, load = float(routes["cost"].sum()), float(routes["load"].sum())
        return cost / load if cost > 0 and load > 0 else np.inf

    def best_is_feasible(self) -> bool:
        totals = self.best.totals[0]
        return bool(
            totals["fault"] + totals["excess"] + totals["time_violation"] + totals["overdraft"] <= TINY
        )

    def best_profit(self) -> float:
        """By the search's own running totals."""
        return -float(self.best.totals["cost"][0] + self.best.totals["depot_cost"][0] + self._encoding.offset)
