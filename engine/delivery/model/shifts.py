"""A plan's routes as the days of its trucks: who drives what, under which label, and when."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import count, islice

from engine.delivery.model.faults import faults
from engine.delivery.model.plan import Route, by_truck
from engine.delivery.model.trips import Shift, Trip, drive, work
from engine.scenario import Scenario


def drive_all(scenario: Scenario, routes: Sequence[Route]) -> tuple[list[Trip], list[Shift]]:
    """The trips in the routes' order, and the same trips by truck and day."""
    vehicles = {vehicle.name: vehicle for vehicle in scenario.fleet}
    if not any(route.truck for route in routes):
        alone = [drive(scenario, route, vehicles[route.vehicle]) for route in routes]
        return alone, list(zip(alone))
    trips: dict[int, Trip] = {}
    shifts = []
    for own in by_truck(routes):
        shifts.append(work(scenario, [routes[at] for at in own], vehicles[routes[own[0]].vehicle]))
        trips.update(zip(own, shifts[-1], strict=True))
    return [trips[at] for at in range(len(routes))], shifts


def trucks_out(shifts: Iterable[Shift]) -> Counter[tuple[int, str]]:
    """How many trucks work, by day counted from 1 and by type."""
    return Counter((shift[0].route.day, shift[0].vehicle.name) for shift in shifts)


def truck_labels(scenario: Scenario, routes: Sequence[Route]) -> list[str]:
    """Each route's truck. One without a label is `van 1`, `van 2` and so on, afresh each day."""
    taken = {(route.day, route.truck.casefold()) for route in routes}
    types = {vehicle.name.casefold() for vehicle in scenario.fleet}
    numbers: dict[tuple[int, str], Iterator[int]] = {}
    labels = []
    for route in routes:
        own = numbers.setdefault((route.day, route.vehicle), count(1))
        label = route.truck
        while not label:
            label = f"{route.vehicle} {next(own)}"
            label = "" if (route.day, label.casefold()) in taken or label.casefold() in types else label
        labels.append(label)
    return labels


def routes_of(scenario: Scenario, shifts: Sequence[Shift]) -> list[Route]:
    """The shifts' routes, with their trucks and departures written down where those are decisions."""
    if scenario.one_wave:
        return [trip.route for shift in shifts for trip in shift]
    labels = truck_labels(scenario, [shift[0].route for shift in shifts])
    return [
        replace(
            trip.route,
            truck=label,
            departs=trip.route.departs if scenario.latest_departure is None else trip.departs,
        )
        for shift, label in zip(shifts, labels, strict=True)
        for trip in shift
    ]


def decided(scenario: Scenario, routes: Sequence[Route]) -> list[Route]:
    """The same for routes, each of which keeps its place."""
    if scenario.one_wave:
        return list(routes)
    return _in_place(by_truck(routes), routes_of(scenario, drive_all(scenario, routes)[1]))


def _in_place(trucks: Sequence[Sequence[int]], routes: Sequence[Route]) -> list[Route]:
    """Routes that are listed truck by truck, at the positions that each truck has."""
    placed = dict(zip((at for own in trucks for at in sorted(own)), routes, strict=True))
    return [placed[at] for at in range(len(routes))]


def share_trucks(scenario: Scenario, routes: Sequence[Route]) -> list[Route]:
    """Decide trucks and departures. A route without a truck takes one of its own, or is another's next trip.

    That goes first by the rules, then by the fleet's count, then by cost. The routes keep their order, unless
    their departures give another.
    """
    if all(vehicle.max_trips == 1 for vehicle in scenario.fleet):
        return decided(scenario, routes)
    trucks = [own for own in by_truck(routes) if routes[own[0]].truck]
    vehicles = {vehicle.name: vehicle for vehicle in scenario.fleet}
    shifts = [work(scenario, [routes[at] for at in own], vehicles[routes[own[0]].vehicle]) for own in trucks]
    loose = {at: work(scenario, [r], vehicles[r.vehicle]) for at, r in enumerate(routes) if not r.truck}
    for at in sorted(loose, key=lambda at: routes[at].departs or 0.0):
        route, alone = routes[at], loose[at]
        is_extra = trucks_out(shifts)[route.day, route.vehicle] >= alone[0].vehicle.count_on(route.day - 1)
        offers = [
            ((count_faults(scenario, alone), is_extra, round(shift_cost(alone), 6)), len(shifts), alone)
        ]
        for number, shift in enumerate(shifts):
            if (shift[0].route.day, shift[0].route.vehicle, shift[0].route.truck) == (
                route.day,
                route.vehicle,
                "",
            ):
                for longer in islice(with_trip(scenario, shift, route), 1):
                    added = count_faults(scenario, longer) - count_faults(scenario, shift)
                    offers.append(
                        ((added, False, round(shift_cost(longer) - shift_cost(shift), 6)), number, longer)
                    )
        _, number, best = min(offers, key=lambda offer: offer[0])
        shifts[number : number + 1] = [best]
        trucks[number : number + 1] = [[*(trucks[number] if number < len(trucks) else ()), at]]
    return _in_place(trucks, routes_of(scenario, shifts))


def shift_cost(shift: Shift) -> float:
    return sum(trip.cost for trip in shift)


def count_faults(scenario: Scenario, shift: Shift) -> int:
    too_many = bool(shift) and len(shift) > shift[0].vehicle.max_trips
    return too_many + sum(len(faults(scenario, trip)) for trip in shift)


def with_trip(scenario: Scenario, shift: Shift, route: Route) -> Iterator[Shift]:
    """The truck's day with one more route, at each place from last to first; nothing if it cannot take it."""
    return (work(scenario, routes, shift[0].vehicle) for routes in with_route(shift, route))


def with_route(shift: Shift, route: Route) -> Iterator[list[Route]]:
    """The same, with routes that are not yet driven."""
    vehicle = shift[0].vehicle
    if len(shift) < vehicle.max_trips and route.depot == shift[0].route.depot:
        routes = [trip.route for trip in shift]
        added = replace(route, vehicle=vehicle.name, truck=routes[0].truck)
        for at in reversed(range(len(routes) + 1)):
            yield [*routes[:at], added, *routes[at:]]
