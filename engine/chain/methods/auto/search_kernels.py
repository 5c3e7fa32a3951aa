"""Ruin and recreate under simulated annealing, compiled.

The moves follow Christiaens and Vanden Berghe's string removal. A store that is taken out chooses its days
again, so one loop searches calendars, tours and trims together.
"""

from engine.chain.methods.auto.arrays import STEPS_A_STAGE, Fleet, Menu, Roads, Scratch, State
from engine.chain.methods.auto.ruin import order_picked, pick_neighbours, pick_strings
from engine.chain.methods.auto.tour_costs import refresh
from engine.chain.methods.auto.tour_kernels import enter, leave, price_slot, schedule
from engine.kernels.compiled import compiled, inlined, kernel
from engine.kernels.penalties import register
from engine.kernels.rng import below, exponential, uniform
from engine.kernels.strings import NONE
from engine.scenario import Floats

MOST_REMOVED = 14


@kernel
def _change(roads: Roads, fleet: Fleet, menu: Menu, state: State, scratch: Scratch) -> int:
    """Take out a few stores that are near each other, and put them back. Returns how many."""
    slots, centre = len(menu.weight), roads.stores[below(scratch.rng, len(roads.stores))]
    slot, wanted = below(scratch.rng, slots), 1 + below(scratch.rng, MOST_REMOVED)
    while state.tour[slot, centre] == NONE:
        slot = (slot + 1) % slots
    one_day = uniform(scratch.rng) < scratch.one_day_share
    if one_day or uniform(scratch.rng) < 0.6:
        count = pick_strings(roads, state, scratch, slot, centre, wanted)
    else:
        count = pick_neighbours(roads, scratch, centre, wanted)
    for each in range(slot if one_day else 0, slot + 1 if one_day else slots):
        for at in range(count):
            if state.tour[each, scratch.removed[at]] != NONE:
                leave(roads, fleet, menu, state, each, scratch.removed[at])
                scratch.touched[each] = True
    order_picked(roads, menu, state, scratch, count)
    # One by one, stores never move to a day on which a truck pays only for all of them together.
    wish = below(scratch.rng, slots) if uniform(scratch.rng) < 0.15 else NONE
    for at in range(count):
        site = scratch.removed[at]
        if one_day:
            price_slot(roads, fleet, menu, state, scratch, slot, site, menu.column[state.pattern[site], slot])
            enter(roads, fleet, menu, state, scratch, slot, site)
        else:
            schedule(roads, fleet, menu, state, scratch, site, wish)
    return count


@kernel
def _slot_cost(fleet: Fleet, menu: Menu, state: State, slot: int) -> float:
    cost = 0.0
    for tour in range(state.tours[slot]):
        cost += state.cost[slot, tour]
    for truck in range(len(fleet.available)):
        cost += fleet.penalty * max(state.used[slot, truck] - fleet.available[truck], 0.0)
    return menu.weight[slot] * cost


@inlined
def _store_cost(menu: Menu, state: State, site: int) -> float:
    return menu.cost[site, state.pattern[site]]


@kernel
def _cost(roads: Roads, fleet: Fleet, menu: Menu, state: State) -> float:
    cost = 0.0
    for slot in range(len(menu.weight)):
        cost += _slot_cost(fleet, menu, state, slot)
    for at in range(len(roads.stores)):
        cost += _store_cost(menu, state, roads.stores[at])
    return cost


@kernel
def _copy(source: State, target: State, scratch: Scratch, everything: bool) -> None:
    """The stores' choices, and the slots that were touched or else all of them."""
    for site in range(len(source.pattern)):
        target.pattern[site] = source.pattern[site]
    for slot in range(len(source.tours)):
        if not (everything or scratch.touched[slot]):
            continue
        for site in range(len(source.pattern)):
            target.tour[slot, site] = source.tour[slot, site]
            target.before[slot, site] = source.before[slot, site]
            target.after[slot, site] = source.after[slot, site]
        for tour in range(max(source.tours[slot], target.tours[slot])):
            target.head[slot, tour] = source.head[slot, tour]
            target.truck[slot, tour] = source.truck[slot, tour]
            target.load[slot, tour] = source.load[slot, tour]
            target.worth[slot, tour] = source.worth[slot, tour]
            target.length[slot, tour] = source.length[slot, tour]
            target.busy[slot, tour] = source.busy[slot, tour]
            target.cost[slot, tour] = source.cost[slot, tour]
        for truck in range(source.used.shape[1]):
            target.used[slot, truck] = source.used[slot, truck]
        target.tours[slot] = source.tours[slot]


@kernel
def _overloaded(fleet: Fleet, state: State) -> bool:
    for slot in range(len(state.tours)):
        for tour in range(state.tours[slot]):
            truck = state.truck[slot, tour]
            if truck != NONE and state.load[slot, tour] > fleet.most_load[truck]:
                return True
    return False


@kernel
def _refresh_all(roads: Roads, fleet: Fleet, menu: Menu, state: State) -> None:
    for slot in range(len(menu.weight)):
        for tour in range(state.tours[slot]):
            refresh(roads, fleet, menu, state, slot, tour)


@inlined
def _rise(fleet: Fleet, menu: Menu, current: State, trial: State, scratch: Scratch, count: int) -> float:
    """What a change of `count` stores has added to the cost."""
    rise = 0.0
    for at in range(count):
        rise += _store_cost(menu, trial, scratch.removed[at]) - _store_cost(
            menu, current, scratch.removed[at]
        )
    for slot in range(len(menu.weight)):
        if scratch.touched[slot]:
            rise += _slot_cost(fleet, menu, trial, slot) - _slot_cost(fleet, menu, current, slot)
    return rise


@kernel
def _complete(roads: Roads, fleet: Fleet, menu: Menu, state: State, scratch: Scratch) -> None:
    """Measure the tours that are given, and schedule the stores that have no order yet."""
    _refresh_all(roads, fleet, menu, state)
    for at in range(len(roads.stores)):
        if state.pattern[roads.stores[at]] == NONE:
            schedule(roads, fleet, menu, state, scratch, roads.stores[at], NONE)


@compiled
def anneal(
    roads: Roads,
    fleet: Fleet,
    menu: Menu,
    states: tuple[State, State, State],
    scratch: Scratch,
    temperatures: Floats,
) -> None:
    """Take `STEPS_A_STAGE` steps at each temperature. While there is no best calendar, make one first.

    `states` are the current calendar, one to try changes on, and the best that overloads no truck. Full
    trucks can only swap stores by way of an overload, so that has an adaptive penalty.
    """
    current, trial, best = states
    if best.pattern[roads.stores[0]] == NONE:
        _complete(roads, fleet, menu, current, scratch)
        _copy(current, best, scratch, True)
    least = _cost(roads, fleet, menu, best)
    for stage in range(len(temperatures)):
        _refresh_all(roads, fleet, menu, current)
        _copy(current, trial, scratch, True)
        cost, overloaded = _cost(roads, fleet, menu, current), _overloaded(fleet, current)
        for _ in range(STEPS_A_STAGE):
            for slot in range(len(menu.weight)):
                scratch.touched[slot] = False
            rise = _rise(fleet, menu, current, trial, scratch, _change(roads, fleet, menu, trial, scratch))
            accepted = rise < exponential(scratch.rng, temperatures[stage])
            _copy(trial if accepted else current, current if accepted else trial, scratch, False)
            if accepted:
                cost, overloaded = cost + rise, _overloaded(fleet, current)
            if not overloaded and cost < least - 1e-6 * temperatures[stage]:
                least = cost
                _copy(current, best, scratch, True)
            register(fleet.overload[0], not overloaded)
