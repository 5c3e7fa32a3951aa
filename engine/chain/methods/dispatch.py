"""What both searches know of a scenario: a store's possible orders, and the cost of a day's tours."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from engine.chain.methods.trimming import trim_to_fit, worthwhile_quantity
from engine.chain.model.plan import FRANCHISE, MAX_STOPS
from engine.chain.model.store import SLACK, exceeds, stores_of
from engine.chain.model.violations import trucks_at
from engine.scenario import InputError, Scenario

LEAST_SHARE = 0.05
"""Trimming leaves at least this share of a delivery, so that every stop brings something."""


class Order(NamedTuple):
    """A store's standing order, before any trim to fit a truck.

    What is too much for the largest truck goes as `direct` full loads, and the `routed` rest on a tour.
    """

    site: int
    cycle: int
    quantity: float
    direct: int
    routed: float


class Tour(NamedTuple):
    """A type of truck, as a position in the fleet, and the stores that it serves in order."""

    vehicle: int
    sites: tuple[int, ...]


Day = Mapping[int, Order]
"""The orders that are due on one day, by store."""


class Dispatch:
    """One scenario in one mode. Costs here steer a search; the ledger has the last word on its plans."""

    def __init__(self, scenario: Scenario, mode: str | None) -> None:
        settings, self.scenario, self.fleet = scenario.settings, scenario, scenario.fleet
        self.mode, owned = mode, mode != FRANCHISE
        self.stores = {
            site: store for site, store in stores_of(scenario, owned=owned).items() if store.demand
        }
        self.depot_of = scenario.depot_of
        self.unit_price = settings.unit_cost + settings.inbound_freight
        self.trim_limit = settings.oddment_limit if owned else 0.0
        self.trucks = {
            depot: [self.fleet.index(truck) for truck in trucks_at(scenario, depot)]
            for depot in sorted({self.depot_of[site] for site in self.stores})
        }
        self.largest = {d: max(self.fleet[at].capacity for at in types) for d, types in self.trucks.items()}
        self.bulk = self._bulk_trucks()

        roads = np.isfinite(scenario.distance)
        longest = float(scenario.distance.max(where=roads, initial=0.0)) or 1.0
        trip = max(truck.fixed_cost + 2 * longest * truck.cost_per_distance for truck in self.fleet) or 1.0
        sales = max((s.price + s.shortage_cost + s.holding_cost) * s.demand for s in self.stores.values())
        self.penalty = 100 * (trip + sales * min(settings.max_cycle, 30))
        """The price of a broken rule: more than breaking it can gain."""
        # Where driving is free, short routes are still the ones that a planner wants.
        self.rates = [truck.cost_per_distance or 1e-4 * trip / longest for truck in self.fleet]
        self.distance = np.where(roads, scenario.distance, 4 * self.penalty / min(self.rates))

    def _bulk_trucks(self) -> dict[int, int]:
        """Each store's type for direct loads: the largest of which the larger stores have left enough."""
        settings, free = self.scenario.settings, [truck.fleet_size for truck in self.fleet]
        usual = {
            site: store.quantity(
                store.own_cycle(settings.wholesale_price, settings.max_cycle) if self.mode == FRANCHISE else 1
            )
            for site, store in self.stores.items()
        }
        bulk = {}
        for site in sorted(usual, key=usual.__getitem__, reverse=True):
            depot = self.depot_of[site]
            needed = {at: math.ceil(usual[site] / self.fleet[at].capacity) for at in self.trucks[depot]}
            bulk[site] = max((needed[at] <= free[at], self.fleet[at].capacity, at) for at in needed)[2]
            if usual[site] > self.largest[depot]:
                free[bulk[site]] -= needed[bulk[site]]
        return bulk

    def order(self, site: int, cycle: int, quantity: float | None = None) -> Order:
        """An order for this quantity, or for a full delivery."""
        quantity = self.stores[site].quantity(cycle) if quantity is None else quantity
        depot = self.depot_of[site]
        if not exceeds(quantity, self.largest[depot]):
            return Order(site, cycle, quantity, 0, quantity)
        load = self.fleet[self.bulk[site]].capacity
        direct = math.ceil(quantity / load * (1 - SLACK / 10)) - 1
        return Order(site, cycle, quantity, direct, min(quantity - direct * load, load))

    def owners_orders(self, site: int, cycle: int) -> list[Order]:
        """What an owner might send at this cycle, if anything. The second order saves a part load."""
        store = self.stores[site]
        full = store.quantity(cycle)
        least = max(full - self.trim_limit, full * LEAST_SHARE)
        if exceeds(least, store.storage):
            return [self.order(site, 1, store.storage)] if cycle == 1 else []
        best = min(max(worthwhile_quantity(store, self.unit_price), least), full, store.storage)
        order = self.order(site, cycle, best)
        if order.direct and best - order.routed >= least:
            return [order, self.order(site, cycle, best - order.routed)]
        return [order]

    def worth(self, order: Order) -> float:
        """What one delivery earns before the depot's costs and its tour."""
        earned = self.stores[order.site].earnings(order.quantity, order.cycle, self.unit_price)
        alone = Tour(self.bulk[order.site], (order.site,))
        return earned - (order.direct and order.direct * self.driving_cost(alone))

    def driving_cost(self, tour: Tour) -> float:
        depot = self.depot_of[tour.sites[0]]
        length = sum(map(self.distance.item, (depot, *tour.sites), (*tour.sites, depot)))
        return self.fleet[tour.vehicle].fixed_cost + self.rates[tour.vehicle] * length

    def excess(self, tour: Tour, day: Day) -> float:
        """Units ordered beyond what the tour's truck holds."""
        load, capacity = math.fsum(day[site].routed for site in tour.sites), self.fleet[tour.vehicle].capacity
        return load - capacity if exceeds(load, capacity) else 0.0

    def may_trim(self, tour: Tour, day: Day) -> bool:
        excess = self.excess(tour, day)
        return excess <= min(
            self.trim_limit, (1 - LEAST_SHARE) * (self.fleet[tour.vehicle].capacity + excess)
        )

    def cuts(self, tour: Tour, day: Day) -> list[float]:
        """The units to take off each stop so that the truck holds the rest, at the least loss of profit."""
        orders, excess = [day[site] for site in tour.sites], self.excess(tour, day)
        if not excess or not self.may_trim(tour, day):
            return [0.0] * len(orders)
        bounds = [(order.quantity - (1 - LEAST_SHARE) * order.routed, order.quantity) for order in orders]
        total = math.fsum(order.quantity for order in orders) - excess
        kept = trim_to_fit([self.stores[site] for site in tour.sites], bounds, total, self.unit_price)
        return [order.quantity - quantity for order, quantity in zip(orders, kept, strict=True)]

    def loss(self, order: Order, cut: float) -> float:
        """The profit that a cut gives up."""
        earnings, price = self.stores[order.site].earnings, self.unit_price
        return earnings(order.quantity, order.cycle, price) - earnings(
            order.quantity - cut, order.cycle, price
        )

    def trucks_used(self, tours: Sequence[Tour], day: Day) -> Counter[int]:
        """Trucks by type, with the day's direct loads."""
        used = Counter(tour.vehicle for tour in tours)
        for order in day.values():
            if order.direct:
                used[self.bulk[order.site]] += order.direct
        return used

    def day_cost(self, tours: Sequence[Tour], day: Day, cuts: Sequence[Sequence[float]]) -> float:
        """Trucks, driving and profit lost to trims, with a penalty for each overload and truck too many."""
        broken = sum(max(n - self.fleet[at].fleet_size, 0) for at, n in self.trucks_used(tours, day).items())
        broken += sum(2 for tour in tours if not self.may_trim(tour, day))
        lost = sum(
            self.loss(day[site], cut)
            for tour, amounts in zip(tours, cuts, strict=True)
            for site, cut in zip(tour.sites, amounts, strict=True)
            if cut
        )
        return sum(map(self.driving_cost, tours)) + lost + self.penalty * broken


def stops_in(orders: Sequence[Order], days: int) -> int:
    """The stops that these orders make in a calendar."""
    return sum((1 + order.direct) * (days // order.cycle) for order in orders)


def check_size(orders: Sequence[Order]) -> None:
    """Refuse a calendar with more stops than can be planned."""
    days = math.lcm(*(order.cycle for order in orders))
    if (stops := stops_in(orders, days)) > MAX_STOPS:
        raise InputError(
            f"The calendar would have {stops:,} stops in {days} day{'s' * (days > 1)}; the limit is "
            f"{MAX_STOPS:,}. Lower max_cycle, or check that demand and truck capacity are in the same unit."
        )
