"""Putting the routes that a move has touched on the best trucks."""

import math

from engine.delivery.methods.auto.arrays import EXCESS, TIME, TINY, Model, Record, State, Undo, Work
from engine.delivery.methods.auto.cargo import weigh
from engine.delivery.methods.auto.driving import BLOCKED, road_cost
from engine.delivery.methods.auto.insertion import (
    COST,
    Quote,
    added_violation,
    confirm,
    list_trucks,
    quote_route,
)
from engine.delivery.methods.auto.routes import change_route, place_route
from engine.delivery.methods.auto.shifts import settle_shifts
from engine.delivery.methods.auto.trucks import has_truck
from engine.kernels.compiled import inlined, kernel, pasted
from engine.kernels.strings import NONE


@pasted
def refit_routes(model: Model, state: State, work: Work, undo: Undo) -> None:
    """Put each route that the present move has touched on the best truck, and settle."""
    if model.rules[0].timed:
        _dispatch(model, state, work, undo)
    elif len(model.trucks) > 1:
        _refit(model, state, work, undo)


@kernel
def _refit(model: Model, state: State, work: Work, undo: Undo) -> None:
    """The quick way, for routes whose cost is their length."""
    for entry in range(undo.knobs[0].routes):
        day, slot = undo.places[1, entry, 0], undo.places[1, entry, 1]
        route = state.routes[day, slot]
        chosen, cheapest = route.truck, math.inf
        for truck in range(len(model.trucks) if route.size else 0):
            if truck == route.truck or has_truck(model, state, day, route.depot, truck):
                kind = model.trucks[truck]
                cost = road_cost(kind, route.distance)
                cost += work.penalties[EXCESS].weight * max(route.load - kind.capacity, 0.0)
                if cost < cheapest:
                    chosen, cheapest = truck, cost
        if chosen != route.truck:
            change_route(model, state, undo, day, slot, chosen, NONE, 0.0)


@pasted
def _dispatch(model: Model, state: State, work: Work, undo: Undo) -> None:
    """A route that shares its truck stays, unless the move has made it late or too heavy."""
    settle_shifts(model, state, work, undo)
    for entry in range(undo.knobs[0].routes if model.rules[0].several_trips or len(model.trucks) > 1 else 0):
        day, slot = undo.places[1, entry, 0], undo.places[1, entry, 1]
        route, before = state.routes[day, slot], undo.routes[entry]
        is_late = route.late > before.late * (before.size > 0) + TINY or route.blocked > 0
        is_heavy = route.excess > before.excess + TINY and len(model.trucks) > 1
        if route.size and not route.sealed and (route.trips == 1 or is_late or is_heavy):
            if route.trips > 1:
                place_route(state, undo, day, slot, NONE, NONE)
                settle_shifts(model, state, work, undo)
            if _to_best_truck(model, state, work, undo, day, slot):
                settle_shifts(model, state, work, undo)


@kernel
def _to_best_truck(model: Model, state: State, work: Work, undo: Undo, day: int, slot: int) -> bool:
    """Move a route that has a truck to itself, if another place is better. A direct full load keeps its type."""
    route, chosen, cheapest = state.routes[day, slot], 0, math.inf
    is_extra = state.trucks_out[day, route.truck] > model.counts[day, route.truck]
    for position in range(list_trucks(model, state, work, day, route.depot, slot, 0)):
        place = work.places[position]
        if route.direct == NONE or place.truck == route.truck:
            excess, risk = weigh(model, state, work, day, slot, place.truck)
            excess += max(route.load - model.trucks[place.truck].capacity, 0.0)
            fine = risk + work.penalties[EXCESS].weight * excess
            fine += work.penalties[TIME].weight * BLOCKED * (is_extra and _stays(route, place))
            quote = quote_route(model, state, work, day, place)
            if fine + _penalised(state, work, day, place, quote) < cheapest:
                quote = confirm(model, state, work, day, place, NONE, quote)
                cost = fine + _penalised(state, work, day, place, quote)
                if cost < cheapest:
                    chosen, cheapest = position, cost
    place = work.places[chosen]
    if _stays(route, place):
        return False
    place_route(state, undo, day, slot, place.previous, place.next)
    change_route(model, state, undo, day, slot, place.truck, NONE, 0.0)
    return True


@inlined
def _stays(route: Record, place: Record) -> bool:
    return place.truck == route.truck and max(place.previous, place.next) == NONE


@inlined
def _penalised(state: State, work: Work, day: int, place: Record, quote: Quote) -> float:
    return quote[COST] + work.penalties[TIME].weight * added_violation(state, day, place, NONE, quote)
