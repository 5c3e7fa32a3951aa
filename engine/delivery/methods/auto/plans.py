"""From a plan to the stops that the search loads, and from its state back to a plan."""

import math
from collections import Counter
from collections.abc import Iterable

import numpy as np

from engine.delivery.methods.auto.arrays import Array, State
from engine.delivery.methods.auto.encode import Encoding
from engine.delivery.model.fleet import exceeds, round_down
from engine.delivery.model.plan import Plan, Route, Stop
from engine.delivery.model.production import with_production
from engine.delivery.model.stock import run_shelves, shelf_money, store_demand
from engine.kernels.strings import NONE

STOP = np.dtype(
    [
        ("quantity", "f8"),
        ("day", "i8"),
        ("store", "i8"),
        ("truck", "i8"),
        ("starts", "?"),
        ("direct", "?"),
        ("sealed", "?"),
    ],
    align=True,
)
"""A stop of a given plan. `starts` marks a route's first."""


def stops_of(encoding: Encoding, routes: Iterable[Route]) -> Array:
    """The locked routes, then as much of these routes as the scenario and the locks have a place for."""
    trucks = {vehicle.name: truck for truck, vehicle in enumerate(encoding.scenario.fleet)}
    needs, rows = encoding.model.needs, []
    visited: set[tuple[int, int]] = set()
    out: Counter[tuple[int, int]] = Counter()
    loads: Counter[tuple[int, int]] = Counter()
    free = Counter(routes) - Counter(encoding.locks.routes)
    for route, sealed in [
        *((r, True) for r in encoding.locks.routes),
        *((r, False) for r in free.elements()),
    ]:
        day, truck = route.day - 1, trucks.get(route.vehicle)
        if (
            truck is None
            or day >= encoding.scenario.days
            or not (sealed or _may_leave(encoding, route, truck, out[day, truck]))
        ):
            continue
        starts = True
        for stop in route.stops:
            store = encoding.store_of.get(stop.site)
            if store is None or not (sealed or _may_call(encoding, route, store)):
                continue
            full = encoding.model.trucks["full_load"][truck]
            direct = needs["oversize"][store, day] and len(route.stops) == 1 and full > 0
            direct = (
                direct
                and not exceeds(abs(stop.quantity - full), 0)
                and loads[day, store] < encoding.most_bulk
            )
            if direct or (day, store) not in visited:
                quantity = stop.quantity if sealed else round_down(encoding.scenario, stop.quantity)
                rows.append((quantity, day, store, truck, starts, direct, sealed))
                visited.update([] if direct else [(day, store)])
                loads[day, store] += bool(direct)
                out[day, truck] += starts
                starts = False
    return np.array(rows, STOP)


def _may_leave(encoding: Encoding, route: Route, truck: int, out: int) -> bool:
    return out < encoding.model.trucks["count"][truck] and encoding.scenario.fleet[truck].depot in (
        "",
        route.depot,
    )


def _may_call(encoding: Encoding, route: Route, store: int) -> bool:
    depot = encoding.scenario.sites[encoding.scenario.depot_of[encoding.stores[store]]].id
    return depot == route.depot and bool(encoding.model.needs["open"][store, route.day - 1])


def revenue_of(encoding: Encoding, state: State) -> float:
    scenario = encoding.scenario
    if not (scenario.settings.price or any(site.price for site in scenario.sites)):
        return 0.0
    delivered = np.zeros(scenario.demand.shape)
    delivered[encoding.stores] = (
        state.visits["quantity"] * (state.visits["route"] != NONE) + state.visits["bulk"]
    ).T
    return float(shelf_money(scenario, run_shelves(scenario, delivered, store_demand(scenario)))[0].sum())


def plan_of(encoding: Encoding, state: State) -> Plan:
    """The state's routes, with the cheapest production for them."""
    scenario = encoding.scenario
    ids = [scenario.sites[site].id for site in encoding.stores]
    after, quantities = state.visits["after"].tolist(), state.visits["quantity"].tolist()
    routes = []
    for day, slot in np.argwhere(state.routes["size"] > 0).tolist():
        route = state.routes[day, slot]
        stops = [] if route["direct"] == NONE else [Stop(ids[route["direct"]], float(route["load"]))]
        store = int(route["first"])
        while store != NONE:
            stops.append(Stop(ids[store], _tidy(quantities[day][store])))
            store = after[day][store]
        depot = scenario.sites[encoding.depots[route["depot"]]].id
        routes.append(Route(day + 1, depot, scenario.fleet[route["truck"]].name, tuple(stops)))
    return with_production(scenario, routes)


def _tidy(quantity: float) -> float:
    """A quantity without the last digits that sums of floats leave."""
    rounded = round(quantity, 9 if abs(quantity) < 1e5 else 7)
    return max(rounded, 0.0) if math.isclose(rounded, quantity, rel_tol=1e-13, abs_tol=1e-11) else quantity
