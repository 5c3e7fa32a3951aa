"""The limits on routes and sites, and the trucks that a set of routes needs."""

import math
from collections import Counter
from collections.abc import Iterable

from engine.network.model.plan import Route
from engine.scenario import Scenario, Site


def longest_interval(scenario: Scenario) -> int:
    """No store waits longer than the longest cycle, nor longer than its goods keep."""
    return int(min(scenario.settings.max_cycle, scenario.settings.shelf_life))


def over(amount: float, limit: float) -> float:
    """By how much an amount passes a limit, ignoring the rounding of sums."""
    return amount - limit if amount > limit + 1e-9 * max(abs(amount), 1.0) else 0.0


def usable_capacity(site: Site) -> float:
    """Units a day that a depot or plant may pass, after the share kept free (equations 2 and 4), and may ship."""
    most = site.daily_capacity * (1 - site.capacity_slack) if math.isfinite(site.daily_capacity) else math.inf
    return min(most, site.max_daily_shipment) if site.role == "depot" else most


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
