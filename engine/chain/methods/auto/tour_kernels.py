"""Compiled changes to a calendar: a store goes into or out of tours, on one day or on all of its days."""

import numpy as np

from engine.chain.methods.auto.arrays import Fleet, Menu, Roads, Scratch, State
from engine.chain.methods.auto.tour_costs import cheapest_truck, refresh, timetable
from engine.kernels.compiled import inlined, kernel
from engine.kernels.rng import uniform
from engine.kernels.strings import NONE
from engine.scenario import Floats

BLINK = 0.01
"""The chance that an insertion overlooks a position or a pattern."""
HEAVIEST = 1.2
"""The heaviest overload that is tried, as a multiple of what a truck may take."""
FEW_TOURS = 7
NEARBY = 24
"""With more than a few tours in a slot, those that serve one of this many neighbours pass nearby."""


@inlined
def _join(state: State, slot: int, tour: int, earlier: int, later: int) -> None:
    if earlier == NONE:
        state.head[slot, tour] = later
    else:
        state.after[slot, earlier] = later
    if later != NONE:
        state.before[slot, later] = earlier


@kernel
def leave(roads: Roads, fleet: Fleet, menu: Menu, state: State, slot: int, site: int) -> None:
    """Take a store out of its tour in one slot."""
    tour = state.tour[slot, site]
    _join(state, slot, tour, state.before[slot, site], state.after[slot, site])
    state.tour[slot, site] = NONE
    state.used[slot, roads.bulk[site]] -= menu.direct[site, menu.column[state.pattern[site], slot]]
    refresh(roads, fleet, menu, state, slot, tour)
    while state.tours[slot] and state.head[slot, state.tours[slot] - 1] == NONE:
        state.tours[slot] -= 1


@kernel
def enter(
    roads: Roads, fleet: Fleet, menu: Menu, state: State, scratch: Scratch, slot: int, site: int
) -> None:
    """Put a store where `price_slot` found its cheapest place."""
    column = menu.column[state.pattern[site], slot]
    tour, earlier = scratch.into[column, slot], scratch.behind[column, slot]
    if tour == NONE:
        tour = 0
        while state.head[slot, tour] != NONE:
            tour += 1
        state.tours[slot] = max(state.tours[slot], tour + 1)
    _join(state, slot, tour, site, state.head[slot, tour] if earlier == NONE else state.after[slot, earlier])
    _join(state, slot, tour, earlier, site)
    state.tour[slot, site] = tour
    state.used[slot, roads.bulk[site]] += menu.direct[site, column]
    scratch.touched[slot] = True
    refresh(roads, fleet, menu, state, slot, tour)


@inlined
def _detour(matrix: Floats, origin: int, site: int, target: int) -> float:
    return matrix[origin, site] + matrix[site, target] - matrix[origin, target]


@inlined
def _shortest_detour(
    roads: Roads, state: State, scratch: Scratch, slot: int, tour: int, site: int
) -> tuple[int, float]:
    """The stop behind which a store adds least distance to a tour, and that distance."""
    depot = roads.depot_of[site]
    earlier, later = NONE, state.head[slot, tour]
    best, least = NONE, np.inf
    while True:
        origin, target = depot if earlier == NONE else earlier, depot if later == NONE else later
        detour = _detour(roads.distance, origin, site, target)
        if detour < least and uniform(scratch.rng) > BLINK:
            best, least = earlier, detour
        if later == NONE:
            return best, least
        earlier, later = later, state.after[slot, later]


@inlined
def _mark_tours_nearby(roads: Roads, state: State, scratch: Scratch, slot: int, site: int) -> None:
    few = state.tours[slot] <= FEW_TOURS
    for tour in range(state.tours[slot]):
        scratch.marked[tour] = few
    if not few:
        for near in range(min(roads.neighbours.shape[1], NEARBY)):
            theirs = state.tour[slot, roads.neighbours[site, near]]
            if theirs != NONE:
                scratch.marked[theirs] = True


@kernel
def _price_in_time(
    roads: Roads,
    fleet: Fleet,
    menu: Menu,
    state: State,
    scratch: Scratch,
    slot: int,
    tour: int,
    site: int,
    column: int,
) -> None:
    """Where the clock counts, the shortest detour need not be best. Each position that may be gets its timetable."""
    depot, own, head = roads.depot_of[site], state.truck[slot, tour], state.head[slot, tour]
    load = state.load[slot, tour] + menu.routed[site, column]
    worth = state.worth[slot, tour] + menu.routed[site, column] * menu.unit_worth[site, column]
    length, busy = state.length[slot, tour], state.busy[slot, tour] + menu.unloading[site, column]
    floor = (
        cheapest_truck(fleet, state, slot, depot, own, length, busy, load, worth)[1] - state.cost[slot, tour]
    )
    earlier, later = NONE, head
    while floor < scratch.extra[column, slot]:
        origin, target = depot if earlier == NONE else earlier, depot if later == NONE else later
        detour = _detour(roads.distance, origin, site, target)
        least = (
            floor
            + fleet.least_rate * detour
            + fleet.least_wage * _detour(roads.minutes, origin, site, target)
        )
        if least < scratch.extra[column, slot] and uniform(scratch.rng) > BLINK:
            minutes, fine = timetable(roads, fleet, menu, state, slot, head, site, column, earlier)
            cost = cheapest_truck(fleet, state, slot, depot, own, length + detour, minutes, load, worth)[1]
            _offer(scratch, column, slot, cost + fine - state.cost[slot, tour], tour, earlier)
        if later == NONE:
            return
        earlier, later = later, state.after[slot, later]


@inlined
def _offer(scratch: Scratch, column: int, slot: int, extra: float, tour: int, behind: int) -> None:
    if extra < scratch.extra[column, slot]:
        scratch.extra[column, slot] = extra
        scratch.into[column, slot], scratch.behind[column, slot] = tour, behind


@inlined
def price_slot(
    roads: Roads, fleet: Fleet, menu: Menu, state: State, scratch: Scratch, slot: int, site: int, only: int
) -> None:
    """Find a store's cheapest place in a slot, for the column `only`, or with NONE for each."""
    depot, lightest, count = roads.depot_of[site], np.inf, 0
    alone = roads.distance[depot, site] + roads.distance[site, depot]
    while menu.offered[site, slot, count] != NONE:
        column, count = menu.offered[site, slot, count], count + 1
        scratch.extra[column, slot] = np.inf
        if only == NONE or column == only:
            load, minutes, fine = menu.routed[site, column], 0.0, 0.0
            if roads.timed:
                minutes, fine = timetable(roads, fleet, menu, state, slot, NONE, site, column, NONE)
            worth, lightest = load * menu.unit_worth[site, column], min(lightest, load)
            cost = cheapest_truck(fleet, state, slot, depot, NONE, alone, minutes, load, worth)[1]
            _offer(scratch, column, slot, cost + fine, NONE, NONE)
    if lightest == np.inf:
        return
    _mark_tours_nearby(roads, state, scratch, slot, site)
    for tour in range(state.tours[slot]):
        # Only a tour that passes nearby is worth a trim or an overload.
        limit = (
            HEAVIEST * roads.most_load[site] if scratch.marked[tour] else roads.largest[site] * (1 + 1e-10)
        )
        head, room = state.head[slot, tour], limit - state.load[slot, tour]
        if head == NONE or lightest > room or roads.depot_of[head] != depot:
            continue
        behind, detour = (
            (NONE, 0.0) if roads.timed else _shortest_detour(roads, state, scratch, slot, tour, site)
        )
        length, own = state.length[slot, tour] + detour, state.truck[slot, tour]
        for at in range(count):
            column = menu.offered[site, slot, at]
            if scratch.extra[column, slot] == np.inf or menu.routed[site, column] > room:
                continue
            if roads.timed:
                _price_in_time(roads, fleet, menu, state, scratch, slot, tour, site, column)
                continue
            load = state.load[slot, tour] + menu.routed[site, column]
            worth = state.worth[slot, tour] + menu.routed[site, column] * menu.unit_worth[site, column]
            cost = cheapest_truck(fleet, state, slot, depot, own, length, 0.0, load, worth)[1]
            _offer(scratch, column, slot, cost - state.cost[slot, tour], tour, behind)


@inlined
def schedule(
    roads: Roads, fleet: Fleet, menu: Menu, state: State, scratch: Scratch, site: int, wish: int
) -> None:
    """Give a store its cheapest pattern and tours. It is served in the slot `wish`, if it can be."""
    slots, bulk = len(menu.weight), roads.bulk[site]
    for slot in range(slots):
        price_slot(roads, fleet, menu, state, scratch, slot, site, NONE)
    least = np.inf
    for pattern in range(menu.cost.shape[1]):
        total, visit = menu.cost[site, pattern], 0
        if total == np.inf:
            continue
        while menu.visits[pattern, visit] != NONE:
            slot, visit = menu.visits[pattern, visit], visit + 1
            column = menu.column[pattern, slot]
            direct = menu.direct[site, column]
            lacking = min(max(state.used[slot, bulk] + direct - fleet.available[bulk], 0.0), direct)
            total += menu.weight[slot] * (scratch.extra[column, slot] + fleet.penalty * lacking)
        if total < least:
            if (wish != NONE and menu.column[pattern, wish] == NONE) or uniform(scratch.rng) < BLINK:
                total += fleet.penalty / 2
            if total < least:
                least, state.pattern[site] = total, pattern
    for slot in range(slots):
        if menu.column[state.pattern[site], slot] != NONE:
            enter(roads, fleet, menu, state, scratch, slot, site)
