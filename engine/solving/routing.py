"""The adapter for PyVRP: one day's routing, in the planner's own units.

PyVRP takes integers. Loads and times are rounded against the plan, so routes that it accepts are feasible on
a ledger too. The routes come back without costs: a ledger costs them.
"""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyvrp
from pyvrp.exceptions import PenaltyBoundWarning

from engine.scenario import NO_LIMIT, Floats, Vehicle
from engine.solving.run import Run

_TYPICAL_TRIP = 100_000
"""What a typical trip costs in PyVRP's integers."""
_FULL_LOAD = 100_000
_TICKS_A_MINUTE = 100
_FOREVER = 1 << 40
_NO_ROAD = 1 << 32


@dataclass(frozen=True)
class Call:
    """A stop to make. `site` is a row of the matrices; times are minutes after departure.

    The truck arrives by `latest`, and waits until `earliest`, which may be the later of the two.
    A call with a `prize` may be left out, at that cost.
    """

    site: int
    quantity: float
    service_minutes: float = 0.0
    earliest: float = 0.0
    latest: float = NO_LIMIT
    prize: float | None = None


@dataclass(frozen=True)
class Trucks:
    """`count` trucks of one type at the depot in row `depot` of the matrices."""

    vehicle: Vehicle
    depot: int
    count: float = NO_LIMIT


@dataclass(frozen=True)
class Tour:
    """A route: a position in the list of trucks, and positions in the list of calls, in driving order."""

    trucks: int
    calls: tuple[int, ...]


def route_calls(
    calls: Sequence[Call],
    fleet: Sequence[Trucks],
    distance: Floats,
    run: Run,
    *,
    minutes: Floats | None = None,
    start: Sequence[Tour] = (),
    patience: int | None = None,
) -> list[Tour]:
    """Route the calls until the run is done, or `patience` iterations have gained nothing.

    Without `minutes`, times, shifts and hourly costs play no part. If the calls cannot all be made within the
    limits, the routes break some. With no truck at all there are no routes.
    """
    usable = [position for position, trucks in enumerate(fleet) if trucks.count >= 1]
    if not calls or not usable:
        return []
    data = _problem(calls, [fleet[position] for position in usable], distance, minutes)
    routes = [pyvrp.Route(data, list(tour.calls), usable.index(tour.trucks)) for tour in start]
    with warnings.catch_warnings(action="ignore", category=PenaltyBoundWarning):
        best = pyvrp.solve(
            data,
            _Stop(run, patience or math.inf),
            seed=run.seed % 2**32,
            collect_stats=False,
            params=pyvrp.SolveParams(penalty=pyvrp.PenaltyParams(solutions_between_updates=100)),
            initial_solution=pyvrp.Solution(data, routes) if routes else None,
        ).best
    return [
        Tour(usable[route.vehicle_type()], tuple(step.idx for step in route.schedule() if step.is_client()))
        for route in best.routes()
    ]


class _Stop:
    def __init__(self, run: Run, patience: float) -> None:
        self._run, self._patience = run, patience
        self._iterations = self._improved_at = 0
        self._best = math.inf

    def __call__(self, best_cost: float) -> bool:
        if best_cost < self._best:
            self._best, self._improved_at = best_cost, self._iterations
        self._iterations += 1
        return self._iterations - self._improved_at > self._patience or self._run.done(self._iterations - 1)


def _problem(
    calls: Sequence[Call], fleet: Sequence[Trucks], distance: Floats, minutes: Floats | None
) -> pyvrp.ProblemData:
    depots = list(dict.fromkeys(trucks.depot for trucks in fleet))
    rows = np.ix_(*[depots + [call.site for call in calls]] * 2)
    roads = np.isfinite(distance[rows])
    lengths = np.where(roads, distance[rows], 0.0)
    times = np.zeros_like(lengths) if minutes is None else np.where(roads, minutes[rows], 0.0)
    service = np.array([0.0] * len(depots) + [call.service_minutes * (minutes is not None) for call in calls])

    # Each type gets its own matrix of money. Paid waiting is left out: it is rare, and the ledger charges it.
    money = [
        lengths * trucks.vehicle.cost_per_distance + (times + service) * trucks.vehicle.cost_per_hour / 60
        for trucks in fleet
    ]
    typical = max(
        2 * arcs[0].mean() + trucks.vehicle.fixed_cost for arcs, trucks in zip(money, fleet, strict=True)
    )
    scale = _TYPICAL_TRIP / (typical or 1.0)
    tie_break = lengths * (_TYPICAL_TRIP / 200 / (lengths[0].mean() or 1.0))
    total = math.fsum(call.quantity for call in calls)
    capacities = [min(trucks.vehicle.capacity, 2 * total + 1) for trucks in fleet]
    per_unit = 10.0 ** math.floor(math.log10(_FULL_LOAD * 10 / max(capacities)))
    per_unit = max(per_unit, 1.0) if max(capacities) < 1e9 else per_unit * 1000

    return pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0)] * len(lengths),
        clients=[
            _client(call, len(depots) + at, per_unit, scale, minutes is not None)
            for at, call in enumerate(calls)
        ],
        depots=[pyvrp.Depot(location) for location in range(len(depots))],
        vehicle_types=[
            pyvrp.VehicleType(
                num_available=int(min(trucks.count, len(calls))),
                capacity=[_down(capacity * per_unit)],
                start_depot=depots.index(trucks.depot),
                end_depot=depots.index(trucks.depot),
                fixed_cost=round(trucks.vehicle.fixed_cost * scale),
                tw_late=_down(trucks.vehicle.max_shift_minutes * _TICKS_A_MINUTE)
                if minutes is not None
                else _FOREVER,
                profile=profile,
            )
            for profile, (trucks, capacity) in enumerate(zip(fleet, capacities, strict=True))
        ],
        distance_matrices=[
            _integers(np.where(roads, arcs * scale if arcs.any() else tie_break, _NO_ROAD)) for arcs in money
        ],
        duration_matrices=[_integers(np.ceil(times * _TICKS_A_MINUTE - 1e-7))] * len(fleet),
    )


def _client(call: Call, location: int, per_unit: float, scale: float, timed: bool) -> pyvrp.Client:
    earliest = _up(max(call.earliest, 0.0) * _TICKS_A_MINUTE) if timed else 0
    latest = _down(max(call.latest, 0.0) * _TICKS_A_MINUTE) if timed else _FOREVER
    # PyVRP has no window that opens after it closes. Waiting past `latest` is the same as a longer service.
    late_wait = max(earliest - latest, 0)
    return pyvrp.Client(
        location,
        delivery=[_up(call.quantity * per_unit)],
        service_duration=late_wait + _up(call.service_minutes * _TICKS_A_MINUTE) if timed else 0,
        tw_early=earliest - late_wait,
        tw_late=latest,
        prize=round(min(max(call.prize or 0.0, 0.0) * scale, _NO_ROAD / 2)),
        required=call.prize is None,
    )


def _integers(matrix: Floats) -> Any:
    rounded = np.rint(np.minimum(matrix, _NO_ROAD)).astype(np.int64)
    np.fill_diagonal(rounded, 0)
    return rounded


def _up(value: float) -> int:
    return math.ceil(min(value, _FOREVER) - 1e-7)


def _down(value: float) -> int:
    return math.floor(min(value, _FOREVER) + 1e-7)
