"""What the search minimises: the penalised cost of the present plan, and the score of the best."""

from engine.delivery.methods.auto.arrays import EXCESS, OVERDRAFT, TIME, TINY, Model, State, Undo, Work
from engine.delivery.methods.auto.cargo import depot_excess
from engine.delivery.methods.auto.driving import BLOCKED, time_violation
from engine.delivery.methods.auto.undo import copy_grid, copy_loads
from engine.kernels.compiled import inlined
from engine.kernels.penalties import register
from engine.kernels.strings import NONE


@inlined
def penalised_cost(model: Model, state: State, work: Work) -> float:
    """What the annealing minimises."""
    totals = state.totals[0]
    cost = totals.cost + totals.depot_cost + totals.lease + totals.levelling
    return (
        cost
        + model.rules[0].dearest_unit * totals.fault
        + work.penalties[EXCESS].weight * totals.excess
        + work.penalties[OVERDRAFT].weight * totals.overdraft
        + work.penalties[TIME].weight * totals.time_violation
    )


@inlined
def is_lost(model: Model, state: State, work: Work, undo: Undo, threshold: float) -> bool:
    """Whether a move that is not yet whole costs too much already. New excess load is left out: it may be shed."""
    before = undo.totals[0]
    shed = work.penalties[EXCESS].weight * max(state.totals[0].excess - before.excess, 0.0)
    return not before.fault and penalised_cost(model, state, work) - shed > threshold


@inlined
def _score(model: Model, state: State) -> float:
    """What the best plan minimises. Any fault outweighs cost, and a plan that cannot be driven is worst."""
    totals, rules = state.totals[0], model.rules[0]
    score = totals.cost + totals.depot_cost + totals.lease
    if totals.fault > TINY:
        score += rules.dearest_unit * (totals.fault + rules.typical_quantity)
    if totals.excess + totals.overdraft + totals.time_violation > TINY:
        score += 1e3 * (
            rules.dearest_unit * (totals.excess + totals.overdraft)
            + rules.dearest_trip * (1 + totals.time_violation)
        )
    return score


@inlined
def keep_if_best(model: Model, state: State, work: Work, best: State) -> None:
    score = work.knobs[0].score = _score(model, state)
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
            copy_loads(state, best, store)
        best.totals[0] = state.totals[0]


@inlined
def adapt_penalties(state: State, work: Work) -> None:
    totals = state.totals[0]
    register(work.penalties[EXCESS], totals.excess <= TINY)
    register(work.penalties[OVERDRAFT], totals.overdraft <= TINY)
    register(work.penalties[TIME], totals.time_violation <= TINY)


@inlined
def forget_rounding(model: Model, state: State) -> None:
    """Sum the amounts that must reach exactly zero afresh, so that rounding does not build up in them."""
    totals = state.totals[0]
    totals.fault = totals.excess = totals.time_violation = 0.0
    for shelf in state.shelves:
        totals.fault += shelf.fault
    for day in range(model.rules[0].days):
        for truck in range(len(model.trucks)):
            totals.time_violation += BLOCKED * max(state.trucks_out[day, truck] - model.counts[day, truck], 0)
        for source in range(len(model.sources)):
            state.depot_days[source, day].room = 0.0
        for slot in range(state.slots[day]):
            route = state.routes[day, slot]
            if route.size:
                state.depot_days[route.depot * model.rules[0].products, day].room += route.load
                totals.excess += route.excess
                totals.time_violation += BLOCKED * route.blocked
                totals.time_violation += time_violation(route.late) * (route.booked != NONE)
        for source in range(len(model.sources)):
            totals.excess += depot_excess(state.depot_days[source, day])
