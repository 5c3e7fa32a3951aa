"""Small networks for the cross-dock tests."""

import numpy as np

from engine.crossdock.model.plan import Plan, Shipment
from engine.scenario import NO_LIMIT, Scenario, Settings, Site, Vehicle

TRUCKS = (
    Vehicle(name="full", capacity=100, fixed_cost=60, cost_per_load_distance=0.01),
    Vehicle(name="half", capacity=50, fixed_cost=40, cost_per_load_distance=0.01),
)


def line(demand, *, plant=None, dock=None, store=None, trucks=TRUCKS, **settings):
    """One plant, 10 from one cross-dock, 20 from one store."""
    sites = (
        Site(id="P", role="plant", x=0, y=0, **(plant or {})),
        Site(id="X", role="crossdock", x=10, y=0, **(dock or {})),
        Site(id="S", x=30, y=0, **(store or {})),
    )
    table = np.array([[np.nan] * len(demand)] * 2 + [demand], dtype=float)
    return Scenario(sites, trucks, Settings(**{"whole_units": False} | settings), table)


def through(*receipts):
    """The plan for a `line` whose store receives these units, day by day."""
    legs = (("P", "X"), ("X", "S"))
    return Plan(
        tuple(Shipment(d, *leg, units) for d, units in enumerate(receipts, 1) if units for leg in legs)
    )


def random_network(seed, *, plants=2, docks=2, stores=2, days=3, **settings):
    """Missing lanes, days without demand, initial stock, tight capacities and unlike trucks, each now and then."""
    random = np.random.default_rng(seed)

    def pick(*values):
        return values[random.integers(len(values))]

    sites = [
        Site(
            id=f"P{n}", role="plant", setup_cost=pick(0, 80, 300), daily_capacity=pick(NO_LIMIT, 70 * stores)
        )
        for n in range(plants)
    ]
    sites += [
        Site(
            id=f"X{n}",
            role="crossdock",
            handling_cost=pick(0, 0.5),
            daily_capacity=pick(NO_LIMIT, 80 * stores),
        )
        for n in range(docks)
    ]
    sites += [
        Site(
            id=f"S{n}",
            order_cost=pick(0, 20, 90),
            holding_cost=pick(0, 0.3, 3),
            demand_sd=pick(0, 4, 9),
            initial_stock=pick(None, None, 30, 110),
            storage_capacity=pick(NO_LIMIT, 110, 160),
        )
        for n in range(stores)
    ]
    demand = np.full((len(sites), days), np.nan)
    demand[-stores:] = random.integers(5, 50, (stores, days)) * (random.random((stores, days)) > 0.15)
    distances = np.full((len(sites), len(sites)), np.nan)
    tiers = np.split(np.arange(len(sites)), [plants, plants + docks])
    for origins, destinations in (tiers[:2], tiers[1:]):
        for place, destination in enumerate(destinations):
            for origin in origins:
                if origin == origins[place % len(origins)] or random.random() > 0.25:
                    distances[origin, destination] = random.integers(5, 40)
    distances[tiers[0], tiers[1][0]] = random.integers(5, 40, plants)
    trucks = [
        Vehicle(name=f"T{n}", capacity=size, fixed_cost=price, cost_per_load_distance=pick(0.01, 0.01, 0.03))
        for n, (size, price) in enumerate([(pick(70, 100), pick(60, 90)), (pick(25, 45), pick(20, 45))])
    ]
    drawn = {
        "spoilage_rate": pick(0, 0.03, 0.1),
        "spoilage_growth_days": pick(None, 0.72, 2),
        "waste_cost": pick(0, 2, 12),
        "safety_factor": 1.5,
        "lead_time": pick(0, 1, 1.5),
        "spoil_in_transit": pick(False, False, True),
        "whole_units": pick(False, False, True),
    }
    return Scenario(tuple(sites), tuple(trucks), Settings(**drawn | settings), demand, distances)
