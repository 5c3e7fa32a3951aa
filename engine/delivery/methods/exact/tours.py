"""Routing for a few stores: every set of stores is listed with its best tours."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, permutations
from operator import le, sub

import pulp

from engine.delivery.methods.exact.problem import Drop, Model
from engine.delivery.methods.groundwork import Quote, Tour, quotes
from engine.delivery.model.cargo import limits, measures
from engine.delivery.model.plan import Plan, Route
from engine.scenario import Scenario

MOST_STORES = 7
MOST_STORES_BY_ORDER = 4
"""Where load or staleness costs make many orders of the same stores worth listing."""


@dataclass(frozen=True)
class _Column:
    day: int
    tour: Tour
    quote: Quote
    driven: pulp.LpVariable
    drops: list[Drop]


class TourRouting:
    """One depot's routes. Load and staleness costs are exact, as each tour's order is known."""

    relaxes_staleness = False

    def __init__(self, model: Model, depot: int, stores: list[int]) -> None:
        self._model, self._scenario, self._depot = model, model.scenario, depot
        self._columns: list[_Column] = []
        listed: dict[tuple[float, tuple[int, ...]], list[tuple[Tour, Quote]]] = {}
        for day in range(model.scenario.days):
            open_today = tuple(open_stores(model.scenario, depot, stores, day))
            key = model.scenario.speed(day), open_today
            if key not in listed:
                listed[key] = list(_best_tours(model.scenario, day, open_today))
            self._add_day(model, day, listed[key])

    def _add_day(self, model: Model, day: int, tours: list[tuple[Tour, Quote]]) -> None:
        is_pooled = bool(model.scenario.products) and not any(any(quote.unit_costs) for _, quote in tours)
        stores = sorted({store for tour, _ in tours for store in tour})
        pooled: dict[int, Drop] = {store: {} for store in stores}
        columns = []
        for tour, quote in tours:
            driven = model.choice()
            drops = [
                pooled[store] if is_pooled else model.drop(store, quote.vehicle, driven) for store in tour
            ]
            columns.append(_Column(day, tour, quote, driven, drops))
            if not is_pooled:
                model.costs += [model.carrying(drop, quote, at) for at, drop in enumerate(drops)]
                for limit, most in model.binding(quote.vehicle, tour).items():
                    model.require(model.taken(drops, limit) <= most * driven)
            model.costs.append(quote.cost * driven)
        if is_pooled:
            _pool(model, columns, pooled)
        # Sums that are whole in any plan get variables of their own, which are far better to branch on.
        for store in stores:
            visit, own = model.choice(), [column for column in columns if store in column.tour]
            model.require(visit == pulp.lpSum(column.driven for column in own))
            model.calls.setdefault((store, day), []).append(visit)
            brought = [pooled[store]] if is_pooled else [c.drops[c.tour.index(store)] for c in own]
            model.brought.setdefault((store, day), []).extend(brought)
        for name in dict.fromkeys(column.quote.vehicle.name for column in columns):
            out = model.amount(MOST_STORES, whole=True)
            model.require(out == pulp.lpSum(c.driven for c in columns if c.quote.vehicle.name == name))
            model.trucks.setdefault((name, day), []).append(out)
        self._columns += columns

    def start(self, plan: Plan) -> dict[pulp.LpVariable, float]:
        """The plan's routes, each as the listed tour of the same stores that costs least for its quantities."""
        values = dict.fromkeys((column.driven for column in self._columns), 0.0)
        for route in plan.routes:
            loads = {self._scenario.index[stop.site]: stop.quantity for stop in route.stops}
            same = [
                column
                for column in self._columns
                if (column.day + 1, column.quote.vehicle.name, set(column.tour))
                == (route.day, route.vehicle, set(loads))
            ]
            costs = [
                c.quote.cost + sum(u * loads[s] for u, s in zip(c.quote.unit_costs, c.tour, strict=True))
                for c in same
            ]
            if same:
                values[same[costs.index(min(costs))].driven] = 1.0
        return values

    def routes(self) -> Iterator[Route]:
        sites = self._scenario.sites
        for column in self._columns:
            if column.driven.value():
                stops = tuple(map(self._model.solved, column.tour, column.drops))
                yield Route(column.day + 1, sites[self._depot].id, column.quote.vehicle.name, stops)


def _pool(model: Model, columns: list[_Column], drops: dict[int, Drop]) -> None:
    """Give each store one drop for all tours, which is a far smaller model where carrying costs nothing.

    Any set of stores then gets no more than the tours that reach it can bring it.
    """
    scenario, use = model.scenario, measures(model.scenario).use
    aboard = [{store: model.most_aboard(store, c.quote.vehicle) for store in c.tour} for c in columns]
    for store, drop in drops.items():
        for product in scenario.goods.listed[:, store].nonzero()[0].tolist():
            drop[product] = model.goods()
            most = (
                own[store].item(product) * c.driven
                for c, own in zip(columns, aboard, strict=True)
                if store in own
            )
            model.require(drop[product] <= pulp.lpSum(most))
    for limit in {limit for c in columns for limit in model.binding(c.quote.vehicle, c.tour)}:
        taken = [{store: float(use[limit] @ units) for store, units in own.items()} for own in aboard]
        held = [limits(scenario, column.quote.vehicle).item(limit) for column in columns]
        for chosen in (each for size in range(len(drops)) for each in combinations(drops, size + 1)):
            brought = (
                min(most, sum(own.get(store, 0.0) for store in chosen)) * column.driven
                for column, own, most in zip(columns, taken, held, strict=True)
            )
            model.require(model.taken((drops[store] for store in chosen), limit) <= pulp.lpSum(brought))


def open_stores(scenario: Scenario, depot: int, stores: list[int], day: int) -> list[int]:
    return [
        store for store in stores if not (scenario.is_closed(store, day) or scenario.is_closed(depot, day))
    ]


def _best_tours(scenario: Scenario, day: int, stores: tuple[int, ...]) -> Iterator[tuple[Tour, Quote]]:
    """For each set of stores and type of truck, the orders that no other order beats for every load."""
    for size in range(1, len(stores) + 1):
        for chosen in combinations(stores, size):
            front: dict[str, list[tuple[list[float], Tour, Quote]]] = {}
            offers = [(quote, tour) for tour in permutations(chosen) for quote in quotes(scenario, day, tour)]
            for quote, tour in sorted(offers, key=lambda offer: offer[0].cost):
                by_store = [quote.unit_costs[tour.index(store)] for store in chosen]
                if scenario.products:  # Units differ in room, so each part of a unit's cost counts alone.
                    stale = [quote.stale_costs[tour.index(store)] for store in chosen]
                    by_store = [*stale, *(round(cost, 12) for cost in map(sub, by_store, stale))]
                kept = front.setdefault(quote.vehicle.name, [])
                if not any(all(map(le, other, by_store)) for other, _, _ in kept):
                    kept.append((by_store, tour, quote))
            yield from ((tour, quote) for kept in front.values() for _, tour, quote in kept)
