"""The compiled loop: simulated annealing over ruin and recreate, for one layout of open sites."""

from typing import NamedTuple

from engine.kernels.compiled import compiled, inlined, kernel
from engine.kernels.penalties import Penalties, register
from engine.kernels.rng import below, exponential, uniform
from engine.kernels.strings import NONE
from engine.network.methods.auto.model import Ints, Model
from engine.network.methods.auto.recreate import recreate
from engine.network.methods.auto.ruin import rehome, ruin
from engine.network.methods.auto.state import KINDS, State, copy_state, evaluate, refresh, total_flows
from engine.network.methods.auto.work import Work, link
from engine.scenario import Floats

VIOLATION, COST = range(2)
_REHOME = 0.05
_STRICT, _STRICTNESS = 0.1, 1024.0


class Trajectory(NamedTuple):
    """`record` holds the best state's violation and cost. `scales` put the kinds of violation on one scale."""

    current: State
    trial: State
    best: State
    record: Floats
    scales: Floats
    current_violations: Floats


@compiled
def start(model: Model, work: Work, trajectory: Trajectory, stops: Ints, homes: Ints, ends: Ints) -> None:
    """Make the current state from routes, which are runs of `stops`, and find a place for the other stores."""
    state = trajectory.current
    for store in range(len(model.demand)):
        state.route[store] = state.first[store] = NONE
    for slot in range(state.slots[0]):
        refresh(model, state, work.penalties, slot)
    for slot in range(len(homes)):
        state.depot[slot], behind = homes[slot], NONE
        for at in range(ends[slot - 1] if slot else 0, ends[slot]):
            link(state, slot, stops[at], behind)
            behind = stops[at]
        refresh(model, state, work.penalties, slot)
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
        centre = below(work.rng, len(model.demand))
        if len(work.serving) > 1 and trial.route[centre] != NONE and uniform(work.rng) < _REHOME:
            _move_routes(model, trial, work, centre)
        # While penalties are too low, only strict steps show the designs that keep the limits.
        strictness = _STRICTNESS if uniform(work.rng) < _STRICT else 1.0
        _scale(work.penalties, strictness)
        recreate(model, trial, work, ruin(model, trial, work, centre))
        _scale(work.penalties, 1 / strictness)
        new_cost = evaluate(model, trial, work.plants, work.opened, work.violations)
        _keep_if_best(trajectory, trial, new_cost, work.violations)
        change = (
            new_cost
            - cost
            + _penalty(work.penalties, work.violations)
            - _penalty(work.penalties, trajectory.current_violations)
        )
        if change < exponential(work.rng, temperature):
            copy_state(trial, current)
            cost = new_cost
            for kind in range(KINDS):
                trajectory.current_violations[kind] = work.violations[kind]
        adapted = False
        for kind in range(KINDS):
            adapted |= register(work.penalties[kind], trajectory.current_violations[kind] == 0)
        if adapted:
            _refresh_all(model, current, work)
            cost = evaluate(model, current, work.plants, work.opened, trajectory.current_violations)


@inlined
def _scale(penalties: Penalties, factor: float) -> None:
    for kind in range(KINDS):
        penalties[kind].weight *= factor


@inlined
def _penalty(penalties: Penalties, violations: Floats) -> float:
    total = 0.0
    for kind in range(KINDS):
        total += penalties[kind].weight * violations[kind]
    return total


@kernel
def _keep_if_best(trajectory: Trajectory, state: State, cost: float, violations: Floats) -> None:
    violation = 0.0
    for kind in range(KINDS):
        violation += trajectory.scales[kind] * violations[kind]
    tied = abs(violation - trajectory.record[VIOLATION]) <= 1e-9 * violation
    if cost < trajectory.record[COST] if tied else violation < trajectory.record[VIOLATION]:
        trajectory.record[VIOLATION], trajectory.record[COST] = violation, cost
        copy_state(state, trajectory.best)


@kernel
def _move_routes(model: Model, state: State, work: Work, store: int) -> None:
    """Give a store's route to another depot. Depots are often full, so half the time one comes back for it."""
    slot, other = state.route[store], state.route[below(work.rng, len(model.demand))]
    home = state.depot[slot]
    if uniform(work.rng) < 0.5 and other != NONE and state.depot[other] != home:
        rehome(model, state, work, slot, state.depot[other])
        rehome(model, state, work, other, home)
    else:
        rehome(model, state, work, slot, work.serving[below(work.rng, len(work.serving))])


@kernel
def _refresh_all(model: Model, state: State, work: Work) -> None:
    """Value every route under the present penalties."""
    total_flows(model, state, work.plants)
    for slot in range(state.slots[0]):
        if state.size[slot]:
            refresh(model, state, work.penalties, slot)
