"""Keeping a new plan familiar in what a search does not care about: the order of stops, numbers and labels."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import count

from engine.delivery.analyses.changes import partner_routes
from engine.delivery.model.ledger import books
from engine.delivery.model.plan import Plan, Route, by_truck
from engine.delivery.model.shifts import count_faults, drive_all, shift_cost
from engine.scenario import Scenario

_NEXT_TO_NOTHING = 0.02
"""Of a truck's cost for the day."""


def in_old_sequence(scenario: Scenario, old: Plan, new: Plan, change_cost: float) -> Plan:
    """Each route calls in its old order, where that breaks no rule and costs next to nothing, and less than a change.

    To a search a route is as good backwards, and yet every store on it would get its goods at another hour.
    """
    before, routes = books(scenario, new), list(new.routes)
    if len(before.trips) < len(routes):
        return new
    partners = partner_routes(old.routes, new.routes)
    for own in by_truck(routes):
        for at in (at for at in own if at in partners):

            def standing(route: Route, own: list[int] = own, at: int = at) -> tuple[int, float]:
                [shift] = drive_all(scenario, [route if each == at else routes[each] for each in own])[1]
                return count_faults(scenario, shift), shift_cost(shift)

            was = old.routes[partners[at]]
            if (familiar := _following(was, routes[at], standing)) != routes[at]:
                (faults, cost), (its_faults, its_cost) = standing(routes[at]), standing(familiar)
                if (
                    its_faults <= faults
                    and its_cost - cost <= min(_NEXT_TO_NOTHING * cost, change_cost) + 1e-9
                ):
                    routes[at] = familiar
    plan = replace(new, routes=tuple(routes))
    after = books(scenario, plan)  # Trucks also meet at the dock.
    is_fair = (
        len(after.violations) <= len(before.violations)
        and after.costs["dock_queue"] <= before.costs["dock_queue"]
    )
    return plan if is_fair else new


def _following(old: Route, new: Route, standing: Callable[[Route], tuple[int, float]]) -> Route:
    """The stops that both have in the old order, and each other one at its best place."""
    place = {stop.site: at for at, stop in enumerate(old.stops)}
    shared = [stop for stop in new.stops if stop.site in place]
    stops = sorted(shared, key=lambda stop: place[stop.site])
    if stops == shared:
        return new
    route = replace(new, stops=tuple(stops), departs=None if new.departs is None else old.departs)
    for stop in (stop for stop in new.stops if stop.site not in place):
        ways = ((*route.stops[:at], stop, *route.stops[at:]) for at in range(len(route.stops) + 1))
        route = min((replace(route, stops=way) for way in ways), key=standing)
    return route


def in_old_order(old: Plan, new: Plan) -> Plan:
    """The new plan with its routes numbered, and its trucks labelled, as their partners were, as far as can be."""
    partners = partner_routes(old.routes, new.routes)
    places, taken = dict(partners), set(partners.values())
    for at, route in enumerate(new.routes):
        if at not in places:  # A new route takes the number of one that is gone.
            gone = (own for own, was in enumerate(old.routes) if was.day == route.day and own not in taken)
            taken.add(places.setdefault(at, next(gone, len(old.routes) + at)))
    placed, labels = {}, _labels(old.routes, new.routes, partners)
    for own in by_truck(new.routes):  # One truck's routes stay in the order driven.
        for at, place in zip(own, sorted(places[at] for at in own), strict=True):
            placed[place] = replace(new.routes[at], truck=labels.get(own[0], ""))
    return Plan.of((placed[place] for place in sorted(placed)), new.production)


def _labels(old: Sequence[Route], new: Sequence[Route], partners: dict[int, int]) -> dict[int, str]:
    """By the position of each labelled truck's first route."""
    trucks, labels, taken = [own for own in by_truck(new) if new[own[0]].truck], {}, set()
    for own in trucks:
        for was in (old[partners[at]] for at in own if at in partners):
            is_free = was.truck and (was.day, was.truck) not in taken and own[0] not in labels
            if is_free and was.vehicle == new[own[0]].vehicle:
                labels[own[0]] = was.truck
                taken.add((was.day, was.truck))
    for first, route in ((own[0], new[own[0]]) for own in trucks if own[0] not in labels):
        label, numbers = route.truck, count(1)
        while (route.day, label) in taken:
            label = f"{route.vehicle} {next(numbers)}"
        labels[first] = label
        taken.add((route.day, label))
    return labels
