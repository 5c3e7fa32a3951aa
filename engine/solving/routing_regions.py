"""A large day, routed a region at a time.

PyVRP holds whole matrices, and each of its iterations copies every route. So a few hundred calls at a time need less
memory and gain more in a second. Later rounds draw other regions round the tours, so that no border stays.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from engine.scenario import NO_LIMIT
from engine.scenario.travel import Matrix
from engine.solving.routing_terms import Call, Tour, Trucks
from engine.solving.run import Run

Router = Callable[[Sequence[Call], Sequence[Trucks], Run, Sequence[Tour]], tuple[list[Tour], bool]]
"""From calls, trucks and tours to start from, to tours and whether they make every call within the limits."""

_SMALLEST, _LARGEST = 200, 900
"""Calls in a region. It doubles after a round in which some region's trucks were not enough."""
_LOADS = 8
"""A region has room for this many of the largest truck's loads, so that long routes can trade their calls."""
_ROUNDS = 3
_LEAST_TRUCKS = 4
_NO_TRUCK = -1
"""The type of a call that is on no tour yet."""


def has_regions(calls: Sequence[Call], fleet: Sequence[Trucks]) -> bool:
    one_depot = len({trucks.depot for trucks in fleet}) == 1
    return one_depot and bool(calls) and len(calls) > 2 * _size(calls, fleet) and _most_regions(fleet) >= 2


def _size(calls: Sequence[Call], fleet: Sequence[Trucks]) -> float:
    usual = sum(call.quantity for call in calls) / len(calls) or 1.0
    return min(max(_LOADS * max(trucks.vehicle.capacity for trucks in fleet) / usual, _SMALLEST), _LARGEST)


def _most_regions(fleet: Sequence[Trucks]) -> float:
    return sum(trucks.count for trucks in fleet) / _LEAST_TRUCKS


def route_regions(
    calls: Sequence[Call],
    fleet: Sequence[Trucks],
    distance: Matrix,
    run: Run,
    start: Sequence[Tour],
    route: Router,
) -> list[Tour]:
    """The rounds share an iteration limit, and each region has all of its round's."""
    tours, size, chance = list(start), _size(calls, fleet), np.random.default_rng(run.seed)
    sites = np.array([call.site for call in calls])
    for number in range(_ROUNDS):
        if tours and run.done():
            break
        made = {call for tour in tours for call in tour.calls}
        pieces = tours + [Tour(_NO_TRUCK, (at,)) for at in range(len(calls)) if at not in made]
        count = int(min(math.ceil(len(calls) / size), _most_regions(fleet)))
        regions = list(_halved(pieces, count, sites, distance, chance))
        part = run.part(1 / (_ROUNDS if run.budget.iterations else _ROUNDS - number), seed=run.seed + number)
        tours, is_whole = _round(calls, fleet, regions, part, route, is_first=not tours)
        size = size if is_whole else min(2 * size, _LARGEST)
    return tours


def _halved(
    pieces: list[Tour], count: int, sites: np.ndarray, distance: Matrix, chance: np.random.Generator
) -> Iterator[list[Tour]]:
    """So many regions with about as many calls, each cut made between a random place and the farthest from it."""
    if count < 2 or len(pieces) < 2:
        yield pieces
        return
    middles = sites[[piece.calls[len(piece.calls) // 2] for piece in pieces]]
    near = np.nan_to_num(distance[chance.choice(middles), middles], posinf=1e12)
    far = np.nan_to_num(distance[middles[near.argmax()], middles], posinf=1e12)
    ordered = [pieces[at] for at in np.argsort(near**2 - far**2, kind="stable").tolist()]
    reached = np.cumsum([len(piece.calls) for piece in ordered])
    cut = int(np.clip(np.searchsorted(reached, reached[-1] * (count // 2) / count), 1, len(ordered) - 1))
    yield from _halved(ordered[:cut], count // 2, sites, distance, chance)
    yield from _halved(ordered[cut:], count - count // 2, sites, distance, chance)


def _round(
    calls: Sequence[Call],
    fleet: Sequence[Trucks],
    regions: list[list[Tour]],
    run: Run,
    route: Router,
    *,
    is_first: bool,
) -> tuple[list[Tour], bool]:
    """Each region has the trucks of its tours, and its share of the spare ones. What it leaves goes to the next."""
    out = Counter(piece.trucks for region in regions for piece in region)
    loads = [sum(calls[at].quantity for piece in region for at in piece.calls) + 1e-9 for region in regions]
    tours, is_whole = [], True
    for position, region in enumerate(regions):
        before = [piece for piece in region if piece.trucks != _NO_TRUCK]
        if run.done() and not is_first:
            tours += before
            continue
        own = [at for piece in region for at in piece.calls]
        used, place = Counter(tour.trucks for tour in before), {at: n for n, at in enumerate(own)}
        spare = [max(trucks.count - out[kind], 0) for kind, trucks in enumerate(fleet)]
        more = _shares(spare, loads[position] / sum(loads[position:]))
        found, fits = route(
            [calls[at] for at in own],
            [replace(trucks, count=used[kind] + more[kind]) for kind, trucks in enumerate(fleet)],
            run.part(1 if run.budget.iterations else 1 / (len(regions) - position)),
            [replace(tour, calls=tuple(place[at] for at in tour.calls)) for tour in before],
        )
        tours += [replace(tour, calls=tuple(own[at] for at in tour.calls)) for tour in found]
        out.update(tour.trucks for tour in found)
        out.subtract(used)
        is_whole &= fits
    return tours, is_whole


def _shares(counts: Sequence[float], share: float) -> list[float]:
    """Whole trucks of each type. What one type loses by rounding, the next one gains."""
    shares, owed = [], 0.0
    for count in counts:
        if count == NO_LIMIT:
            shares.append(count)
        else:
            shares.append(min(max(round(count * share + owed), 0), count))
            owed += count * share - shares[-1]
    return shares
