"""A planner's own changes to a plan. None is refused for breaking a rule: the ledger says what it breaks.

`route` and `stop` are positions in the plan and the route. Production follows every change, and so do the locks: a
locked route stays locked as it now is, and a locked visit takes its new day and quantity.
"""

from collections.abc import Sequence
from dataclasses import replace

from engine.delivery.model.faults import stop_faults, truck_faults
from engine.delivery.model.plan import Locks, Plan, Route, Stop
from engine.delivery.model.production import with_production
from engine.delivery.model.trips import drive
from engine.scenario import Scenario

Locked = tuple[Plan, Locks]


def with_quantity(scenario: Scenario, before: Locked, route: int, stop: int, quantity: float) -> Locked:
    routes = list(before[0].routes)
    stops = routes[route].stops
    routes[route] = replace(
        routes[route], stops=(*stops[:stop], Stop(stops[stop].site, quantity), *stops[stop + 1 :])
    )
    return _changed(scenario, before, routes)


def _without(plan: Plan, route: int, stop: int) -> list[Route]:
    routes = list(plan.routes)
    routes[route] = replace(routes[route], stops=routes[route].stops[:stop] + routes[route].stops[stop + 1 :])
    return routes


def without_stop(scenario: Scenario, before: Locked, route: int, stop: int) -> Locked:
    return _changed(scenario, before, _without(before[0], route, stop))


def with_stop_moved(
    scenario: Scenario, before: Locked, route: int, stop: int, day: int, target: int | None
) -> Locked:
    """Move a stop to its best place in the route `target`, or with none to a new route on `day`.

    If the store is already visited on that other day, the two deliveries become one.
    """
    plan, locks = before
    visit = plan.routes[route].day, plan.routes[route].stops[stop]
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
    visits = tuple((day, moved) if lock == visit else lock for lock in locks.visits)
    return _changed(scenario, (plan, replace(locks, visits=visits)), routes)


def _changed(scenario: Scenario, before: Locked, routes: Sequence[Route]) -> Locked:
    """`routes` are those of the plan before, each in its place even if it is now empty, and then any new ones."""
    plan, locks = before
    held = [new for old, new in zip(plan.routes, routes, strict=False) if old in locks.routes]
    changed = with_production(scenario, routes)
    stops = [(route.day, stop) for route in changed.routes for stop in route.stops]
    by_site = {(day, stop.site): (day, stop) for day, stop in stops}
    visits = (lock if lock in stops else by_site.get((lock[0], lock[1].site)) for lock in locks.visits)
    locked = tuple(route for route in changed.routes if route in held or route.day in locks.days)
    return changed, Locks(tuple(dict.fromkeys(filter(None, visits))), locked, locks.days)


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
