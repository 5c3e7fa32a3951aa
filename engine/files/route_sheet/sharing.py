"""Sharing a limited fleet among routes that name no type."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from engine.files.route_sheet.route import SheetRoute
from engine.scenario import NO_LIMIT, Floats, Vehicle

Weigh = Callable[[SheetRoute, Vehicle], tuple[Sequence[float], float]]
"""For a route on a type: by how much it passes each limit that it breaks, and what it costs."""


Taken = Mapping[tuple[int, str], float]
"""Trucks by day and type."""


def trucks_taken(fleet: Sequence[Vehicle], routes: Sequence[SheetRoute]) -> Taken:
    """By the routes that have a type. One without a plate takes its share of a truck that makes all its trips."""
    most = {vehicle.name: vehicle.max_trips for vehicle in fleet}
    taken: dict[tuple[int, str], float] = defaultdict(float)
    for (day, name, plate), trips in Counter(
        (r.day, r.vehicle, r.plate) for r in routes if r.vehicle
    ).items():
        taken[day, name] += math.ceil(trips / most[name]) if plate else trips / most[name]
    return taken


def _taken_on(vehicle: Vehicle, own: Sequence[SheetRoute]) -> Taken:
    return trucks_taken([vehicle], [replace(route, vehicle=vehicle.name) for route in own])


def breaks_limits(
    driven: Sequence[Sequence[SheetRoute]],
    chosen: Sequence[Vehicle],
    named: Taken,
    weigh: Weigh,
) -> bool:
    pairs = [(route, vehicle) for own, vehicle in zip(driven, chosen, strict=True) for route in own]
    once = [replace(vehicle, max_trips=1) for vehicle in chosen]  # A second trip may not fit into the day.
    used = trucks_taken(once, [replace(route, vehicle=vehicle.name) for route, vehicle in pairs])
    return any(
        used[r.day, v.name] + named[r.day, v.name] > v.count_on(r.day - 1) + 1e-9 or weigh(r, v)[0]
        for r, v in pairs
    )


def share_fleet(
    driven: Sequence[Sequence[SheetRoute]],
    choices: Sequence[Sequence[Vehicle]],
    named: Taken,
    weigh: Weigh,
) -> list[Vehicle]:
    """A type for each truck, by an assignment model with aims in order of rank.

    First come the fewest trucks past the fleet's counts, then the fewest second trips, which may not fit into the
    day, then the fewest and smallest broken limits, then the smallest types, then the least cost.
    """
    # Imported late: few sheets need it, and every command would wait for it.
    from scipy import sparse
    from scipy.optimize import Bounds, LinearConstraint, milp

    options = [(truck, rank, v) for truck, ranked in enumerate(choices) for rank, v in enumerate(ranked)]
    pools = list(
        {
            (route.day, vehicle, trips): None
            for truck, _, vehicle in options
            for route in driven[truck]
            for trips in (vehicle.max_trips, 1)
            if vehicle.count != NO_LIMIT
        }
    )
    pool_row = {pool: len(driven) + at for at, pool in enumerate(pools)}
    size = len(options) + len(pools)
    uses = sparse.lil_array((len(driven) + len(pools), size))
    aims: Floats = np.zeros((6, size))
    for at, (truck, rank, vehicle) in enumerate(options):
        uses[truck, at] = 1
        for route in driven[truck]:
            excesses, cost = weigh(route, vehicle)
            aims[2:, at] += len(excesses), sum(excesses), rank, cost
        for trips in (vehicle.max_trips, 1):
            for (day, _), trucks in _taken_on(replace(vehicle, max_trips=trips), driven[truck]).items():
                if (day, vehicle, trips) in pool_row:
                    uses[pool_row[day, vehicle, trips], at] = trucks
    for at, ((_, vehicle, trips), row) in enumerate(pool_row.items(), len(options)):  # Past each day's count.
        uses[row, at], aims[0 if trips == vehicle.max_trips else 1, at] = -1, 1
    free = [vehicle.count_on(day - 1) - named[day, vehicle.name] for day, vehicle, _ in pools]
    rules = [
        LinearConstraint(uses.tocsr(), [1] * len(driven) + [-np.inf] * len(pools), [1] * len(driven) + free)
    ]
    taken = np.array([rank == 0 for _, rank, _ in options], dtype=float)
    for aim in (aim / max(aim.max() / 1e4, 1.0) for aim in aims if aim.any()):
        found = milp(
            aim, constraints=rules, integrality=np.ones(size), bounds=Bounds(0), options={"mip_rel_gap": 0}
        )
        if found.x is None:  # Only by rounding: the choice that met the earlier aims stands.
            break
        taken = found.x
        rules.append(LinearConstraint(aim, ub=found.fun + 1e-5))
    return [vehicle for at, (_, _, vehicle) in enumerate(options) if taken[at] > 0.5]
