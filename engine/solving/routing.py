"""The adapter for PyVRP: one day's routing, in the planner's own units. A ledger costs the routes."""

import math
import warnings
from collections.abc import Sequence
from functools import partial

import pyvrp
from pyvrp.exceptions import PenaltyBoundWarning

from engine.scenario.travel import Matrix
from engine.solving.routing_problem import RoutingProblem
from engine.solving.routing_regions import has_regions, route_regions
from engine.solving.routing_terms import Call, Hours, Slot, Tour, Trucks
from engine.solving.run import Run

__all__ = ["Call", "Hours", "Slot", "Tour", "Trucks", "route_calls"]


def route_calls(
    calls: Sequence[Call],
    fleet: Sequence[Trucks],
    distance: Matrix,
    run: Run,
    *,
    minutes: Matrix | None = None,
    start: Sequence[Tour] = (),
    patience: int | None = None,
) -> list[Tour]:
    """Route the calls until the run is done, or `patience` iterations have gained nothing.

    Without `minutes`, times, shifts and hourly costs play no part. If the calls cannot all be made within the
    limits, the routes break some. With no truck at all there are no routes.
    """
    route = partial(_route, distance=distance, minutes=minutes, patience=patience or math.inf)
    if has_regions(calls, fleet):
        return route_regions(calls, fleet, distance, run, start, route)
    return route(calls, fleet, run, start)[0]


def _route(
    calls: Sequence[Call],
    fleet: Sequence[Trucks],
    run: Run,
    start: Sequence[Tour],
    *,
    distance: Matrix,
    minutes: Matrix | None,
    patience: float,
) -> tuple[list[Tour], bool]:
    """The tours, and whether they make every call within the limits."""
    usable = [position for position, trucks in enumerate(fleet) if trucks.count >= 1]
    if not calls or not usable:
        return [], not calls
    problem = RoutingProblem(calls, {position: fleet[position] for position in usable}, distance, minutes)
    routes = [problem.route_of(tour) for tour in start]
    with warnings.catch_warnings(action="ignore", category=PenaltyBoundWarning):
        best = pyvrp.solve(
            problem.data,
            _Stop(run, patience),
            seed=run.seed % 2**32,
            collect_stats=False,
            params=pyvrp.SolveParams(penalty=pyvrp.PenaltyParams(solutions_between_updates=100)),
            initial_solution=pyvrp.Solution(problem.data, routes) if routes else None,
        ).best
    tours = [problem.tour_of(route) for route in best.routes()]
    return tours, best.is_feasible() and sum(len(tour.calls) for tour in tours) == len(calls)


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
