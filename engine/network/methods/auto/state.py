"""A design in the making, and its cost. Limits are soft: a violation has a penalty, by kind."""

from typing import NamedTuple

import numpy as np

from engine.kernels.compiled import inlined, kernel
from engine.kernels.penalties import Penalties
from engine.kernels.strings import NONE
from engine.network.methods.auto.model import Ints, Model
from engine.scenario import Floats

LOAD, THROUGHPUT, TIME, FLEET = range(4)
"""The kinds of violation. Their units are goods a day, goods a day, minutes and trucks."""
KINDS = 4
_ROUNDING = 1 + 2e-10


class State(NamedTuple):
    """Routes are linked lists in numbered slots. All arrays are views of `ints` and `floats`, to copy fast."""

    ints: Ints
    floats: Floats
    slots: Ints
    """One number: no slot from this one on is in use."""
    # By store.
    after: Ints
    before: Ints
    route: Ints
    # By slot. `cycle` is the interval less 1; `value` is the route's cost with its penalties.
    first: Ints
    size: Ints
    depot: Ints
    vehicle: Ints
    cycle: Ints
    load: Floats
    length: Floats
    duration: Floats
    lateness: Floats
    value: Floats
    timing: Floats
    peaks: Floats
    # By supplier. `by_weekday` is a depot's flow on each.
    flow: Floats
    spread: Floats
    by_weekday: Floats
    # Routes by vehicle type and cycle, and trucks by type.
    turns: Ints
    trucks: Ints


def empty_state(model: Model) -> State:
    """No store is on a route."""
    (stores, cycles, weekdays), types, sites = model.peaks.shape, len(model.capacity), len(model.opening)
    int_sizes, float_sizes = (
        [1, *[stores] * 8, types * cycles, types],
        [*[stores] * 5, stores * cycles, model.peaks.size, sites, sites, sites * weekdays],
    )
    ints, floats = np.zeros(sum(int_sizes), np.int64), np.zeros(sum(float_sizes))
    slots, after, before, route, first, size, depot, vehicle, cycle, turns, trucks = np.split(
        ints, np.cumsum(int_sizes)[:-1]
    )
    load, length, duration, lateness, value, timing, peaks, flow, spread, by_weekday = np.split(
        floats, np.cumsum(float_sizes)[:-1]
    )
    after[:] = before[:] = route[:] = first[:] = NONE
    return State(
        ints, floats, slots, after, before, route, first, size, depot, vehicle, cycle, load, length, duration,
        lateness, value, timing.reshape(stores, cycles), peaks.reshape(model.peaks.shape), flow, spread,
        by_weekday.reshape(sites, weekdays), turns.reshape(types, cycles), trucks,
    )  # fmt: skip


@kernel
def copy_state(source: State, target: State) -> None:
    for at in range(len(source.ints)):
        target.ints[at] = source.ints[at]
    for at in range(len(source.floats)):
        target.floats[at] = source.floats[at]


@inlined
def beyond(amount: float, limit: float) -> float:
    return amount - limit if amount > limit * _ROUNDING + 1e-12 else 0.0


@inlined
def trip_cost(model: Model, vehicle: int, length: float, duration: float) -> float:
    pay = model.per_minute[vehicle] * duration + model.overtime[vehicle] * max(
        duration - model.usual[vehicle], 0.0
    )
    return model.fixed[vehicle] + model.per_distance[vehicle] * length + pay


@inlined
def peak_load(model: Model, state: State, slot: int, cycle: int, joiner: int) -> float:
    """A route's load a day on its busiest trip, with one more store if `joiner` is one."""
    load = state.load[slot] + (model.demand[joiner] if joiner != NONE else 0.0)
    for day in range(model.peaks.shape[2]):
        load = max(
            load, state.peaks[slot, cycle, day] + (model.peaks[joiner, cycle, day] if joiner != NONE else 0.0)
        )
    return load


@inlined
def book_truck(state: State, slot: int, change: int) -> None:
    """Add a route's turn to the fleet's count, or take it away. Routes of one interval share trucks."""
    vehicle, cycle = state.vehicle[slot], state.cycle[slot]
    before = state.turns[vehicle, cycle]
    state.turns[vehicle, cycle] = before + change
    state.trucks[vehicle] += (before + change + cycle) // (cycle + 1) - (before + cycle) // (cycle + 1)


@inlined
def lacks_truck(model: Model, state: State, slot: int, vehicle: int, cycle: int) -> bool:
    """Whether this route, were it to take this type and cycle, would need a truck that there is not."""
    if state.trucks[vehicle] < model.available[vehicle]:
        return False
    turns, trucks = state.turns[vehicle, cycle], state.trucks[vehicle]
    if state.size[slot] > 0 and state.vehicle[slot] == vehicle:
        own = state.cycle[slot]
        trucks -= (state.turns[vehicle, own] - 1) % (own + 1) == 0
        turns -= own == cycle
    return turns % (cycle + 1) == 0 and trucks >= model.available[vehicle]


@kernel
def best_setup(
    model: Model, state: State, penalties: Penalties, slot: int, joiner: int, length: float, duration: float
) -> tuple[float, int, int]:
    """The value, vehicle type and cycle that are cheapest for a route, with one more store if `joiner` is one."""
    best, best_vehicle, best_cycle = np.inf, 0, 0
    for vehicle in range(len(model.capacity)):
        if model.home[vehicle] != NONE and model.home[vehicle] != state.depot[slot]:
            continue
        trip = trip_cost(model, vehicle, length, duration)
        overtime = penalties[TIME].weight * beyond(duration, model.shift[vehicle])
        for cycle in range(model.timing.shape[1]):
            load = peak_load(model, state, slot, cycle, joiner)
            overload = penalties[LOAD].weight * beyond(load, model.capacity[vehicle] / (cycle + 1))
            if overload >= best:
                break
            value = trip / (cycle + 1) + overtime + overload + state.timing[slot, cycle]
            value += model.timing[joiner, cycle] if joiner != NONE else 0.0
            if value < best and lacks_truck(model, state, slot, vehicle, cycle):
                value += penalties[FLEET].weight
            if value < best:
                best, best_vehicle, best_cycle = value, vehicle, cycle
    return best, best_vehicle, best_cycle


@kernel
def schedule(model: Model, state: State, slot: int, joiner: int, behind: int) -> tuple[float, float]:
    """A route's duration and lateness, with `joiner`, if it is a store, put in after the store `behind`.

    It leaves as late as spares it waiting.
    """
    home = state.depot[slot]
    here = depot = len(model.demand) + home
    clock, waited, lateness, following = model.leaves[home, 0], 0.0, 0.0, state.first[slot]
    slack = model.leaves[home, 1] - clock
    while True:
        if joiner != NONE and here == (depot if behind == NONE else behind):
            store = joiner
        elif following != NONE:
            store, following = following, state.after[following]
        else:
            break
        clock, window = clock + model.minutes[here, store], 0
        while window + 1 < model.windows.shape[1] and _late(clock, model.windows[store, window, 1]):
            window += 1
        begins, closes = max(clock, model.windows[store, window, 0]), model.windows[store, window, 1]
        waited, lateness = waited + begins - clock, lateness + _late(begins, closes)
        slack = min(slack, waited + max(closes - begins, 0.0))
        here, clock = store, begins + model.service[store]
    clock += model.minutes[here, depot]
    return clock - model.leaves[home, 0] - min(waited, slack), lateness + _late(
        clock, model.windows[depot, 0, 1]
    )


@inlined
def _late(clock: float, closes: float) -> float:
    return clock - closes if clock > closes + 1e-7 else 0.0


@kernel
def refresh(model: Model, state: State, penalties: Penalties, slot: int) -> None:
    """Work out a changed route afresh, and give it the truck and interval that suit it now."""
    depot = len(model.demand) + state.depot[slot]
    load, length, size, here, store = 0.0, 0.0, 0, depot, state.first[slot]
    for cycle in range(model.timing.shape[1]):
        state.timing[slot, cycle] = 0.0
        for day in range(model.peaks.shape[2]):
            state.peaks[slot, cycle, day] = 0.0
    while store != NONE:
        load += model.demand[store]
        length += model.distance[here, store]
        for cycle in range(model.timing.shape[1]):
            state.timing[slot, cycle] += model.timing[store, cycle]
            for day in range(model.peaks.shape[2]):
                state.peaks[slot, cycle, day] += model.peaks[store, cycle, day]
        here, store, size = store, state.after[store], size + 1
    state.load[slot], state.length[slot] = load, length + model.distance[here, depot]
    if model.timed:
        state.duration[slot], state.lateness[slot] = schedule(model, state, slot, NONE, NONE)
    value, vehicle, cycle = best_setup(
        model, state, penalties, slot, NONE, state.length[slot], state.duration[slot]
    )
    if state.size[slot] > 0:
        book_truck(state, slot, -1)
    state.size[slot], state.vehicle[slot], state.cycle[slot] = size, vehicle, cycle
    state.value[slot] = value + penalties[TIME].weight * state.lateness[slot] if size else 0.0
    if size:
        book_truck(state, slot, 1)
        state.slots[0] = max(state.slots[0], slot + 1)


@inlined
def stock_cost(model: Model, site: int, flow: float, spread: float) -> float:
    """A supplier's stock cost at this flow and variance, read off the grid."""
    last = model.stock.shape[1] - 1
    if flow <= 1e-9 * model.grid_steps[0] ** 2 or model.stock[site, last, last] == 0:
        return 0.0
    across, up = np.sqrt(flow) / model.grid_steps[0], np.sqrt(max(spread, 0.0)) / model.grid_steps[1]
    row, column = min(int(across), last - 1), min(int(up), last - 1)
    across, up = across - row, up - column
    low = model.stock[site, row, column] * (1 - up) + model.stock[site, row, column + 1] * up
    high = model.stock[site, row + 1, column] * (1 - up) + model.stock[site, row + 1, column + 1] * up
    return low * (1 - across) + high * across


@inlined
def peak_flow(model: Model, state: State, site: int, joiner: int) -> float:
    """What a supplier's capacity must cover, with one more store if `joiner` is one."""
    flow = state.flow[site] + (model.demand[joiner] if joiner != NONE else 0.0)
    for day in range(model.peaks.shape[2] if site < len(model.leaves) else 0):
        flow = max(
            flow, state.by_weekday[site, day] + (model.peaks[joiner, 0, day] if joiner != NONE else 0.0)
        )
    return flow


@inlined
def throughput_violation(model: Model, site: int, flow: float, peak: float) -> float:
    return beyond(peak, model.most[site]) + beyond(model.least[site], flow)


@kernel
def total_flows(model: Model, state: State, plants: Ints) -> None:
    """Sum each supplier's flow and variance afresh, so that no rounding builds up."""
    for site in range(len(state.flow)):
        state.flow[site] = state.spread[site] = 0.0
        for day in range(model.peaks.shape[2]):
            state.by_weekday[site, day] = 0.0
    for store in range(len(model.demand)):
        if state.route[store] != NONE:
            add_flow(model, state, plants, state.depot[state.route[store]], store, 1.0)


@inlined
def add_flow(model: Model, state: State, plants: Ints, depot: int, store: int, sign: float) -> None:
    for site in (depot, len(plants) + plants[depot]):
        state.flow[site] += sign * model.demand[store]
        state.spread[site] += sign * model.variance[store]
    for day in range(model.peaks.shape[2]):
        state.by_weekday[depot, day] += sign * model.peaks[store, 0, day]


@kernel
def evaluate(model: Model, state: State, plants: Ints, opened: Ints, violations: Floats) -> float:
    """The cost a day, lost margins included, with the `opened` suppliers. Writes the violations by kind."""
    cost = 0.0
    for kind in range(KINDS):
        violations[kind] = 0.0
    for slot in range(state.slots[0]):
        if state.size[slot]:
            vehicle, cycle = state.vehicle[slot], state.cycle[slot]
            cost += trip_cost(model, vehicle, state.length[slot], state.duration[slot]) / (cycle + 1)
            cost += state.timing[slot, cycle]
            violations[LOAD] += beyond(
                peak_load(model, state, slot, cycle, NONE), model.capacity[vehicle] / (cycle + 1)
            )
            violations[TIME] += state.lateness[slot] + beyond(state.duration[slot], model.shift[vehicle])
    for vehicle in range(len(model.available)):
        violations[FLEET] += max(state.trucks[vehicle] - model.available[vehicle], 0.0)
    for site in opened:
        cost += model.opening[site] + stock_cost(model, site, state.flow[site], state.spread[site])
        cost += model.inbound[site, plants[site]] * state.flow[site] if site < len(plants) else 0.0
        violations[THROUGHPUT] += throughput_violation(
            model, site, state.flow[site], peak_flow(model, state, site, NONE)
        )
    for store in range(len(model.demand)):
        cost += model.worth[store] if state.route[store] == NONE else 0.0
    return cost
