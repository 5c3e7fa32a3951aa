"""Lot sizing: the cheapest production for given shipments."""

from collections.abc import Callable, Iterable

import numpy as np

from engine.delivery.model.fleet import TOLERANCE, round_down
from engine.delivery.model.plan import Batch, Plan, Route
from engine.delivery.model.stock import depot_closing, produces
from engine.scenario import Floats, Scenario, Site

LotSizing = Callable[[Site, float, Floats], Floats]
"""From a depot, its usable daily capacity and what it must have made by day, to what it makes by day."""


def net_requirements(scenario: Scenario, depot: Site, shipped: Floats) -> Floats:
    """What each day's shipments need beyond the initial stock and the daily supply."""
    owed = np.maximum.accumulate(np.maximum(-depot_closing(depot, np.zeros(len(shipped)), shipped), 0.0))
    owed[owed < TOLERANCE / 2] = 0.0
    return np.diff(np.ceil(owed - 1e-9) if scenario.whole_units else owed, prepend=0.0)


def latest_lots(capacity: float, needed: Floats, days: Iterable[bool]) -> Floats:
    """Make everything as late as the chosen days and the capacity allow. The first days may fall short."""
    made, owed = np.zeros(len(needed)), 0.0
    for day, chosen in reversed(list(enumerate(days))):
        owed += needed[day]
        if chosen and owed > TOLERANCE / 2:
            made[day] = min(owed, capacity)
            owed -= made[day]
    return made


def daily_lots(depot: Site, capacity: float, needed: Floats) -> Floats:
    """Produce on every day that needs anything."""
    return latest_lots(capacity, needed, [True] * len(needed))


def cheapest_lots(depot: Site, capacity: float, needed: Floats) -> Floats:
    """The exact optimum, by a dynamic program from the last day back.

    On the chosen days it is best to produce as late as possible, so a label is what earlier days still owe,
    its cost so far, and the days chosen. One that owes more and costs more than another is dropped.
    """
    labels: list[tuple[float, float, int]] = [(0.0, 0.0, 0)]
    earlier = np.cumsum(needed) - needed
    for day in reversed(range(len(needed))):
        options = []
        for owed, cost, days in labels:
            owed += needed[day]
            left = max(owed - capacity, 0.0)
            options.append((owed, cost + depot.holding_cost * owed, days))
            options.append((left, cost + depot.setup_cost + depot.holding_cost * left, days | 1 << day))
        options.sort()
        labels = options[:1]  # Kept even if it cannot be met: it is then the nearest.
        for label in options[1:]:
            if label[1] < labels[-1][1] - 1e-9 and label[0] + earlier[day] <= capacity * day + TOLERANCE / 2:
                labels.append(label)
    return latest_lots(capacity, needed, [bool(labels[-1][2] >> day & 1) for day in range(len(needed))])


def with_production(scenario: Scenario, routes: Iterable[Route], lots: LotSizing = cheapest_lots) -> Plan:
    """A plan of these routes, with production to match."""
    plan = Plan.of(routes)
    batches = []
    for site in (scenario.sites[depot] for depot in scenario.active("depot")):
        if produces(site):
            shipped = np.zeros(scenario.days)
            for route in plan.routes:
                if route.depot == site.id and route.day <= scenario.days:
                    shipped[route.day - 1] += route.load
            needs = net_requirements(scenario, site, shipped)
            made = [
                round(lot, 9) for lot in lots(site, round_down(scenario, site.daily_capacity), needs).tolist()
            ]
            batches += [Batch(day, site.id, quantity) for day, quantity in enumerate(made, 1) if quantity > 0]
    return Plan(plan.routes, tuple(batches))
