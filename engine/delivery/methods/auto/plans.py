"""From a plan to the stops that the search loads, and from its state back to a plan."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from engine.delivery.methods.auto.arrays import Array, State, record
from engine.delivery.methods.auto.encode import Encoding
from engine.delivery.model.cargo import room_of
from engine.delivery.model.plan import Plan, Route, by_truck
from engine.delivery.model.policy import at_mean
from engine.delivery.model.production import with_production
from engine.delivery.model.shifts import decided, truck_labels
from engine.delivery.model.stock import run_shelves, shelf_money
from engine.kernels.strings import NONE

STOP = record(whole="day store truck direct", real="quantity departs units", flags="starts follows sealed")
"""A stop of a given plan. `starts` marks a route's first, and `follows` a route on the truck of the one before.
`direct` numbers a direct full load."""


def stops_of(encoding: Encoding, routes: Iterable[Route], state: State) -> Array:
    """The locked routes, and as much of these routes as the scenario and the locks have a place for.

    Their loads are put into the empty `state`.
    """
    return np.array(list(_Loader(encoding, state, list(routes)).rows()), STOP)


def _contents(route: Route) -> tuple[object, ...]:
    return route.day, route.vehicle, route.stops


class _Loader:
    def __init__(self, encoding: Encoding, state: State, routes: list[Route]) -> None:
        self._encoding, self._state, self._model = encoding, state, encoding.model
        self._trucks = {vehicle.name: truck for truck, vehicle in enumerate(encoding.scenario.fleet)}
        self._shifts = _shifts(encoding, routes)
        routes = [route for shift in self._shifts for route, _ in shift]
        self._direct: dict[tuple[object, ...], list[int]] = {}
        given = Counter(map(_contents, routes))
        for number, route in enumerate(encoding.direct_loads_among(routes)):
            self._direct.setdefault(_contents(route), []).append(number)
            given[_contents(route)] -= 1
            self._shifts += [[(route, False)]] if given[_contents(route)] < 0 else []
        self._locked = {(route.day, stop.site) for route in encoding.locks.routes for stop in route.stops}
        self._visited: set[tuple[int, str]] = set()

    def rows(self) -> Iterator[tuple[object, ...]]:
        out, keeps_direct = Counter[tuple[int, int]](), self._encoding.keeps_direct_loads
        for shift in self._shifts:
            first = shift[0][0]
            if first.vehicle not in self._trucks or first.day > self._encoding.scenario.days:
                continue
            day, truck, trips = first.day - 1, self._trucks[first.vehicle], 0
            directs = [(self._direct.get(_contents(route)) or [NONE]).pop(0) for route, _ in shift]
            kept = [
                sealed or (keeps_direct and direct != NONE)
                for (_, sealed), direct in zip(shift, directs, strict=True)
            ]
            if not (any(kept) or _may_leave(self._encoding, first, truck, out[day, truck])):
                continue
            for at, (route, sealed) in enumerate(shift):
                if kept[at] or trips + sum(kept[at:]) < self._model.trucks["trips"][truck]:
                    departs = route.departs if sealed and route.departs is not None else math.nan
                    stops = list(self._stops(route, directs[at] != NONE, kept[at]))
                    for number, (store, quantity) in enumerate(stops):
                        marks = number == 0, trips > 0, sealed
                        yield day, store, truck, directs[at], *marks, quantity, departs, route.load
                    trips += bool(stops)
            out[day, truck] += trips > 0

    def _stops(self, route: Route, is_direct: bool, is_kept: bool) -> Iterator[tuple[int, float]]:
        encoding = self._encoding
        for stop in route.stops:
            store, cell = encoding.store_of.get(stop.site), (route.day, stop.site)
            if store is None or not (is_kept or _may_call(encoding, route, store)):
                continue
            is_taken = cell in self._locked and not (
                is_kept or self._model.needs["oversize"][store, route.day - 1]
            )
            if is_direct:
                yield store, room_of(encoding.scenario, stop)
            elif not (is_taken or cell in self._visited):
                self._visited.add(cell)
                yield store, encoding.put_stop(self._state, route.day - 1, store, stop, sealed=is_kept)


def _shifts(encoding: Encoding, routes: list[Route]) -> list[list[tuple[Route, bool]]]:
    """Each truck's routes in order, and whether each is locked. Trucks with a locked route come first."""
    unseen, marked = Counter(encoding.locks.routes), []
    for route in routes:
        marked.append((route, unseen[route] > 0))
        unseen[route] -= 1
    marked = [*((route, True) for route in unseen.elements()), *marked]
    shifts = [[marked[at] for at in own] for own in by_truck(route for route, _ in marked)]
    for shift in shifts:
        if all(route.departs is not None for route, _ in shift):
            shift.sort(key=lambda each: each[0].departs or 0.0)
    return sorted(shifts, key=lambda shift: not any(sealed for _, sealed in shift))


def _may_leave(encoding: Encoding, route: Route, truck: int, out: int) -> bool:
    home = encoding.scenario.fleet[truck].depot
    return out < encoding.model.counts[route.day - 1, truck] and home in ("", route.depot)


def _may_call(encoding: Encoding, route: Route, store: int) -> bool:
    depot = encoding.scenario.sites[encoding.scenario.depot_of[encoding.stores[store]]].id
    return depot == route.depot and bool(encoding.model.needs["open"][store, route.day - 1])


def revenue_of(encoding: Encoding, state: State) -> float:
    scenario = encoding.scenario
    if not scenario.goods.price.any():
        return 0.0
    delivered = np.zeros(scenario.goods.demand.shape)
    delivered[:, encoding.stores] = encoding.delivered(state)
    return float(shelf_money(scenario, run_shelves(scenario, delivered, scenario.goods.demand))[0].sum())


def plan_of(encoding: Encoding, state: State, like: Plan | None = None) -> Plan:
    """The state's routes, with the cheapest production for them.

    The ledger times those that are not locked. That is slow, so a plan `like` this but for its loads lends its times.
    """
    scenario, unseen = encoding.scenario, list(encoding.locks.routes)
    shifts: list[list[Route]] = []
    for day, slot in np.argwhere((state.routes["size"] > 0) & (state.routes["previous"] == NONE)).tolist():
        shifts.append([])
        while slot != NONE:
            route = _route_of(encoding, state, day, slot)
            if state.routes[day, slot]["sealed"]:
                route = _as_locked(route, state.routes[day, slot]["departs"], unseen)
            shifts[-1].append(route)
            slot = state.routes[day, slot]["next"]
    if not scenario.one_wave:
        labels = truck_labels(scenario, [max(shift, key=lambda route: route.truck) for shift in shifts])
        shifts = [
            [replace(route, truck=label) for route in shift]
            for shift, label in zip(shifts, labels, strict=True)
        ]
    routes = at_mean(scenario, (route for shift in shifts for route in shift))
    if like is None:
        return with_production(scenario, decided(scenario, routes))
    timed = zip(like.routes, routes, strict=True)
    return with_production(scenario, (replace(old, stops=new.stops) for old, new in timed))


def _route_of(encoding: Encoding, state: State, day: int, slot: int) -> Route:
    scenario, route = encoding.scenario, state.routes[day, slot]
    stops, store = [], int(route["first"])
    if route["direct"] != NONE:
        stops.append(encoding.direct_stop(day, route))
    while store != NONE:
        stops.append(encoding.stop_at(state, day, store))
        store = int(state.visits[day, store]["after"])
    depot = scenario.sites[encoding.depots[route["depot"]]].id
    return Route(day + 1, depot, scenario.fleet[route["truck"]].name, tuple(stops))


def _as_locked(route: Route, departs: float, unseen: list[Route]) -> Route:
    """The route with the truck and departure of its lock, which is then no longer `unseen`."""
    sites, time = {stop.site for stop in route.stops}, None if math.isnan(departs) else float(departs)
    for lock in unseen:
        is_alike = (lock.day, lock.vehicle, lock.departs) == (route.day, route.vehicle, time)
        if is_alike and sites <= {stop.site for stop in lock.stops}:
            unseen.remove(lock)
            return replace(route, truck=lock.truck, departs=time)
    return route
