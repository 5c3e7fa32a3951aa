"""What both searches know of a scenario: a store's possible orders, and the cost of a day's tours."""

import math
from collections import Counter
from collections.abc import Sequence
from functools import cache, lru_cache, partial
from typing import NamedTuple

import numpy as np

from engine.chain.methods.orders import Day, Order, Rhythm
from engine.chain.methods.trimming import trim_to_fit, worthwhile_quantity
from engine.chain.model.calendar import Pattern
from engine.chain.model.franchisee import own_habit
from engine.chain.model.plan import FRANCHISE
from engine.chain.model.store import SLACK, exceeds, stores_of
from engine.chain.model.violations import trucks_at
from engine.scenario import Scenario
from engine.solving.standing import drive, is_timed, truck_cost

LEAST_SHARE = 0.05
"""Trimming leaves at least this share of a delivery, so that every stop brings something."""


class Tour(NamedTuple):
    """A type of truck, as a position in the fleet, and the stores that it serves in order."""

    vehicle: int
    sites: tuple[int, ...]


class Dispatch:
    """One scenario in one mode. Costs here steer a search; the ledger has the last word on its plans."""

    def __init__(self, scenario: Scenario, mode: str | None) -> None:
        settings, self.scenario, self.fleet = scenario.settings, scenario, scenario.fleet
        self.mode, owned = mode, mode != FRANCHISE
        self.stores = {
            site: store for site, store in stores_of(scenario, owned=owned).items() if store.demand
        }
        self.weekly = any(store.days.weekly for store in self.stores.values())
        self.timed, self.depot_of = is_timed(scenario), scenario.depot_of
        self._drive = lru_cache(200_000)(partial(drive, scenario))
        self._owners_orders, self._worth = cache(self._find_orders), cache(self._find_worth)
        self.unit_price = settings.unit_cost + settings.inbound_freight
        may_trim = owned and (settings.lost_sales or settings.oddment_limit < math.inf)
        self.trim_limit = settings.oddment_limit if may_trim else 0.0
        self.trucks = {
            depot: [self.fleet.index(truck) for truck in trucks_at(scenario, depot)]
            for depot in sorted({self.depot_of[site] for site in self.stores})
        }
        self.largest = {d: max(self.fleet[at].capacity for at in types) for d, types in self.trucks.items()}
        self.bulk = self._bulk_trucks()

        roads = np.isfinite(scenario.distance)
        longest = float(scenario.distance.max(where=roads, initial=0.0)) or 1.0
        self.fixed_costs = list(map(truck_cost, self.fleet))
        trip = max(
            truck_cost(v) + 2 * longest * v.cost_per_distance + 24 * (v.cost_per_hour + v.overtime_cost)
            for v in self.fleet
        )
        trip = trip or 1.0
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
                max(span.selling for span in own_habit(store, settings.wholesale_price).spans)
                if self.mode == FRANCHISE
                else 1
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

    def order(self, site: int, selling: int, quantity: float | None = None) -> Order:
        """An order for this quantity, or for a full delivery."""
        quantity = self.stores[site].quantity(selling) if quantity is None else quantity
        depot = self.depot_of[site]
        if not exceeds(quantity, self.largest[depot]):
            return Order(site, selling, quantity, 0, quantity)
        load = self.fleet[self.bulk[site]].capacity
        direct = math.ceil(quantity / load * (1 - SLACK / 10)) - 1
        return Order(site, selling, quantity, direct, min(quantity - direct * load, load))

    def rhythm(self, site: int, pattern: Pattern, most: float = math.inf) -> Rhythm:
        """Full deliveries (equation 23), of at `most` so many units."""
        store = self.stores[site]
        days = (span.selling for span in store.days.spans(pattern))
        return Rhythm(site, pattern, tuple(self.order(site, n, min(store.quantity(n), most)) for n in days))

    def owners_rhythms(self, site: int, pattern: Pattern) -> list[Rhythm]:
        """What an owner might send on these days, if anything. The second rhythm saves part loads."""
        days = self.stores[site].days
        options = [
            self._owners_orders(site, days.span(*gap).selling, days.is_forced(*gap)) for gap in pattern.gaps()
        ]
        if not all(options):
            return []
        choices = dict.fromkeys(tuple(orders[at] for orders in options) for at in (0, -1))
        return [Rhythm(site, pattern, orders) for orders in choices]

    def _find_orders(self, site: int, selling: int, forced: bool) -> list[Order]:
        store = self.stores[site]
        full = store.quantity(selling)
        least = max(full - self.trim_limit, full * LEAST_SHARE)
        if exceeds(least, store.storage):
            return [self.order(site, selling, store.storage)] if forced else []
        best = min(max(worthwhile_quantity(store, self.unit_price), least), full, store.storage)
        order = self.order(site, selling, best)
        if order.direct and best - order.routed >= least:
            return [order, self.order(site, selling, best - order.routed)]
        return [order]

    def worth(self, rhythm: Rhythm) -> float:
        """What it earns over its days, before the depot's costs and its tours."""
        spans = self.stores[rhythm.site].days.spans(rhythm.pattern)
        return sum(self._worth(order, span.empty) for order, span in zip(rhythm.orders, spans, strict=True))

    def _find_worth(self, order: Order, empty: int) -> float:
        site, bulk = order.site, self.bulk[order.site]
        earned = self.stores[site].earnings(order.quantity, order.selling, self.unit_price, empty)
        if not order.direct:
            return earned
        return earned - order.direct * self.tour_cost(Tour(bulk, (site,)), [self.fleet[bulk].capacity])

    def tour_cost(self, tour: Tour, loads: Sequence[float]) -> float:
        depot = self.depot_of[tour.sites[0]]
        length = sum(map(self.distance.item, (depot, *tour.sites), (*tour.sites, depot)))
        pay, faults = self.hours(tour, loads)
        return (
            self.fixed_costs[tour.vehicle] + self.rates[tour.vehicle] * length + pay + self.penalty * faults
        )

    def hours(self, tour: Tour, loads: Sequence[float]) -> tuple[float, int]:
        """The driver's pay, and how many rules of the clock the tour breaks."""
        if not self.timed:
            return 0.0, 0
        sites, truck = self.scenario.sites, self.fleet[tour.vehicle]
        unloading = tuple(sites[site].unloading_minutes(q) for site, q in zip(tour.sites, loads, strict=True))
        trip = self._drive(self.depot_of[tour.sites[0]], tour.sites, unloading)
        return trip.pay(truck), trip.faults(truck)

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
        return earnings(order.quantity, order.selling, price) - earnings(
            order.quantity - cut, order.selling, price
        )

    def trucks_used(self, tours: Sequence[Tour], day: Day) -> Counter[int]:
        """Trucks by type, with the day's direct loads."""
        used = Counter(tour.vehicle for tour in tours)
        for order in day.values():
            if order.direct:
                used[self.bulk[order.site]] += order.direct
        return used

    def day_cost(self, tours: Sequence[Tour], day: Day, cuts: Sequence[Sequence[float]]) -> float:
        """Transport and profit lost to trims, with a penalty for each overload and truck too many."""
        broken = sum(max(n - self.fleet[at].fleet_size, 0) for at, n in self.trucks_used(tours, day).items())
        broken += sum(2 for tour in tours if not self.may_trim(tour, day))
        lost = sum(
            self.loss(day[site], cut)
            for tour, amounts in zip(tours, cuts, strict=True)
            for site, cut in zip(tour.sites, amounts, strict=True)
            if cut
        )
        loads = (
            [day[site].routed - cut for site, cut in zip(tour.sites, amounts, strict=True)]
            for tour, amounts in zip(tours, cuts, strict=True)
        )
        return sum(map(self.tour_cost, tours, loads)) + lost + self.penalty * broken
