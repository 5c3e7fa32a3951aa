"""Ruin and recreate (Christiaens and Vanden Berghe, 2020), across depots, truck types and intervals."""

from typing import NamedTuple

import numpy as np

from engine.network.search.model import Ints, Model
from engine.network.search.state import (
    LOAD,
    NONE,
    THROUGHPUT,
    TIME,
    State,
    add_flow,
    best_setup,
    refresh,
    schedule,
    stock_cost,
    throughput_breach,
)
from engine.scenario import Floats
from engine.solving.compiled import inlined, kernel

_MEAN_REMOVED = 10.0
_LONGEST_STRING = 10.0
_BLINK = 0.01


class Work(NamedTuple):
    """What one search keeps beside its states. `plants` is the layout: each depot's plant, or -1 if it is shut."""

    plants: Ints
    opened: Ints
    """The open suppliers, the depots first."""
    serving: Ints
    """The open depots that can take stores."""
    prices: Floats
    seed: np.ndarray
    # Scratch.
    removed: Ints
    keys: Floats
    ruined: Ints
    joining: Floats
    breaches: Floats


@inlined
def uniform(work: Work) -> float:
    """xorshift64*, whose state is the search's own, so that threads do not disturb each other."""
    bits = work.seed[0]
    bits ^= bits >> np.uint64(12)
    bits ^= bits << np.uint64(25)
    bits ^= bits >> np.uint64(27)
    work.seed[0] = bits
    return ((bits * np.uint64(2685821657736338717)) >> np.uint64(11)) * 2.0**-53


@inlined
def below(work: Work, count: int) -> int:
    return int(uniform(work) * count)


@inlined
def link(state: State, slot: int, store: int, behind: int) -> None:
    following = state.first[slot] if behind == NONE else state.after[behind]
    state.route[store], state.before[store], state.after[store] = slot, behind, following
    if behind == NONE:
        state.first[slot] = store
    else:
        state.after[behind] = store
    if following != NONE:
        state.before[following] = store


@inlined
def unlink(state: State, store: int) -> None:
    behind, following = state.before[store], state.after[store]
    if behind == NONE:
        state.first[state.route[store]] = following
    else:
        state.after[behind] = following
    if following != NONE:
        state.before[following] = behind
    state.route[store] = NONE


@kernel
def ruin(model: Model, state: State, work: Work, centre: int) -> int:
    """Take a string of stops from each of a few routes near a store. Returns how many are in `removed`."""
    routes = 0
    for slot in range(state.slots[0]):
        routes += state.size[slot] > 0
        work.ruined[slot] = 0
    longest = min(_LONGEST_STRING, len(model.demand) / max(routes, 1))
    strings, count = int(uniform(work) * (4 * _MEAN_REMOVED / (1 + longest) - 1)) + 1, 0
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


@kernel
def _remove_string(model: Model, state: State, work: Work, store: int, longest: float, count: int) -> int:
    """Half the time, a stretch within the string stays."""
    slot, size = state.route[store], state.size[state.route[store]]
    taken = min(int(uniform(work) * min(size, longest)) + 1, size)
    kept = 1 + below(work, size - taken) if 1 < taken < size and uniform(work) < 0.5 else 0
    kept_from = 1 + below(work, taken - 1)
    position, walker = 0, state.first[slot]
    while walker != store:
        position, walker = position + 1, state.after[walker]
    lowest = max(position - taken - kept + 1, 0)
    for _ in range(position - lowest - below(work, min(position, size - taken - kept) - lowest + 1)):
        walker = state.before[walker]
    for step in range(taken + kept):
        following = state.after[walker]
        if not kept_from <= step < kept_from + kept:
            unlink(state, walker)
            add_flow(model, state, work.plants, state.depot[slot], walker, -1.0)
            work.removed[count] = walker
            count += 1
        walker = following
    refresh(model, state, work.prices, slot)
    return count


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
    refresh(model, state, work.prices, slot)


@kernel
def recreate(model: Model, state: State, work: Work, count: int) -> None:
    """Put the removed stores back one by one, each where it costs least.

    Stores that pay only together would never be served one by one, nor a second truck be sent for a single
    store. So now and then no store may be left out, or the first must start a route.
    """
    _sort_removed(model, work, count)
    serve_all, new_route = uniform(work) < 0.2, uniform(work) < 0.05
    for at in range(count if len(work.serving) else 0):
        store = work.removed[at]
        if at == 0 and new_route:
            slot, behind = _free_slot(state), NONE
            state.depot[slot] = work.serving[below(work, len(work.serving))]
        else:
            slot, behind = _best_place(model, state, work, store, np.inf if serve_all else model.worth[store])
        if slot != NONE:
            link(state, slot, store, behind)
            add_flow(model, state, work.plants, state.depot[slot], store, 1.0)
            refresh(model, state, work.prices, slot)


@kernel
def _sort_removed(model: Model, work: Work, count: int) -> None:
    """At random, largest first, farthest first or nearest first, with the odds 4 : 4 : 2 : 1."""
    order = below(work, 11)
    for at in range(count):
        store = work.removed[at]
        far = model.remoteness[store]
        key = (
            uniform(work) if order < 4 else -model.demand[store] if order < 8 else -far if order < 10 else far
        )
        place = at
        while place > 0 and work.keys[place - 1] > key:
            work.keys[place], work.removed[place] = work.keys[place - 1], work.removed[place - 1]
            place -= 1
        work.keys[place], work.removed[place] = key, store


@inlined
def _free_slot(state: State) -> int:
    slot = 0
    while state.size[slot]:
        slot += 1
    return slot


@inlined
def _joining_cost(model: Model, state: State, work: Work, site: int, store: int) -> float:
    """What a store adds to a supplier's stock cost and breach."""
    flow, spread = state.flow[site], state.spread[site]
    more = flow + model.demand[store]
    stock = stock_cost(model, site, more, spread + model.variance[store]) - stock_cost(
        model, site, flow, spread
    )
    return stock + work.prices[THROUGHPUT] * (
        throughput_breach(model, site, more) - throughput_breach(model, site, flow)
    )


@kernel
def _best_place(model: Model, state: State, work: Work, store: int, best: float) -> tuple[int, int]:
    """The slot, and the store to go behind, that add less than `best`; or no slot."""
    free, best_slot, best_behind, best_depot, largest = _free_slot(state), NONE, NONE, 0, 0.0
    for depot in work.serving:
        plant = work.plants[depot]
        work.joining[depot] = model.inbound[depot, plant] * model.demand[store]
        work.joining[depot] += _joining_cost(model, state, work, depot, store)
        work.joining[depot] += _joining_cost(model, state, work, len(work.plants) + plant, store)
        state.depot[free] = depot
        value, _ = _value_with(model, state, work, free, store, best - work.joining[depot])
        if value + work.joining[depot] < best:
            best, best_slot, best_depot = value + work.joining[depot], free, depot
    state.depot[free] = best_depot
    for capacity in model.capacity:
        largest = max(largest, capacity)
    for slot in range(state.slots[0]):
        overload = min(state.load[slot] + model.demand[store] - largest, model.demand[store])
        joining = work.joining[state.depot[slot]]
        if state.size[slot] == 0 or (overload > 0 and joining + work.prices[LOAD] * overload >= best):
            continue
        value, behind = _value_with(model, state, work, slot, store, best - joining + state.value[slot])
        if value + joining - state.value[slot] < best:
            best, best_slot, best_behind = value + joining - state.value[slot], slot, behind
    return best_slot, best_behind


@inlined
def _value_with(
    model: Model, state: State, work: Work, slot: int, store: int, bound: float
) -> tuple[float, int]:
    """A route's value with the store at its best position, and that position. Nothing above `bound` is exact."""
    depot = len(model.demand) + state.depot[slot]
    length = state.length[slot] if state.size[slot] else 0.0
    least, best_behind, behind, following = np.inf, NONE, NONE, state.first[slot]
    while True:
        detour = _detour(model, depot, behind, store, following)
        if detour < least and (state.size[slot] == 0 or uniform(work) >= _BLINK):
            least, best_behind = detour, behind
        if following == NONE:
            break
        behind, following = following, state.after[following]
    at_least = state.duration[slot] if state.size[slot] and state.lateness[slot] == 0 and least > 0 else 0.0
    value, _, _ = best_setup(model, state, work.prices, slot, store, length + least, at_least)
    if not model.timed or value >= bound:
        return value, best_behind
    return _timed_value(model, state, work, slot, store, length)


@inlined
def _detour(model: Model, depot: int, behind: int, store: int, following: int) -> float:
    origin, end = depot if behind == NONE else behind, depot if following == NONE else following
    return model.distance[origin, store] + model.distance[store, end] - model.distance[origin, end]


@kernel
def _timed_value(
    model: Model, state: State, work: Work, slot: int, store: int, length: float
) -> tuple[float, int]:
    """Where the clock counts, the shortest detour need not be the best, so each position gets its schedule."""
    depot = len(model.demand) + state.depot[slot]
    best, best_behind, behind, following = np.inf, NONE, NONE, state.first[slot]
    best_length = best_duration = best_lateness = np.inf
    while True:
        longer = length + _detour(model, depot, behind, store, following)
        duration, lateness = schedule(model, state, slot, store, behind)
        if longer < best_length or duration < best_duration or lateness < best_lateness:
            value = (
                best_setup(model, state, work.prices, slot, store, longer, duration)[0]
                + work.prices[TIME] * lateness
            )
            if value < best:
                best, best_behind, best_length, best_duration, best_lateness = (
                    value,
                    behind,
                    longer,
                    duration,
                    lateness,
                )
        if following == NONE:
            return best, best_behind
        behind, following = following, state.after[following]
