"""The paper's published plans, and small scenarios for the chain's tests."""

import numpy as np

from engine.audits import audit_files
from engine.chain.model.plan import Plan, Route, Stop
from engine.files.reading import load
from engine.files.writing import csv_bytes, frame_rows
from engine.scenario import Scenario, Settings, Site, Vehicle, apply_overrides
from engine.solving import Budget
from engine.studies import run_study

# The paper's last day is day 1 here.
TABLE_4 = [
    ["2 4 5 9 20", "14 10 12 11 17 6", "1 3 13 7 15 19 8 16 18"],
    ["2 5 10 8 16 13 18"],
    ["2 4 5 9 17 11 10 20", "18 16 8 15 13 3"],
    ["2 5 6 12 14", "1 18 13 7 16 8 19 10"],
    ["2 4 5 9 17 11 10 20", "18 16 8 15 13 3"],
    ["2 5 10 8 16 13 18"],
]
TABLE_6 = [["2 4 5 9 6 17 11 12 10 14 20", "1 3 13 7 15 19 8 16 18"], ["2 5 9 17 11 10 8 16 13 18"]]


def farm(**changes):
    """`farm_produce`, with `vehicles__capacity` for the key `vehicles.capacity`."""
    return apply_overrides(load("farm_produce"), {k.replace("__", "."): v for k, v in changes.items()})


def plan_of(days, depot="0"):
    """A plan from each day's routes. A stop is a site, or `site:quantity`."""

    def stop(text):
        site, _, quantity = text.partition(":")
        return Stop(site, float(quantity) if quantity else None)

    routes = (
        Route(day, depot, "truck", tuple(map(stop, route.split())))
        for day, routes in enumerate(days, 1)
        for route in routes
    )
    return Plan(len(days), tuple(routes))


def pair(a=None, b=None, truck=None, depot=None, **settings):
    """Stores A and B, 3 and 5 from the depot and 4 apart. Each argument changes that record's fields."""
    store = {"demand": 10, "holding_cost": 0.5, "order_cost": 2, "shortage_cost": 1}
    return Scenario(
        (
            Site(**{"id": "0", "role": "depot", "x": 0, "y": 0} | (depot or {})),
            Site(**{"id": "A", "x": 3, "y": 0} | store | (a or {})),
            Site(**{"id": "B", "x": 3, "y": 4} | store | (b or {})),
        ),
        (
            Vehicle(
                **{"name": "truck", "capacity": 100, "fixed_cost": 6, "cost_per_distance": 1} | (truck or {})
            ),
        ),
        Settings(**{"price": 10, "unit_cost": 4, "wholesale_price": 7} | settings),
    )


def random_chain(seed, stores=4, **settings):
    """One depot and one type of truck, on roads that are neither symmetric nor shortest."""
    random = np.random.default_rng(seed)
    depot = Site(id="0", role="depot", holding_cost=random.uniform(0, 0.2), order_cost=random.uniform(0, 90))
    sites = [
        Site(
            id=str(number),
            demand=random.uniform(5, 40),
            holding_cost=random.uniform(0.1, 0.8),
            order_cost=random.uniform(0, 25),
            display_effect=random.uniform(0, 0.15),
            shortage_cost=0.5,
        )
        for number in range(1, stores + 1)
    ]
    truck = Vehicle(name="truck", capacity=170, fixed_cost=random.uniform(0, 50), cost_per_distance=1.5)
    usual = {"price": 10, "unit_cost": 4, "wholesale_price": 6.5, "spoilage_rate": 0.06, "max_cycle": 3}
    distances = random.uniform(3, 20, (stores + 1, stores + 1))
    return Scenario((depot, *sites), (truck,), Settings(**usual | settings), distance_table=distances)


def solve(scenario, mode=None, iterations=60, **how):
    """Results by mode, or the result of the one mode given."""
    how = {"workers": 1} | how
    results = run_study("chain", scenario, mode=mode, budget=Budget(iterations=iterations), **how)
    return results[mode] if mode else results


def audit_sheet(scenario, sheet, mode=None):
    """The result for a route sheet, given as a frame or as CSV text."""
    data = sheet.encode() if isinstance(sheet, str) else csv_bytes(frame_rows(sheet))
    return audit_files("chain", scenario, {"route_sheet.csv": data}, mode)


def rules(costed):
    return {violation.rule for violation in costed.violations}
