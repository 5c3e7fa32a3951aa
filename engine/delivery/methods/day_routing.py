"""One day's given deliveries, routed by PyVRP."""

from dataclasses import replace

from engine.delivery.methods.calls import calls_of, fleet_at, has_shift_rules, is_approximate, with_margins
from engine.delivery.methods.mending import Mender
from engine.delivery.model.cargo import fits, is_full_load, is_oversize, limits, measures, stop_of
from engine.delivery.model.cutting import fill, worth
from engine.delivery.model.detours import direct_trip, obstacle, out_of_reach, with_stops
from engine.delivery.model.fleet import trucks_for
from engine.delivery.model.plan import Route, Stop
from engine.delivery.model.shifts import count_faults, routes_of, shift_cost
from engine.delivery.model.trips import Shift, work
from engine.scenario import NO_LIMIT, Floats, Scenario, Vehicle
from engine.scenario.travel import Matrix
from engine.solving import Run
from engine.solving.routing import Call, Trucks, route_calls

Orders = dict[int, Floats]
"""Units by product, by the store's position."""


def full_loads(
    scenario: Scenario, day: int, orders: Orders
) -> tuple[list[Route], Orders, dict[Vehicle, float]]:
    """Direct full loads for the stores whose demand is more than a truck, the orders left, and the trips left.

    Any other store gets one visit, so its order is cut to the most that a truck holds.
    """
    spare = {vehicle: vehicle.count_on(day) * vehicle.max_trips for vehicle in scenario.fleet}
    routes, left, values = [], {}, worth(scenario)
    for store, units in orders.items():
        depot, types = scenario.sites[scenario.depot_of[store]].id, trucks_for(scenario, store, day)
        direct = (
            [v for v in types if _can_reach(scenario, store, day, v)]
            if is_oversize(scenario, store, day)
            else []
        )
        types = direct or types
        while types and not any(fits(scenario, v, [stop_of(scenario, store, units)]) for v in types):
            most = {
                v: fill(scenario, store, units, measures(scenario).use, limits(scenario, v)) for v in types
            }
            ranked = sorted(types, key=lambda v: (-(values[:, store] @ most[v]), -v.capacity))
            stops = {
                v: (stop_of(scenario, store, most[v]),) for v in direct if spare[v] >= 1 and most[v].any()
            }
            vehicle = next((v for v in ranked if v in stops and is_full_load(scenario, v, stops[v])), None)
            if vehicle is None:
                units = most[ranked[0]]
                break
            routes.append(Route(day + 1, depot, vehicle.name, stops[vehicle]))
            spare[vehicle] -= 1
            units = units - most[vehicle]
        left[store] = units
    return routes, left, spare


def _can_reach(scenario: Scenario, store: int, day: int, vehicle: Vehicle) -> bool:
    """A truck that reloads can wait for goods that its first route could not take."""
    if vehicle.max_trips > 1 and scenario.sites[store].ready is not None:
        return not out_of_reach(scenario, store, day)
    return not obstacle(scenario, direct_trip(scenario, store, day, vehicle))


def route_day(scenario: Scenario, day: int, orders: Orders, run: Run, patience: int) -> list[Route]:
    """Routes for a day counted from 0. They keep every rule: a call that cannot be made is left out."""
    loads, orders, spare = full_loads(scenario, day, orders)
    stops = [stop_of(scenario, store, units) for store, units in orders.items()]
    vehicles = {vehicle.name: vehicle for vehicle in scenario.fleet}
    shifts: list[Shift] = []
    only: dict[Stop, set[str]] = {}
    if has_shift_rules(scenario):  # A full load is then a call like any other, on a type that it fills.
        spare = {vehicle: vehicle.count_on(day) for vehicle in scenario.fleet}
        stops += [load.stops[0] for load in loads]
        for load in loads:
            only.setdefault(load.stops[0], set()).add(load.vehicle)
    else:
        shifts = [work(scenario, [load], vehicles[load.vehicle]) for load in loads]
    depots = sorted({scenario.depot_of[store] for store in orders})
    for position, depot in enumerate(depots):
        own = [stop for stop in stops if scenario.depot_of[scenario.index[stop.site]] == depot]
        mender = Mender(scenario, day, own, only, fleet_at(scenario, depot, day, spare))
        share = 1 if run.budget.iterations else 1 / (len(depots) - position)
        for shift in _route_depot(mender, run.part(share), patience):
            spare[shift[0].vehicle] -= 1
            shifts.append(shift)
    return routes_of(scenario, shifts)


def _route_depot(mender: Mender, run: Run, patience: int) -> list[Shift]:
    scenario, day, fleet = mender.scenario, mender.day, mender.fleet
    calls = dict(enumerate(calls_of(scenario, mender.stops, fleet, mender.only)))
    timed = any(call.earliest or call.latest != NO_LIMIT for call in calls.values()) or any(
        trucks.hours or trucks.vehicle.cost_per_hour or trucks.vehicle.max_shift_minutes != NO_LIMIT
        for trucks in fleet
    )
    minutes, approximate = scenario.times(day) if timed else None, is_approximate(scenario)

    def attempt(calls: dict[int, Call], minutes: Matrix | None, share: float) -> list[Shift]:
        stops, part = [mender.stops[at] for at in calls], run.part(share if run.budget.seconds else 1)
        tours = route_calls(
            [*calls.values()], fleet, scenario.lengths, part, minutes=minutes, patience=patience
        )
        return [
            _shift(scenario, day, fleet[t.trucks], [[stops[at] for at in trip] for trip in t.trips])
            for t in tours
        ]

    shifts = attempt(calls, minutes, 0.35 if approximate else 0.8)
    if shifts and not mender.is_whole(shifts):
        prize = 5 * max(shift_cost(shift) + shift[0].vehicle.lease_cost for shift in shifts) + 1
        mean = sum(call.quantity for call in calls.values()) / len(calls) or 1.0
        optional = {
            at: replace(call, prize=prize * (0.5 + call.quantity / mean))
            for at, call in calls.items()
            if not out_of_reach(scenario, call.site, day)
        }
        second = attempt(*with_margins(scenario, optional, fleet, minutes), 0.4 if approximate else 1)
        shifts = min(map(mender.mend, (second, shifts)), key=mender.standing)
    return mender.improve(shifts, run) if approximate else shifts


def _shift(scenario: Scenario, day: int, trucks: Trucks, trips: list[list[Stop]]) -> Shift:
    """PyVRP does not see load or staleness costs, for which the direction of a route matters."""
    depot, vehicle = scenario.sites[trucks.depot].id, trucks.vehicle
    shift = work(scenario, [Route(day + 1, depot, vehicle.name, tuple(stops)) for stops in trips], vehicle)
    for number, stops in enumerate(trips):
        both = shift, with_stops(scenario, shift, number, tuple(stops[::-1]))
        shift = min(both, key=lambda way: (count_faults(scenario, way), round(shift_cost(way), 9)))
    return shift
