"""Made-up scenarios, drawn from a seed."""

import numpy as np

from engine.scenario import Scenario, Settings, Site, Vehicle


def park(stores: int, days: int, seed: int) -> Scenario:
    """The recipe of Park, Yoo and Park (2016), section 5.2. The depot starts with the total demand."""
    chance = np.random.default_rng([stores, days, seed])
    places, demand = chance.integers(0, 101, (stores, 2)).tolist(), chance.integers(10, 41, (stores, days))
    sites = [Site("DC", role="depot", x=50, y=50, initial_stock=float(demand.sum()), holding_cost=0.15)]
    sites += [
        Site(
            f"S{number}",
            x=x,
            y=y,
            holding_cost=0.4,
            storage_capacity=80,
            space_cost=0.02,
            service_minutes=10,
            latest=480,
        )
        for number, (x, y) in enumerate(places, 1)
    ]
    truck = Vehicle("truck", count=stores // 3, capacity=100, fixed_cost=100, cost_per_distance=1)
    settings = Settings(
        price=30, unit_cost=21, lost_sales=True, holding_basis="average", speed=(60,), departure=300
    )
    return Scenario(tuple(sites), (truck,), settings, np.vstack([np.full(days, np.nan), demand]))


def region(stores: int, days: int, seed: int = 0) -> Scenario:
    """Stores in clusters around one depot, with weekday peaks, a shelf life and a limit on shifts."""
    chance = np.random.default_rng([stores, seed])
    towns = chance.uniform(-70, 70, (max(stores // 25, 3), 2))
    places = (
        (towns[chance.integers(len(towns), size=stores)] + chance.normal(0, 7, (stores, 2))).round(1).tolist()
    )
    sizes = chance.integers(8, 45, stores)
    peaks = np.resize([0.85, 0.8, 0.85, 1.0, 1.25, 1.4, 0.85], days)
    demand = (sizes[:, None] * peaks * chance.uniform(0.9, 1.1, (stores, days))).round()
    sites = [Site("DC", role="depot", x=0, y=0)]
    sites += [
        Site(
            f"S{number}",
            x=x,
            y=y,
            initial_stock=size,
            storage_capacity=4 * size,
            holding_cost=0.1,
            service_minutes=10,
        )
        for number, ((x, y), size) in enumerate(zip(places, sizes.tolist(), strict=True), 1)
    ]
    truck = Vehicle("truck", capacity=700, fixed_cost=80, cost_per_distance=1, max_shift_minutes=540)
    return Scenario(
        tuple(sites), (truck,), Settings(shelf_life=5), np.vstack([np.full(days, np.nan), demand])
    )
