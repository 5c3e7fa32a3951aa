"""What segments cannot hold: rests, the gaps between windows, soft deadlines, and the length of a ride.

Segments give a shift's least duration and time warp without these. Where they may matter, the shift is followed step
by step, with the few ways to time it that no other beats. Each way starts as early as it can, and is put off when it
meets a wait. Every way can be driven, so the ledger, which tries more of them, finds one that is no worse.
"""

import math

from engine.delivery.methods.auto.arrays import MOST_WAYS, TINY, Array, Model, Record, State, Work
from engine.delivery.methods.auto.cargo import units_at
from engine.delivery.methods.auto.driving import departure, leg_minutes, node, shift_pay
from engine.kernels.compiled import inlined, kernel
from engine.kernels.segments import EARLY, LATE, WARP
from engine.kernels.strings import NONE

_LEAVES, _RETURNS = -2, -3


@inlined
def needs_timetable(rules: Record, truck: Record, minutes: float) -> bool:
    return rules.irregular or minutes > min(truck.break_after, rules.max_ride, rules.fresh)


@kernel
def time_shift(
    model: Model, state: State, work: Work, day: int, place: Record, store: int
) -> tuple[float, float]:
    """The cost and lateness of the shift that has a route at this place, with a stop at `store` if one is given."""
    truck, steps = model.trucks[place.truck], work.steps
    count, late = _list_steps(model, state, work, day, place, store)
    way, first = work.ways[0, 0], steps[0]
    way.late, way.cost, way.easy, way.late_rate, way.rested_on_trip = late, 0.0, math.inf, 0.0, True
    way.clock = way.start = way.rested = way.departs = first.opens
    way.slack = way.trip_slack = first.closes - first.opens
    ways = 1
    for number in range(1, count):
        before, after, found = work.ways[1 - number % 2], work.ways[number % 2], 0
        for position in range(ways):
            found = _take_step(model, truck, steps[number], before[position], after, found)
        ways = found
    cost, late = math.inf, math.inf
    for position in range(ways):
        way = work.ways[1 - count % 2, position]
        minutes = way.clock - way.start
        over, paid = way.late + max(minutes - truck.shift, 0.0), way.cost + shift_pay(truck, minutes)
        if over < late - TINY or (over < late + TINY and paid < cost):
            cost, late = paid, over
    return cost, late


@inlined
def _list_steps(
    model: Model, state: State, work: Work, day: int, place: Record, store: int
) -> tuple[int, float]:
    """Fill `work.steps`. Gives their number, and the minutes by which goods are ready after the last departure."""
    routes, rules, slot = state.routes[day], model.rules[0], place.previous
    depot = routes[place.route].depot if store == NONE else model.stores[store].depot
    while slot != NONE and routes[slot].previous != NONE:
        slot = routes[slot].previous
    count, late, is_own = 0, 0.0, slot == NONE
    while is_own or slot != NONE:
        slot, new = place.route if is_own else slot, store if is_own else NONE
        ready = -math.inf if new == NONE else model.stores[new].ready
        departs, following, direct = math.nan, NONE, NONE
        if slot != NONE:
            route = routes[slot]
            ready, departs, following, direct = (
                max(ready, route.ready),
                route.departs,
                route.first,
                route.direct,
            )
        leaving, step = departure(rules, model.depots[depot], ready, departs, count == 0), work.steps[count]
        step.store, step.leg, step.lasts = _LEAVES, model.trucks[place.truck].reload, 0.0
        step.opens, step.closes, late = leaving[EARLY], leaving[LATE], late + leaving[WARP]
        here, stop = (
            NONE,
            direct if direct != NONE else new if new != NONE and place.before == NONE else following,
        )
        while True:
            count += 1
            step, origin, destination = work.steps[count], node(model, depot, here), node(model, depot, stop)
            step.leg = leg_minutes(model, day, origin, destination, model.distance[origin, destination])
            if stop == NONE:
                break
            room, step.quantity = work.knobs[0].guess, 0.0  # The new stop's staleness is priced by the unit.
            if stop == direct:
                room, step.quantity = routes[slot].load, routes[slot].units
            elif stop != new:
                room, step.quantity = state.visits[day, stop].quantity, units_at(model, state, day, stop)
                following = state.visits[day, stop].after
            step.store, step.lasts = stop, model.stores[stop].service + model.stores[stop].per_unit * room
            here, stop = stop, new if new != NONE and stop == place.before else following
        step.store, step.opens, step.closes, step.lasts = _RETURNS, -math.inf, model.depots[depot].closes, 0.0
        count += 1
        if is_own:
            slot, is_own = place.next, False
        else:
            is_own, slot = slot == place.previous, routes[slot].next
    return count, late


@inlined
def _take_step(model: Model, truck: Record, step: Record, way: Record, ways: Array, found: int) -> int:
    """Add each way to go on: in any window within reach, after a rest or not, and put off at a price or not."""
    rules, reached, is_stop = model.rules[0], way.clock + step.leg, step.store >= 0
    may_rest = truck.break_after < math.inf and step.store != _RETURNS
    windows = model.stores[step.store].windows if is_stop else 1
    late_rate = model.stores[step.store].late_rate if is_stop else math.inf
    waits = is_stop and model.windows[step.store, windows - 1, 0] > reached
    rests_first = may_rest and (waits or not is_stop or reached + step.lasts - way.rested > truck.break_after)
    for choice in range(2 * windows if rests_first else windows):
        pause, number = truck.break_minutes * (choice >= windows), choice - windows * (choice >= windows)
        opens, closes, missed = step.opens, step.closes, -math.inf
        if is_stop:
            opens, closes = model.windows[step.store, number, 0], model.windows[step.store, number, 1]
            missed = model.windows[step.store, number - 1, 1] if number else missed
        if number < windows - 1 and reached + pause > closes + TINY:
            continue
        wait, rate = max(opens - reached - pause, 0.0), math.inf if number < windows - 1 else late_rate
        for pays in range(1 + (min(wait, way.slack) > way.easy + TINY)):
            ways[MOST_WAYS] = way
            new = ways[MOST_WAYS]
            new.clock = reached
            _put_off(new, wait, min(way.slack, math.inf if pays else way.easy), is_stop)
            if not number or new.clock + pause > missed + TINY:  # Else it would unload in an earlier window.
                _serve(rules, truck, step, new, max(new.clock + pause, opens), closes, rate)
                for rests_after in range(1 + (may_rest and is_stop)):
                    if rests_after:
                        _rest(truck, new, new.clock + truck.break_minutes)
                    found = _keep(rules, ways, found, new)
    return found


@inlined
def _put_off(way: Record, wait: float, most: float, on_trip: bool) -> None:
    """Avoid a wait by starting the shift later, by `most` minutes at most, and then by leaving the depot later."""
    if wait:
        shift = min(wait, most)
        way.cost += way.late_rate * max(shift - way.easy, 0.0)
        way.easy, way.trip_slack = max(way.easy - shift, 0.0), max(way.trip_slack - shift, 0.0)
        trip = min(wait - shift, way.trip_slack) if on_trip else 0.0
        way.start += shift
        way.rested += shift + trip * way.rested_on_trip
        way.departs += shift + trip
        way.clock += shift + trip
        way.slack = way.slack - shift if shift == wait else 0.0
        way.trip_slack -= trip


@inlined
def _serve(
    rules: Record, truck: Record, step: Record, way: Record, starts: float, closes: float, rate: float
) -> None:
    """From the arrival at `way.clock` to the end of the step, which `starts` then or later."""
    if step.store == _LEAVES:
        way.rested_on_trip, way.trip_slack = False, math.inf if rules.flexible else 0.0
    elif step.store != _RETURNS:
        ride = way.clock - way.departs
        way.late += max(ride - rules.max_ride, 0.0)
        way.cost += rules.stale_rate * step.quantity * max(ride - rules.fresh, 0.0)
    if starts - way.clock > truck.break_minutes - TINY and truck.break_after < math.inf:
        # Reloading comes after the rest if there is no time for it before.
        later = step.leg * (step.store == _LEAVES and way.clock - way.rested > truck.break_after + TINY)
        way.clock, way.rested_on_trip = way.clock - later, way.rested_on_trip or step.store == _LEAVES
        _rest(truck, way, starts - later)
    spare = max(closes - starts, 0.0)
    if rate == math.inf:
        warp = max(starts - closes, 0.0)
        way.late, way.slack, starts = way.late + warp, min(way.slack, spare), starts - warp
        way.start, way.rested, way.departs = way.start - warp, way.rested - warp, way.departs - warp
    else:
        way.cost += rate * max(starts - closes, 0.0)
        spare = spare if rate else math.inf
        way.easy, way.late_rate = min(way.easy, spare), way.late_rate + rate
    way.trip_slack, way.clock = min(way.trip_slack, spare), starts + step.lasts
    way.departs = starts if step.store == _LEAVES else way.departs
    _check_stretch(truck, way)


@inlined
def _check_stretch(truck: Record, way: Record) -> None:
    over = max(way.clock - way.rested - truck.break_after, 0.0)
    way.late, way.rested = way.late + over, way.rested + over


@inlined
def _rest(truck: Record, way: Record, until: float) -> None:
    _check_stretch(truck, way)
    if not way.rested_on_trip:  # Leaving the depot later would lengthen the stretch that ends here.
        way.trip_slack = min(way.trip_slack, max(truck.break_after - (way.clock - way.rested), 0.0))
    way.clock = way.rested = until
    way.rested_on_trip = True


@inlined
def _beats(rules: Record, one: Record, other: Record) -> bool:
    if abs(one.late - other.late) > TINY:
        return one.late < other.late
    rides_matter = min(rules.max_ride, rules.fresh) < math.inf
    return (
        one.cost <= other.cost + TINY
        and one.clock <= other.clock + TINY
        and one.clock - one.rested <= other.clock - other.rested + TINY
        and one.clock - one.start <= other.clock - other.start + TINY
        and one.start + one.slack >= other.start + other.slack - TINY
        and not (rides_matter and one.clock - one.departs > other.clock - other.departs + TINY)
    )


@inlined
def _keep(rules: Record, ways: Array, found: int, new: Record) -> int:
    position = 0
    while position < found:
        if _beats(rules, ways[position], new):
            return found
        if _beats(rules, new, ways[position]):
            found -= 1
            ways[position] = ways[found]
        else:
            position += 1
    ways[min(found, MOST_WAYS - 1)] = new
    return min(found + 1, MOST_WAYS)
