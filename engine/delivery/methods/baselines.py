"""What a planner would do without the product: every store gets each day's demand on that day.

Under uncertain demand, every store is topped up each day from its counted stock.
"""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np

from engine.delivery.methods.day_routing import Orders, full_loads, route_day
from engine.delivery.methods.limited import within_limits
from engine.delivery.methods.quantities import lacking
from engine.delivery.methods.top_up import topped_up
from engine.delivery.model.cargo import stop_of
from engine.delivery.model.faults import truck_faults
from engine.delivery.model.ledger import ledger, rank
from engine.delivery.model.lot_sizing import daily_lots
from engine.delivery.model.plan import Plan, Route
from engine.delivery.model.production import with_production
from engine.delivery.model.shifts import share_trucks
from engine.delivery.model.trips import drive
from engine.scenario import Floats, Scenario, Vehicle
from engine.scenario.catalogue import Flags
from engine.solving import Budget, Found, Run

_PATIENCE = 2_000


def daily(scenario: Scenario, run: Run) -> Found[Plan]:
    """Daily deliveries on PyVRP's routes, with the cheapest production for them (Jia's second baseline)."""
    if not scenario.settings.uncertain_demand:
        return Found(route_quantities(scenario, within_limits(scenario, lacking(scenario)), run))

    def route(quantities: Floats, calls: Flags) -> list[Route]:
        # Writing the levels into the routes afterwards takes about as long as choosing them took.
        share = max(1 - run.elapsed / (run.remaining or 1.0), 0.8) if run.budget.seconds else 1
        return _routed(scenario, run.part(share), quantities, calls)

    routes = topped_up(scenario, run.seed, route)
    # Only a depot that makes goods every day can follow a busy one.
    plans = dict.fromkeys([with_production(scenario, routes), with_production(scenario, routes, daily_lots)])
    return Found(min(plans, key=lambda plan: rank(ledger(scenario, plan)) if len(plans) > 1 else ()))


def direct(scenario: Scenario, run: Run) -> Found[Plan]:
    """Daily production, and a trip of its own for each store each day (Jia's first baseline).

    This is a yardstick: where the fleet is too small for it, the ledger says so.
    """
    if scenario.settings.uncertain_demand:
        routes = topped_up(scenario, run.seed, partial(_direct_trips, scenario), alone=True)
    else:
        quantities = within_limits(scenario, lacking(scenario))
        routes = _direct_trips(scenario, quantities, quantities.sum(axis=0) > 0)
    return Found(with_production(scenario, routes, daily_lots))


def _direct_trips(scenario: Scenario, quantities: Floats, calls: Flags) -> list[Route]:
    routes: list[Route] = []
    for day in range(scenario.days):
        loads, orders, spare = full_loads(scenario, day, _orders(quantities, calls, day))
        trips = [*loads, *_one_truck_each(scenario, day, orders, spare)]
        if not scenario.one_wave:
            trips.sort(key=lambda route: _urgency(scenario, scenario.index[route.stops[0].site]))
        routes += share_trucks(scenario, trips)
    return routes


def _urgency(scenario: Scenario, store: int) -> tuple[float, float]:
    """Smaller for the store whose goods are ready first, and then for the one that closes first."""
    return scenario.sites[store].ready or 0.0, scenario.windows[store][-1][1]


def _one_truck_each(
    scenario: Scenario, day: int, orders: Orders, spare: dict[Vehicle, float]
) -> Iterator[Route]:
    for store, units in sorted(orders.items(), key=lambda order: -(scenario.goods.size @ order[1])):
        depot, stops = scenario.sites[scenario.depot_of[store]].id, (stop_of(scenario, store, units),)
        types = [vehicle for vehicle in scenario.fleet if scenario.may_call(vehicle, store)]
        trips = [drive(scenario, Route(day + 1, depot, vehicle.name, stops), vehicle) for vehicle in types]
        trip = min(trips, key=lambda t: (len(list(truck_faults(scenario, t))), spare[t.vehicle] < 1, t.cost))
        spare[trip.vehicle] -= 1
        yield trip.route


def just_in_time(scenario: Scenario) -> Floats:
    """The daily deliveries of a scenario's only product, by site and day."""
    return lacking(scenario).sum(axis=0)


def _orders(quantities: Floats, calls: Flags, day: int) -> Orders:
    return {store: quantities[:, store, day] for store in np.flatnonzero(calls[:, day]).tolist()}


def route_quantities(scenario: Scenario, quantities: Floats, run: Run) -> Plan:
    """Route given deliveries, by product, site and day. An only product needs no axis."""
    quantities = quantities.reshape(scenario.goods.demand.shape)
    return with_production(scenario, _routed(scenario, run, quantities, quantities.sum(axis=0) > 0))


def _routed(scenario: Scenario, run: Run, quantities: Floats, calls: Flags) -> list[Route]:
    """By PyVRP. Days that are alike are routed once; each gets the iteration limit."""
    alike: dict[tuple[object, ...], list[int]] = {}
    for day in range(scenario.days):
        counts = [vehicle.count_on(day) for vehicle in scenario.fleet]
        orders = quantities[..., day].tobytes(), calls[:, day].tobytes()
        alike.setdefault((*orders, scenario.speed(day), *counts), []).append(day)
    groups = list(alike.values())

    def route(position: int) -> list[Route]:
        rounds_left = -(-(len(groups) - position) // run.workers)
        budget = (
            run.budget if run.budget.iterations else Budget(seconds=max(run.remaining / rounds_left, 1e-3))
        )
        first = groups[position][0]
        routes = route_day(
            scenario, first, _orders(quantities, calls, first), run.part(1, budget=budget), _PATIENCE
        )
        run.say(f"Routed {position + 1} of {len(groups)} days")
        return [replace(r, day=day + 1) for day in groups[position] for r in routes]

    with ThreadPoolExecutor(run.workers) as pool:
        return [route for routes in pool.map(route, range(len(groups))) for route in routes]
