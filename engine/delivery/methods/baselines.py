"""What a planner would do without the product: every store gets each day's demand on that day."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from engine.delivery.methods.day_routing import Orders, full_loads, route_day
from engine.delivery.model.faults import truck_faults
from engine.delivery.model.fleet import round_down, round_up, trucks_for
from engine.delivery.model.plan import Plan, Route, Stop
from engine.delivery.model.production import daily_lots, with_production
from engine.delivery.model.shifts import share_trucks
from engine.delivery.model.trips import drive
from engine.scenario import Floats, Scenario, Vehicle
from engine.scenario.usage import counts_by_day
from engine.solving import Budget, Found, Run

_PATIENCE = 2_000


def daily(scenario: Scenario, run: Run) -> Found[Plan]:
    """Daily deliveries on PyVRP's routes, with the cheapest production for them (Jia's second baseline)."""
    return Found(route_quantities(scenario, just_in_time(scenario), run))


def direct(scenario: Scenario, run: Run) -> Found[Plan]:
    """Daily production, and a trip of its own for each store each day (Jia's first baseline).

    This is a yardstick: where the fleet is too small for it, the ledger says so.
    """
    quantities = just_in_time(scenario)
    routes: list[Route] = []
    for day in range(scenario.days):
        loads, orders, spare = full_loads(scenario, day, _orders(quantities, day))
        trips = [*loads, *_one_truck_each(scenario, day, orders, spare)]
        if not scenario.one_wave:
            trips.sort(key=lambda route: _urgency(scenario, scenario.index[route.stops[0].site]))
        routes += share_trucks(scenario, trips)
    return Found(with_production(scenario, routes, daily_lots))


def _urgency(scenario: Scenario, store: int) -> tuple[float, float]:
    """Smaller for the store whose goods are ready first, and then for the one that closes first."""
    return scenario.sites[store].ready or 0.0, scenario.windows[store][-1][1]


def _one_truck_each(
    scenario: Scenario, day: int, orders: Orders, spare: dict[Vehicle, float]
) -> Iterator[Route]:
    for store, quantity in sorted(orders.items(), key=lambda order: -order[1]):
        depot, stops = (
            scenario.sites[scenario.depot_of[store]].id,
            (Stop(scenario.sites[store].id, quantity),),
        )
        types = [vehicle for vehicle in scenario.fleet if scenario.may_call(vehicle, store)]
        trips = [drive(scenario, Route(day + 1, depot, vehicle.name, stops), vehicle) for vehicle in types]
        trip = min(trips, key=lambda t: (len(list(truck_faults(scenario, t))), spare[t.vehicle] < 1, t.cost))
        spare[trip.vehicle] -= 1
        yield trip.route


def just_in_time(scenario: Scenario) -> Floats:
    """By site and day: what the store lacks for that day, and for the days without a delivery that follow it."""
    quantities = np.zeros(scenario.demand.shape)
    life, by_day = scenario.settings.shelf_life, counts_by_day(scenario)
    for store, depot in scenario.depot_of.items():
        site, demand = scenario.sites[store], scenario.demand[store].tolist()
        off_some_days = by_day and bool(trucks_for(scenario, store))
        shut = [
            scenario.is_closed(store, day)
            or scenario.is_closed(depot, day)
            or (off_some_days and not trucks_for(scenario, store, day))
            for day in range(scenario.days)
        ]
        stock = site.initial_stock or 0.0
        for day in range(scenario.days):
            if not shut[day]:
                reopens = next(
                    (later for later in range(day + 1, scenario.days) if not shut[later]), scenario.days
                )
                lack = lacking(
                    stock,
                    quantities[store],
                    demand,
                    range(day, int(min(reopens, day + life))),
                    life,
                    site.min_stock,
                )
                room = round_down(scenario, max(site.storage_capacity - stock, 0.0))
                quantities[store, day] = min(round_up(scenario, lack), room) if lack > 1e-9 else 0.0
            stock = _overnight(stock + quantities[store, day] - demand[day], quantities[store], day, life)
    return quantities


def lacking(
    stock: float, delivered: Floats, demand: list[float], days: range, life: float, least: float
) -> float:
    """What a delivery on the first of `days` must bring to last through them all, beside the older `stock`."""
    unmet = lack = 0.0
    for day in days:
        unmet += max(demand[day] - stock, 0.0)
        stock = _overnight(stock - demand[day], delivered, day, life)
        lack = max(lack, unmet + max(least - stock, 0.0))
    return lack


def _overnight(stock: float, delivered: Floats, day: int, life: float) -> float:
    fresh = float(delivered[day + 2 - int(life) : day + 1].sum()) if day + 1 >= life else stock
    return max(min(stock, fresh), 0.0)


def _orders(quantities: Floats, day: int) -> Orders:
    return {store: quantity for store, quantity in enumerate(quantities[:, day].tolist()) if quantity > 0}


def route_quantities(scenario: Scenario, quantities: Floats, run: Run) -> Plan:
    """Route given deliveries with PyVRP. Days that are alike are routed once; each gets the iteration limit."""
    alike: dict[tuple[object, ...], list[int]] = {}
    for day in range(scenario.days):
        counts = [vehicle.count_on(day) for vehicle in scenario.fleet]
        alike.setdefault((quantities[:, day].tobytes(), scenario.speed(day), *counts), []).append(day)
    groups = list(alike.values())

    def route(position: int) -> list[Route]:
        rounds_left = -(-(len(groups) - position) // run.workers)
        budget = (
            run.budget if run.budget.iterations else Budget(seconds=max(run.remaining / rounds_left, 1e-3))
        )
        first = groups[position][0]
        routes = route_day(scenario, first, _orders(quantities, first), run.part(1, budget=budget), _PATIENCE)
        run.say(f"Routed {position + 1} of {len(groups)} days")
        return [replace(r, day=day + 1) for day in groups[position] for r in routes]

    with ThreadPoolExecutor(run.workers) as pool:
        return with_production(
            scenario, [route for routes in pool.map(route, range(len(groups))) for route in routes]
        )
