"""Choosing the stores that a step takes out, and the order in which they go back."""

from engine.chain.methods.auto.arrays import NONE, Menu, Roads, Scratch, State
from engine.chain.methods.auto.tour_kernels import below, uniform
from engine.kernels.compiled import kernel

LONGEST_STRING = 10
LONGEST_TOUR_REMOVED = 30


@kernel
def pick_strings(roads: Roads, state: State, scratch: Scratch, slot: int, centre: int, wanted: int) -> int:
    """Pick runs of stops from the tours near a store; now and then its whole tour."""
    for tour in range(state.tours[slot]):
        scratch.marked[tour] = False
    count = 0
    for near in range(roads.neighbours.shape[1]):
        site = roads.neighbours[centre, near]
        tour = state.tour[slot, site]
        if count >= wanted:
            break
        if tour == NONE or scratch.marked[tour]:
            continue
        scratch.marked[tour] = True
        whole = count == 0 and uniform(scratch) < 0.05
        size = LONGEST_TOUR_REMOVED if whole else 1 + below(scratch, min(LONGEST_STRING, wanted))
        for _ in range(size - 1 if whole else below(scratch, size)):
            site = site if state.before[slot, site] == NONE else state.before[slot, site]
        while size and site != NONE:
            scratch.removed[count] = site
            site, size, count = state.after[slot, site], size - 1, count + 1
    return count


@kernel
def pick_neighbours(roads: Roads, scratch: Scratch, centre: int, wanted: int) -> int:
    count = min(wanted, roads.neighbours.shape[1])
    for near in range(count):
        scratch.removed[near] = roads.neighbours[centre, near]
    return count


@kernel
def order_picked(roads: Roads, menu: Menu, state: State, scratch: Scratch, count: int) -> None:
    """Into random order, largest first, farthest first or nearest first."""
    rule = below(scratch, 11)
    for at in range(count):
        site = scratch.removed[at]
        away = roads.distance[roads.depot_of[site], site]
        size = menu.routed[site, state.column[site]]
        key = uniform(scratch) if rule < 4 else -size if rule < 8 else -away if rule < 10 else away
        while at and scratch.keys[at - 1] > key:
            scratch.keys[at], scratch.removed[at] = scratch.keys[at - 1], scratch.removed[at - 1]
            at -= 1
        scratch.keys[at], scratch.removed[at] = key, site
