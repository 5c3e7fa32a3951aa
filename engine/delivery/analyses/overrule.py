"""A planner's own changes to a plan. None is refused for breaking a rule: the ledger says what it breaks.

`route` and `stop` are positions in the plan and the route. Production follows every change, and so do the quantities
of loads with levels, and the locks: a locked route stays locked as it now is, and a locked visit takes its new day and
loads. A changed truck keeps its departures unless others are better; a locked route that is not itself changed keeps
its own.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from engine.delivery.model.cargo import cargo, levels_of, measures, stop_of
from engine.delivery.model.ledger import books
from engine.delivery.model.packs import packs_down
from engine.delivery.model.plan import Locks, Plan, Route, Stop, by_truck, has_levels
from engine.delivery.model.policy import at_mean
from engine.delivery.model.production import with_production
from engine.delivery.model.shifts import count_faults, decided, drive_all, shift_cost, trucks_out
from engine.scenario import InputError, Scenario

Locked = tuple[Plan, Locks]


def with_quantity(
    scenario: Scenario, before: Locked, route: int, stop: int, quantity: float, product: str | None = None
) -> Locked:
    """Set one product's units. Without a product, set the total: each keeps its share, to the nearest pack.

    A quantity that the planner sets is delivered whatever is sold, so its load loses its level.
    """
    old, goods = before[0].routes[route].stops[stop], scenario.goods
    store, units, levels = (
        scenario.index[old.site],
        cargo(scenario, old).units.copy(),
        levels_of(scenario, old),
    )
    if product is None and len(units) > 1:
        shares = next(
            (own for own in (units, goods.demand[:, store].sum(axis=1)) if own.any()), np.ones(len(units))
        )
        units, levels[:] = packs_down(quantity * shares / shares.sum() + goods.pack / 2, goods.pack), np.nan
    else:
        own = _product(scenario, product)
        units[own], levels[own] = quantity, np.nan
    return _with_stop(scenario, before, route, stop, stop_of(scenario, store, units, levels))


def with_level(
    scenario: Scenario, before: Locked, route: int, stop: int, level: float, product: str | None = None
) -> Locked:
    """Set the level to which a product is topped up."""
    old = before[0].routes[route].stops[stop]
    levels = levels_of(scenario, old)
    levels[_product(scenario, product)] = level
    new = stop_of(scenario, scenario.index[old.site], cargo(scenario, old).units, levels)
    return _with_stop(scenario, before, route, stop, new)


def _product(scenario: Scenario, product: str | None) -> int:
    if (position := measures(scenario).index.get(product or "")) is None:
        raise InputError(
            f"Choose one of the scenario's products, not '{product or ''}'. Nothing was changed."
        )
    return position


def _with_stop(scenario: Scenario, before: Locked, route: int, stop: int, new: Stop) -> Locked:
    routes = list(before[0].routes)
    stops = routes[route].stops
    routes[route] = replace(routes[route], stops=(*stops[:stop], new, *stops[stop + 1 :]))
    return _changed(scenario, before, routes)


def _joined(scenario: Scenario, one: Stop, other: Stop) -> Stop:
    """Two deliveries as one. The higher level holds, raised by what the other delivery brought."""
    units = [cargo(scenario, stop).units for stop in (one, other)]
    levels = np.fmax(levels_of(scenario, one), levels_of(scenario, other)) + np.minimum(*units)
    return stop_of(scenario, scenario.index[one.site], units[0] + units[1], levels)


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
            moved = _joined(scenario, moved, same[0])
            routes[position] = replace(other, stops=tuple(s for s in other.stops if s is not same[0]))
            break
    visits = tuple((day, moved) if lock == visit else lock for lock in locks.visits)
    only = tuple((day, *lock[1:]) if lock[:2] == (visit[0], moved.site) else lock for lock in locks.only)
    before = plan, replace(locks, visits=visits, only=only)
    if target is None:
        new = Route(day, plan.routes[route].depot, "", (moved,))
        _, new, place = min(_new_routes(scenario, routes, new, locks), key=lambda way: way[0])
        return _changed(scenario, before, routes, (place, new))
    stops, own = routes[target].stops, next(own for own in by_truck(routes) if target in own)
    ways = [replace(routes[target], stops=(*stops[:at], moved, *stops[at:])) for at in range(len(stops) + 1)]
    routes[target] = min(
        ways,
        key=lambda way: _standing(
            scenario, _freed([way if at == target else routes[at] for at in own], locks)
        ),
    )
    return _changed(scenario, before, routes)


def _new_routes(
    scenario: Scenario, routes: Sequence[Route], new: Route, locks: Locks
) -> Iterator[tuple[tuple[bool, int, float], Route, int]]:
    """The new route on a truck of each type, and as one more trip of each truck: how good, and at which position."""
    today = [at for at, route in enumerate(routes) if route.day == new.day and route.stops]
    out = trucks_out(drive_all(scenario, [routes[at] for at in today])[1])
    for vehicle in scenario.fleet:
        alone = replace(new, vehicle=vehicle.name)
        is_extra = out[new.day, vehicle.name] >= vehicle.count_on(new.day - 1)
        yield (is_extra, *_standing(scenario, [alone])), alone, len(routes)
    most = {vehicle.name: vehicle.max_trips for vehicle in scenario.fleet}
    for own in ([today[at] for at in truck] for truck in by_truck(routes[at] for at in today)):
        driven = [routes[at] for at in own]
        if driven[0].truck and driven[0].depot == new.depot and len(own) < most[driven[0].vehicle]:
            trip, was = (
                replace(new, vehicle=driven[0].vehicle, truck=driven[0].truck),
                _standing(scenario, driven),
            )
            for number, place in reversed(list(enumerate([*own, len(routes)]))):
                faults, cost = _standing(scenario, _freed([*driven[:number], trip, *driven[number:]], locks))
                yield (False, faults - was[0], cost - was[1]), trip, place


def _changed(
    scenario: Scenario, before: Locked, routes: Sequence[Route], added: tuple[int, Route] | None = None
) -> Locked:
    """`routes` are those of the plan before, each in its place even if it is now empty. One more may be `added`."""
    plan, locks = before
    pairs: list[tuple[Route | None, Route]] = list(zip(plan.routes, routes, strict=True))
    if added:
        pairs.insert(added[0], (None, added[1]))
    routes = [new for _, new in pairs]
    for own in by_truck(routes):
        if any(pairs[at][0] != routes[at] for at in own):
            kept = [routes[at] for at in own]
            for at, route in zip(
                own, min(kept, _freed(kept, locks), key=partial(_standing, scenario)), strict=True
            ):
                routes[at] = route
    driven = [at for at, route in enumerate(routes) if route.stops]
    routes = decided(scenario, at_mean(scenario, [routes[at] for at in driven]))
    held = [route for at, route in zip(driven, routes, strict=True) if pairs[at][0] in locks.routes]
    changed = with_production(scenario, routes)
    stops = [(route.day, stop) for route in changed.routes for stop in route.stops]
    by_site = {(day, stop.site): (day, stop) for day, stop in stops}
    visits = (lock if lock in stops else by_site.get((lock[0], lock[1].site)) for lock in locks.visits)
    locked = tuple(route for route in changed.routes if route in held or route.day in locks.days)
    only = tuple(lock for lock in locks.only if lock[:2] in by_site)
    return changed, Locks(tuple(dict.fromkeys(filter(None, visits))), locked, locks.days, only)


def under(scenario: Scenario, plan: Plan) -> Plan:
    """The same decisions in another scenario, with the usual quantities that the levels give there."""
    if not has_levels(plan.routes) or any(v.rule == "unknown" for v in books(scenario, plan).violations):
        return plan
    return with_production(scenario, at_mean(scenario, plan.routes))


def _freed(routes: Sequence[Route], locks: Locks) -> list[Route]:
    """The routes with their departures left to the ledger, save those that are locked."""
    return [route if route in locks.routes else replace(route, departs=None) for route in routes]


def _standing(scenario: Scenario, routes: Sequence[Route]) -> tuple[int, float]:
    """The broken rules and the cost of one truck's routes."""
    shifts = drive_all(scenario, [route for route in routes if route.stops])[1]
    return sum(count_faults(scenario, shift) for shift in shifts), round(sum(map(shift_cost, shifts)), 9)


def is_locked(locks: Locks, day: int, stop: Stop, product: str | None = None) -> bool:
    """Whether one product of a visit is locked, or without one the whole visit."""
    held = locks.held(day, stop.site)
    return (day, stop) in locks.visits and (not held or product in held)


def toggle_visit(locks: Locks, day: int, stop: Stop) -> Locks:
    return _with_visit(locks, day, stop, not is_locked(locks, day, stop))


def toggle_load(scenario: Scenario, locks: Locks, day: int, stop: Stop, product: str) -> Locks:
    """Once all of a store's products are locked, the visit is."""
    goods, sold = scenario.goods, scenario.goods.listed[:, scenario.index[stop.site]]
    every = [own for own in goods.ids if sold[goods.index[own]] or own == product]
    held = [own for own in every if is_locked(locks, day, stop, own) != (own == product)]
    return _with_visit(locks, day, stop, bool(held), held if held != every else [])


def _with_visit(locks: Locks, day: int, stop: Stop, locked: bool, products: Sequence[str] = ()) -> Locks:
    visits = [lock for lock in locks.visits if lock != (day, stop)] + [(day, stop)] * locked
    only = [lock for lock in locks.only if lock[:2] != (day, stop.site)]
    return replace(locks, visits=tuple(visits), only=(*only, *((day, stop.site, own) for own in products)))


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
