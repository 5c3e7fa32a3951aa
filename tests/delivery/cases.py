"""Small scenarios for the delivery tests."""

import random
from dataclasses import replace

import numpy as np

from engine.delivery.methods.auto import plans
from engine.delivery.methods.auto.searcher import Searcher
from engine.delivery.model.ledger import ledger
from engine.delivery.model.plan import Plan, Route, Stop
from engine.scenario import NO_LIMIT, Scenario, Settings, Site, Vehicle
from engine.solving import Budget
from engine.studies import run_study


def solved(scenario, method="auto", iterations=3000, workers=1, **how):
    budget = Budget(iterations=iterations)
    return run_study("delivery", scenario, method=method, budget=budget, workers=workers, **how)[None]


def annealed(encoding, seed, holding_factor=1):
    """A short search, the ledger's accounts of its best plan, and how much more profit they show than the search.

    The plan gets the cheapest production for its routes, which the search's own may not have been. That is left out.
    """
    searcher = Searcher(encoding, [seed])
    searcher.start((), daily=holding_factor != 1)
    searcher.anneal(1500, searcher.scales.visit / 4, holding_factor=holding_factor)
    accounts = ledger(encoding.scenario, plans.plan_of(encoding, searcher.best))
    at_depots = accounts.costs["production"] + accounts.costs["depot_holding"]
    own = searcher.best_profit() + searcher.best.totals["depot_cost"][0]
    return searcher, accounts, accounts.profit + at_depots - own


def line(demand, *, depot=None, store=None, truck=None, **settings):
    """Stores A, B, ... at 10, 20, ... along a road from the depot D, one distance a minute, leaving at 06:00."""
    sites = [Site("D", role="depot", x=0, y=0, **(depot or {}))]
    sites += [Site("ABCEFG"[at], x=10 * (at + 1), y=0, **(store or {})) for at in range(len(demand))]
    vehicle = Vehicle(**{"name": "van", "cost_per_distance": 1} | (truck or {}))
    table = [[np.nan] * len(demand[0]), *demand]
    return Scenario(sites, (vehicle,), Settings(**{"speed": (60,)} | settings), table)


def plan_of(*routes, production=()):
    """Routes given as (day, {store: quantity}), from D on the van."""
    return Plan.of(
        [Route(day, "D", "van", tuple(Stop(*stop) for stop in stops.items())) for day, stops in routes],
        production,
    )


def drivers_day(seed, stores=5, days=2, share=0.5):
    """A random scenario on whole minutes, with each input of the driver's day filled in or left blank by chance."""
    chance = random.Random(seed)

    def some(*groups):
        return {name: value for group in groups if chance.random() < share for name, value in group.items()}

    def time(low, high):
        return 5 * chance.randint(low // 5, high // 5)

    vehicles = [
        Vehicle(
            name,
            capacity=chance.randint(7, 20),
            cost_per_distance=1,
            **some(
                {"count": chance.choice([2, 3, (3, 2), (2, 0, 3)])},
                {"fixed_cost": 10},
                {"cost_per_hour": 30},
                {"max_shift_minutes": time(150, 400)},
                {"max_trips": chance.randint(2, 3), "reload_minutes": time(0, 30)},
                {"day_cost": 80},
                {"lease_cost": 25},
                {"overtime_after_minutes": time(60, 150), "overtime_cost": 24},
                {"break_after_minutes": time(60, 120), "break_minutes": time(10, 30)},
            ),
        )
        for name in ("van", "small van")[: chance.randint(1, 2)]
    ]
    sites = [
        Site("D", role="depot", x=0, y=0, **some({"earliest": time(340, 370)}, {"latest": time(650, 900)}))
    ]
    for number in range(stores):
        opens = time(360, 520)
        one = {"earliest": opens, "latest": opens + time(30, 120)}
        two = {"windows": ((opens, opens + time(5, 30)), (opens + time(50, 80), opens + time(90, 150)))}
        rare = [{"ready": time(350, 440)}, {"allowed_vehicles": chance.choice(vehicles).name}, {}]
        given = some(
            chance.choice([one, two]),
            {"service_minutes": time(5, 15)},
            {"minutes_per_unit": 1},
            {"lateness_cost": chance.choice([0, 12, 120])},
            chance.choice(rare),
        )
        place = {"x": chance.randint(-20, 20), "y": chance.randint(-20, 20)}
        sites.append(Site(f"S{number}", demand=chance.randint(1, 9), **place, **given))
    free = {"latest_departure": time(400, 600)} if chance.random() < 0.7 else {}
    rides = some({"max_ride_minutes": time(50, 120)}, {"fresh_minutes": 20, "staleness_cost": 3})
    return Scenario(sites, vehicles, Settings(days=days, speed=(60,), round_distances=True, **free, **rides))


def random_scenario(seed, stores=4, days=4, most=9, unit=1):
    """A scenario in which each input of the study is filled in or left blank by chance."""
    chance = random.Random(seed)

    def sometimes(share, value, blank=0):
        return value if chance.random() < share else blank

    def units(low, high):
        return chance.randint(low, high) * unit

    def place():
        return {"x": chance.randint(0, 30), "y": chance.randint(0, 30)}

    sites = []
    for number in range(sometimes(0.2, 2, 1)):
        stock = sometimes(
            0.3,
            {
                "daily_capacity": units(most * stores // 2 + 1, 2 * most * stores),
                "setup_cost": chance.randint(0, 60),
            },
            {},
        )
        stock |= sometimes(0.25, {"initial_stock": units(most, most * stores * days)}, {})
        stock |= sometimes(0.2, {"daily_supply": units(most * stores // 3, most * stores)}, {})
        sites.append(
            Site(
                f"D{number}",
                role="depot",
                holding_cost=sometimes(0.7, chance.uniform(0, 2) / unit),
                **place(),
                **stock,
            )
        )
    depots = [site.id for site in sites]
    for number in range(stores):
        earliest = sometimes(0.25, 360 + chance.randint(0, 50), None)
        sites.append(
            Site(
                f"S{number}",
                **place(),
                initial_stock=sometimes(0.4, units(0, most), None),
                min_stock=sometimes(0.15, units(1, max(most // 4, 1))),
                storage_capacity=sometimes(0.5, units(most, 2 * most), NO_LIMIT),
                holding_cost=sometimes(0.8, chance.uniform(0, 3) / unit),
                space_cost=sometimes(0.2, 0.1 / unit),
                order_cost=sometimes(0.4, chance.randint(1, 10)),
                shortage_cost=sometimes(0.3, chance.uniform(0, 5) / unit),
                price=sometimes(0.1, 30 / unit, None),
                service_minutes=sometimes(0.4, chance.randint(1, 15)),
                earliest=earliest,
                latest=sometimes(0.3, (earliest or 360) + chance.randint(30, 80), None),
                closed_days=sometimes(0.15, (chance.randint(2, max(days, 2)),), ()),
                supplied_by=sometimes(0.3, chance.choice(depots), ""),
            )
        )
    vehicles = [
        Vehicle(
            f"T{number}",
            count=sometimes(0.5, chance.randint(1, stores), NO_LIMIT),
            capacity=sometimes(0.9, units(max(2 * most // 3, 1), 3 * most), NO_LIMIT),
            fixed_cost=sometimes(0.7, chance.randint(1, 30)),
            cost_per_distance=sometimes(0.9, chance.uniform(0.2, 1.5)),
            cost_per_hour=sometimes(0.3, chance.randint(5, 40)),
            cost_per_load_distance=sometimes(0.3, chance.uniform(0, 0.2) / unit),
            max_shift_minutes=sometimes(0.25, chance.randint(70, 140), NO_LIMIT),
            depot=sometimes(0.2, chance.choice(depots), ""),
        )
        for number in range(sometimes(0.35, 2, 1))
    ]
    settings = Settings(
        price=sometimes(0.6, chance.uniform(8, 25) / unit),
        unit_cost=sometimes(0.6, chance.uniform(1, 7) / unit),
        waste_cost=sometimes(0.5, 1 / unit),
        speed=sometimes(0.3, (45.0, 70.0), (60.0,)),
        lost_sales=sometimes(0.35, True, False),
        holding_basis=sometimes(0.3, "average", "closing"),
        shelf_life=sometimes(0.4, chance.randint(2, 3), NO_LIMIT),
        fresh_minutes=sometimes(0.3, chance.randint(5, 30), NO_LIMIT),
        staleness_cost=chance.uniform(0, 8) / unit,
        max_ride_minutes=sometimes(0.2, chance.randint(40, 70), NO_LIMIT),
        dock_gap_minutes=sometimes(0.3, 30),
        dock_gap_cost=chance.uniform(0, 40),
    )

    def matrix(share):
        """Some one-way detours and short cuts."""
        return [[sometimes(share, chance.uniform(1, 45), np.nan) for _ in sites] for _ in sites]

    demand = [[sometimes(0.85, units(1, most)) for _ in range(days)] for _ in sites]
    return Scenario(
        sites,
        vehicles,
        settings,
        demand,
        sometimes(0.3, matrix(0.4), None),
        sometimes(0.2, matrix(0.5), None),
    )


def every_input(seed, stores, days, most):
    """`random_scenario`, with the inputs that `drivers_day` fills in laid over it."""
    old, new = random_scenario(seed, stores, days, most), drivers_day(seed, stores, days, share=0.4)
    names = dict(zip(("van", "small van"), [vehicle.name for vehicle in old.vehicles] * 2, strict=False))

    def over(record, given, inputs, **more):
        return replace(record, **{name: getattr(given, name) for name in inputs.split()} | more)

    shift = """max_trips reload_minutes day_cost lease_cost overtime_after_minutes overtime_cost
    break_after_minutes break_minutes max_shift_minutes count"""
    vehicles = [
        over(vehicle, new.vehicles[at % len(new.vehicles)], shift) for at, vehicle in enumerate(old.vehicles)
    ]
    hours = "earliest latest windows minutes_per_unit lateness_cost ready"
    sites = [over(site, new.sites[0], "earliest latest") for site in old.sites[:-stores]]
    sites += [
        over(site, given, hours, allowed_vehicles=names.get(given.allowed_vehicles, ""))
        for site, given in zip(old.sites[-stores:], new.sites[1:], strict=True)
    ]
    return replace(
        old, sites=sites, vehicles=vehicles, settings=over(old.settings, new.settings, "latest_departure")
    )
