"""Choosing the stores that a move takes out, and the order in which they go back."""

from engine.delivery.methods.auto.arrays import NONE, Model, State, Work
from engine.delivery.methods.auto.driving import node
from engine.kernels.compiled import inlined, kernel
from engine.kernels.rng import below, uniform

LONGEST_STRING = 10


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
    """Strings of consecutive stops from the routes near a store, after Christiaens and Vanden Berghe."""
    ruined = 0
    for position in range(-1, model.near.shape[1]):
        store = seed if position < 0 else model.near[seed, position]
        if store == NONE or work.knobs[0].removed >= count:
            break
        slot = state.visits[day, store].route
        known = slot == NONE or state.routes[day, slot].sealed
        for entry in range(ruined):
            known = known or work.line[entry] == slot
        if not known:
            work.line[ruined] = slot
            ruined += 1
            longest = min(LONGEST_STRING, count - work.knobs[0].removed)
            _pick_string(state, work, day, store, 1 + below(work.rng, longest))


@inlined
def _pick_string(state: State, work: Work, day: int, store: int, length: int) -> None:
    """Stops around this one. Half the time, a stretch in the middle is spared."""
    size = state.routes[day, state.visits[day, store].route].size
    length = min(length, size)
    spared = below(work.rng, size - length + 1) if length > 1 and uniform(work.rng) < 0.5 else 0
    first = last = store
    back = below(work.rng, length + spared)
    for step in range(length + spared - 1):
        if (step < back and state.visits[day, first].before != NONE) or state.visits[day, last].after == NONE:
            first = state.visits[day, first].before
        else:
            last = state.visits[day, last].after
    gap = 1 + below(work.rng, length - 1)
    for step in range(length + spared):
        if not gap <= step < gap + spared:
            pick(work, first)
        first = state.visits[day, first].after


@kernel
def order_picked(model: Model, work: Work) -> None:
    """Sort at random, largest first, farthest first or nearest first."""
    rule = below(work.rng, 11)
    for position in range(work.knobs[0].removed):
        store = work.removed[position]
        away = model.distance[node(model, model.stores[store].depot, NONE), store]
        key = (
            uniform(work.rng)
            if rule < 5
            else -model.stores[store].mean
            if rule < 8
            else -away
            if rule < 10
            else away
        )
        place = position
        while place and work.order[place - 1] > key:
            work.order[place], work.removed[place] = work.order[place - 1], work.removed[place - 1]
            place -= 1
        work.order[place], work.removed[place] = key, store
