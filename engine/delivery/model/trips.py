"""The ledger's roads: when a truck is where, and what its trip costs."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

from engine.delivery.model.plan import Route
from engine.scenario import Scenario, Vehicle


@dataclass(frozen=True)
class Arrival:
    """A truck at a stop. Times are minutes after departure."""

    reached: float
    unloading_starts: float
    leaves: float
    leg_distance: float
    load_on_arrival: float


@dataclass(frozen=True)
class Trip:
    """A route as it is driven. A leg with no road counts no distance or time, and is listed."""

    route: Route
    vehicle: Vehicle
    arrivals: tuple[Arrival, ...]
    distance: float
    minutes: float
    costs: dict[str, float]
    missing_roads: tuple[tuple[str, str], ...]

    @property
    def cost(self) -> float:
        return sum(self.costs.values())


def drive(scenario: Scenario, route: Route, vehicle: Vehicle) -> Trip:
    """Drive a route, leaving at the common departure time and waiting wherever a store is not yet open."""
    settings = scenario.settings
    here = depot = scenario.index[route.depot]
    clock = distance = load_distance = stale_unit_hours = 0.0
    load = route.load
    arrivals, missing = [], []
    for stop in (*route.stops, None):
        there = depot if stop is None else scenario.index[stop.site]
        leg = scenario.distance.item(here, there)
        if math.isfinite(leg):
            clock += scenario.leg_minutes(route.day - 1, here, there)
        else:
            missing.append((scenario.sites[here].id, scenario.sites[there].id))
            leg = 0.0
        distance += leg
        if stop is None:
            break
        store = scenario.sites[there]
        starts = clock if store.earliest is None else max(clock, store.earliest - settings.departure)
        arrivals.append(Arrival(clock, starts, starts + store.service_minutes, leg, load))
        load_distance += load * leg
        stale_unit_hours += stop.quantity * max(clock - settings.fresh_minutes, 0.0) / 60
        here, clock, load = there, starts + store.service_minutes, load - stop.quantity
    costs = {
        "trucks": vehicle.fixed_cost,
        "driving": vehicle.cost_per_distance * distance,
        "hours": vehicle.cost_per_hour * clock / 60,
        "load": vehicle.cost_per_load_distance * load_distance,
        "staleness": settings.staleness_cost * stale_unit_hours,
    }
    return Trip(route, vehicle, tuple(arrivals), distance, clock, costs, tuple(missing))


def dock_queue_cost(scenario: Scenario, return_minutes: Iterable[float]) -> float:
    """The cost of one depot's trucks coming back too close together on one day (Jia, section 3.1)."""
    gap = scenario.settings.dock_gap_minutes
    short = sum(max(gap - (later - sooner), 0.0) for sooner, later in pairwise(sorted(return_minutes)))
    return scenario.settings.dock_gap_cost * short / 60
