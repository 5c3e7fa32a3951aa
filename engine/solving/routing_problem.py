"""One day's calls and trucks as PyVRP's problem.

PyVRP takes integers. Loads and times are rounded against the plan, so routes that it accepts are feasible on
a ledger too.
"""

import math
from bisect import bisect_left
from collections.abc import Sequence
from itertools import accumulate, groupby
from operator import mul
from typing import Any

import numpy as np
import pyvrp

from engine.scenario import Floats, Vehicle
from engine.scenario.travel import Matrix
from engine.solving.routing_terms import Call, Slot, Tour, Trucks

_TYPICAL_TRIP = 100_000
"""What a typical trip costs in PyVRP's integers."""
_FULL_LOAD = 100_000
_TICKS_A_MINUTE = 100
_FOREVER = 1 << 40
_NO_ROAD = 1 << 32


class RoutingProblem:
    """`data` has a client for each slot of each call, and `call_of` gives that call's position.

    A type that reloads does so at a depot of its own, whose roads in take the reloading time longer. That
    depot's hours are then those at which a later route may leave.
    """

    def __init__(
        self, calls: Sequence[Call], fleet: dict[int, Trucks], distance: Matrix, minutes: Matrix | None
    ) -> None:
        self._calls, self._fleet, self._timed = calls, fleet, minutes is not None
        slots = [(at, s) for at, c in enumerate(calls) for s in (Slot(c.earliest, c.latest), *c.other_slots)]
        self.call_of = [at for at, _ in slots]
        self._depots = list(dict.fromkeys(trucks.depot for trucks in fleet.values()))
        reloading = [at for at, trucks in fleet.items() if trucks.hours and trucks.vehicle.max_trips > 1]
        self._reloads = {at: len(self._depots) + number for number, at in enumerate(reloading)}
        bases = self._depots + [fleet[at].depot for at in reloading]
        self._first_client = len(bases)
        rows = np.ix_(*[bases + [calls[at].site for at in self.call_of]] * 2)
        self._roads = np.isfinite(lengths := distance[rows])
        self._lengths = np.where(self._roads, lengths, 0.0)
        times = np.zeros_like(self._lengths) if minutes is None else np.where(self._roads, minutes[rows], 0.0)
        for at, location in self._reloads.items():
            times[:, location] += fleet[at].vehicle.reload_minutes
        service = [0.0] * len(bases) + [calls[at].service_minutes * self._timed for at in self.call_of]
        self._busy = times + np.array(service)
        self._fines = np.array([0.0] * len(bases) + [slot.cost for _, slot in slots])

        typical = max(
            2 * self._money(trucks.vehicle, trucks.vehicle.cost_per_hour)[0].mean()
            + trucks.vehicle.fixed_cost
            + _by_the_day(trucks)
            for trucks in fleet.values()
        )
        self._scale = _TYPICAL_TRIP / (typical or 1.0)
        loads = zip(*((call.quantity, *call.other_loads) for call in calls), strict=True)
        limits = zip(*((t.vehicle.capacity, *t.other_limits) for t in fleet.values()), strict=True)
        self._most = [2 * math.fsum(own) + 1 for own in loads]
        self._per_unit = [
            _per_unit(min(max(own), most)) for own, most in zip(limits, self._most, strict=True)
        ]
        self._strained = any(call.strain for call in calls)

        members: dict[int, list[int]] = {at: [] for at, call in enumerate(calls) if call.other_slots}
        self._group_of = {at: group for group, at in enumerate(members)}
        for client, at in enumerate(self.call_of):
            members.get(at, []).append(client)
        self.data = pyvrp.ProblemData(
            locations=[pyvrp.Location(0, 0)] * len(times),
            clients=[self._client(client, *each) for client, each in enumerate(slots)],
            depots=[
                *(pyvrp.Depot(location) for location in range(len(self._depots))),
                *(
                    pyvrp.Depot(location, tw_late=_last_reload(fleet[at]))
                    for at, location in self._reloads.items()
                ),
            ],
            vehicle_types=[self._vehicle_type(profile, at) for profile, at in enumerate(fleet)],
            distance_matrices=[self._arcs(at) for at in fleet],
            duration_matrices=[_integers(np.ceil(times * _TICKS_A_MINUTE - 1e-7))] * len(fleet),
            groups=[pyvrp.ClientGroup(own, required=calls[at].prize is None) for at, own in members.items()],
        )

    def route_of(self, tour: Tour) -> pyvrp.Route:
        slots = tour.slots or (0,) * len(tour.calls)
        steps = [
            pyvrp.Activity(pyvrp.ActivityType.CLIENT, bisect_left(self.call_of, at) + slot)
            for at, slot in zip(tour.calls, slots, strict=True)
        ]
        for made in reversed(tour.reloads):
            steps.insert(made, pyvrp.Activity(pyvrp.ActivityType.DEPOT, self._reloads[tour.trucks]))
        return pyvrp.Route(self.data, steps, list(self._fleet).index(tour.trucks))

    def tour_of(self, route: pyvrp.Route) -> Tour:
        parts = groupby(route.schedule(), key=lambda step: step.is_client())
        trips = [[step.idx for step in steps] for are_calls, steps in parts if are_calls]
        clients = [client for trip in trips for client in trip]
        return Tour(
            list(self._fleet)[route.vehicle_type()],
            tuple(self.call_of[client] for client in clients),
            tuple(accumulate(map(len, trips[:-1]))),
            tuple(client - bisect_left(self.call_of, self.call_of[client]) for client in clients),
        )

    def _money(self, vehicle: Vehicle, per_hour: float) -> Floats:
        return self._lengths * vehicle.cost_per_distance + self._busy * per_hour / 60

    def _per_tick(self, per_hour: float) -> float:
        return per_hour * self._scale / 60 / _TICKS_A_MINUTE

    def _pay(self, trucks: Trucks) -> int:
        """The whole part of a tick's pay, which waiting gets too. The rest goes with the driving and unloading."""
        return int(self._per_tick(trucks.vehicle.cost_per_hour)) if trucks.hours else 0

    def _arcs(self, at: int) -> Any:
        """Each type gets its own matrix of money."""
        trucks, first = self._fleet[at], self._first_client
        money = self._money(
            trucks.vehicle, trucks.vehicle.cost_per_hour - self._pay(trucks) / self._per_tick(1.0)
        )
        tie_break = self._lengths * (_TYPICAL_TRIP / 200 / (self._lengths[0].mean() or 1.0))
        arcs = (money * self._scale if money.any() else tie_break) + self._fines * self._scale
        if trucks.hours:
            arcs[:first, first:] += trucks.vehicle.fixed_cost * self._scale
        arcs[
            :, [first + client for client, call in enumerate(self.call_of) if at in self._calls[call].barred]
        ] = _NO_ROAD
        return _integers(np.where(self._roads, np.maximum(arcs, 0.0), _NO_ROAD))

    def _vehicle_type(self, profile: int, at: int) -> pyvrp.VehicleType:
        trucks, vehicle = self._fleet[at], self._fleet[at].vehicle
        longest = _ticks(vehicle.max_shift_minutes) if self._timed else _FOREVER
        terms: dict[str, Any] = {"fixed_cost": round(vehicle.fixed_cost * self._scale), "tw_late": longest}
        if trucks.hours:
            closes, usual = _ticks(trucks.hours.closes), min(_ticks(vehicle.overtime_after_minutes), longest)
            terms = {
                "fixed_cost": round(_by_the_day(trucks) * self._scale),
                "tw_late": closes,
                "start_late": min(_ticks(trucks.hours.last_departure or 0.0), closes),
                "shift_duration": usual,
                "max_overtime": longest - usual,
                "unit_duration_cost": self._pay(trucks),
                "unit_overtime_cost": math.ceil(self._per_tick(vehicle.overtime_cost)),
            }
        if at in self._reloads:
            terms |= {"reload_depots": [self._reloads[at]], "max_reloads": int(vehicle.max_trips) - 1}
        return pyvrp.VehicleType(
            num_available=int(min(trucks.count, len(self._calls))),
            capacity=[
                *(
                    _down(min(limit, most) * per_unit)
                    for limit, most, per_unit in zip(
                        (vehicle.capacity, *trucks.other_limits), self._most, self._per_unit, strict=True
                    )
                ),
                *[_FULL_LOAD] * self._strained,
            ],
            start_depot=self._depots.index(trucks.depot),
            end_depot=self._depots.index(trucks.depot),
            profile=profile,
            **terms,
        )

    def _client(self, client: int, at: int, slot: Slot) -> pyvrp.Client:
        call, timed = self._calls[at], self._timed
        earliest = _up(max(slot.earliest, 0.0) * _TICKS_A_MINUTE) if timed else 0
        latest = _ticks(slot.latest) if timed else _FOREVER
        # PyVRP has no window that opens after it closes. Waiting past `latest` is the same as a longer service.
        late_wait = max(earliest - latest, 0)
        return pyvrp.Client(
            self._first_client + client,
            delivery=[
                *map(_up, map(mul, (call.quantity, *call.other_loads), self._per_unit)),
                *[_down(call.strain * _FULL_LOAD)] * self._strained,
            ],
            service_duration=late_wait + _up(call.service_minutes * _TICKS_A_MINUTE) if timed else 0,
            tw_early=earliest - late_wait,
            tw_late=latest,
            release_time=min(_up(max(call.ready, 0.0) * _TICKS_A_MINUTE), latest),
            prize=round(min(max(call.prize or 0.0, 0.0) * self._scale, _NO_ROAD / 2)),
            required=call.prize is None and not call.other_slots,
            group=self._group_of.get(at),
        )


def _per_unit(largest: float) -> float:
    """The integer for a unit of load, where the largest truck holds so many."""
    per_unit = 10.0 ** math.floor(math.log10(_FULL_LOAD * 10 / largest))
    return max(per_unit, 1.0) if largest < 1e9 else per_unit * 1000


def _by_the_day(trucks: Trucks) -> float:
    """What one more truck costs, if every day needs it."""
    return trucks.vehicle.day_cost + trucks.vehicle.lease_cost if trucks.hours else 0.0


def _last_reload(trucks: Trucks) -> int:
    last = trucks.hours.last_departure if trucks.hours else None
    return _FOREVER if last is None else _ticks(last)


def _ticks(limit: float) -> int:
    return _down(max(limit, 0.0) * _TICKS_A_MINUTE)


def _integers(matrix: Floats) -> Any:
    rounded = np.rint(np.minimum(matrix, _NO_ROAD)).astype(np.int64)
    np.fill_diagonal(rounded, 0)
    return rounded


def _up(value: float) -> int:
    return math.ceil(min(value, _FOREVER) - 1e-7)


def _down(value: float) -> int:
    return math.floor(min(value, _FOREVER) + 1e-7)
