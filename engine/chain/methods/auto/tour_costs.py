"""Compiled: a tour's clock, and its cost on the truck that suits it."""

import numpy as np

from engine.chain.methods.auto.arrays import Fleet, Menu, Roads, State
from engine.kernels.compiled import inlined, kernel
from engine.kernels.strings import NONE

_ROUNDING_MINUTES = 1e-7


@inlined
def _fine(fleet: Fleet, minutes: float) -> float:
    """For passing a time limit. It grows with the minutes, which leads the search towards keeping it."""
    return fleet.penalty * (1 + minutes / 60) if minutes > _ROUNDING_MINUTES else 0.0


@inlined
def cheapest_truck(
    fleet: Fleet,
    state: State,
    slot: int,
    depot: int,
    own: int,
    length: float,
    minutes: float,
    load: float,
    worth: float,
) -> tuple[int, float]:
    """The best type for a tour that now has the type `own`, and the tour's cost with it."""
    best, least = NONE, np.inf
    for truck in range(len(fleet.capacity)):
        if fleet.serves[depot, truck] and state.used[slot, truck] - (truck == own) < fleet.available[truck]:
            cost = fleet.fixed_cost[truck] + fleet.rate[truck] * length + fleet.load_cost[truck] * load
            if minutes:
                hours = fleet.hours[truck]
                cost += hours.wage * minutes + hours.overtime * max(minutes - hours.usual, 0.0)
                cost += _fine(fleet, minutes - hours.shift)
            if load > fleet.most_load[truck]:
                cost += fleet.overload[0].weight * (load - fleet.most_load[truck])
            if load > fleet.capacity[truck]:
                cost += (load - fleet.capacity[truck]) * worth / load
            if cost < least:
                best, least = truck, cost
    return best, least


@kernel
def timetable(
    roads: Roads,
    fleet: Fleet,
    menu: Menu,
    state: State,
    slot: int,
    head: int,
    joiner: int,
    column: int,
    behind: int,
) -> tuple[float, float]:
    """The minutes of the tour from `head`, and its fine for being late. It leaves as late as spares it waiting.

    A `joiner`, if there is one, gets the order `column` after the stop `behind`.
    """
    here = depot = roads.depot_of[joiner if head == NONE else head]
    clock, waited, late, following = roads.leaves[depot, 0], 0.0, 0.0, head
    slack = roads.leaves[depot, 1] - clock
    while True:
        if joiner != NONE and here == (depot if behind == NONE else behind):
            site, unloading = joiner, menu.unloading[joiner, column]
        elif following != NONE:
            site, following = following, state.after[slot, following]
            unloading = menu.unloading[site, menu.column[state.pattern[site], slot]]
        else:
            break
        clock, window = clock + roads.minutes[here, site], 0
        while (
            window + 1 < roads.windows.shape[1] and clock > roads.windows[site, window, 1] + _ROUNDING_MINUTES
        ):
            window += 1
        wait = max(roads.windows[site, window, 0] - clock, 0.0)
        spare = roads.windows[site, window, 1] - clock - wait
        waited, late = waited + wait, late + max(-spare, 0.0)
        slack = min(slack, waited + max(spare, 0.0))
        here, clock = site, clock + wait + unloading
    clock += roads.minutes[here, depot]
    late += max(clock - roads.windows[depot, 0, 1], 0.0)
    return clock - roads.leaves[depot, 0] - min(waited, slack), _fine(fleet, late)


@inlined
def refresh(roads: Roads, fleet: Fleet, menu: Menu, state: State, slot: int, tour: int) -> None:
    """Measure a tour again, and give it the best truck that is free."""
    site, own = state.head[slot, tour], state.truck[slot, tour]
    truck, load, worth, length, busy, cost = NONE, 0.0, 0.0, 0.0, 0.0, 0.0
    if site != NONE:
        depot = last = roads.depot_of[site]
        minutes, fine = 0.0, 0.0
        if roads.timed:
            minutes, fine = timetable(roads, fleet, menu, state, slot, site, NONE, NONE, NONE)
        while site != NONE:
            column = menu.column[state.pattern[site], slot]
            load += menu.routed[site, column]
            worth += menu.routed[site, column] * menu.unit_worth[site, column]
            length += roads.distance[last, site]
            busy += roads.minutes[last, site] + menu.unloading[site, column] if roads.timed else 0.0
            last, site = site, state.after[slot, site]
        length += roads.distance[last, depot]
        busy += roads.minutes[last, depot] if roads.timed else 0.0
        truck, cost = cheapest_truck(fleet, state, slot, depot, own, length, minutes, load, worth)
        cost += fine
    if own != NONE:
        state.used[slot, own] -= 1
    if truck != NONE:
        state.used[slot, truck] += 1
    state.truck[slot, tour], state.cost[slot, tour], state.busy[slot, tour] = truck, cost, busy
    state.load[slot, tour], state.worth[slot, tour], state.length[slot, tour] = load, worth, length
