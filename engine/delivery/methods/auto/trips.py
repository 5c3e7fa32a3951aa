"""Moves that change which truck drives a route, and as which of its trips. Each says whether it did."""

from engine.delivery.methods.auto.arrays import Model, State, Undo, Work
from engine.delivery.methods.auto.routes import (
    add_stop,
    change_route,
    drop_stop,
    link,
    new_route,
    place_route,
)
from engine.delivery.methods.auto.trucks import has_truck
from engine.kernels.compiled import inlined, kernel
from engine.kernels.rng import below, uniform
from engine.kernels.strings import NONE


@inlined
def _first_of(state: State, day: int, slot: int) -> tuple[int, int]:
    """A truck's first route, and how many it drives up to this one."""
    number = 1
    while state.routes[day, slot].previous != NONE:
        slot, number = state.routes[day, slot].previous, number + 1
    return slot, number


@inlined
def _is_tied(state: State, day: int, slot: int, by_type: bool) -> bool:
    """Whether this route or a later one must stay on its truck or, `by_type`, on that type."""
    while slot != NONE:
        route = state.routes[day, slot]
        if route.sealed or (by_type and route.direct != NONE):
            return True
        slot = route.next
    return False


@kernel
def swap_types(model: Model, state: State, work: Work, undo: Undo, day: int, slot: int) -> bool:
    """Let a truck of another type drive a shift: a free one, or one that takes this truck for its own shift."""
    route, other = state.routes[day, slot], below(work.rng, state.slots[day])
    partner, own = state.routes[day, other], state.routes[day, slot].truck
    swaps = partner.size > 0 and partner.depot == route.depot and partner.truck != own
    truck = partner.truck if swaps else below(work.rng, len(model.trucks))
    if truck == own or not (swaps or (route.trips > 1 and has_truck(model, state, day, route.depot, truck))):
        return False
    for is_checked in (False, True):
        for side in range(1 + swaps):
            trip, new = _first_of(state, day, other if side else slot)[0], own if side else truck
            too_many = state.routes[day, trip].trips > model.trucks[new].trips
            if not is_checked and (too_many or _is_tied(state, day, trip, True)):
                return False
            while is_checked and trip != NONE:
                change_route(model, state, undo, day, trip, new, NONE, 0.0)
                trip = state.routes[day, trip].next
    return True


@kernel
def exchange_trips(model: Model, state: State, work: Work, undo: Undo, day: int) -> bool:
    """Move a route to another place, swap two, or let two trucks of one type swap the rest of their days."""
    slot, other = below(work.rng, state.slots[day]), below(work.rng, state.slots[day])
    route, partner = state.routes[day, slot], state.routes[day, other]
    if not (route.size and partner.size) or route.sealed or partner.depot != route.depot:
        return False
    if slot == other:
        if route.trips == 1 or not has_truck(model, state, day, route.depot, route.truck):
            return False
        place_route(state, undo, day, slot, NONE, NONE)
        return True
    first, number = _first_of(state, day, slot)
    other_first, other_number = _first_of(state, day, other)
    most, draw = model.trucks[route.truck].trips, uniform(work.rng)
    previous, following, other_previous, other_next = (
        route.previous,
        route.next,
        partner.previous,
        partner.next,
    )
    if partner.truck != route.truck:
        return False
    if draw < 0.35:
        if first != other_first and partner.trips >= most:
            return False
        place_route(state, undo, day, slot, NONE, NONE)
        after = uniform(work.rng) < 0.5
        place_route(
            state, undo, day, slot, other if after else partner.previous, partner.next if after else other
        )
    elif first == other_first:
        return False
    elif draw < 0.6:
        if partner.sealed:
            return False
        link(state, undo, day, other_previous, slot)
        link(state, undo, day, slot, other_next)
        link(state, undo, day, previous, other)
        link(state, undo, day, other, following)
    else:
        # This route and those after it follow the partner, whose own later routes take their place.
        longest = max(other_number + route.trips - number + 1, number - 1 + partner.trips - other_number)
        if longest > most or _is_tied(state, day, slot, False) or _is_tied(state, day, other_next, False):
            return False
        link(state, undo, day, other, slot)
        link(state, undo, day, previous, other_next)
    return True


@kernel
def split_route(model: Model, state: State, undo: Undo, day: int, store: int) -> bool:
    """Reload before a stop: it and those after it become the truck's next route."""
    slot, last = state.visits[day, store].route, NONE
    route = state.routes[day, slot]
    if store == route.first or route.trips >= model.trucks[route.truck].trips:
        return False
    second = new_route(model, state, undo, day, store, route.truck)
    place_route(state, undo, day, second, slot, route.next)
    while store != NONE:
        visit = state.visits[day, store]
        following = visit.after
        drop_stop(model, state, undo, day, store)
        add_stop(model, state, undo, day, second, last, store, visit.quantity, route.truck)
        last, store = store, following
    return True
