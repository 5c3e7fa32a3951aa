"""The search's entry points: loading a plan, and the annealing loop."""

import math

from engine.delivery.methods.auto import moves, reshape
from engine.delivery.methods.auto.arrays import (
    EXCESS,
    NONE,
    Array,
    Model,
    State,
    Undo,
    Work,
)
from engine.delivery.methods.auto.depots import recost_depots
from engine.delivery.methods.auto.objective import (
    adapt_penalties,
    forget_rounding,
    keep_if_best,
    penalised_cost,
)
from engine.delivery.methods.auto.relieve import refit_routes, unload_routes
from engine.delivery.methods.auto.replan import plan_store, remove_store
from engine.delivery.methods.auto.routes import add_stop, new_route, set_direct
from engine.delivery.methods.auto.ruin import order_picked
from engine.delivery.methods.auto.shelves import recost_store
from engine.delivery.methods.auto.undo import begin_move, take_back
from engine.kernels.compiled import compiled, inlined, kernel
from engine.kernels.rng import below, exponential, uniform


@inlined
def _move(model: Model, state: State, work: Work, undo: Undo, slack: float) -> int:
    """Draw a move. It will be kept if it adds less than `slack`."""
    rules = model.rules[0]
    day, seed, draw = below(work.rng, rules.days), below(work.rng, rules.stores), uniform(work.rng)
    if draw < 0.015:
        return moves.move_route(model, state, work, undo, day, seed)
    if draw < 0.025:
        return moves.DONE if reshape.turn_route(model, state, work, undo, day, seed) else moves.FAILED
    if draw < 0.175:
        return moves.DONE if reshape.splice(model, state, work, undo, day, seed, slack) else moves.FAILED
    if draw < 0.205 and model.depots[model.stores[seed].depot].capacity:
        return moves.move_production(model, state, work, day, seed)
    if draw < (0.45 if rules.days > 1 else 0.9):
        return moves.reroute(model, state, work, undo, day, seed)
    return moves.pick_area(model, state, work, day, seed)


@compiled
def anneal(
    model: Model,
    state: State,
    work: Work,
    undo: Undo,
    best: State,
    due: Array,
    count: int,
    temperature: float,
) -> None:
    """Re-plan each store that is `due`, then try `count` moves at one temperature. `best` keeps the best plan."""
    knobs = work.knobs[0]
    forget_rounding(model, state)
    recost_depots(model, state, work, not len(due))
    keep_if_best(model, state, work, best)
    for step in range(-len(due), count):
        slack = exponential(work.rng, temperature)
        threshold = penalised_cost(model, state, work) + slack
        begin_move(state, undo)
        knobs.removed, knobs.banned_day, knobs.cheap_day = 0, NONE, NONE
        if step < 0:
            knobs.first_day, knobs.last_day = 0, model.rules[0].days - 1
            knobs.removed, work.removed[0] = 1, due[step]
            outcome, threshold = moves.REPLAN_IN_TURN, math.inf
        else:
            outcome = _move(model, state, work, undo, slack)
        if outcome >= moves.REPLAN_TOGETHER:
            _take_out(model, state, work, undo, outcome == moves.REPLAN_TOGETHER)
            for store in work.removed[: knobs.removed]:
                if outcome == moves.REPLAN_IN_TURN:
                    remove_store(model, state, work, undo, store)
                plan_store(model, state, work, undo, store)
                knobs.cheap_day = NONE
                if outcome == moves.REPLAN_TOGETHER and _is_lost(model, state, work, undo, store, threshold):
                    outcome = moves.FAILED
                    break
        if outcome != moves.FAILED:
            refit_routes(model, state, work, undo)
            unload_routes(model, state, work, undo)
            recost_depots(model, state, work, step >= -1)
            if step >= -1:
                keep_if_best(model, state, work, best)
        if outcome == moves.FAILED or penalised_cost(model, state, work) >= threshold:
            take_back(state, undo)
        if step >= 0:
            adapt_penalties(state, work)


@inlined
def _is_lost(model: Model, state: State, work: Work, undo: Undo, store: int, threshold: float) -> bool:
    """Whether a move costs too much with stores still to put back. New excess load is left out: it may be shed."""
    knobs, before = work.knobs[0], undo.totals[0]
    if store == work.removed[knobs.removed - 1] or before.fault:
        return False
    shed = work.penalties[EXCESS].weight * max(state.totals[0].excess - before.excess, 0.0)
    return penalised_cost(model, state, work) - shed > threshold


@kernel
def _take_out(model: Model, state: State, work: Work, undo: Undo, together: bool) -> None:
    order_picked(model, work)
    if together:
        for position in range(work.knobs[0].removed):
            remove_store(model, state, work, undo, work.removed[position])
        refit_routes(model, state, work, undo)  # Frees the large trucks that are no longer needed.


@compiled
def load(model: Model, state: State, work: Work, undo: Undo, stops: Array) -> None:
    """Add the `stops` (see `plans.STOP`) to an empty plan."""
    slot, last = NONE, NONE
    begin_move(state, undo)
    for stop in stops:
        if stop.starts:
            slot, last = new_route(state, undo, stop.day, model.stores[stop.store].depot, stop.truck), NONE
            state.routes[stop.day, slot].sealed = stop.sealed
        if stop.direct:
            set_direct(model, state, undo, stop.day, slot, stop.store, stop.quantity)
        else:
            add_stop(model, state, undo, stop.day, slot, last, stop.store, stop.quantity, stop.truck)
        last = stop.store
    for store in range(model.rules[0].stores):
        recost_store(model, state, work, undo, store)
