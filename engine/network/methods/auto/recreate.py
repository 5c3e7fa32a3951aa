"""Greedy insertion with blinks (Christiaens and Vanden Berghe, 2020), over depots, trucks and intervals."""

import numpy as np

from engine.kernels.compiled import inlined, kernel
from engine.kernels.rng import below, uniform
from engine.kernels.strings import NONE, draw_order, sort_in
from engine.network.methods.auto.model import Model
from engine.network.methods.auto.state import (
    LOAD,
    THROUGHPUT,
    TIME,
    State,
    add_flow,
    best_setup,
    peak_flow,
    refresh,
    schedule,
    stock_cost,
    throughput_violation,
)
from engine.network.methods.auto.work import Work, link

_BLINK = 0.01


@kernel
def recreate(model: Model, state: State, work: Work, count: int) -> None:
    """Put the removed stores back one by one, each where it costs least.

    Stores that pay only together would never be served one by one, nor a second or larger truck be sent for a
    single store. So now and then no store may be left out, the first must start a route, or all must join it.
    """
    _sort_removed(model, work, count)
    serve_all, new_route = uniform(work.rng) < 0.2, uniform(work.rng) < 0.04 + 1 / (1 + len(model.demand))
    together, slot = new_route and uniform(work.rng) < 0.25, NONE
    for at in range(count if len(work.serving) else 0):
        store = work.removed[at]
        if at == 0 and new_route:
            slot, behind = _free_slot(state), NONE
            state.depot[slot] = work.serving[below(work.rng, len(work.serving))]
        elif together:
            _, behind = _value_with(model, state, work, slot, store, np.inf)
        else:
            slot, behind = _best_place(model, state, work, store, np.inf if serve_all else model.worth[store])
        if slot != NONE:
            link(state, slot, store, behind)
            add_flow(model, state, work.plants, state.depot[slot], store, 1.0)
            refresh(model, state, work.penalties, slot)


@kernel
def _sort_removed(model: Model, work: Work, count: int) -> None:
    order = draw_order(work.rng, 4)
    for at in range(count):
        store = work.removed[at]
        sort_in(work.rng, order, work.removed, work.keys, at, model.demand[store], model.remoteness[store])


@inlined
def _free_slot(state: State) -> int:
    slot = 0
    while state.size[slot]:
        slot += 1
    return slot


@inlined
def _joining_cost(model: Model, state: State, work: Work, site: int, store: int) -> float:
    """What a store adds to a supplier's stock cost and violation."""
    flow, spread = state.flow[site], state.spread[site]
    more = flow + model.demand[store]
    stock = stock_cost(model, site, more, spread + model.variance[store]) - stock_cost(
        model, site, flow, spread
    )
    return stock + work.penalties[THROUGHPUT].weight * (
        throughput_violation(model, site, more, peak_flow(model, state, site, store))
        - throughput_violation(model, site, flow, peak_flow(model, state, site, NONE))
    )


@inlined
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
        if state.size[slot] == 0 or (
            overload > 0 and joining + work.penalties[LOAD].weight * overload >= best
        ):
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
        if detour < least and (state.size[slot] == 0 or uniform(work.rng) >= _BLINK):
            least, best_behind = detour, behind
        if following == NONE:
            break
        behind, following = following, state.after[following]
    at_least = state.duration[slot] if state.size[slot] and state.lateness[slot] == 0 and least > 0 else 0.0
    value, _, _ = best_setup(model, state, work.penalties, slot, store, length + least, at_least)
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
                best_setup(model, state, work.penalties, slot, store, longer, duration)[0]
                + work.penalties[TIME].weight * lateness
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
