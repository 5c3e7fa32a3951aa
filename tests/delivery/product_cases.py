"""Seeded small scenarios with several products."""

import random
from dataclasses import replace

import numpy as np

from engine.delivery.model.plan import Load, Plan, Route, Stop
from engine.scenario import NO_LIMIT, Listing, Lot, Product, Scenario, Settings, Site, Vehicle

ROLLS = Product("rolls", "Rolls", price=2, unit_cost=1, shelf_life=1, pack=6, size=0.5, weight=1)
MILK = Product("milk", "Milk", price=5, unit_cost=3, shelf_life=3, size=1, weight=4, zone="chilled")


def shop(
    demand, *, products=(ROLLS, MILK), stores=1, store=None, truck=None, listing=None, stock=(), **settings
):
    """Stores A, B, ... at 10, 20, ... from the depot D. Each has `demand`: by product, a steady figure."""
    sites = [Site("D", role="depot", x=0, y=0)]
    sites += [Site("ABCEFG"[at], x=10 * (at + 1), y=0, **(store or {})) for at in range(stores)]
    assortment = [
        Listing(site.id, product, demand=units, **(listing or {}))
        for site in sites[1:]
        for product, units in demand.items()
    ]
    vehicle = Vehicle(**{"name": "van", "cost_per_distance": 1} | (truck or {}))
    return Scenario(
        sites,
        (vehicle,),
        Settings(**{"speed": (60,), "days": 2} | settings),
        products=products,
        assortment=assortment,
        stock=stock,
    )


def loads_plan(*routes):
    """Routes given as (day, {store: {product: quantity, or (quantity, level)}}), from D on the van."""

    def stop(site, loads):
        return Stop.of(site, (Load(product, *np.atleast_1d(own).tolist()) for product, own in loads.items()))

    return Plan.of(
        Route(day, "D", "van", tuple(stop(*each) for each in stops.items())) for day, stops in routes
    )


def unlike_products(seed, stores=5, days=5, **settings):
    """Three products that differ in everything, with packs, on trucks whose weight limit binds."""
    chance = random.Random(seed)
    products = (
        Product(
            "rolls", price=1.2, unit_cost=0.5, holding_cost=0.05, shelf_life=2, pack=6, size=0.5, weight=0.2
        ),
        Product("milk", price=3, unit_cost=2, holding_cost=0.12, shelf_life=4, pack=4, size=1, weight=3),
        Product("cake", price=9, unit_cost=4, holding_cost=0.3, shelf_life=3, size=2, weight=1),
    )
    sites = [Site("D", role="depot", x=20, y=20)]
    sites += [
        Site(f"S{at}", x=chance.randint(0, 40), y=chance.randint(0, 40), storage_capacity=110, order_cost=4)
        for at in range(stores)
    ]
    demand = [
        [[np.nan] * days, *([chance.randint(most // 3, most) for _ in range(days)] for _ in range(stores))]
        for most in (30, 16, 6)
    ]
    van = Vehicle("van", count=3, capacity=160, max_weight=190, fixed_cost=20, cost_per_distance=0.8)
    return Scenario(sites, (van,), Settings(**settings), products=products, product_demand_table=demand)


def random_products(seed, stores=3, days=3, products=3, most=8, spread=0.0, **settings):
    """Each input on products is filled in or left blank by chance. `spread` is demand's deviation, as a share."""
    chance = random.Random(seed)

    def some(*groups, share=0.4):
        return {name: value for group in groups if chance.random() < share for name, value in group.items()}

    goods = [
        Product(
            f"P{at}",
            price=chance.randint(8, 25),
            unit_cost=chance.randint(1, 7),
            **some(
                {"holding_cost": round(chance.uniform(0, 2), 2)},
                {"shelf_life": chance.randint(1, 3)},
                {"pack": chance.randint(2, max(most // 2, 2))},
                {"size": chance.choice([0.5, 2])},
                {"weight": chance.randint(1, 3)},
                {"zone": chance.choice(["chilled", "ambient"])},
                {"waste_cost": 1},
                share=0.6,
            ),
        )
        for at in range(products)
    ]
    room = most * products
    works = some(
        {"daily_capacity": chance.randint(room * stores * 2 // 3, 2 * room * stores), "setup_cost": 12},
        share=0.3,
    )
    sites = [Site("D", role="depot", x=15, y=15, **works)]
    assortment, stock = [], []
    for product in goods:
        own = some(
            {"initial_stock": chance.randint(most, most * stores * days)},
            {"daily_supply": chance.randint(most * stores // 2, most * stores)},
            {
                "daily_capacity": chance.randint(most * stores, 2 * most * stores),
                "setup_cost": chance.randint(0, 30),
            },
            share=0.15,
        )
        assortment += [Listing("D", product.id, **own)] if own else []
    demand = np.full((products, stores + 1, days), np.nan)
    for at in range(1, stores + 1):
        given = some(
            {"storage_capacity": chance.randint(3 * room // 2, 3 * room)},
            {"order_cost": 5},
            {"shortage_cost": 2},
        )
        given |= some({"closed_days": (chance.randint(2, max(days, 2)),)}, share=0.1)
        sites.append(Site(f"S{at}", x=chance.randint(0, 30), y=chance.randint(0, 30), **given))
        for number, product in enumerate(goods):
            if number and chance.random() < 0.15:
                continue
            demand[number, at] = [chance.randint(0, most) for _ in range(days)]
            life = product.shelf_life or days + 1
            own = some({"storage_capacity": chance.randint(2 * most, 3 * most)}, {"price": 30}, share=0.2)
            own |= some({"min_stock": 1}, share=0.15 * (life > 1))
            assortment.append(Listing(f"S{at}", product.id, **own))
            for _ in range(chance.choice([0, 0, 1, 2])):
                stock.append(
                    Lot(f"S{at}", product.id, chance.randint(1, max(most // 2, 1)), chance.randint(1, life))
                )
    lorry = Vehicle(
        "lorry",
        capacity=chance.randint(room, 4 * room),
        fixed_cost=chance.randint(5, 30),
        cost_per_distance=1,
        **some(
            {"max_weight": chance.randint(2 * room, 4 * room)},
            {"zones": f"chilled={chance.randint(2 * most, 4 * most)} ambient"},
            {"cost_per_load_distance": 0.02},
            {"count": stores},
        ),
    )
    van = replace(lorry, name="van", capacity=room, fixed_cost=3, zones="ambient", count=NO_LIMIT)
    given = some(
        {"lost_sales": True}, {"holding_basis": "average"}, {"fresh_minutes": 10, "staleness_cost": 2}
    )
    return Scenario(
        sites,
        (lorry, van)[: chance.choice([1, 1, 2])],
        Settings(**{"speed": (60,), "whole_units": True, "uncertain_demand": spread > 0} | given | settings),
        products=goods,
        assortment=assortment,
        stock=stock,
        product_demand_table=demand,
        demand_sd_table=spread * demand if spread else None,
    )
