"""The fleet in the search: which trucks are free, and what the lease costs."""

import math

from engine.delivery.methods.auto.arrays import Model, Record, State, Work
from engine.delivery.methods.auto.driving import BLOCKED
from engine.kernels.compiled import inlined
from engine.kernels.strings import NONE


@inlined
def serves(kind: Record, depot: int) -> bool:
    return kind.depot < 0 or kind.depot == depot


@inlined
def has_truck(model: Model, state: State, day: int, depot: int, truck: int) -> bool:
    """Whether the depot can send one more of this type."""
    return state.trucks_out[day, truck] < model.counts[day, truck] and serves(model.trucks[truck], depot)


@inlined
def book(model: Model, state: State, day: int, route: Record, truck: int) -> None:
    """Let a route hold a truck of this type, or none. A truck too many is a time violation."""
    if route.booked != truck:
        out, counts = state.trucks_out[day], model.counts[day]
        if route.booked != NONE:
            state.totals[0].time_violation -= BLOCKED * (out[route.booked] > counts[route.booked])
            out[route.booked] -= 1
        if truck != NONE:
            out[truck] += 1
            state.totals[0].time_violation += BLOCKED * (out[truck] > counts[truck])
        route.booked = truck


@inlined
def _lease(model: Model, state: State, work: Work, truck: int, day: int, more: int) -> tuple[float, float]:
    """A type's lease with `more` trucks on a day, and the rebate that levels the work.

    The lease alone gains nothing until the last of the busiest days has shed a truck. So the search takes off a part
    of the last truck's lease, which is the larger the fewer days need that truck.
    """
    days, peak, busiest = model.rules[0].days, 0, 0
    for other in range(days):
        out = state.trucks_out[other, truck] + more * (other == day)
        busiest = 1 if out > peak else busiest + (out == peak)
        peak = max(peak, out)
    one = model.trucks[truck].lease * days
    return one * peak, -one * work.knobs[0].smoothing * (1 - math.sqrt(busiest / days))


@inlined
def lease_change(model: Model, state: State, work: Work, day: int, truck: int, more: int) -> float:
    """What one truck more or one fewer on a day does to the lease, as the search sees it."""
    if not model.trucks[truck].lease:
        return 0.0
    now, then = _lease(model, state, work, truck, day, 0), _lease(model, state, work, truck, day, more)
    return then[0] + then[1] - now[0] - now[1]


@inlined
def recost_lease(model: Model, state: State, work: Work) -> None:
    totals = state.totals[0]
    totals.lease = totals.levelling = 0.0
    for truck in range(len(model.trucks) if model.rules[0].leased else 0):
        lease, rebate = _lease(model, state, work, truck, NONE, 0)
        totals.lease += lease
        totals.levelling += rebate
