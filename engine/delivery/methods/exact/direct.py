"""The exact model's direct full loads, for the days on which a store's demand is more than a truck."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pulp

from engine.delivery.methods.exact.problem import Drop, Model, spare_loads
from engine.delivery.methods.groundwork import Quote, quotes
from engine.delivery.model.cargo import is_oversize, limits, measures, stop_of
from engine.delivery.model.plan import Plan, Route
from engine.scenario import NO_LIMIT, InputError

_MOST_MIXED = 60


class DirectLoads:
    """Full loads of an only product are alike, and are counted. Those of several products are each a decision."""

    def __init__(self, model: Model) -> None:
        self._model, scenario = model, model.scenario
        self._counts: dict[Route, pulp.LpVariable] = {}
        self._mixed: list[tuple[Route, int, pulp.LpVariable, Drop]] = []
        add = self._add_alike if len(scenario.goods.ids) == 1 else self._add_mixed
        for store, depot in scenario.depot_of.items():
            for day in (day for day in range(scenario.days) if is_oversize(scenario, store, day)):
                for quote in quotes(scenario, day, (store,)):
                    route = Route(day + 1, scenario.sites[depot].id, quote.vehicle.name, ())
                    for trips, drop in add(route, store, quote):
                        model.calls.setdefault((store, day), []).append(trips)
                        model.brought.setdefault((store, day), []).append(drop)
                        model.trucks.setdefault((route.vehicle, day), []).append(trips)
                        model.costs += [quote.cost * trips, model.carrying(drop, quote, 0)]

    def _add_alike(self, route: Route, store: int, quote: Quote) -> Iterator[tuple[pulp.LpVariable, Drop]]:
        model = self._model
        if units := (full := spare_loads(model.scenario, quote.vehicle)).item():
            loads = model.amount(model.most_useful(store).item() // units + 1, whole=True)
            self._counts[replace(route, stops=(stop_of(model.scenario, store, full),))] = loads
            yield loads, {0: units * loads}

    def _add_mixed(self, route: Route, store: int, quote: Quote) -> Iterator[tuple[pulp.LpVariable, Drop]]:
        """A load is full when, of some limit, less is left than a pack of some product takes."""
        model, scenario, vehicle = self._model, self._model.scenario, quote.vehicle
        use, most = measures(scenario).use, limits(scenario, vehicle)
        wanted = (spare_loads(scenario, vehicle) > 0) & scenario.goods.listed[:, store]
        packs, useful = (
            (use * scenario.goods.pack)[:, wanted],
            use[:, wanted] @ model.most_useful(store)[wanted],
        )
        least = {
            limit: most.item(limit) - packs[limit].max() * (1 - 1e-4)
            for limit in np.flatnonzero((most != NO_LIMIT) & (useful > 0)).tolist()
        }
        smallest = np.where(packs > 0, packs, NO_LIMIT).min(axis=1, initial=NO_LIMIT)
        count: float = 1 + sum(
            math.floor(useful[limit] / max(units, smallest[limit] if packs[limit].all() else 0.0))
            for limit, units in least.items()
        )
        if (count := min(count, vehicle.fleet_size)) > _MOST_MIXED:
            raise InputError(
                f"{scenario.sites[store].label} may need more than {_MOST_MIXED} truckloads of several products on "
                "one day, which is too many for the method exact. Use the method auto."
            )
        trips = [model.choice() for _ in range(int(count) if least else 0)]
        for earlier, later in pairwise(trips):
            model.require(later <= earlier)
        for trip in trips:
            drop, filled = (
                model.drop(store, vehicle, trip, whole=True),
                {limit: model.choice() for limit in least},
            )
            model.require(pulp.lpSum(filled.values()) == trip)
            for limit, units in least.items():
                model.require(model.taken([drop], limit) <= most.item(limit) * trip)
                model.require(model.taken([drop], limit) >= units * filled[limit])
            self._mixed.append((route, store, trip, drop))
            yield trip, drop

    def start(self, plan: Plan) -> tuple[dict[pulp.LpVariable, float], Plan]:
        """The values for the plan's direct loads, and its other routes."""
        driven = Counter(plan.routes)
        others = Plan.of(route for route in plan.routes if route not in self._counts)
        return {loads: driven[route] for route, loads in self._counts.items()}, others

    def routes(self) -> Iterator[Route]:
        yield from (route for route, loads in self._counts.items() for _ in range(int(loads.value())))
        for route, store, trip, drop in self._mixed:
            if trip.value():
                yield replace(route, stops=(self._model.solved(store, drop),))
