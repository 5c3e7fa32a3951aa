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

VIOLATION, COST = range(2)
_REHOME = 0.05
_STRICT, _STRICTNESS = 0.1, 1024.0
_REPRICE_EVERY = 100
_KEPT_SHARE = 0.4
"""The price of a kind of violation is steered so that about this share of current designs has none."""


class Trajectory(NamedTuple):
    """`record` holds the best state's violation and cost. `base_prices` put the kinds of violation on one scale."""

    current: State
    trial: State
    best: State
    record: Floats
    base_prices: Floats
    current_violations: Floats
    clean: Ints
    """By kind, the steps since the last repricing without such a violation; then all those steps."""


@compiled
def start(model: Model, work: Work, trajectory: Trajectory, stops: Ints, homes: Ints, ends: Ints) -> None:
    """Make the current state from routes, which are runs of `stops`, and find a place for the other stores."""
    state = trajectory.current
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
    _keep_if_best(
        trajectory, state, evaluate(model, state, work.plants, work.opened, work.violations), work.violations
    )


@compiled
def anneal(model: Model, work: Work, trajectory: Trajectory, steps: int, temperature: float) -> None:
    """Take some steps at one temperature."""
    current, trial = trajectory.current, trajectory.trial
    cost = evaluate(model, current, work.plants, work.opened, trajectory.current_violations)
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
        new_cost = evaluate(model, trial, work.plants, work.opened, work.violations)
        _keep_if_best(trajectory, trial, new_cost, work.violations)
        change = (
            new_cost
            - cost
            + _priced(work.prices, work.violations)
            - _priced(work.prices, trajectory.current_violations)
        )
        if change < -temperature * np.log(1 - uniform(work)):
            copy_state(trial, current)
            cost = new_cost
            for kind in range(KINDS):
                trajectory.current_violations[kind] = work.violations[kind]
        for kind in range(KINDS):
            trajectory.clean[kind] += trajectory.current_violations[kind] == 0
        trajectory.clean[KINDS] += 1
        if trajectory.clean[KINDS] == _REPRICE_EVERY:
            _reprice(model, work, trajectory)
            cost = evaluate(model, current, work.plants, work.opened, trajectory.current_violations)


@inlined
def _scale(prices: Floats, factor: float) -> None:
    for kind in range(KINDS):
        prices[kind] *= factor


@inlined
def _priced(prices: Floats, violations: Floats) -> float:
    total = 0.0
    for kind in range(KINDS):
        total += prices[kind] * violations[kind]
    return total


@kernel
def _keep_if_best(trajectory: Trajectory, state: State, cost: float, violations: Floats) -> None:
    violation = _priced(trajectory.base_prices, violations)
    tied = abs(violation - trajectory.record[VIOLATION]) <= 1e-9 * violation
    if cost < trajectory.record[COST] if tied else violation < trajectory.record[VIOLATION]:
        trajectory.record[VIOLATION], trajectory.record[COST] = violation, cost
        copy_state(state, trajectory.best)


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
def _reprice(model: Model, work: Work, trajectory: Trajectory) -> None:
    for kind in range(KINDS):
        factor = (
            0.9
            if trajectory.clean[kind] > _KEPT_SHARE * _REPRICE_EVERY
            else 1.2
            if trajectory.clean[kind]
            else 1.5
        )
        base = trajectory.base_prices[kind]
        work.prices[kind] = min(max(work.prices[kind] * factor, base / 100), base * 1e4)
        trajectory.clean[kind] = 0
    trajectory.clean[KINDS] = 0
    total_flows(model, trajectory.current, work.plants)
    for slot in range(trajectory.current.slots[0]):
        if trajectory.current.size[slot]:
            refresh(model, trajectory.current, work.prices, slot)
