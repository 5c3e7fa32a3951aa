"""A scenario's trucks and roads, as the arrays of the compiled search."""

import math

import numpy as np

from engine.chain.methods.auto.arrays import STEPS_A_STAGE, Fleet, Roads
from engine.chain.methods.dispatch import LEAST_SHARE, Dispatch
from engine.chain.model.store import SLACK
from engine.kernels.neighbours import nearest_walk
from engine.kernels.penalties import new_penalties
from engine.solving.standing import departures, slowest_day, truck_cost, window_table

_NEIGHBOURS = 80


def fleet_of(dispatch: Dispatch) -> Fleet:
    trucks = dispatch.fleet
    vehicle = np.array([*range(len(trucks)), *(at for at, t in enumerate(trucks) if t.fleet_size < math.inf)])
    twin = np.arange(len(vehicle)) >= len(trucks)
    capacity, fixed_cost, count = np.array(
        [(t.capacity, truck_cost(t), t.fleet_size) for t in trucks], float
    )[vehicle].T
    serves = np.zeros((len(dispatch.scenario.sites), len(vehicle)), dtype=np.bool_)
    for depot, types in dispatch.trucks.items():
        serves[depot] = np.isin(vehicle, types)
    demand = sum(store.quantity(1) for store in dispatch.stores.values())
    hours = np.array(
        [
            (t.cost_per_hour / 60, t.overtime_cost / 60, t.overtime_after_minutes, t.max_shift_minutes)
            for t in trucks
        ],
        dtype=[(name, float) for name in ("wage", "overtime", "usual", "shift")],
    )
    return Fleet(
        vehicle=vehicle,
        capacity=capacity.copy(),
        most_load=np.minimum(capacity + dispatch.trim_limit, capacity / LEAST_SHARE) * (1 + SLACK / 10),
        fixed_cost=fixed_cost + twin * dispatch.penalty,
        rate=np.array(dispatch.rates, float)[vehicle],
        # A twin's cost grows with its load, which leads the search to empty it.
        load_cost=twin
        * dispatch.penalty
        / np.minimum(capacity, demand * dispatch.scenario.settings.max_cycle),
        hours=hours[vehicle],
        least_rate=float(min(dispatch.rates)),
        least_wage=float(hours["wage"].min()),
        available=np.where(twin, np.inf, count),
        serves=serves,
        penalty=float(dispatch.penalty),
        # A first calendar overloads nothing.
        overload=new_penalties([1e100], least=1e-12, most=1e18, target=0.3, period=STEPS_A_STAGE, rise=1.15),
    )


def roads_of(dispatch: Dispatch, fleet: Fleet) -> Roads:
    sites, stores = len(dispatch.scenario.sites), np.array(list(dispatch.stores), dtype=np.int64)
    depot_of, bulk = np.zeros((2, sites), dtype=np.int64)
    largest, most_load = np.zeros((2, sites))
    neighbours = np.zeros((sites, min(_NEIGHBOURS, len(stores))), dtype=np.int64)
    for site in dispatch.stores:
        depot_of[site] = depot = dispatch.depot_of[site]
        bulk[site], largest[site] = dispatch.bulk[site], dispatch.largest[depot]
        most_load[site] = fleet.most_load[fleet.serves[depot]].max()
        away = np.where(stores == site, -1.0, dispatch.distance[site, stores])
        neighbours[site] = stores[away.argsort(kind="stable")[:_NEIGHBOURS]]
    distance = np.ascontiguousarray(dispatch.distance)
    farthest = int(stores[distance[depot_of[stores], stores].argmax()])
    walk = nearest_walk(distance, stores, farthest)
    scenario, leaves = dispatch.scenario, np.zeros((sites, 2))
    for depot in dispatch.trucks:
        leaves[depot] = departures(scenario, depot)
    minutes = scenario.minutes(slowest_day(scenario)) if dispatch.timed else np.zeros((0, 0))
    clock = (
        np.ascontiguousarray(np.nan_to_num(minutes, copy=False, posinf=0.0)),
        window_table(scenario),
        leaves,
    )
    return Roads(walk, distance, depot_of, neighbours, bulk, largest, most_load, dispatch.timed, *clock)
