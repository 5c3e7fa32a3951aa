"""Choosing the stores that a move takes out, and the order in which they go back."""

from engine.delivery.methods.auto.arrays import Model, State, Work
from engine.delivery.methods.auto.driving import node
from engine.kernels.compiled import inlined, kernel
from engine.kernels.rng import below, uniform
from engine.kernels.strings import LONGEST_STRING, NONE, draw_order, draw_spared, pick_string, sort_in


@inlined
def pick(work: Work, store: int) -> None:
    knobs = work.knobs[0]
    for position in range(knobs.removed):
        if work.removed[position] == store:
            return
    work.removed[knobs.removed] = store
    knobs.removed += 1


@kernel
def pick_neighbours(model: Model, work: Work, seed: int, count: int) -> None:
    """A store and those nearest to it."""
    pick(work, seed)
    for other in model.near[seed]:
        if other == NONE or work.knobs[0].removed >= count:
            break
        if uniform(work.rng) < 0.8:
            pick(work, other)


@kernel
def pick_strings(model: Model, state: State, work: Work, day: int, seed: int, count: int) -> None:
    """A string from each of the unlocked routes near a store, until `count` stops are picked."""
    knobs, visits, ruined = work.knobs[0], state.visits[day], 0
    for position in range(-1, model.near.shape[1]):
        store = seed if position < 0 else model.near[seed, position]
        if store == NONE or knobs.removed >= count:
            break
        slot = visits[store].route
        known = slot == NONE or state.routes[day, slot].sealed
        for entry in range(ruined):
            known = known or work.line[entry] == slot
        if not known:
            work.line[ruined] = slot
            ruined += 1
            size = state.routes[day, slot].size
            length = min(1 + below(work.rng, min(LONGEST_STRING, count - knobs.removed)), size)
            spared = draw_spared(work.rng, size, length)
            knobs.removed = pick_string(
                work.rng, visits.before, visits.after, store, length, spared, work.removed, knobs.removed
            )


@kernel
def order_picked(model: Model, work: Work) -> None:
    order = draw_order(work.rng, 5)
    for position in range(work.knobs[0].removed):
        store = work.removed[position]
        away = model.distance[node(model, model.stores[store].depot, NONE), store]
        sort_in(work.rng, order, work.removed, work.order, position, model.stores[store].mean, away)
