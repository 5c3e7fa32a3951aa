"""A standing route, as the chain and network studies drive it: one trip, on a truck of its own.

Times are minutes after midnight.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from engine.scenario import NO_LIMIT, Floats, Scenario, Vehicle
from engine.scenario.values import amount_text, clock_text
from engine.solving.result import Violation
from engine.solving.routing_terms import Call, Hours, Slot, Trucks

TRIP_LINES = ("trucks", "driving", "driver_hours", "overtime", "truck_days")
VEHICLE_INPUTS = """count capacity depot fixed_cost cost_per_distance cost_per_hour max_shift_minutes
overtime_after_minutes overtime_cost day_cost lease_cost"""
_ROUNDING_MINUTES = 1e-6


class Drive(NamedTuple):
    """`arrivals` are when unloading starts. `late` has the minutes past each stop's hours, and then the depot's.

    A leg in `no_road` counts no distance or time.
    """

    distance: float
    departs: float
    returns: float
    arrivals: tuple[float, ...]
    leaves: tuple[float, ...]
    late: tuple[float, ...]
    no_road: tuple[tuple[int, int], ...]

    @property
    def minutes(self) -> float:
        return self.returns - self.departs

    def past_shift(self, vehicle: Vehicle) -> float:
        return _past(self.minutes, vehicle.max_shift_minutes)

    def faults(self, vehicle: Vehicle) -> int:
        """How many rules of the clock it breaks."""
        return sum(map(bool, (*self.late, self.past_shift(vehicle))))

    def pay(self, vehicle: Vehicle) -> float:
        """The part of the costs that goes by the hour."""
        _, _, hours, overtime, _ = self.costs(vehicle)
        return hours + overtime

    def costs(self, vehicle: Vehicle) -> tuple[float, ...]:
        """One trip's, in the order of `TRIP_LINES`."""
        return (
            vehicle.fixed_cost,
            vehicle.cost_per_distance * self.distance,
            vehicle.cost_per_hour * self.minutes / 60,
            vehicle.overtime_cost * max(self.minutes - vehicle.overtime_after_minutes, 0.0) / 60,
            vehicle.day_cost,
        )


def truck_cost(vehicle: Vehicle) -> float:
    """What one more route costs before it moves, if the type's trucks are as busy on every day."""
    return vehicle.fixed_cost + vehicle.day_cost + vehicle.lease_cost


def slowest_day(scenario: Scenario) -> int:
    """A standing route is driven on any day, so it must work on the slowest. Counted from 0."""
    speeds = scenario.settings.speed
    return speeds.index(min(speeds))


def departures(scenario: Scenario, depot: int) -> tuple[float, float]:
    """The first and the last time at which a route may leave."""
    first = scenario.first_departure(depot)
    return first, max(scenario.latest_departure or first, first)


def drive(scenario: Scenario, depot: int, stores: Sequence[int], unloading: Sequence[float] = ()) -> Drive:
    """The trip at the departure that is least late, and then shortest.

    `unloading` has the minutes at each stop, where they are not just its `service_minutes`.
    """
    day, legs = slowest_day(scenario), list(pairwise(path := [depot, *stores, depot]))
    lengths = scenario.legs(path)
    no_road = tuple(leg for leg, length in zip(legs, lengths, strict=True) if math.isinf(length))
    minutes = [
        0.0 if leg in no_road else own
        for leg, own in zip(legs, scenario.legs_minutes(day, path), strict=True)
    ]
    unloading = unloading or [scenario.sites[store].service_minutes for store in stores]
    start, last = departures(scenario, depot)
    distance, drives = math.fsum(filter(math.isfinite, lengths)), []
    while True:
        arrivals, late, waited, slack = _from(scenario, start, stores, minutes, unloading)
        returns = (arrivals[-1] + unloading[-1] if stores else start) + minutes[-1]
        departs = start + min(waited, slack, last - start)
        if departs > start:
            arrivals = _from(scenario, departs, stores, minutes, unloading)[0]
        leaves = tuple(begins + lasts for begins, lasts in zip(arrivals, unloading, strict=True))
        late.append(_past(returns, scenario.windows[depot][0][1]))
        drives.append(Drive(distance, departs, returns, tuple(arrivals), leaves, tuple(late), no_road))
        # To leave later still is to miss a window, which may pay where the store has another.
        start += slack + 2 * _ROUNDING_MINUTES
        if slack >= waited or start > last or any(late):
            return min(drives, key=lambda each: (sum(each.late), each.minutes))


def _from(
    scenario: Scenario, clock: float, stores: Sequence[int], legs: Sequence[float], unloading: Sequence[float]
) -> tuple[list[float], list[float], float, float]:
    """Starts of unloading and lateness by stop; all waiting; and the delay at which a window would be missed."""
    arrivals, late, waited, slack = [], [], 0.0, math.inf
    for store, leg, minutes in zip(stores, legs, unloading, strict=False):
        clock += leg
        for opens, closes in scenario.windows[store]:  # noqa: B007
            if not _past(clock, closes):
                break
        waited, clock = waited + max(opens - clock, 0.0), max(clock, opens)
        slack = min(slack, waited + max(closes - clock, 0.0))
        arrivals.append(clock)
        late.append(_past(clock, closes))
        clock += minutes
    return arrivals, late, waited, slack


def _past(time: float, limit: float) -> float:
    return time - limit if time > limit + _ROUNDING_MINUTES else 0.0


def drive_faults(
    scenario: Scenario, name: str, path: Sequence[int], vehicle: Vehicle, trip: Drive, day: int | None = None
) -> Iterator[Violation]:
    """The missing roads and broken hours of the route `name`, whose `path` is its depot and then its stores."""
    depot, *stores = (scenario.sites[at] for at in path)
    if extra := trip.past_shift(vehicle):
        message = f"{name} is back {amount_text(extra)} minutes after the end of its shift."
        yield Violation("shift", message, day, depot.id, extra)
    for origin, destination in ((scenario.sites[at] for at in leg) for leg in trip.no_road):
        message = f"{name} has no road from {origin.label} to {destination.label}."
        yield Violation("no_road", message, day, destination.id)
    for site, time, late in zip((*stores, depot), (*trip.arrivals, trip.returns), trip.late, strict=True):
        if late:
            message = f"{name} reaches {site.label} at {clock_text(time)}, after its latest time,"
            yield Violation("latest", f"{message} {clock_text(time - late)}.", day, site.id, late)


def is_timed(scenario: Scenario) -> bool:
    """Whether the clock can cost money or break a rule."""
    paid = (v.cost_per_hour or v.overtime_cost or v.max_shift_minutes < NO_LIMIT for v in scenario.fleet)
    return any(paid) or any(windows[-1][1] < NO_LIMIT for windows in scenario.windows)


def window_table(scenario: Scenario) -> Floats:
    """By site and window, when it opens and closes. A site with fewer windows than another repeats its last."""
    most = max(map(len, scenario.windows))
    return np.array([[*own, *own[-1:] * (most - len(own))] for own in scenario.windows], dtype=float)


def call_at(scenario: Scenario, depot: int, store: int, quantity: float, unloading: float) -> Call:
    """A stop as the router takes it."""
    start = scenario.first_departure(depot)
    slots = [Slot(opens - start, closes - start) for opens, closes in scenario.windows[store]]
    first, *others = [slot for slot in slots if slot.latest >= 0] or slots[-1:]
    return Call(store, quantity, unloading, first.earliest, first.latest, other_slots=tuple(others))


def trucks_from(scenario: Scenario, depot: int, vehicle: Vehicle, count: float) -> Trucks:
    """A type as the router takes it. Where the clock plays no part, it needs no hours."""
    if not is_timed(scenario):
        return Trucks(replace(vehicle, fixed_cost=truck_cost(vehicle)), depot, count)
    first, last = departures(scenario, depot)
    hours = Hours(last - first, scenario.windows[depot][0][1] - first)
    return Trucks(replace(vehicle, max_trips=1), depot, count, hours)
