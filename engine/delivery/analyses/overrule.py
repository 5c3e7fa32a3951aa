"""A planner's own changes to a plan. None is refused for breaking a rule: the ledger says what it breaks."""

from dataclasses import replace

from engine.delivery.model.plan import Locks, Plan, Route, Stop
from engine.delivery.model.production import with_production
from engine.delivery.model.trips import drive
from engine.delivery.model.violations import stop_faults, truck_faults
from engine.scenario import Scenario


def with_quantity(scenario: Scenario, plan: Plan, route: int, stop: int, quantity: float) -> Plan:
    """`route` and `stop` are positions in the plan and the route. Production follows every change."""
    routes = list(plan.routes)
    stops = routes[route].stops
    routes[route] = replace(
        routes[route], stops=(*stops[:stop], Stop(stops[stop].site, quantity), *stops[stop + 1 :])
    )
    return with_production(scenario, routes)


def _without(plan: Plan, route: int, stop: int) -> list[Route]:
    routes = list(plan.routes)
    routes[route] = replace(routes[route], stops=routes[route].stops[:stop] + routes[route].stops[stop + 1 :])
    return routes


def without_stop(scenario: Scenario, plan: Plan, route: int, stop: int) -> Plan:
    return with_production(scenario, _without(plan, route, stop))


def with_stop_moved(
    scenario: Scenario, plan: Plan, route: int, stop: int, day: int, target: int | None
) -> Plan:
    """Move a stop to its best place in the route `target`, or with none to a new route on `day`.

    If the store is already visited on that other day, the two deliveries become one.
    """
    moved, routes = plan.routes[route].stops[stop], _without(plan, route, stop)
    for position, other in enumerate(routes) if day != plan.routes[route].day else ():
        same = [s for s in other.stops if s.site == moved.site]
        if other.day == day and same:
            moved = Stop(moved.site, moved.quantity + same[0].quantity)
            routes[position] = replace(other, stops=tuple(s for s in other.stops if s is not same[0]))
            break
    if target is None:
        ways = [Route(day, plan.routes[route].depot, vehicle.name, (moved,)) for vehicle in scenario.fleet]
        spare = {
            v.name: v.count - sum(r.day == day and r.vehicle == v.name and bool(r.stops) for r in routes)
            for v in scenario.fleet
        }
        routes.append(min(ways, key=lambda way: (spare[way.vehicle] < 1, _standing(scenario, way))))
    else:
        stops = routes[target].stops
        ways = [
            replace(routes[target], stops=(*stops[:at], moved, *stops[at:])) for at in range(len(stops) + 1)
        ]
        routes[target] = min(ways, key=lambda way: _standing(scenario, way))
    return with_production(scenario, routes)


def _standing(scenario: Scenario, route: Route) -> tuple[int, float]:
    trip = drive(
        scenario, route, next(vehicle for vehicle in scenario.fleet if vehicle.name == route.vehicle)
    )
    return len([*truck_faults(scenario, trip), *stop_faults(scenario, trip)]), trip.cost


def toggle_visit(locks: Locks, day: int, stop: Stop) -> Locks:
    others = tuple(lock for lock in locks.visits if lock != (day, stop))
    return replace(locks, visits=others if (day, stop) in locks.visits else (*others, (day, stop)))


def toggle_route(locks: Locks, route: Route) -> Locks:
    """Unlocking a route of a locked day unlocks the day too, and leaves its other routes locked."""
    if route in locks.routes:
        return replace(
            locks, routes=tuple(r for r in locks.routes if r != route), days=locks.days - {route.day}
        )
    return replace(locks, routes=(*locks.routes, route))


def toggle_day(locks: Locks, plan: Plan, day: int) -> Locks:
    others = tuple(route for route in locks.routes if route.day != day)
    if day in locks.days:
        return replace(locks, routes=others, days=locks.days - {day})
    return replace(
        locks, routes=(*others, *(r for r in plan.routes if r.day == day)), days=locks.days | {day}
    )


def follow(locks: Locks, plan: Plan) -> Locks:
    """The locks after an edit by hand. A visit's lock takes its new quantity, and a locked day its new routes.

    The lock of a route that was changed, or of a visit that is gone, goes.
    """
    stops = {(route.day, stop.site): stop for route in plan.routes for stop in route.stops}
    visits = tuple((day, stops[day, stop.site]) for day, stop in locks.visits if (day, stop.site) in stops)
    return Locks(
        visits, tuple(r for r in plan.routes if r in locks.routes or r.day in locks.days), locks.days
    )
