"""Taking a design apart: string removal (Christiaens and Vanden Berghe, 2020), and moving a whole route."""

import numpy as np

from engine.kernels.compiled import inlined, kernel
from engine.kernels.rng import below, uniform
from engine.kernels.strings import LONGEST_STRING, NONE, draw_spared, pick_string
from engine.network.methods.auto.model import Model
from engine.network.methods.auto.state import (
    State,
    add_flow,
    refresh,
)
from engine.network.methods.auto.work import Work, link, unlink

_MEAN_REMOVED = 10.0


@kernel
def ruin(model: Model, state: State, work: Work, centre: int) -> int:
    """Take a string of stops from each of a few routes near a store. Returns how many are in `removed`."""
    routes = 0
    for slot in range(state.slots[0]):
        routes += state.size[slot] > 0
        work.ruined[slot] = 0
    longest = min(float(LONGEST_STRING), len(model.demand) / max(routes, 1))
    strings, count = int(uniform(work.rng) * (4 * _MEAN_REMOVED / (1 + longest) - 1)) + 1, 0
    for store in model.neighbours[centre]:
        slot = state.route[store]
        if slot == NONE:
            if model.worth[store] < np.inf and not _listed(work, count, store):
                work.removed[count] = store
                count += 1
        elif not work.ruined[slot]:
            count = _remove_string(model, state, work, store, longest, count)
            work.ruined[slot], strings = 1, strings - 1
            if strings == 0:
                break
    return count


@inlined
def _listed(work: Work, count: int, store: int) -> bool:
    found = False
    for at in range(count):
        found |= work.removed[at] == store
    return found


@inlined
def _remove_string(model: Model, state: State, work: Work, store: int, longest: float, count: int) -> int:
    slot, size = state.route[store], state.size[state.route[store]]
    length = 1 + below(work.rng, min(size, longest))
    spared = draw_spared(work.rng, size, length)
    total = pick_string(work.rng, state.before, state.after, store, length, spared, work.removed, count)
    for at in range(count, total):
        unlink(state, work.removed[at])
        add_flow(model, state, work.plants, state.depot[slot], work.removed[at], -1.0)
    refresh(model, state, work.penalties, slot)
    return total


@kernel
def rehome(model: Model, state: State, work: Work, slot: int, depot: int) -> None:
    """Give a whole route to another depot, cutting its ring of stops where that depot adds least."""
    last = store = state.first[slot]
    while store != NONE:
        add_flow(model, state, work.plants, state.depot[slot], store, -1.0)
        add_flow(model, state, work.plants, depot, store, 1.0)
        last, store = store, state.after[store]
    node, least, head = len(model.demand) + depot, np.inf, state.first[slot]
    behind, store = last, state.first[slot]
    while store != NONE:
        detour = model.distance[behind, node] + model.distance[node, store] - model.distance[behind, store]
        if detour < least:
            least, head = detour, store
        behind, store = store, state.after[store]
    while state.first[slot] != head:
        store = state.first[slot]
        unlink(state, store)
        link(state, slot, store, last)
        last = store
    state.depot[slot] = depot
    refresh(model, state, work.penalties, slot)
