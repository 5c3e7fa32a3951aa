"""What one more stop, or another place on a truck, does to a route whose times and loads matter."""

import math

from engine.delivery.methods.auto.arrays import Model, Record, State, Work
from engine.delivery.methods.auto.cargo import density
from engine.delivery.methods.auto.driving import (
    BLOCKED,
    bars,
    body_of,
    head_of,
    homecoming,
    lateness,
    lead_in,
    lead_out,
    leg_minutes,
    node,
    queue_cost,
    road_cost,
    shift_pay,
    tail_of,
    time_violation,
    unloading,
)
from engine.delivery.methods.auto.timetable import needs_timetable, time_shift
from engine.delivery.methods.auto.trucks import has_truck, lease_change
from engine.kernels.compiled import inlined, pasted
from engine.kernels.segments import DURATION, EARLY, LATE, ends, join
from engine.kernels.strings import NONE

Quote = tuple[float, float, float, float, float, float]
"""The added cost; the cost of each unit for the new stop; how late the shift then is; how many more things block the
route; the most that there is time to unload; and the shift's duration."""
COST, UNIT_COST, LATENESS, BLOCKS, MOST, MINUTES = range(6)


@inlined
def list_place(
    work: Work, count: int, slot: int, before: int, previous: int, following: int, truck: int
) -> int:
    place = work.places[count]
    place.route, place.before, place.previous, place.next, place.truck = (
        slot,
        before,
        previous,
        following,
        truck,
    )
    return count + 1


@inlined
def list_trucks(model: Model, state: State, work: Work, day: int, depot: int, slot: int, count: int) -> int:
    """List where a route could be driven: on a free truck, or before or after a route of a truck with a trip left."""
    for truck in range(len(model.trucks)):
        if has_truck(model, state, day, depot, truck) or (
            slot != NONE and truck == state.routes[day, slot].truck
        ):
            count = list_place(work, count, slot, NONE, NONE, NONE, truck)
    for other in range(state.slots[day] if model.rules[0].several_trips else 0):
        route = state.routes[day, other]
        if (
            route.size
            and other != slot
            and route.depot == depot
            and route.trips < model.trucks[route.truck].trips
        ):
            count = list_place(work, count, slot, NONE, other, route.next, route.truck)
            if route.previous == NONE:
                count = list_place(work, count, slot, NONE, NONE, other, route.truck)
    return count


@inlined
def _host(state: State, day: int, place: Record, store: int) -> tuple[float, float, float]:
    """The pay, extra and lateness of the shift that a stop joins, or without a `store` the place's route."""
    slot = place.route if store != NONE and place.route != NONE else max(place.previous, place.next)
    if slot == NONE:
        return 0.0, 0.0, 0.0
    route = state.routes[day, slot]
    return route.pay, route.extra, route.late


@inlined
def _hiring(model: Model, state: State, work: Work, day: int, place: Record) -> float:
    """The change in the lease. A route that changes its truck has one to itself."""
    if not model.rules[0].leased:
        return 0.0
    own = NONE if place.route == NONE else state.routes[day, place.route].booked
    hired = place.truck if max(place.previous, place.next) == NONE else NONE
    if own == hired or (place.route != NONE and state.routes[day, place.route].trips > 1):
        return 0.0
    cost = 0.0 if hired == NONE else lease_change(model, state, work, day, hired, 1)
    return cost if own == NONE else cost + lease_change(model, state, work, day, own, -1)


@inlined
def quote_stop(model: Model, state: State, work: Work, day: int, place: Record, store: int) -> Quote:
    """By segments, for a stop of `work.knobs.guess` units. The cost leaves out what goes by the unit."""
    rules, site, truck, guess = (
        model.rules[0],
        model.stores[store],
        model.trucks[place.truck],
        work.knobs[0].guess,
    )
    depot, before, after, ready = site.depot, place.before, NONE, site.ready
    distance = load_distance = driven = load = skipped = cost = 0.0
    barred, blocks = bars(site, place.truck), 0
    if place.route != NONE:
        route = state.routes[day, place.route]
        after = route.first if before == NONE else state.visits[day, before].after
        distance, load_distance, ready = route.distance, route.load_distance, max(ready, route.ready)
        barred, blocks = barred or bars(route, place.truck), route.gaps - route.blocked
        cost = -route.cost - route.carrying
    origin, destination = node(model, depot, before), node(model, depot, after)
    there, onward = model.inbound[store, origin], model.distance[store, destination]
    front, ending = lead_in(model, state, day, place, depot, ready), homecoming(model.depots[depot])
    leaving = front
    if before != NONE:
        front, driven = join(front, 0.0, head_of(state.visits[day, before])), state.visits[day, before].driven
        skipped = model.inbound[destination, origin] if after == NONE else 0.0
    if after != NONE:
        visit = state.visits[day, after]
        ending, load, skipped = tail_of(visit), visit.load, visit.leg
    inward = leg_minutes(model, day, origin, store, there)
    outward = leg_minutes(model, day, store, destination, onward)
    through, back = join(front, inward, unloading(site, guess)), lead_out(model, state, day, place, ending)
    shift, detour = join(through, outward, back), there + onward - skipped
    blocks += barred + (there >= rules.no_road) + (onward >= rules.no_road) - (skipped >= rules.no_road)
    cost += road_cost(truck, distance + detour) + truck.per_load * (load_distance + detour * load)
    cost += shift_pay(truck, shift[DURATION]) - _host(state, day, place, store)[0]
    cost += _hiring(model, state, work, day, place) - truck.per_minute * site.per_unit * guess
    unit_cost, most = truck.per_load * (driven + there) + truck.per_minute * site.per_unit, math.inf
    if rules.stale_rate:
        ride = ends(front, shift[EARLY]) + inward - ends(leaving, shift[EARLY])
        unit_cost += density(model, store) * rules.stale_rate * max(ride - rules.fresh, 0.0)
    if site.per_unit:
        spare = back[LATE] - ends(through, -math.inf) - outward
        spare = min(spare, truck.shift - through[DURATION] - outward - back[DURATION])
        most = guess + max(spare, 0.0) / site.per_unit
    if rules.dock_rate:
        returns = ends(join(through, outward, ending), shift[EARLY])
        cost += queue_cost(state, rules, day, depot, place.route, returns)
        if place.route != NONE:
            cost -= queue_cost(state, rules, day, depot, place.route, state.routes[day, place.route].returns)
    return cost, unit_cost, lateness(truck, shift), float(blocks), most, shift[DURATION]


@inlined
def quote_route(model: Model, state: State, work: Work, day: int, place: Record) -> Quote:
    """By segments, for a route that has a truck to itself. The cost is not net of what the route costs now."""
    route, truck = state.routes[day, place.route], model.trucks[place.truck]
    front = lead_in(model, state, day, place, route.depot, route.ready)
    shift = join(front, 0.0, lead_out(model, state, day, place, body_of(route)))
    cost = road_cost(truck, route.distance) + truck.per_load * route.load_distance
    cost += shift_pay(truck, shift[DURATION]) - _host(state, day, place, NONE)[0]
    cost += _hiring(model, state, work, day, place)
    return cost, 0.0, lateness(truck, shift), 1.0 * bars(route, place.truck), math.inf, shift[DURATION]


@pasted
def confirm(
    model: Model, state: State, work: Work, day: int, place: Record, store: int, quote: Quote
) -> Quote:
    """The quote with all that segments leave out."""
    truck, late = model.trucks[place.truck], quote[LATENESS]
    cost = quote[COST] - _host(state, day, place, store)[1]
    if needs_timetable(model.rules[0], truck, quote[MINUTES]):
        timed, late = time_shift(model, state, work, day, place, store)
        cost += timed - shift_pay(truck, quote[MINUTES])
    return cost, quote[UNIT_COST], late, quote[BLOCKS], quote[MOST], quote[MINUTES]


@inlined
def added_violation(state: State, day: int, place: Record, store: int, quote: Quote) -> float:
    before = _host(state, day, place, store)[2]
    return time_violation(quote[LATENESS]) - time_violation(before) + BLOCKED * quote[BLOCKS]
