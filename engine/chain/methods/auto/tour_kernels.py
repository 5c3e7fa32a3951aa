"""Compiled changes to a calendar: a store goes into or out of tours, on one day or on all of its days."""

import numpy as np

from engine.chain.methods.auto.arrays import Fleet, Menu, Roads, Scratch, State
from engine.kernels.compiled import inlined, kernel
from engine.kernels.rng import uniform
from engine.kernels.strings import NONE

BLINK = 0.01
"""The chance that an insertion overlooks a position or a first day."""
HEAVIEST = 1.2
"""The heaviest overload that is tried, as a multiple of what a truck may take."""
FEW_TOURS = 7
NEARBY = 24
"""With more than a few tours in a slot, those that serve one of this many neighbours pass nearby."""


@inlined
def cheapest_truck(
    fleet: Fleet, state: State, slot: int, depot: int, own: int, length: float, load: float, worth: float
) -> tuple[int, float]:
    """The best type for a tour that now has the type `own`, and the tour's cost with it."""
    best, least = NONE, np.inf
    for truck in range(len(fleet.capacity)):
        if fleet.serves[depot, truck] and state.used[slot, truck] - (truck == own) < fleet.available[truck]:
            cost = fleet.fixed_cost[truck] + fleet.rate[truck] * length + fleet.load_cost[truck] * load
            if load > fleet.most_load[truck]:
                cost += fleet.overload[0].weight * (load - fleet.most_load[truck])
            if load > fleet.capacity[truck]:
                cost += (load - fleet.capacity[truck]) * worth / load
            if cost < least:
                best, least = truck, cost
    return best, least


@inlined
def refresh(roads: Roads, fleet: Fleet, menu: Menu, state: State, slot: int, tour: int) -> None:
    """Measure a tour again, and give it the best truck that is free."""
    site, own = state.head[slot, tour], state.truck[slot, tour]
    truck, load, worth, length, cost = NONE, 0.0, 0.0, 0.0, 0.0
    if site != NONE:
        depot = last = roads.depot_of[site]
        while site != NONE:
            routed = menu.routed[site, state.column[site]]
            load += routed
            worth += routed * menu.unit_worth[site, state.column[site]]
            length += roads.distance[last, site]
            last, site = site, state.after[slot, site]
        length += roads.distance[last, depot]
        truck, cost = cheapest_truck(fleet, state, slot, depot, own, length, load, worth)
    if own != NONE:
        state.used[slot, own] -= 1
    if truck != NONE:
        state.used[slot, truck] += 1
    state.truck[slot, tour], state.cost[slot, tour] = truck, cost
    state.load[slot, tour], state.worth[slot, tour], state.length[slot, tour] = load, worth, length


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
    state.used[slot, roads.bulk[site]] -= menu.direct[site, state.column[site]]
    refresh(roads, fleet, menu, state, slot, tour)
    while state.tours[slot] and state.head[slot, state.tours[slot] - 1] == NONE:
        state.tours[slot] -= 1


@kernel
def enter(
    roads: Roads, fleet: Fleet, menu: Menu, state: State, scratch: Scratch, slot: int, site: int
) -> None:
    """Put a store where `price_slot` found its cheapest place."""
    column = state.column[site]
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
def _shortest_detour(
    roads: Roads, state: State, scratch: Scratch, slot: int, tour: int, site: int
) -> tuple[int, float]:
    """The stop behind which a store adds least distance to a tour, and that distance."""
    depot, distance = roads.depot_of[site], roads.distance
    earlier, later = NONE, state.head[slot, tour]
    best, least = NONE, np.inf
    while True:
        origin, target = depot if earlier == NONE else earlier, depot if later == NONE else later
        detour = distance[origin, site] + distance[site, target] - distance[origin, target]
        if detour < least and uniform(scratch.rng) > BLINK:
            best, least = earlier, detour
        if later == NONE:
            return best, least
        earlier, later = later, state.after[slot, later]


@inlined
def _on_offer(menu: Menu, slot: int, site: int, column: int, only: int) -> bool:
    first_day, wanted = menu.phase[column, slot], column if only == NONE else only
    return column == wanted and first_day != NONE and menu.cost[site, column, first_day] < np.inf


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


@inlined
def price_slot(
    roads: Roads, fleet: Fleet, menu: Menu, state: State, scratch: Scratch, slot: int, site: int, only: int
) -> None:
    """Find a store's cheapest place in a slot, for the column `only`, or with NONE for each."""
    depot, lightest = roads.depot_of[site], np.inf
    alone = roads.distance[depot, site] + roads.distance[site, depot]
    for column in range(len(menu.cycle)):
        scratch.extra[column, slot] = np.inf
        if _on_offer(menu, slot, site, column, only):
            load = menu.routed[site, column]
            worth, lightest = load * menu.unit_worth[site, column], min(lightest, load)
            _, cost = cheapest_truck(fleet, state, slot, depot, NONE, alone, load, worth)
            scratch.extra[column, slot] = cost
            scratch.into[column, slot] = scratch.behind[column, slot] = NONE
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
        behind, detour = _shortest_detour(roads, state, scratch, slot, tour, site)
        length, own = state.length[slot, tour] + detour, state.truck[slot, tour]
        for column in range(len(menu.cycle)):
            if scratch.extra[column, slot] < np.inf and menu.routed[site, column] <= room:
                load = state.load[slot, tour] + menu.routed[site, column]
                worth = state.worth[slot, tour] + menu.routed[site, column] * menu.unit_worth[site, column]
                cost = cheapest_truck(fleet, state, slot, depot, own, length, load, worth)[1]
                if cost - state.cost[slot, tour] < scratch.extra[column, slot]:
                    scratch.extra[column, slot] = cost - state.cost[slot, tour]
                    scratch.into[column, slot], scratch.behind[column, slot] = tour, behind


@inlined
def schedule(
    roads: Roads, fleet: Fleet, menu: Menu, state: State, scratch: Scratch, site: int, wish: int
) -> None:
    """Give a store its cheapest cycle, first day and tours. It is served in the slot `wish`, if it can be."""
    slots, bulk = len(menu.weight), roads.bulk[site]
    for slot in range(slots):
        price_slot(roads, fleet, menu, state, scratch, slot, site, NONE)
    least = np.inf
    for column in range(len(menu.cycle)):
        first_days = min(menu.cycle[column], len(scratch.totals))
        for first_day in range(first_days):
            scratch.totals[first_day] = menu.cost[site, column, first_day]
        for slot in range(slots):
            if menu.phase[column, slot] != NONE:
                direct = menu.direct[site, column]
                lacking = min(max(state.used[slot, bulk] + direct - fleet.available[bulk], 0.0), direct)
                extra = scratch.extra[column, slot] + fleet.penalty * lacking
                scratch.totals[menu.phase[column, slot]] += menu.weight[slot] * extra
        for first_day in range(first_days):
            total = scratch.totals[first_day]
            if (wish != NONE and menu.phase[column, wish] != first_day) or uniform(scratch.rng) < BLINK:
                total += fleet.penalty / 2
            if total < least:
                least, state.column[site], state.first_day[site] = total, column, first_day
    for slot in range(slots):
        if menu.phase[state.column[site], slot] == state.first_day[site]:
            enter(roads, fleet, menu, state, scratch, slot, site)
