"""Made-up scenarios, drawn from a seed."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import vrplib  # type: ignore[import-untyped]

from engine.scenario import Listing, Product, Scenario, Settings, Site, Vehicle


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


def long_routes(path: Path, stores: int, seed: int) -> Path:
    """Write a VRPLIB instance: towns of unlike sizes, a depot at the edge, and about 85 stops a truck."""
    chance = np.random.default_rng([stores, seed])
    towns, radii = chance.uniform(0, 1500, (60, 2)), chance.uniform(15, 90, (60, 1))
    own = chance.choice(len(towns), stores, p=chance.dirichlet(np.ones(len(towns))))
    places = towns[own] + radii[own] * chance.normal(size=(stores, 2))
    instance = {
        "NAME": path.stem,
        "TYPE": "CVRP",
        "DIMENSION": stores + 1,
        "EDGE_WEIGHT_TYPE": "EUC_2D",
        "CAPACITY": 150,
        "NODE_COORD_SECTION": [[0, 750], *places.round().astype(int).tolist()],
        "DEMAND_SECTION": [0, *chance.choice([1, 2, 3], stores, p=[0.5, 0.3, 0.2]).tolist()],
        "DEPOT_SECTION": [1, -1],
    }
    vrplib.write_instance(path, instance)
    return path


def with_range(scenario: Scenario, products: int, seed: int = 0) -> Scenario:
    """The same room of demand, as so many products with their own packs, weights, zones and shelf lives."""
    chance, stores = np.random.default_rng([products, seed]), scenario.active("store")
    shares = chance.dirichlet(np.full(products, 2.0)) * chance.uniform(
        0.5, 1.5, (len(scenario.sites), products)
    )
    sizes = chance.uniform(0.5, 1.5, products) * 3 / products
    goods = [
        Product(
            f"P{number}",
            price=round(22 * size, 2),
            unit_cost=round(15 * size, 2),
            holding_cost=0.1 * size,
            shelf_life=int(chance.integers(3, 10)),
            pack=int(chance.choice([1, 2, 4, 6])),
            size=size,
            weight=size * chance.uniform(4, 12),
            zone=("ambient", "chilled")[number % 2],
        )
        for number, size in enumerate(sizes.tolist())
    ]
    demand = (shares.T[..., None] * scenario.demand / sizes[:, None, None]).round()
    demand[:, scenario.active("depot")] = np.nan
    sites = [
        replace(site, initial_stock=None, storage_capacity=site.storage_capacity + 25)
        if at in stores
        else site
        for at, site in enumerate(scenario.sites)
    ]
    trucks = [
        replace(truck, max_weight=7.5 * truck.capacity, zones=f"chilled={0.6 * truck.capacity} ambient")
        for truck in scenario.vehicles
    ]
    return Scenario(
        tuple(sites), tuple(trucks), Settings(), products=tuple(goods), product_demand_table=demand
    )


def split_in_three(scenario: Scenario, seed: int = 0) -> Scenario:
    """Each store's goods as three products of equal cost, in shares of its own. The optimum stays what it was."""
    shares = np.random.default_rng(seed).dirichlet(np.ones(3), len(scenario.sites))
    [depot], stores = scenario.active("depot"), scenario.active("store")
    shares[depot] = np.average(shares[stores], axis=0, weights=scenario.mean_demand[stores])
    counts = ("demand", "initial_stock", "daily_supply", "min_stock")
    assortment = [
        Listing(
            site.id, f"P{number}", **{name: own * share for name in counts if (own := getattr(site, name))}
        )
        for site, three in zip(scenario.sites, shares.tolist(), strict=True)
        for number, share in enumerate(three)
    ]
    return Scenario(
        tuple(
            replace(site, demand=None, initial_stock=None, daily_supply=None, min_stock=0)
            for site in scenario.sites
        ),
        scenario.vehicles,
        replace(scenario.settings, whole_units=False),
        products=tuple(Product(f"P{number}") for number in range(3)),
        assortment=tuple(assortment),
    )
