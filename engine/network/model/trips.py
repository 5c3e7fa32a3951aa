"""One drive round a route, and the trucks that a set of routes needs."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from engine.network.model.plan import Route
from engine.scenario import Scenario, Site, Vehicle


@dataclass(frozen=True)
class Trip:
    """`arrivals` are the clock times at which unloading starts. `no_road` lists the legs that cannot be driven."""

    distance: float
    minutes: float
    arrivals: tuple[float, ...]
    no_road: tuple[tuple[int, int], ...]

    def costs(self, vehicle: Vehicle) -> tuple[float, float, float]:
        """The fixed, driving and hourly cost of one trip: equations 19 and 18, and the driver's time."""
        hours = self.minutes / 60
        return vehicle.fixed_cost, vehicle.cost_per_distance * self.distance, vehicle.cost_per_hour * hours


def slowest_day(scenario: Scenario) -> int:
    """A standing route is driven on any day, so it must work on the slowest. Counted from 0."""
    speeds = scenario.settings.speed
    return speeds.index(min(speeds))


def drive(scenario: Scenario, depot: int, stores: Sequence[int]) -> Trip:
    """Leave at `departure`, wait for each store's `earliest`, unload, and return."""
    day, clock, distance = slowest_day(scenario), scenario.settings.departure, 0.0
    arrivals, no_road = [], []
    for origin, destination in pairwise([depot, *stores, depot]):
        leg = scenario.distance.item(origin, destination)
        if math.isfinite(leg):
            distance += leg
            clock += scenario.leg_minutes(day, origin, destination)
        else:
            no_road.append((origin, destination))
        if destination != depot:
            store = scenario.sites[destination]
            arrivals.append(max(clock, store.earliest or 0.0))
            clock = arrivals[-1] + store.service_minutes
    return Trip(distance, clock - scenario.settings.departure, tuple(arrivals), tuple(no_road))


def over(amount: float, limit: float) -> float:
    """By how much an amount passes a limit, ignoring the rounding of sums."""
    return amount - limit if amount > limit + 1e-9 * max(abs(amount), 1.0) else 0.0


def usable_capacity(site: Site) -> float:
    """Units a day that a depot or plant may pass, after the share kept free (equations 2 and 4)."""
    return site.daily_capacity * (1 - site.capacity_slack) if math.isfinite(site.daily_capacity) else math.inf


def trucks_needed(routes: Iterable[Route]) -> Counter[str]:
    """Trucks a day by type. Routes with the same interval take turns: n of them share one truck."""
    needed: Counter[str] = Counter()
    for (vehicle, interval), count in Counter((route.vehicle, route.interval) for route in routes).items():
        needed[vehicle] += math.ceil(count / interval)
    return needed


def first_days(routes: Iterable[Route]) -> list[int]:
    """The day, from 1, on which each route first runs when they take turns."""
    turns: Counter[tuple[str, int]] = Counter()
    days = []
    for route in routes:
        days.append(turns[route.vehicle, route.interval] % route.interval + 1)
        turns[route.vehicle, route.interval] += 1
    return days
