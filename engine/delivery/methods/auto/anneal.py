"""The search's entry points: loading a plan, and the annealing loop."""

import math

from engine.delivery.methods.auto import moves, reshape
from engine.delivery.methods.auto.arrays import (
    EXCESS,
    NONE,
    OVERDRAFT,
    TIME,
    TINY,
    Array,
    Model,
    State,
    Undo,
    Work,
)
from engine.delivery.methods.auto.depots import recost_depots
from engine.delivery.methods.auto.relieve import refit_routes, unload_routes
from engine.delivery.methods.auto.replan import plan_store, remove_store
from engine.delivery.methods.auto.routes import add_stop, new_route, set_direct
from engine.delivery.methods.auto.ruin import order_picked
from engine.delivery.methods.auto.shelves import recost_store
from engine.delivery.methods.auto.undo import begin_move, copy_grid, take_back
from engine.kernels.compiled import compiled, inlined, kernel
from engine.kernels.penalties import register
from engine.kernels.rng import below, exponential, uniform


@inlined
def _penalised_cost(model: Model, state: State, work: Work) -> float:
    """What the annealing minimises."""
    totals = state.totals[0]
    cost = totals.cost + totals.depot_cost + model.rules[0].dearest_unit * totals.fault
    return (
        cost
        + work.penalties[EXCESS].weight * totals.excess
        + work.penalties[OVERDRAFT].weight * totals.overdraft
        + work.penalties[TIME].weight * totals.time_violation
    )


@inlined
def _score(model: Model, state: State) -> float:
    """What the best plan minimises. Any fault outweighs cost, and a plan that cannot be driven is worst."""
    totals, rules = state.totals[0], model.rules[0]
    score = totals.cost + totals.depot_cost
    if totals.fault > TINY:
        score += rules.dearest_unit * (totals.fault + rules.typical_quantity)
    if totals.excess + totals.overdraft + totals.time_violation > TINY:
        score += 1e3 * (
            rules.dearest_unit * (totals.excess + totals.overdraft)
            + rules.dearest_trip * (1 + totals.time_violation)
        )
    return score


@kernel
def _keep_if_best(model: Model, state: State, work: Work, best: State) -> None:
    score = _score(model, state)
    if score < work.knobs[0].best_score - 1e-9:
        work.knobs[0].best_score = score
        copy_grid(state.visits, best.visits)
        copy_grid(state.trucks_out, best.trucks_out)
        copy_grid(state.depot_days, best.depot_days)
        for day in range(len(state.slots)):
            for slot in range(max(state.slots[day], best.slots[day])):
                best.routes[day, slot] = state.routes[day, slot]
            best.slots[day] = state.slots[day]
        for store in range(len(state.shelves)):
            best.shelves[store] = state.shelves[store]
        best.totals[0] = state.totals[0]


@inlined
def _adapt_penalties(state: State, work: Work) -> None:
    totals = state.totals[0]
    register(work.penalties[EXCESS], totals.excess <= TINY)
    register(work.penalties[OVERDRAFT], totals.overdraft <= TINY)
    register(work.penalties[TIME], totals.time_violation <= TINY)


@inlined
def _forget_rounding(model: Model, state: State) -> None:
    """Sum the amounts that must reach exactly zero afresh, so that rounding does not build up in them."""
    totals = state.totals[0]
    totals.fault = totals.excess = totals.time_violation = 0.0
    for shelf in state.shelves:
        totals.fault += shelf.fault
    for day in range(model.rules[0].days):
        for depot in range(len(model.depots)):
            state.depot_days[depot, day].shipped = 0.0
        for slot in range(state.slots[day]):
            route = state.routes[day, slot]
            if route.size:
                totals.excess += route.excess
                totals.time_violation += route.time_violation
                state.depot_days[route.depot, day].shipped += route.load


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
    _forget_rounding(model, state)
    recost_depots(model, state, work, not len(due))
    _keep_if_best(model, state, work, best)
    for step in range(-len(due), count):
        slack = exponential(work.rng, temperature)
        threshold = _penalised_cost(model, state, work) + slack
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
                _keep_if_best(model, state, work, best)
        if outcome == moves.FAILED or _penalised_cost(model, state, work) >= threshold:
            take_back(state, undo)
        if step >= 0:
            _adapt_penalties(state, work)


@inlined
def _is_lost(model: Model, state: State, work: Work, undo: Undo, store: int, threshold: float) -> bool:
    """Whether a move costs too much with stores still to put back. New excess load is left out: it may be shed."""
    knobs, before = work.knobs[0], undo.totals[0]
    if store == work.removed[knobs.removed - 1] or before.fault:
        return False
    shed = work.penalties[EXCESS].weight * max(state.totals[0].excess - before.excess, 0.0)
    return _penalised_cost(model, state, work) - shed > threshold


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
