"""One day's given deliveries, routed by PyVRP."""

from dataclasses import replace

from engine.delivery.model.fleet import largest_truck, round_down, trucks_at
from engine.delivery.model.plan import Route, Stop
from engine.delivery.model.reasons import out_of_reach
from engine.delivery.model.trips import drive
from engine.delivery.model.violations import stop_faults, truck_faults
from engine.scenario import NO_LIMIT, Scenario, Vehicle
from engine.solving import Run
from engine.solving.routing import Call, Trucks, route_calls

Orders = dict[int, float]
"""Quantities by the store's position."""


def full_loads(
    scenario: Scenario, day: int, orders: Orders
) -> tuple[list[Route], Orders, dict[Vehicle, float]]:
    """Direct full loads for the stores whose demand is more than a truck, the orders left, and the trucks left.

    Any other store gets one visit, so its order is cut to what the largest truck holds.
    """
    spare = {vehicle: vehicle.count for vehicle in scenario.fleet}
    routes, left = [], {}
    for store, quantity in orders.items():
        depot = scenario.depot_of[store]
        most = round_down(scenario, largest_truck(scenario, depot))
        while scenario.demand[store, day] > largest_truck(scenario, depot) and quantity > most > 0:
            at_hand = [
                v for v in trucks_at(scenario, depot) if spare[v] >= 1 and round_down(scenario, v.capacity)
            ]
            if not at_hand:
                break
            vehicle = max(at_hand, key=lambda vehicle: vehicle.capacity)
            stop = Stop(scenario.sites[store].id, round_down(scenario, vehicle.capacity))
            routes.append(Route(day + 1, scenario.sites[depot].id, vehicle.name, (stop,)))
            spare[vehicle] -= 1
            quantity -= stop.quantity
        left[store] = min(quantity, most)
    return routes, left, spare


def route_day(scenario: Scenario, day: int, orders: Orders, run: Run, patience: int) -> list[Route]:
    """Routes for a day counted from 0. Where the fleet cannot make every call, some stores are left out."""
    routes, orders, spare = full_loads(scenario, day, orders)
    depots = sorted({scenario.depot_of[store] for store in orders})
    for position, depot in enumerate(depots):
        own = {store: quantity for store, quantity in orders.items() if scenario.depot_of[store] == depot}
        fleet = [Trucks(vehicle, depot, spare[vehicle]) for vehicle in trucks_at(scenario, depot)]
        share = 1 if run.budget.iterations else 1 / (len(depots) - position)
        for route, vehicle in _route_depot(scenario, day, own, fleet, run.part(share), patience):
            spare[vehicle] -= 1
            routes.append(route)
    return routes


def _route_depot(
    scenario: Scenario, day: int, orders: Orders, fleet: list[Trucks], run: Run, patience: int
) -> list[tuple[Route, Vehicle]]:
    calls = [_call(scenario, store, quantity) for store, quantity in orders.items()]
    timed = any(call.earliest or call.latest != NO_LIMIT for call in calls) or any(
        trucks.vehicle.cost_per_hour or trucks.vehicle.max_shift_minutes != NO_LIMIT for trucks in fleet
    )
    minutes = scenario.minutes(day) if timed else None

    def attempt(calls: list[Call], run: Run) -> list[tuple[Route, Vehicle]]:
        routes = []
        for tour in route_calls(calls, fleet, scenario.distance, run, minutes=minutes, patience=patience):
            trucks = fleet[tour.trucks]
            stops = tuple(Stop(scenario.sites[calls[at].site].id, calls[at].quantity) for at in tour.calls)
            route = Route(day + 1, scenario.sites[trucks.depot].id, trucks.vehicle.name, stops)
            routes.append((_better_direction(scenario, route, trucks.vehicle), trucks.vehicle))
        return routes

    routes = attempt(calls, run.part(0.8 if run.budget.seconds else 1))
    if any(_faults(scenario, *route) for route in routes):
        reachable = [call for call in calls if not out_of_reach(scenario, call.site, day)]
        prize = 5 * max(drive(scenario, *route).cost for route in routes) + 1
        mean = sum(orders.values()) / len(orders)
        routes = attempt(
            [replace(call, prize=prize * (0.5 + call.quantity / mean)) for call in reachable], run.part(1)
        )
    return routes


def _call(scenario: Scenario, store: int, quantity: float) -> Call:
    site, settings = scenario.sites[store], scenario.settings
    earliest = 0.0 if site.earliest is None else site.earliest - settings.departure
    latest = NO_LIMIT if site.latest is None else site.latest - settings.departure
    return Call(store, quantity, site.service_minutes, earliest, min(latest, settings.max_ride_minutes))


def _faults(scenario: Scenario, route: Route, vehicle: Vehicle) -> int:
    trip = drive(scenario, route, vehicle)
    return len([*truck_faults(scenario, trip), *stop_faults(scenario, trip)])


def _better_direction(scenario: Scenario, route: Route, vehicle: Vehicle) -> Route:
    """PyVRP does not see load or staleness costs, for which the direction of a route matters."""
    both = route, replace(route, stops=route.stops[::-1])
    return min(
        both, key=lambda way: (_faults(scenario, way, vehicle), round(drive(scenario, way, vehicle).cost, 9))
    )
