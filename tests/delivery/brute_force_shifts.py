"""A day's least cost for each fleet, by trying every way to share its routes among trucks.

It shares no code with the search. A shift is timed by the ledger, whose timing has a brute force of its own.
"""

import math
from functools import cache
from itertools import product

from engine.delivery.model.plan import Route, Stop
from engine.delivery.model.shifts import count_faults, shift_cost
from engine.delivery.model.trips import dock_queue_cost, work
from tests.delivery.brute_force import arrangements, plans_to_try, store_rows, ways_to_visit


def is_small(scenario):
    """Few plans, and few direct loads: each one multiplies the ways to share a day's routes."""
    least, routes = min(truck.capacity for truck in scenario.fleet), 0
    for store in scenario.active("store"):
        most = max((max(row) for row, _ in store_rows(scenario, store)), default=0)
        routes += 1 + (most // least if scenario.demand[store].max() > least else 0)
    return routes <= 3 and plans_to_try(scenario) <= 400


def day_costs(scenario, day, loads):
    best = {}
    for visits in product(*(ways_to_visit(scenario, day, store, units) for store, units in loads.items())):
        direct = [(truck, tuple(stops)) for trips, _ in visits for truck, stops in trips]
        splits = {frozenset(routes) for routes in arrangements([stop for _, stop in visits if stop])}
        for routes in splits:
            trips = [*direct, *((None, stops) for stops in routes)]
            for shifts in {tuple(sorted(shifts, key=repr)) for shifts in arrangements(trips)}:
                for trucks in product(scenario.fleet, repeat=len(shifts)):
                    fleet = tuple(map(trucks.count, scenario.fleet))
                    if all(
                        out <= kind.count_on(day) for out, kind in zip(fleet, scenario.fleet, strict=True)
                    ):
                        cost = _cost(
                            scenario,
                            [_shift(scenario, day, *each) for each in zip(trucks, shifts, strict=True)],
                        )
                        best[fleet] = min(best.get(fleet, math.inf), cost)
    return {fleet: cost for fleet, cost in best.items() if cost < math.inf}


@cache
def _shift(scenario, day, truck, trips):
    """None if the truck cannot drive these trips."""
    depots = {scenario.depot_of[stops[0][0]] for _, stops in trips}
    if len(depots) > 1 or len(trips) > truck.max_trips or any(kind not in (None, truck) for kind, _ in trips):
        return None
    depot = scenario.sites[depots.pop()].id
    routes = [
        Route(
            day + 1, depot, truck.name, tuple(Stop(scenario.sites[store].id, units) for store, units in stops)
        )
        for _, stops in trips
    ]
    shift = work(scenario, routes, truck)
    return None if count_faults(scenario, shift) else shift


def _cost(scenario, shifts):
    if None in shifts:
        return math.inf
    trips = [trip for shift in shifts for trip in shift]
    cost = sum(map(shift_cost, shifts))
    cost += sum(scenario.site(stop.site).order_cost for trip in trips for stop in trip.route.stops)
    depots = {trip.route.depot for trip in trips}
    return cost + sum(
        dock_queue_cost(scenario, [t.returns for t in trips if t.route.depot == d]) for d in depots
    )
