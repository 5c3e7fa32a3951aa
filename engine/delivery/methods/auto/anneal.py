"""The search's main loop, and its entry point."""

import math

from engine.delivery.methods.auto.arrays import NEIGHBOURS, Array, Model, State, Undo, Work
from engine.delivery.methods.auto.dispatch import refit_routes
from engine.delivery.methods.auto.moves import DONE, FAILED, REPLAN_TOGETHER, draw_move, pick_store
from engine.delivery.methods.auto.objective import (
    adapt_penalties,
    forget_rounding,
    is_lost,
    keep_if_best,
    penalised_cost,
)
from engine.delivery.methods.auto.routes import add_stop, new_route, place_route, set_direct
from engine.delivery.methods.auto.ruin import order_picked
from engine.delivery.methods.auto.shifts import settle
from engine.delivery.methods.auto.steps import (
    plan_store,
    recost_depots,
    recost_store,
    remove_store,
    sum_shipped,
    unload_routes,
)
from engine.delivery.methods.auto.trucks import recost_lease
from engine.delivery.methods.auto.undo import begin_move, edit_route, take_back
from engine.kernels.compiled import compiled, inlined, pasted
from engine.kernels.rng import exponential, uniform
from engine.kernels.strings import NONE

THOROUGH = 0.1
"""The share of steps that time each promising place in full, where only rests or the longest ride need that."""


@pasted
def _anneal(
    model: Model, state: State, work: Work, undo: Undo, best: State, count: int, temperature: float
) -> None:
    """Ruin and recreate under simulated annealing: `count` moves at one temperature."""
    for _ in range(count):
        slack, threshold = _begin_step(model, state, work, undo, temperature)
        outcome = draw_move(model, state, work, undo, slack, threshold)
        if outcome >= REPLAN_TOGETHER:
            outcome = _recreate(model, state, work, undo, outcome, threshold)
        if outcome == DONE:
            _repair(model, state, work, undo, True, threshold)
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
        _repair(model, state, work, undo, store == stores[-1], threshold)
        if penalised_cost(model, state, work) >= threshold:
            take_back(state, undo)


@pasted
def _load(model: Model, state: State, work: Work, undo: Undo, stops: Array) -> None:
    """Add the `stops` (see `plans.STOP`) to the plan, and cost every store, and each `unsettled` route, afresh."""
    slot, last = NONE, NONE
    begin_move(state, undo)
    for day in range(model.rules[0].days):
        for waiting in range(state.slots[day]):
            if state.routes[day, waiting].unsettled:
                edit_route(state, undo, day, waiting)
    for stop in stops:
        if stop.starts:
            previous, last = slot if stop.follows else NONE, NONE
            slot = new_route(model, state, undo, stop.day, stop.store, stop.truck)
            state.routes[stop.day, slot].sealed, state.routes[stop.day, slot].departs = (
                stop.sealed,
                stop.departs,
            )
            if previous != NONE:
                place_route(state, undo, stop.day, slot, previous, NONE)
        if stop.direct != NONE:
            set_direct(model, state, undo, stop.day, slot, stop.store, stop.quantity)
            state.routes[stop.day, slot].origin, state.routes[stop.day, slot].units = stop.direct, stop.units
        else:
            add_stop(model, state, undo, stop.day, slot, last, stop.store, stop.quantity, stop.truck)
        last = stop.store
    for store in range(model.rules[0].stores):
        recost_store(model, state, work, undo, store)
    settle(model, state, work, undo)


@compiled
def search(
    model: Model,
    state: State,
    work: Work,
    undo: Undo,
    best: State,
    stops: Array,
    afresh: bool,
    due: Array,
    count: int,
    temperature: float,
) -> None:
    """Load the `stops` and cost the plan `afresh`. Or else plan the stores that are `due`, and try `count` moves.

    `best` keeps the best plan. The three share an entry point, as each would compile all that it calls.
    """
    if afresh:
        _load(model, state, work, undo, stops)
        return
    forget_rounding(model, state)
    sum_shipped(model, state)
    recost_lease(model, state, work)
    recost_depots(model, state, work, not len(due))
    keep_if_best(model, state, work, best)
    _construct(model, state, work, undo, due)
    keep_if_best(model, state, work, best)
    _anneal(model, state, work, undo, best, count, temperature)
    work.knobs[0].penalised = penalised_cost(model, state, work)


@inlined
def _begin_step(
    model: Model, state: State, work: Work, undo: Undo, temperature: float
) -> tuple[float, float]:
    """What the step may add, and the cost that it must stay below. Drawn first, they cut bad moves short."""
    knobs, slack = work.knobs[0], exponential(work.rng, temperature)
    begin_move(state, undo)
    knobs.removed, knobs.banned_day, knobs.cheap_day, knobs.neighbours = 0, NONE, NONE, NEIGHBOURS
    rules = model.rules[0]
    if rules.timed:
        knobs.change_share = (
            0.5 if rules.change_cost and temperature < math.inf and uniform(work.rng) < 0.5 else 1.0
        )
        knobs.thorough = rules.irregular or rules.stale_rate > 0 or uniform(work.rng) < THOROUGH
    return slack, penalised_cost(model, state, work) + slack


@pasted
def _recreate(model: Model, state: State, work: Work, undo: Undo, how: int, threshold: float) -> int:
    """Plan the picked stores again: all taken out together, or each in turn while the others stay."""
    together, outcome = how == REPLAN_TOGETHER, DONE
    _take_out(model, state, work, undo, together)
    for store in work.removed[: work.knobs[0].removed]:
        if not together:
            remove_store(model, state, work, undo, store)
            settle(model, state, work, undo)
        plan_store(model, state, work, undo, store)
        settle(model, state, work, undo)
        work.knobs[0].cheap_day = NONE
        is_last = store == work.removed[work.knobs[0].removed - 1]
        if together and not is_last and is_lost(model, state, work, undo, threshold):
            outcome = FAILED
            break
    return outcome


@pasted
def _repair(model: Model, state: State, work: Work, undo: Undo, complete: bool, threshold: float) -> None:
    """Mend the routes that the step has touched. Until the plan is `complete`, idle production days are kept."""
    refit_routes(model, state, work, undo)
    if model.rules[0].stocked or not is_lost(model, state, work, undo, threshold):  # Depots are costed below.
        unload_routes(model, state, work, undo)
    settle(model, state, work, undo)
    recost_depots(model, state, work, complete)


@pasted
def _take_out(model: Model, state: State, work: Work, undo: Undo, together: bool) -> None:
    order_picked(model, work)
    if together:
        for position in range(work.knobs[0].removed):
            remove_store(model, state, work, undo, work.removed[position])
        refit_routes(model, state, work, undo)  # Frees the large trucks that are no longer needed.
