"""A day's deliveries and trucks in the router's terms. Times are minutes after the depot's first departure."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from engine.delivery.model.cargo import ROOM, cargo, fits, limits, room_of
from engine.delivery.model.fleet import trucks_at
from engine.delivery.model.plan import Stop
from engine.scenario import NO_LIMIT, Scenario, Vehicle
from engine.scenario.travel import Matrix
from engine.solving.routing import Call, Hours, Slot, Trucks

_LATE_BY = (0.0, 10.0, 40.0, 120.0)
"""The router takes a soft deadline as a few firm ones, each at its own price."""


def has_shift_rules(scenario: Scenario) -> bool:
    """Whether a truck's day is more than one route with a longest shift."""
    return (
        not scenario.one_wave
        or any(v.day_cost or v.lease_cost or v.overtime_cost or v.takes_breaks for v in scenario.fleet)
        or any(scenario.windows[depot][0][1] != NO_LIMIT for depot in scenario.active("depot"))
        or any(site.ready or site.minutes_per_unit for site in scenario.sites)
    )


def is_approximate(scenario: Scenario) -> bool:
    """Whether the router sees some rule only roughly: rests, lateness, or rides from departures that differ."""
    return (
        any(vehicle.takes_breaks for vehicle in scenario.fleet)
        or any(site.lateness_cost is not None or len(site.windows) > 1 for site in scenario.sites)
        or _has_own_rides(scenario)
    )


def _has_own_rides(scenario: Scenario) -> bool:
    return not scenario.one_wave and scenario.settings.max_ride_minutes != NO_LIMIT


def fleet_at(scenario: Scenario, depot: int, day: int, spare: Mapping[Vehicle, float]) -> list[Trucks]:
    first, last = scenario.first_departure(depot), scenario.latest_departure
    hours = Hours(None if last is None else last - first, scenario.windows[depot][0][1] - first)
    applies = has_shift_rules(scenario)
    types = trucks_at(scenario, depot, day)
    others = _other_limits(scenario, types)
    return [
        Trucks(v, depot, spare[v], hours if applies else None, tuple(limits(scenario, v)[others].tolist()))
        for v in types
    ]


def _other_limits(scenario: Scenario, types: Sequence[Vehicle]) -> list[int]:
    """The limits beside room that the router must count. A zone that a type lacks bars its calls instead."""
    given = [limits(scenario, vehicle) for vehicle in types] if scenario.products else []
    return sorted({at for own in given for at, most in enumerate(own) if 0 < most < NO_LIMIT} - {ROOM})


def may_carry(scenario: Scenario, vehicle: Vehicle, stop: Stop, only: Mapping[Stop, set[str]]) -> bool:
    """`only` has the types for those stops that are full loads."""
    return (
        scenario.may_call(vehicle, scenario.index[stop.site])
        and vehicle.name in only.get(stop, [vehicle.name])
        and (not scenario.products or fits(scenario, vehicle, [stop]))
    )


def calls_of(
    scenario: Scenario, stops: Sequence[Stop], fleet: Sequence[Trucks], only: Mapping[Stop, set[str]]
) -> Iterator[Call]:
    counted = _other_limits(scenario, [trucks.vehicle for trucks in fleet])
    for stop in stops:
        store = scenario.index[stop.site]
        site, first = scenario.sites[store], scenario.first_departure(scenario.depot_of[store])
        usual, *others = _slots(scenario, store, first)
        yield Call(
            store,
            room_of(scenario, stop),
            site.unloading_minutes(room_of(scenario, stop)),
            usual.earliest,
            usual.latest,
            other_slots=tuple(others),
            ready=max((site.ready or 0.0) - first, 0.0),
            barred=frozenset(
                at for at, t in enumerate(fleet) if not may_carry(scenario, t.vehicle, stop, only)
            ),
            other_loads=tuple(cargo(scenario, stop).taken[counted].tolist()) if counted else (),
        )


def _slots(scenario: Scenario, store: int, first: float) -> list[Slot]:
    windows, rate = scenario.windows[store], scenario.sites[store].lateness_cost
    slots = [Slot(opens - first if opens else 0.0, closes - first) for opens, closes in windows]
    opens, closes, _ = slots[-1]
    if rate is not None and closes != NO_LIMIT:
        slots += [
            Slot(opens, closes + most, rate * (least + most) / 120) for least, most in pairwise(_LATE_BY)
        ]
        slots.append(Slot(opens, NO_LIMIT, rate * 2 * _LATE_BY[-1] / 60))
    ride = scenario.settings.max_ride_minutes if scenario.one_wave else NO_LIMIT
    to_come = [slot for slot in slots if slot.latest >= 0] or slots[-1:]
    return [slot._replace(latest=min(slot.latest, ride)) for slot in to_come]


def with_margins(
    scenario: Scenario, calls: dict[int, Call], fleet: Sequence[Trucks], minutes: Matrix | None
) -> tuple[dict[int, Call], Matrix | None]:
    """The calls and driving times, with room for the rules that the router lacks.

    All work takes longer by the share that rests add to it. Each call uses up a part of the longest ride: its
    unloading and the drive from a close neighbour, out of what is left after the drive from the depot.
    """
    if minutes is None or not calls:
        return calls, minutes
    resting = [t.vehicle for t in fleet if t.vehicle.takes_breaks]
    slower = 1 + max((v.break_minutes / v.break_after_minutes for v in resting), default=0.0)
    sites, careful = np.array([call.site for call in calls.values()]), {}
    for at, call in calls.items():
        careful[at] = replace(call, service_minutes=call.service_minutes * slower)
        if _has_own_rides(scenario):
            hop = float(np.sort(minutes[sites, call.site])[:3][-1]) + call.service_minutes
            left = scenario.settings.max_ride_minutes - minutes.item(fleet[0].depot, call.site)
            careful[at] = replace(
                careful[at], strain=hop / (max(left, 0.0) + hop) if 0 < hop < NO_LIMIT else 0.0
            )
    return careful, minutes * slower
