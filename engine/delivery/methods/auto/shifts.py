"""Bringing the timing of changed routes and their trucks up to date, once for all the changes of a step."""

import math

from engine.delivery.methods.auto.arrays import TINY, Model, Record, State, Undo, Work
from engine.delivery.methods.auto.cargo import weigh
from engine.delivery.methods.auto.driving import (
    BLOCKED,
    bars,
    body_of,
    departure,
    head_of,
    homecoming,
    lateness,
    leg_minutes,
    node,
    queue_cost,
    shift_pay,
    time_violation,
    unloading,
)
from engine.delivery.methods.auto.routes import link
from engine.delivery.methods.auto.timetable import needs_timetable, time_shift
from engine.delivery.methods.auto.trucks import book, recost_lease
from engine.delivery.methods.auto.undo import edit_route, edit_visit
from engine.kernels.compiled import inlined, kernel, pasted
from engine.kernels.segments import DURATION, EARLY, EMPTY, ends, join
from engine.kernels.strings import NONE


@pasted
def settle(model: Model, state: State, work: Work, undo: Undo) -> None:
    """Must come between a change to a route and any use of the totals, the segments or the trucks that are out."""
    if model.rules[0].timed:
        settle_shifts(model, state, work, undo)


@kernel
def settle_shifts(model: Model, state: State, work: Work, undo: Undo) -> None:
    for entry in range(undo.knobs[0].routes):
        day, slot = undo.places[1, entry, 0], undo.places[1, entry, 1]
        route = state.routes[day, slot]
        if route.unsettled and not route.size:
            _uncount(model, state, day, slot)
            link(state, undo, day, route.previous, route.next)
            route.previous, route.next, route.unsettled, route.risk = NONE, NONE, False, 0.0
    for entry in range(undo.knobs[0].routes):
        day, slot = undo.places[1, entry, 0], undo.places[1, entry, 1]
        if state.routes[day, slot].unsettled:
            while state.routes[day, slot].previous != NONE:
                slot = state.routes[day, slot].previous
            _settle_shift(model, state, work, undo, day, slot)
    recost_lease(model, state, work)


@inlined
def _uncount(model: Model, state: State, day: int, slot: int) -> None:
    """Take out of the totals what was last settled for a route."""
    route, totals, rules = state.routes[day, slot], state.totals[0], model.rules[0]
    totals.cost -= route.carrying + route.risk + (route.pay + route.extra) * (route.booked != NONE)
    totals.time_violation -= BLOCKED * route.blocked + time_violation(route.late) * (route.booked != NONE)
    if rules.dock_rate:
        totals.cost -= queue_cost(state, rules, day, route.depot, slot, route.returns)
    route.carrying, route.blocked, route.returns = 0.0, 0, math.inf
    book(model, state, day, route, NONE)


@pasted
def _settle_shift(model: Model, state: State, work: Work, undo: Undo, day: int, first: int) -> None:
    routes, rules, totals = state.routes[day], model.rules[0], state.totals[0]
    truck, depot = model.trucks[routes[first].truck], model.depots[routes[first].depot]
    slot, last, trips, shift = first, first, 0, EMPTY
    while slot != NONE:
        route = edit_route(state, undo, day, slot)
        _uncount(model, state, day, slot)
        if route.unsettled:
            _measure(model, state, undo, day, route)
            overload, route.risk = weigh(model, state, work, day, slot, route.truck)
            excess = overload + (route.load - truck.capacity if route.load > truck.capacity + TINY else 0.0)
            totals.excess, route.excess, route.overload = (
                totals.excess + excess - route.excess,
                excess,
                overload,
            )
        trip = join(departure(rules, depot, route.ready, route.departs, slot == first), 0.0, body_of(route))
        shift = join(shift, truck.reload, trip) if trips else trip
        route.head_duration, route.head_warp, route.head_early, route.head_late = shift
        slot, last, trips = route.next, slot, trips + 1
    pay, extra, late = shift_pay(truck, shift[DURATION]), 0.0, lateness(truck, shift)
    if needs_timetable(rules, truck, shift[DURATION]):
        place = work.places[-1]
        place.route, place.previous, place.next, place.truck = (
            first,
            NONE,
            routes[first].next,
            routes[first].truck,
        )
        cost, late = time_shift(model, state, work, day, place, NONE)
        extra = cost - pay
    slot, rest = last, EMPTY
    while slot != NONE:
        route = routes[slot]
        trip = join(departure(rules, depot, route.ready, route.departs, False), 0.0, body_of(route))
        rest = trip if slot == last else join(trip, truck.reload, rest)
        route.tail_duration, route.tail_warp, route.tail_early, route.tail_late = rest
        route.trips, route.pay, route.extra, route.late = trips, pay, extra, late
        route.carrying, route.blocked = (
            truck.per_load * route.load_distance,
            route.gaps + bars(route, route.truck),
        )
        totals.cost += route.carrying + route.risk
        totals.time_violation += BLOCKED * route.blocked
        if rules.dock_rate:
            route.returns = ends(head_of(route), shift[EARLY])
            totals.cost += queue_cost(state, rules, day, route.depot, slot, route.returns)
        slot = route.previous
    book(model, state, day, routes[first], routes[first].truck)
    totals.cost += pay + extra
    totals.time_violation += time_violation(late)


@inlined
def _measure(model: Model, state: State, undo: Undo, day: int, route: Record) -> None:
    """Work out a route's segments from its start and from its end, and what its stores ask of it."""
    no_road, is_direct = model.rules[0].no_road, route.direct != NONE
    here = home = node(model, route.depot, NONE)
    stop, load, driven, head = route.direct if is_direct else route.first, route.load, 0.0, EMPTY
    route.load_distance, route.ready, route.barred_low, route.barred_high = 0.0, -math.inf, 0, 0
    route.gaps, route.unsettled = 0, False
    while stop != NONE:
        site, visit = model.stores[stop], edit_visit(state, undo, day, stop)
        length, quantity = model.distance[here, stop], route.load if is_direct else visit.quantity
        head = join(head, leg_minutes(model, day, here, stop, length), unloading(site, quantity))
        driven += length
        route.load_distance += quantity * driven
        route.ready, route.gaps = max(route.ready, site.ready), route.gaps + (length >= no_road)
        route.barred_low |= site.barred_low
        route.barred_high |= site.barred_high
        if not is_direct:
            visit.driven, visit.load = driven, load
            visit.head_duration, visit.head_warp, visit.head_early, visit.head_late = head
        here, stop, load = stop, NONE if is_direct else visit.after, load - quantity
    length, tail = model.distance[here, home], homecoming(model.depots[route.depot])
    minutes = leg_minutes(model, day, here, home, length)
    route.gaps += length >= no_road
    route.body_duration, route.body_warp, route.body_early, route.body_late = join(head, minutes, tail)
    stop = route.last
    while stop != NONE:
        visit = state.visits[day, stop]
        tail = join(unloading(model.stores[stop], visit.quantity), minutes, tail)
        visit.tail_duration, visit.tail_warp, visit.tail_early, visit.tail_late = tail
        minutes = leg_minutes(model, day, node(model, route.depot, visit.before), stop, visit.leg)
        stop = visit.before
