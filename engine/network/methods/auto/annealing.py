"""The compiled loop: simulated annealing over ruin and recreate, for one layout of open sites."""

from typing import NamedTuple

import numpy as np

from engine.kernels.compiled import compiled, inlined, kernel
from engine.network.methods.auto.model import Ints, Model
from engine.network.methods.auto.recreate import recreate
from engine.network.methods.auto.ruin import rehome, ruin
from engine.network.methods.auto.state import KINDS, NONE, State, copy_state, evaluate, refresh, total_flows
from engine.network.methods.auto.work import Work, below, link, uniform
from engine.scenario import Floats

BREACH, COST = range(2)
_REHOME = 0.05
_STRICT, _STRICTNESS = 0.1, 1024.0
_REPRICE_EVERY = 100
_KEPT_SHARE = 0.4
"""The price of a kind of breach is steered so that about this share of current designs has none."""


class Walk(NamedTuple):
    """`record` holds the best state's breach and cost. `base_prices` put the kinds of breach on one scale."""

    current: State
    trial: State
    best: State
    record: Floats
    base_prices: Floats
    current_breaches: Floats
    clean: Ints
    """By kind, the steps since the last repricing without such a breach; then all those steps."""


@compiled
def start(model: Model, work: Work, walk: Walk, stops: Ints, homes: Ints, ends: Ints) -> None:
    """Make the current state from routes, which are runs of `stops`, and find a place for the other stores."""
    state = walk.current
    for store in range(len(model.demand)):
        state.route[store] = state.first[store] = NONE
    for slot in range(state.slots[0]):
        refresh(model, state, work.prices, slot)
    for slot in range(len(homes)):
        state.depot[slot], behind = homes[slot], NONE
        for at in range(ends[slot - 1] if slot else 0, ends[slot]):
            link(state, slot, stops[at], behind)
            behind = stops[at]
        refresh(model, state, work.prices, slot)
    total_flows(model, state, work.plants)
    count = 0
    for store in range(len(model.demand)):
        if state.route[store] == NONE:
            work.removed[count] = store
            count += 1
    recreate(model, state, work, count)
    _keep_if_best(walk, state, evaluate(model, state, work.plants, work.opened, work.breaches), work.breaches)


@compiled
def anneal(model: Model, work: Work, walk: Walk, steps: int, temperature: float) -> None:
    """Take some steps at one temperature."""
    current, trial = walk.current, walk.trial
    cost = evaluate(model, current, work.plants, work.opened, walk.current_breaches)
    for _ in range(steps if len(work.serving) else 0):
        copy_state(current, trial)
        centre = below(work, len(model.demand))
        if len(work.serving) > 1 and trial.route[centre] != NONE and uniform(work) < _REHOME:
            _move_routes(model, trial, work, centre)
        # While prices are too low, only strict steps show the designs that keep the limits.
        strictness = _STRICTNESS if uniform(work) < _STRICT else 1.0
        _scale(work.prices, strictness)
        recreate(model, trial, work, ruin(model, trial, work, centre))
        _scale(work.prices, 1 / strictness)
        new_cost = evaluate(model, trial, work.plants, work.opened, work.breaches)
        _keep_if_best(walk, trial, new_cost, work.breaches)
        change = (
            new_cost
            - cost
            + _priced(work.prices, work.breaches)
            - _priced(work.prices, walk.current_breaches)
        )
        if change < -temperature * np.log(1 - uniform(work)):
            copy_state(trial, current)
            cost = new_cost
            for kind in range(KINDS):
                walk.current_breaches[kind] = work.breaches[kind]
        for kind in range(KINDS):
            walk.clean[kind] += walk.current_breaches[kind] == 0
        walk.clean[KINDS] += 1
        if walk.clean[KINDS] == _REPRICE_EVERY:
            _reprice(model, work, walk)
            cost = evaluate(model, current, work.plants, work.opened, walk.current_breaches)


@inlined
def _scale(prices: Floats, factor: float) -> None:
    for kind in range(KINDS):
        prices[kind] *= factor


@inlined
def _priced(prices: Floats, breaches: Floats) -> float:
    total = 0.0
    for kind in range(KINDS):
        total += prices[kind] * breaches[kind]
    return total


@kernel
def _keep_if_best(walk: Walk, state: State, cost: float, breaches: Floats) -> None:
    breach = _priced(walk.base_prices, breaches)
    tied = abs(breach - walk.record[BREACH]) <= 1e-9 * breach
    if cost < walk.record[COST] if tied else breach < walk.record[BREACH]:
        walk.record[BREACH], walk.record[COST] = breach, cost
        copy_state(state, walk.best)


@kernel
def _move_routes(model: Model, state: State, work: Work, store: int) -> None:
    """Give a store's route to another depot. Depots are often full, so half the time one comes back for it."""
    slot, other = state.route[store], state.route[below(work, len(model.demand))]
    home = state.depot[slot]
    if uniform(work) < 0.5 and other != NONE and state.depot[other] != home:
        rehome(model, state, work, slot, state.depot[other])
        rehome(model, state, work, other, home)
    else:
        rehome(model, state, work, slot, work.serving[below(work, len(work.serving))])


@kernel
def _reprice(model: Model, work: Work, walk: Walk) -> None:
    for kind in range(KINDS):
        factor = 0.9 if walk.clean[kind] > _KEPT_SHARE * _REPRICE_EVERY else 1.2 if walk.clean[kind] else 1.5
        base = walk.base_prices[kind]
        work.prices[kind] = min(max(work.prices[kind] * factor, base / 100), base * 1e4)
        walk.clean[kind] = 0
    walk.clean[KINDS] = 0
    total_flows(model, walk.current, work.plants)
    for slot in range(walk.current.slots[0]):
        if walk.current.size[slot]:
            refresh(model, walk.current, work.prices, slot)
