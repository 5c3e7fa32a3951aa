"""Routing for more stores: the load and the clock each flow along the arcs that are driven.

This replaces the big-M rows of Park's equations 10 and 12, whose relaxation is very weak.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, pairwise, permutations

import numpy as np
import pulp
from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

from engine.delivery.methods.exact.problem import Drop, Model
from engine.delivery.methods.exact.tours import open_stores
from engine.delivery.model.cargo import ROOM
from engine.delivery.model.fleet import trucks_at
from engine.delivery.model.plan import Plan, Route
from engine.scenario import NO_LIMIT, Floats, Vehicle

Arc = tuple[int, int]


@dataclass(frozen=True)
class _Layer:
    """The routes of one type of truck on one day."""

    day: int
    vehicle: Vehicle
    driven: dict[Arc, pulp.LpVariable]
    visits: dict[int, pulp.LpVariable]
    drops: dict[int, Drop]


class FlowRouting:
    """One depot's routes. Staleness is charged as if each store were reached by the quickest way."""

    relaxes_staleness = True

    def __init__(self, model: Model, depot: int, stores: list[int]) -> None:
        self._model, self._scenario, self._depot = model, model.scenario, depot
        self._layers: list[_Layer] = []
        for day in range(self._scenario.days):
            today = open_stores(self._scenario, depot, stores, day)
            minutes = self._scenario.minutes(day)
            layers = [
                self._add_layer(day, v, today, minutes) for v in trucks_at(self._scenario, depot) if today
            ]
            for store in today if len(layers) > 1 else ():
                model.require(pulp.lpSum(layer.visits[store] for layer in layers) <= 1)
            self._layers += layers

    def _add_layer(self, day: int, vehicle: Vehicle, stores: list[int], minutes: Floats) -> _Layer:
        model, scenario, depot, settings = self._model, self._scenario, self._depot, self._scenario.settings
        distance, nodes = scenario.distance, [depot, *stores]
        driven = {arc: model.choice() for arc in permutations(nodes, 2) if distance[arc] != NO_LIMIT}
        visits = {store: model.choice() for store in stores}
        layer = _Layer(day, vehicle, driven, visits, {s: model.drop(s, vehicle, visits[s]) for s in stores})
        out = model.amount(len(stores), whole=True)
        model.require(out == _leaving(driven, depot, nodes))
        model.trucks.setdefault((vehicle.name, day), []).append(out)
        soonest = dijkstra(csgraph_from_dense(minutes[np.ix_(nodes, nodes)], null_value=np.inf), indices=0)
        for store, ride in zip(stores, np.nan_to_num(soonest[1:], posinf=0.0).tolist(), strict=True):
            visit, drop = visits[store], layer.drops[store]
            model.require(_leaving(driven, store, nodes) == visit)
            model.require(_entering(driven, store, nodes) == visit)
            model.require(visit <= out)
            model.calls.setdefault((store, day), []).append(visit)
            model.brought.setdefault((store, day), []).append(drop)
            stale = settings.staleness_cost * max(ride - settings.fresh_minutes, 0.0) / 60
            model.costs.append(stale * pulp.lpSum(drop.values()))
        useful = float(scenario.goods.size @ sum(model.most_aboard(store, vehicle) for store in stores))
        for limit, most in ({ROOM: useful} | model.binding(vehicle, stores)).items():
            carried = {arc: model.goods() for arc in driven if arc[1] != depot}
            model.require(model.taken(layer.drops.values(), limit) <= most * out)
            for store, drop in layer.drops.items():
                left = _entering(carried, store, nodes) - _leaving(carried, store, nodes)
                model.require(left == model.taken([drop], limit))
            for arc, load in carried.items():
                model.require(load <= most * driven[arc])
                if limit == ROOM:
                    model.costs.append(vehicle.cost_per_load_distance * float(distance[arc]) * load)
        for pair in combinations(stores, 2):
            if pair in driven and pair[::-1] in driven:
                for store in pair:
                    model.require(driven[pair] + driven[pair[::-1]] <= layer.visits[store])
        model.costs += [
            vehicle.cost_per_distance * float(distance[arc]) * used for arc, used in driven.items()
        ]
        model.costs.append(vehicle.fixed_cost * out)
        deadlines = any(scenario.sites[store].latest is not None for store in (depot, *stores))
        if (
            deadlines
            or vehicle.cost_per_hour
            or min(vehicle.max_shift_minutes, settings.max_ride_minutes) != NO_LIMIT
        ):
            self._add_clock(layer, nodes, minutes)
        return layer

    def _add_clock(self, layer: _Layer, nodes: list[int], minutes: Floats) -> None:
        """`leaves` is the time at which the truck sets off along an arc, and 0 if none does."""
        model, scenario, depot, settings = self._model, self._scenario, self._depot, self._scenario.settings
        sites = {store: scenario.sites[store] for store in nodes[1:]}
        departs, closes = scenario.first_departure(depot), scenario.windows[depot][0][1]
        shift = min(layer.vehicle.max_shift_minutes, closes - departs)
        opens = {store: max((site.earliest or 0.0) - departs, 0.0) for store, site in sites.items()}
        slowest = max((float(minutes[arc]) for arc in layer.driven), default=0.0)
        longest = max(opens.values()) + sum(site.service_minutes + slowest for site in sites.values())
        leaves = {arc: model.amount() for arc in layer.driven if arc[0] != depot}
        arrives = {
            arc: leaves.get(arc, 0.0) + float(minutes[arc]) * used for arc, used in layer.driven.items()
        }
        for (store, following), time in leaves.items():
            site = sites[store]
            latest = longest if site.latest is None else site.latest - departs + site.service_minutes
            in_shift = shift - float(minutes[store, following])
            model.require(time <= min(latest, longest, in_shift) * layer.driven[store, following])
            if following == depot:
                model.costs.append(layer.vehicle.cost_per_hour / 60 * arrives[store, depot])
        for store, site in sites.items():
            visit, reached, gone = (
                layer.visits[store],
                _entering(arrives, store, nodes),
                _leaving(leaves, store, nodes),
            )
            model.require(gone >= reached + site.service_minutes * visit)
            if opens[store]:
                model.require(gone >= (opens[store] + site.service_minutes) * visit)
            if settings.max_ride_minutes != NO_LIMIT:
                model.require(reached <= settings.max_ride_minutes * visit)

    def start(self, plan: Plan) -> dict[pulp.LpVariable, float]:
        used = {
            (route.day - 1, route.vehicle, arc)
            for route in plan.routes
            for arc in pairwise(
                self._scenario.index[site]
                for site in (route.depot, *(s.site for s in route.stops), route.depot)
            )
        }
        return {
            variable: float((layer.day, layer.vehicle.name, arc) in used)
            for layer in self._layers
            for arc, variable in layer.driven.items()
        }

    def routes(self) -> Iterator[Route]:
        sites = self._scenario.sites
        for layer in self._layers:
            arcs = [arc for arc, used in layer.driven.items() if used.value()]
            following = dict(arcs)
            for store in (to for origin, to in arcs if origin == self._depot):
                stops = []
                while store != self._depot:
                    stops.append(self._model.solved(store, layer.drops[store]))
                    store = following[store]
                yield Route(layer.day + 1, sites[self._depot].id, layer.vehicle.name, tuple(stops))


def _leaving(by_arc: dict, node: int, nodes: list[int]) -> pulp.LpAffineExpression:
    return pulp.lpSum(by_arc[node, other] for other in nodes if (node, other) in by_arc)


def _entering(by_arc: dict, node: int, nodes: list[int]) -> pulp.LpAffineExpression:
    return pulp.lpSum(by_arc[other, node] for other in nodes if (other, node) in by_arc)
