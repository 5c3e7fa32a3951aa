"""Mending a route after a move: excess load is shifted to its stores' other visits."""

from engine.delivery.methods.auto.arrays import EXCESS, TINY, Model, Record, State, Undo, Work
from engine.delivery.methods.auto.cargo import depot_room
from engine.delivery.methods.auto.depots import price_goods
from engine.delivery.methods.auto.routes import change_route
from engine.delivery.methods.auto.shelves import recost_store, round_down, round_up
from engine.kernels.compiled import inlined, kernel
from engine.kernels.strings import NONE


@inlined
def is_overloaded(model: Model, state: State, day: int, route: Record, before: Record) -> bool:
    """Whether the present move has added to the excess load of a route that may change, or of its depot."""
    grew = route.excess > before.excess + TINY
    if model.rules[0].capped and route.size and route.load > before.load * (before.size > 0) + TINY:
        grew = grew or depot_room(model, state, day, route.depot) < -TINY
    return grew and route.direct == NONE and not route.sealed


@inlined
def _too_much(model: Model, state: State, day: int, route: Record) -> float:
    return max(route.excess, -depot_room(model, state, day, route.depot))


@kernel
def unload_routes(model: Model, state: State, work: Work, undo: Undo) -> None:
    """Shift load off each route that the present move has overloaded further."""
    for entry in range(undo.knobs[0].routes):
        day, slot = undo.places[1, entry, 0], undo.places[1, entry, 1]
        route = state.routes[day, slot]
        if is_overloaded(model, state, day, route, undo.routes[entry]):
            price_goods(model, state, work, route.depot)
            store = route.first
            while store != NONE and _too_much(model, state, day, route) > TINY:
                if model.needs[store, day].pinned < 0:
                    _shift_from(model, state, work, undo, day, store)
                store = state.visits[day, store].after


@inlined
def _free_room(model: Model, state: State, day: int, store: int) -> float:
    """How much more the store's visit on this day could bring."""
    slot = state.visits[day, store].route
    if slot == NONE or state.routes[day, slot].sealed or model.needs[store, day].pinned >= 0:
        return 0.0
    route = state.routes[day, slot]
    return min(model.trucks[route.truck].capacity - route.load, depot_room(model, state, day, route.depot))


@inlined
def _shift_from(model: Model, state: State, work: Work, undo: Undo, day: int, store: int) -> None:
    """Move units of one visit to an earlier or later one, or leave out what is never sold."""
    rules, site, visit = model.rules[0], model.stores[store], state.visits[day, store]
    route, price = state.routes[day, visit.route], work.penalties[EXCESS].weight
    recost_store(model, state, work, undo, store)
    target, units, best_gain = day, 0.0, 0.0
    for step in (-1, 1):
        limit = min(round_up(rules, _too_much(model, state, day, route)), visit.quantity)
        other = day + step
        while 0 <= other <= rules.days and limit > TINY:
            spare = (
                site.storage - work.days[other].after
                if step < 0
                else work.days[other - 1].closing - site.least
            )
            limit = min(limit, spare)
            amount, unit_cost = limit, site.holding * (day - other) - work.days[day].price
            if other < rules.days:
                amount = min(limit, _free_room(model, state, other, store))
                unit_cost += work.days[other].price
            amount = round_down(rules, amount)
            if amount > TINY and amount * (price - unit_cost) > best_gain:
                target, units, best_gain = other, amount, amount * (price - unit_cost)
            other += step
    if units:
        totals = state.totals[0]
        before = totals.cost + rules.dearest_unit * totals.fault + price * totals.excess
        _move_units(model, state, work, undo, store, day, target, units)
        if (
            totals.cost + rules.dearest_unit * totals.fault + price * totals.excess > before
        ):  # They would expire.
            _move_units(model, state, work, undo, store, day, target, -units)


@inlined
def _move_units(
    model: Model, state: State, work: Work, undo: Undo, store: int, day: int, target: int, units: float
) -> None:
    slot = state.visits[day, store].route
    change_route(model, state, undo, day, slot, state.routes[day, slot].truck, store, -units)
    if target < model.rules[0].days:
        slot = state.visits[target, store].route
        change_route(model, state, undo, target, slot, state.routes[target, slot].truck, store, units)
    recost_store(model, state, work, undo, store)
