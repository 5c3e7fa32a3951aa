"""Choosing the stores that a step takes out, and the order in which they go back."""

from engine.chain.methods.auto.arrays import Menu, Roads, Scratch, State
from engine.kernels.compiled import kernel
from engine.kernels.rng import below, uniform
from engine.kernels.strings import LONGEST_STRING, NONE, draw_order, pick_string, sort_in

LONGEST_TOUR_REMOVED = 30


@kernel
def pick_strings(roads: Roads, state: State, scratch: Scratch, slot: int, centre: int, wanted: int) -> int:
    """Pick strings from the tours near a store; now and then its whole tour."""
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
        whole = count == 0 and uniform(scratch.rng) < 0.05
        length = LONGEST_TOUR_REMOVED if whole else 1 + below(scratch.rng, min(LONGEST_STRING, wanted))
        count = pick_string(
            scratch.rng, state.before[slot], state.after[slot], site, length, 0, scratch.removed, count
        )
    return count


@kernel
def pick_neighbours(roads: Roads, scratch: Scratch, centre: int, wanted: int) -> int:
    count = min(wanted, roads.neighbours.shape[1])
    for near in range(count):
        scratch.removed[near] = roads.neighbours[centre, near]
    return count


@kernel
def order_picked(roads: Roads, menu: Menu, state: State, scratch: Scratch, count: int) -> None:
    order = draw_order(scratch.rng, 4)
    for at in range(count):
        site = scratch.removed[at]
        column = menu.column[state.pattern[site], menu.visits[state.pattern[site], 0]]
        size, away = menu.routed[site, column], roads.distance[roads.depot_of[site], site]
        sort_in(scratch.rng, order, scratch.removed, scratch.keys, at, size, away)
