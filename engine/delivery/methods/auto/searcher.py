"""One thread's search: a plan, the best that it has seen, and its scratch space."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import numpy as np

from engine.delivery.methods.auto.anneal import search
from engine.delivery.methods.auto.arrays import (
    EXCESS,
    TIME,
    TINY,
    Model,
    State,
    Undo,
    Work,
    copy_state,
    empty_state,
    new_work,
    violation,
)
from engine.delivery.methods.auto.encode import Encoding
from engine.delivery.methods.auto.goods_arrays import with_loads, with_scratch
from engine.delivery.methods.auto.mix import Mix
from engine.delivery.methods.auto.plans import STOP, stops_of
from engine.delivery.methods.auto.scales import Scales
from engine.delivery.model.lot_sizing import cheapest_lots, net_requirements
from engine.delivery.model.plan import Route
from engine.kernels.neighbours import nearest_walk
from engine.kernels.penalties import new_penalties
from engine.kernels.strings import NONE
from engine.scenario import Site

_BLINK, _FAINTEST = 0.02, 1e-10
_DAILY_HOLDING = 100.0
"""Stock so many times as dear makes a first plan visit every store each day."""
_FEASIBLE_SHARES = 0.3, 0.75, 0.75
"""By soft limit. A depot's stock and the times are nearly hard: the search may break them, but not for long."""
_NO_STORES, _NO_STOPS = np.zeros(0, np.int64), np.zeros(0, STOP)


class Searcher:
    """Its methods free other threads while they run."""

    def __init__(
        self, encoding: Encoding, seed: list[int], model: Model | None = None, state: State | None = None
    ) -> None:
        self._encoding, self._model = encoding, model or encoding.model
        self.state = state or self._empty_state()
        self.best = copy_state(self.state)
        rules = self._model.rules[0]
        dearest = np.array([rules["dearest_unit"], rules["dearest_unit"], rules["dearest_trip"]])
        self._hard = 8 * dearest
        """The weights at which no violation pays."""
        self._penalties = new_penalties(
            self._hard,
            least=_FAINTEST * self._hard,
            most=self._hard,
            target=_FEASIBLE_SHARES,
            period=100,
            rise=1.25,
        )
        work, undo = new_work(self.state, encoding.most_bulk, self._penalties, seed)
        self._work, self._undo = with_scratch(self._model, work, undo, self.state)
        self._random = np.random.default_rng(seed)
        self._mix = Mix(self._model)
        self._knobs = self._work.knobs
        self._knobs["best_score"], self._knobs["blink"], self._knobs["replanning"] = np.inf, _BLINK, 1.0

    @property
    def best_score(self) -> float:
        return float(self._knobs["best_score"][0])

    @property
    def score(self) -> float:
        """Of the present plan, after a start or `take_stock`."""
        return float(self._knobs["score"][0])

    @property
    def penalised_cost(self) -> float:
        return float(self._knobs["penalised"][0])

    def compile(self) -> None:
        """Load or compile the kernels. An empty plan is the first best, so any that is built replaces it."""
        self.start((), replan=False)

    def start(self, routes: Iterable[Route], *, replan: bool = True, daily: bool = False) -> None:
        """Begin again from these routes, and re-plan each store once with every limit hard.

        For `daily` visits the stores go in from neighbour to neighbour, as such routes built at random are very long.
        """
        model, rules = self._model, self._model.rules[0]
        routes = list(routes)
        self.state = self._empty_state()
        stops = stops_of(self._encoding, routes, self.state)
        self._penalties["weight"] = self._hard
        stores = self._random.permutation(len(model.stores))
        if daily:
            stores = nearest_walk(model.distance, stores, stores[0])
        stores = stores[np.argsort((model.needs["pinned"][stores] < 0).all(axis=1), kind="stable")]
        self._load(model, stops)
        self._choose_production(given=bool(routes))
        self._search(stores[: len(stores) * replan], 0, 0.0, _DAILY_HOLDING if daily else 1.0)
        typical = self.scales.visit / rules["typical_quantity"]
        self._penalties["weight"] = 2 * typical
        self._penalties["weight"][TIME] = 10 * self.scales.visit

    def reroute(self, stops: np.ndarray) -> None:
        """Put the present plan's visits on these routes."""
        before, self.state = self.state, self._empty_state()
        self.state = self.state._replace(goods=before.goods)
        self.state.depot_days["produces"] = before.depot_days["produces"]
        self._load(self._model, stops)
        self.take_stock()

    def _empty_state(self) -> State:
        return with_loads(self._model, empty_state(self._model, self._encoding.slots))

    def _choose_production(self, *, given: bool) -> None:
        """The cheapest production days for the stops that are `given`, or else for about the stores' demand."""
        encoding, model, goods = self._encoding, self._model, self._encoding.scenario.goods
        if not model.sources["capacity"].any():
            return
        wanted = encoding.delivered(self.state)
        if not given:
            due = goods.demand.cumsum(axis=-1) + (goods.min_stock - goods.initial_stock)[..., None]
            wanted = np.diff(np.maximum(due[:, encoding.stores], 0.0), prepend=0.0) * self._random.uniform(
                1.0, 1.3
            )
        for source in np.flatnonzero(model.sources["capacity"]):
            (depot, product), own = divmod(source, len(goods.ids)), model.sources[source]
            site = Site(
                initial_stock=own["initial"],
                daily_supply=own["supply"],
                holding_cost=own["holding"],
                setup_cost=own["setup"],
            )
            needed = net_requirements(
                encoding.scenario, site, wanted[product, model.stores["depot"] == depot].sum(axis=0)
            )
            self.state.depot_days["produces"][source] = cheapest_lots(site, own["capacity"], needed) > 0

    def recost(self, state: State, *, reload: bool = False) -> None:
        """Go on from this plan after a change to the model, and forget the best. `reload` chooses all loads afresh."""
        self.state, self._knobs["best_score"] = copy_state(state), np.inf
        if self._work.goods:
            self._work.goods.arcs["key"] = 0
        self._load(self._model, _NO_STOPS)
        self._knobs["keeps_visits"], weights = True, self._penalties["weight"].copy()
        self._penalties["weight"] = self._hard
        self._search(self._random.permutation(len(self._model.stores) * reload), 0, 0.0, 1.0)
        self._knobs["keeps_visits"], self._penalties["weight"] = False, weights

    def take_stock(self, *, afresh: bool = False) -> None:
        """Sum the present plan's totals, and keep it if it is the best. `afresh` costs each store again first."""
        if afresh:
            self._load(self._model, _NO_STOPS)
        self._search(_NO_STORES, 0, 0.0, 1.0)

    def price_overloads(self, factor: float) -> None:
        """From now on, a unit too many costs at least this many times a unit's transport in the present plan."""
        unit, hard = self.scales.unit, self._hard[EXCESS]
        self._penalties["least"][EXCESS] = least = np.clip(
            factor * unit if unit < np.inf else 0.0, _FAINTEST * hard, hard
        )
        self.weights[EXCESS] = max(self.weights[EXCESS], least)

    def forget_best(self) -> None:
        self._knobs["best_score"] = np.inf

    @property
    def weights(self) -> np.ndarray:
        """Of the soft limits. They may be written to."""
        return self._penalties["weight"]

    def resume(self, state: State) -> None:
        """Go on from a copy of another plan."""
        self.state = copy_state(state)

    def anneal(
        self,
        moves: int,
        temperature: float,
        most_excess_penalty: float = np.inf,
        holding_factor: float = 1.0,
        smoothing: float = 0.0,
        narrow: float = 0.0,
    ) -> None:
        """Only the moves see stock `holding_factor` times as dear, and a lease with `smoothing`."""
        replanning = self._mix.replanning(self.state) if narrow else 1.0
        self._knobs["narrow"], self._knobs["replanning"] = 1 - (1 - narrow) * replanning, replanning
        self._knobs["smoothing"] = smoothing
        self._penalties["most"][EXCESS] = min(most_excess_penalty, self._hard[EXCESS])
        self._search(_NO_STORES, moves, temperature, holding_factor)
        self._knobs["replanning"] = 1.0

    def _search(self, due: np.ndarray, moves: int, temperature: float, holding_factor: float) -> None:
        if holding_factor != 1:
            with self._dearer_stock(holding_factor) as model:
                search(model, *self._parts(), _NO_STOPS, False, due, moves, temperature)
            due, moves = _NO_STORES, 0
        search(self._model, *self._parts(), _NO_STOPS, False, due, moves, temperature)

    def _load(self, model: Model, stops: np.ndarray) -> None:
        """Add the stops to the plan, and cost it afresh."""
        search(model, *self._parts(), stops, True, _NO_STORES, 0, 0.0)

    def _parts(self) -> tuple[State, Work, Undo, State]:
        return self.state, self._work, self._undo, self.best

    @contextmanager
    def _dearer_stock(self, factor: float) -> Iterator[Model]:
        """Cost the plan on another model for a while."""
        model, best_score = _with_dearer_stock(self._model, factor), self.best_score
        self._knobs["best_score"] = -np.inf
        self._load(model, _NO_STOPS)
        visits = self._visit_counts()
        yield model
        added = self._visit_counts() - visits
        self.state.totals["cost"] += added @ (self._model.stores["order"] - model.stores["order"])
        self._load(self._model, _NO_STOPS)
        self._knobs["best_score"] = best_score

    def _visit_counts(self) -> np.ndarray:
        return np.count_nonzero(self.state.visits["route"] != NONE, axis=0)

    @property
    def scales(self) -> Scales:
        """Of the present plan."""
        return Scales(self._model, self.state)

    def best_is_feasible(self) -> bool:
        return violation(self.best) <= TINY

    def best_profit(self) -> float:
        """By the search's own running totals."""
        totals = self.best.totals[0]
        cost = (
            totals["cost"]
            + totals["depot_cost"]
            + totals["lease"]
            - self._encoding.charged_for_changes(self.best)
        )
        return -float(cost + self._encoding.offset)


def _with_dearer_stock(model: Model, factor: float) -> Model:
    """Lost sales rise too, or they would stand in for stock.

    Under uncertain demand that would change the levels. There a visit earns what a day's stock would cost more.
    """
    stores, goods = model.stores.copy(), model.goods
    if model.rules["uncertain"][0]:
        stores["order"] -= (factor - 1) * stores["holding"] * stores["mean"]
        return model._replace(stores=stores)
    shelves = goods.lines.copy() if goods else stores
    shelves["holding"] *= factor
    shelves["lost_cost"][shelves["lost_cost"] > 0] *= factor
    return model._replace(goods=goods._replace(lines=shelves)) if goods else model._replace(stores=stores)
