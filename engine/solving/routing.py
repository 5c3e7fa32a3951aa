"""The adapter for PyVRP: one day's routing, in the planner's own units. A ledger costs the routes."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, groupby, pairwise

import pyvrp
from pyvrp.exceptions import PenaltyBoundWarning

from engine.scenario import Floats
from engine.solving.routing_problem import RoutingProblem
from engine.solving.routing_terms import Call, Hours, Slot, Trucks
from engine.solving.run import Run

__all__ = ["Call", "Hours", "Slot", "Tour", "Trucks", "route_calls"]


@dataclass(frozen=True)
class Tour:
    """A truck's day: a position in the list of trucks, and positions in the list of calls, in driving order."""

    trucks: int
    calls: tuple[int, ...]
    reloads: tuple[int, ...] = ()
    """How many calls have been made at each return for more goods."""

    @property
    def trips(self) -> list[tuple[int, ...]]:
        return [self.calls[start:end] for start, end in pairwise((0, *self.reloads, len(self.calls)))]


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
    limits, the routes break some. With no truck at all there are no routes. A tour to `start` from has no reloads.
    """
    usable = [position for position, trucks in enumerate(fleet) if trucks.count >= 1]
    if not calls or not usable:
        return []
    problem = RoutingProblem(calls, {position: fleet[position] for position in usable}, distance, minutes)
    data, client_of = problem.data, {call: client for client, call in enumerate(problem.call_of)}
    routes = [
        pyvrp.Route(data, [client_of[at] for at in tour.calls], usable.index(tour.trucks)) for tour in start
    ]
    with warnings.catch_warnings(action="ignore", category=PenaltyBoundWarning):
        best = pyvrp.solve(
            data,
            _Stop(run, patience or math.inf),
            seed=run.seed % 2**32,
            collect_stats=False,
            params=pyvrp.SolveParams(penalty=pyvrp.PenaltyParams(solutions_between_updates=100)),
            initial_solution=pyvrp.Solution(data, routes) if routes else None,
        ).best
    tours = []
    for route in best.routes():
        parts = groupby(route.schedule(), key=lambda step: step.is_client())
        trips = [[problem.call_of[step.idx] for step in steps] for are_calls, steps in parts if are_calls]
        made = tuple(call for trip in trips for call in trip)
        tours.append(Tour(usable[route.vehicle_type()], made, tuple(accumulate(map(len, trips[:-1])))))
    return tours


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
