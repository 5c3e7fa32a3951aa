"""One day's given deliveries, routed by PyVRP."""

from dataclasses import replace

from engine.delivery.model.detours import direct_trip, obstacle, out_of_reach, with_stop
from engine.delivery.model.faults import faults
from engine.delivery.model.fleet import exceeds, largest_truck, round_down, trucks_at
from engine.delivery.model.plan import Route, Stop
from engine.delivery.model.trips import Trip, drive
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
        types = trucks_at(scenario, depot)
        most = round_down(scenario, largest_truck(scenario, depot))
        if oversize := scenario.demand[store, day] > largest_truck(scenario, depot):
            types = [v for v in types if not obstacle(scenario, direct_trip(scenario, store, day, v))]
            most = max((round_down(scenario, v.capacity) for v in types), default=most)
        while oversize and quantity > most > 0:
            at_hand = [v for v in types if spare[v] >= 1 and round_down(scenario, v.capacity)]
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
    """Routes for a day counted from 0. They keep every rule: a call that cannot be made is left out."""
    routes, orders, spare = full_loads(scenario, day, orders)
    depots = sorted({scenario.depot_of[store] for store in orders})
    for position, depot in enumerate(depots):
        own = {store: quantity for store, quantity in orders.items() if scenario.depot_of[store] == depot}
        fleet = [Trucks(vehicle, depot, spare[vehicle]) for vehicle in trucks_at(scenario, depot)]
        share = 1 if run.budget.iterations else 1 / (len(depots) - position)
        for trip in _route_depot(scenario, day, own, fleet, run.part(share), patience):
            spare[trip.vehicle] -= 1
            routes.append(trip.route)
    return routes


def _route_depot(
    scenario: Scenario, day: int, orders: Orders, fleet: list[Trucks], run: Run, patience: int
) -> list[Trip]:
    calls = [_call(scenario, store, quantity) for store, quantity in orders.items()]
    timed = any(call.earliest or call.latest != NO_LIMIT for call in calls) or any(
        trucks.vehicle.cost_per_hour or trucks.vehicle.max_shift_minutes != NO_LIMIT for trucks in fleet
    )
    minutes = scenario.minutes(day) if timed else None

    def attempt(calls: list[Call], run: Run) -> list[Trip]:
        trips = []
        for tour in route_calls(calls, fleet, scenario.distance, run, minutes=minutes, patience=patience):
            trucks = fleet[tour.trucks]
            stops = tuple(Stop(scenario.sites[calls[at].site].id, calls[at].quantity) for at in tour.calls)
            route = Route(day + 1, scenario.sites[trucks.depot].id, trucks.vehicle.name, stops)
            trips.append(_better_direction(scenario, route, trucks.vehicle))
        return trips

    trips = attempt(calls, run.part(0.8 if run.budget.seconds else 1))
    if not any(faults(scenario, trip) for trip in trips):
        return trips
    reachable = [call for call in calls if not out_of_reach(scenario, call.site, day)]
    prize = 5 * max(trip.cost for trip in trips) + 1
    mean = sum(orders.values()) / len(orders)
    optional = [replace(call, prize=prize * (0.5 + call.quantity / mean)) for call in reachable]
    mended = [_mend(scenario, day, each, orders, fleet) for each in (attempt(optional, run.part(1)), trips)]
    return min(
        mended, key=lambda each: (-round(sum(t.route.load for t in each), 6), sum(t.cost for t in each))
    )


def _mend(scenario: Scenario, day: int, trips: list[Trip], orders: Orders, fleet: list[Trucks]) -> list[Trip]:
    """A short search can end on routes that break a limit, or leave out a store that there is a truck for.

    Stops come off such routes, and each store that is then left out goes where it costs least within the rules.
    """
    trips = [kept for trip in trips if (kept := _within_rules(scenario, trip))]
    served = {scenario.index[stop.site] for trip in trips for stop in trip.route.stops}
    for store in sorted(orders.keys() - served, key=lambda store: (-orders[store], store)):
        stop = Stop(scenario.sites[store].id, orders[store])
        roomy = [t for t in trips if not exceeds(t.route.load + stop.quantity, t.vehicle.capacity)]
        by_stop = {each: trip for trip in roomy for each in trip.route.stops}
        offers: list[tuple[Trip, Trip | None]] = [
            (new, by_stop[next(each for each in new.route.stops if each != stop)])
            for new in with_stop(scenario, roomy, stop)
        ]
        for trucks in fleet:
            if sum(trip.vehicle is trucks.vehicle for trip in trips) < trucks.count:
                route = Route(day + 1, scenario.sites[trucks.depot].id, trucks.vehicle.name, (stop,))
                offers.append((drive(scenario, route, trucks.vehicle), None))
        if offers := [(new, old) for new, old in offers if not faults(scenario, new)]:
            new, old = min(offers, key=lambda offer: offer[0].cost - (offer[1].cost if offer[1] else 0.0))
            trips = [*(trip for trip in trips if trip is not old), new]
    return trips


def _within_rules(scenario: Scenario, trip: Trip) -> Trip | None:
    """The trip without the stops that break a rule; for a rule of the whole route, without its last ones."""
    while broken := faults(scenario, trip):
        stops = trip.route.stops
        blamed = {site for _, _, site, _ in broken}
        dropped = next((stop for stop in stops if stop.site in blamed), stops[-1])
        if len(stops) == 1:
            return None
        kept = tuple(stop for stop in stops if stop is not dropped)
        trip = drive(scenario, replace(trip.route, stops=kept), trip.vehicle)
    return trip


def _call(scenario: Scenario, store: int, quantity: float) -> Call:
    site, settings = scenario.sites[store], scenario.settings
    earliest = 0.0 if site.earliest is None else site.earliest - settings.departure
    latest = NO_LIMIT if site.latest is None else site.latest - settings.departure
    return Call(store, quantity, site.service_minutes, earliest, min(latest, settings.max_ride_minutes))


def _better_direction(scenario: Scenario, route: Route, vehicle: Vehicle) -> Trip:
    """PyVRP does not see load or staleness costs, for which the direction of a route matters."""
    both = [drive(scenario, way, vehicle) for way in (route, replace(route, stops=route.stops[::-1]))]
    return min(both, key=lambda trip: (len(faults(scenario, trip)), round(trip.cost, 9)))
