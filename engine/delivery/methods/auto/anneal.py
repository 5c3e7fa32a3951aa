"""The search's main loop, and its two entry points: `search`, and `load` for a given plan."""

import math

from engine.delivery.methods.auto.arrays import EXCESS, Array, Model, State, Undo, Work
from engine.delivery.methods.auto.depots import recost_depots
from engine.delivery.methods.auto.moves import DONE, FAILED, REPLAN_TOGETHER, draw_move, pick_store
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
from engine.kernels.compiled import compiled, inlined, pasted
from engine.kernels.rng import exponential
from engine.kernels.strings import NONE


@pasted
def _anneal(
    model: Model, state: State, work: Work, undo: Undo, best: State, count: int, temperature: float
) -> None:
    """Ruin and recreate under simulated annealing: `count` moves at one temperature."""
    for _ in range(count):
        slack, threshold = _begin_step(model, state, work, undo, temperature)
        outcome = draw_move(model, state, work, undo, slack)
        if outcome >= REPLAN_TOGETHER:
            outcome = _recreate(model, state, work, undo, outcome, threshold)
        if outcome == DONE:
            _repair(model, state, work, undo, True)
            keep_if_best(model, state, work, best)
        if outcome == FAILED or penalised_cost(model, state, work) >= threshold:
            take_back(state, undo)
        adapt_penalties(state, work)


@pasted
def _construct(model: Model, state: State, work: Work, undo: Undo, stores: Array) -> None:
    """Plan each of the stores in turn, as a step that is accepted at any finite cost."""
    for store in stores:
        _, threshold = _begin_step(model, state, work, undo, math.inf)
        _recreate(model, state, work, undo, pick_store(model, work, store), threshold)
        _repair(model, state, work, undo, store == stores[-1])
        if penalised_cost(model, state, work) >= threshold:
            take_back(state, undo)


@compiled
def search(
    model: Model,
    state: State,
    work: Work,
    undo: Undo,
    best: State,
    due: Array,
    count: int,
    temperature: float,
) -> None:
    """Plan the stores that are `due`, then try `count` moves. `best` keeps the best plan.

    The two share an entry point because each one costs a compilation of all that it calls.
    """
    forget_rounding(model, state)
    recost_depots(model, state, work, not len(due))
    keep_if_best(model, state, work, best)
    _construct(model, state, work, undo, due)
    keep_if_best(model, state, work, best)
    _anneal(model, state, work, undo, best, count, temperature)


@inlined
def _begin_step(
    model: Model, state: State, work: Work, undo: Undo, temperature: float
) -> tuple[float, float]:
    """What the step may add, and the cost that it must stay below. Drawn first, they cut bad moves short."""
    knobs, slack = work.knobs[0], exponential(work.rng, temperature)
    begin_move(state, undo)
    knobs.removed, knobs.banned_day, knobs.cheap_day = 0, NONE, NONE
    return slack, penalised_cost(model, state, work) + slack


@pasted
def _recreate(model: Model, state: State, work: Work, undo: Undo, how: int, threshold: float) -> int:
    """Plan the picked stores again: all taken out together, or each in turn while the others stay."""
    together, outcome = how == REPLAN_TOGETHER, DONE
    _take_out(model, state, work, undo, together)
    for store in work.removed[: work.knobs[0].removed]:
        if not together:
            remove_store(model, state, work, undo, store)
        plan_store(model, state, work, undo, store)
        work.knobs[0].cheap_day = NONE
        if together and _is_lost(model, state, work, undo, store, threshold):
            outcome = FAILED
            break
    return outcome


@pasted
def _repair(model: Model, state: State, work: Work, undo: Undo, complete: bool) -> None:
    """Mend the routes that the step has touched. Until the plan is `complete`, idle production days are kept."""
    refit_routes(model, state, work, undo)
    unload_routes(model, state, work, undo)
    recost_depots(model, state, work, complete)


@inlined
def _is_lost(model: Model, state: State, work: Work, undo: Undo, store: int, threshold: float) -> bool:
    """Whether a move costs too much with stores still to put back. New excess load is left out: it may be shed."""
    knobs, before = work.knobs[0], undo.totals[0]
    if store == work.removed[knobs.removed - 1] or before.fault:
        return False
    shed = work.penalties[EXCESS].weight * max(state.totals[0].excess - before.excess, 0.0)
    return penalised_cost(model, state, work) - shed > threshold


@inlined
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
