"""Small scenarios that the network tests share."""

from dataclasses import replace

import numpy as np

from engine.scenario import Scenario, Settings, Site, Vehicle
from engine.solving import Budget
from engine.studies import run_study


def solve(scenario, method="auto", iterations=3000, **how):
    how = {"seed": 1, "workers": 1} | how
    return run_study("network", scenario, method=method, budget=Budget(iterations=iterations), **how)[None]


def changed(scenario, **sites):
    """`changed(scenario, A={"status": "closed"})`."""
    return replace(scenario, sites=tuple(replace(site, **sites.get(site.id, {})) for site in scenario.sites))


def line():
    """A plant, two depots and three stores on a straight road, with figures that can be worked out by hand."""
    depot = {"role": "depot", "y": 0, "status": "optional", "holding_cost": 0.5, "order_cost": 30}
    return Scenario(
        (
            Site("P", role="plant", x=-100, y=0, handling_cost=0.1, holding_cost=0.3, order_cost=50),
            Site("A", x=0, opening_cost=100, handling_cost=0.2, daily_capacity=50, **depot),
            Site("B", x=60, opening_cost=400, daily_capacity=50, **depot),
            Site("1", x=10, y=0, demand=10),
            Site("2", x=20, y=0, demand=15),
            Site("3", x=50, y=0, demand=5),
        ),
        (Vehicle("van", capacity=60, fixed_cost=8, cost_per_distance=1, cost_per_hour=10),),
        Settings(days=10, price=20, unit_cost=6, trunk_cost=0.01, max_cycle=2),
    )


def random_case(seed, stores=4, depots=2):
    """A seeded mix of everything that the study reads. Fleets are unlimited."""
    rng = np.random.default_rng(seed)

    def maybe(value, odds=0.5, otherwise=0.0):
        return value if rng.random() < odds else otherwise

    def place():
        return {"x": rng.uniform(0, 100), "y": rng.uniform(0, 100)}

    def stock(scale):
        rates = {"holding_cost": 0.3, "order_cost": 40, "backlog_cost": 3, "shortage_cost": 2}
        return {name: maybe(rate * scale * rng.random(), 0.7) for name, rate in rates.items()}

    demands = rng.uniform(5, 30, stores).round(1).tolist()
    total = sum(demands)
    sites = [
        Site(
            f"S{n}",
            demand=demand,
            demand_sd=demand * rng.uniform(0, 0.4),
            status=maybe("optional", 0.25, "open"),
            opening_cost=maybe(rng.uniform(0, 300), 0.3),
            service_minutes=maybe(10.0),
            earliest=maybe(420.0, 0.15, None),
            latest=maybe(540.0, 0.2, None),
            **place(),
            **stock(1),
        )
        for n, demand in enumerate(demands)
    ]
    sites += [
        Site(
            f"D{n}",
            role="depot",
            status=maybe("open", 0.15, "optional"),
            opening_cost=rng.uniform(0, 600),
            daily_capacity=maybe(total * rng.uniform(0.6, 1.2), 0.7, np.inf),
            capacity_slack=maybe(0.1),
            min_throughput=maybe(total * 0.3, 0.3),
            handling_cost=rng.uniform(0, 0.5),
            space_cost=maybe(0.05),
            **place(),
            **stock(1),
        )
        for n in range(depots)
    ]
    sites += [
        Site(
            f"P{n}",
            role="plant",
            status="optional",
            opening_cost=rng.uniform(0, 100),
            **place(),
            **stock(0.5),
        )
        for n in range(rng.integers(3))
    ]
    vehicles = [Vehicle("truck", capacity=rng.uniform(40, 120), fixed_cost=20, cost_per_distance=1)]
    if rng.random() < 0.5:
        home, hourly = maybe("D0", 0.3, ""), maybe(10.0)
        vehicles.append(Vehicle("van", 1e6, 35, 5, 0.5, hourly, max_shift_minutes=200, depot=home))
    settings = Settings(
        days=10,
        price=rng.uniform(8, 14),
        unit_cost=6,
        trunk_cost=0.02,
        max_cycle=int(rng.integers(1, 4)),
        lead_time=maybe(1.5, 0.3),
        late_cost=maybe(0.5),
    )
    scenario = Scenario(tuple(sites), tuple(vehicles), settings)
    if rng.random() < 0.4:
        table = scenario.distance * rng.uniform(0.7, 1.5, scenario.distance.shape)
        scenario = replace(scenario, distance_table=table)
    return scenario
