"""From a scenario to the arrays of the compiled search."""

import math

import numpy as np

from engine.chain.methods.auto.arrays import STEPS_A_STAGE, Fleet, Menu, Roads
from engine.chain.methods.auto.periods import Choices, Period
from engine.chain.methods.dispatch import LEAST_SHARE, Dispatch, Order
from engine.chain.model.store import SLACK
from engine.kernels.neighbours import nearest_walk
from engine.kernels.penalties import new_penalties
from engine.kernels.strings import NONE

_NEIGHBOURS = 80


class Layout:
    """A period's menu, with a day that stands for each slot, and the order behind each site and column."""

    def __init__(self, choices: Choices, period: Period) -> None:
        dispatch, self._stagger = choices.dispatch, choices.settings.stagger
        self._columns: dict[tuple[int, bool], int] = {}
        self.orders: dict[tuple[int, int], Order] = {}
        for site in dispatch.stores:
            offered = choices.within(site, period.days)
            for position, order in enumerate(offered):
                key = order.cycle, position > 0 and offered[position - 1].cycle == order.cycle
                self.orders[site, self._columns.setdefault(key, len(self._columns))] = order
        cycles = np.array([cycle for cycle, _ in self._columns], dtype=np.int64)
        phases = np.arange(period.days) % cycles[:, None]
        if not self._stagger:
            phases[phases > 0] = NONE
        _, days, weights = np.unique(phases, axis=1, return_index=True, return_counts=True)
        self.days: list[int] = days.tolist()

        shape = len(dispatch.scenario.sites), len(cycles)
        self.menu = menu = Menu(
            weight=weights.astype(float),
            cycle=cycles,
            phase=np.ascontiguousarray(phases[:, days]),
            cost=np.full((*shape, int(phases.max()) + 1), np.inf),
            routed=np.zeros(shape),
            direct=np.zeros(shape, dtype=np.int64),
            unit_worth=np.zeros(shape),
        )
        holding = {
            (depot, cycle): dispatch.scenario.sites[depot].holding_cost
            * np.reshape(waits, (-1, cycle)).sum(0)
            for depot, waits in zip(dispatch.trucks, period.waits, strict=True)
            for cycle in set(cycles.tolist())
        }
        for at, order in self.orders.items():
            waiting = holding[dispatch.depot_of[order.site], order.cycle][
                : order.cycle if self._stagger else 1
            ]
            earned = choices.orders[order.site][order] * (period.days // order.cycle)
            menu.cost[at][: len(waiting)] = waiting * order.quantity - earned
            menu.routed[at], menu.direct[at] = order.routed, order.direct
            if dispatch.trim_limit and order.routed:
                menu.unit_worth[at] = max(dispatch.loss(order, order.routed / 20) / (order.routed / 20), 0.0)

    def find(self, site: int, cycle: int, first_day: int) -> tuple[int, Order] | None:
        """The column and the order of a store with this rhythm, if it is on offer."""
        column = self._columns.get((cycle, False), NONE)
        order = self.orders.get((site, column))
        if order and (self._stagger or first_day == 0) and self.menu.cost[site, column, first_day] < np.inf:
            return column, order
        return None

    def ban(self, order: Order, first_day: int) -> None:
        if found := self.find(order.site, order.cycle, first_day):
            self.menu.cost[order.site, found[0], first_day] = np.inf


def fleet_of(dispatch: Dispatch) -> Fleet:
    trucks = dispatch.fleet
    vehicle = np.array([*range(len(trucks)), *(at for at, t in enumerate(trucks) if t.fleet_size < math.inf)])
    twin = np.arange(len(vehicle)) >= len(trucks)
    capacity, fixed_cost, count = np.array([(t.capacity, t.fixed_cost, t.fleet_size) for t in trucks], float)[
        vehicle
    ].T
    serves = np.zeros((len(dispatch.scenario.sites), len(vehicle)), dtype=np.bool_)
    for depot, types in dispatch.trucks.items():
        serves[depot] = np.isin(vehicle, types)
    demand = sum(store.quantity(1) for store in dispatch.stores.values())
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
    return Roads(walk, distance, depot_of, neighbours, bulk, largest, most_load)
