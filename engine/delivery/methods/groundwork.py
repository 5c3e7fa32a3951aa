"""What the two papers' methods share: a store's stock under a row of deliveries, and the price of a tour.

Neither paper has direct loads, so those of the daily plan are kept as they are. The methods decide the one ordinary
visit a day. Stores and days are positions, counted from 0.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from operator import mul

import numpy as np

from engine.delivery.methods.baselines import just_in_time
from engine.delivery.methods.day_routing import full_loads
from engine.delivery.model.faults import faults
from engine.delivery.model.fleet import exceeds, largest_truck, round_down, trucks_at
from engine.delivery.model.plan import Route, Stop
from engine.delivery.model.trips import drive
from engine.scenario import Scenario, Vehicle

Tour = tuple[int, ...]
Loads = Mapping[int, float] | Sequence[float]
"""One day's quantities by store."""

_REMEMBERED = 200_000


@dataclass(frozen=True)
class Levels:
    """A store's units by day."""

    after_delivery: list[float]
    closing: list[float]
    lost: list[float]
    wasted: list[float]


@dataclass(frozen=True)
class Quote:
    """A tour on one type of truck that can drive it in time: its cost when empty, and for each unit at each stop."""

    vehicle: Vehicle
    cost: float
    unit_costs: tuple[float, ...]
    minutes: float
    stale_costs: tuple[float, ...]
    """The part of `unit_costs` that goes by the unit. The rest goes by its room."""


def quotes(scenario: Scenario, day: int, tour: Tour) -> tuple[Quote, ...]:
    settings, depot = scenario.settings, scenario.depot_of[tour[0]]
    stops = tuple(Stop(scenario.sites[store].id, 0.0) for store in tour)
    found = []
    for vehicle in trucks_at(scenario, depot):
        trip = drive(scenario, Route(day + 1, scenario.sites[depot].id, vehicle.name, stops), vehicle)
        if not faults(scenario, trip):
            driven, unit_costs, stale = 0.0, [], []
            for arrival in trip.arrivals:
                driven += arrival.leg_distance
                stale.append(
                    settings.staleness_cost * max(arrival.reached - settings.fresh_minutes, 0.0) / 60
                )
                unit_costs.append(vehicle.cost_per_load_distance * driven + stale[-1])
            found.append(Quote(vehicle, trip.cost, tuple(unit_costs), trip.minutes, tuple(stale)))
    return tuple(found)


def _first_alike(scenario: Scenario) -> list[int]:
    """For each day, the first with its speed and its closed sites. A tour is driven the same on both."""
    sites, first = range(len(scenario.sites)), dict[tuple[object, ...], int]()
    return [
        first.setdefault((scenario.speed(day), *(scenario.is_closed(site, day) for site in sites)), day)
        for day in range(scenario.days)
    ]


class Groundwork:
    """`daily` holds each store's ordinary delivery under just-in-time supply, by site and day."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.stores = scenario, scenario.active("store")
        self.daily = just_in_time(scenario)
        self.direct: list[Route] = []
        self._spare: list[dict[str, float]] = []
        bulk = np.zeros(self.daily.shape)
        for day in range(scenario.days):
            routes, left, spare = full_loads(
                scenario, day, {store: self.daily[store, day, None] for store in self.stores}
            )
            self.direct += routes
            self._spare.append({vehicle.name: count for vehicle, count in spare.items()})
            self.daily[self.stores, day] = [left[store].item() for store in self.stores]
            for route in routes:
                bulk[scenario.index[route.stops[0].site], day] += route.load
        self._bulk: list[list[float]] = [row.tolist() for row in bulk]
        self._demand = scenario.demand.tolist()
        self.truckload = {
            s: round_down(scenario, largest_truck(scenario, scenario.depot_of[s])) for s in self.stores
        }
        self.first_alike = _first_alike(scenario)
        self._quotes = lru_cache(_REMEMBERED)(partial(quotes, scenario))
        self.levels = lru_cache(_REMEMBERED)(self._levels)

    def quotes(self, day: int, tour: Tour) -> tuple[Quote, ...]:
        return self._quotes(self.first_alike[day], tour)

    def _levels(self, store: int, deliveries: tuple[float, ...]) -> Levels:
        life = self.scenario.settings.shelf_life
        levels, arrived = Levels([], [], [], []), []
        stock = self.scenario.sites[store].initial_stock or 0.0
        for day, (units, bulk, demand) in enumerate(
            zip(deliveries, self._bulk[store], self._demand[store], strict=True)
        ):
            arrived.append(units + bulk)
            after = stock + units + bulk
            left = max(after - demand, 0.0)
            stock = min(left, sum(arrived[day + 2 - int(life) :])) if day + 1 >= life else left
            levels.after_delivery.append(after)
            levels.closing.append(stock)
            levels.lost.append(max(demand - after, 0.0))
            levels.wasted.append(left - stock)
        return levels

    def cheapest(
        self, day: int, tour: Tour, loads: Loads, spare: Mapping[str, float] | None = None
    ) -> tuple[float, Quote | None]:
        """The tour's cost on the cheapest type that can take it; infinity if none can."""
        quantities = [loads[store] for store in tour]
        load, best, chosen = sum(quantities), math.inf, None
        if load > self.truckload[tour[0]] and exceeds(load, self.truckload[tour[0]]):
            return best, chosen
        for quote in self._quotes(self.first_alike[day], tour):
            truck = quote.vehicle
            fits = load <= truck.capacity or not exceeds(load, truck.capacity)
            if fits and (spare is None or spare[truck.name] >= 1):
                cost = quote.cost + sum(map(mul, quote.unit_costs, quantities))
                if cost < best:
                    best, chosen = cost, quote
        return best, chosen

    def cost(self, day: int, tour: Tour, loads: Loads) -> float:
        return self.cheapest(day, tour, loads)[0] if tour else 0.0

    def man(self, day: int, tours: Iterable[Tour], loads: Loads) -> dict[Tour, tuple[float, Quote | None]]:
        """Give each tour a truck, the heaviest first. Those for which the fleet has none get no quote."""
        spare, manned = dict(self._spare[day]), {}
        for tour in sorted(tours, key=lambda tour: -sum([loads[store] for store in tour])):
            manned[tour] = _, quote = self.cheapest(day, tour, loads, spare)
            if quote:
                spare[quote.vehicle.name] -= 1
        return manned

    def routes(self, day: int, tours: Iterable[Tour], loads: Loads) -> list[Route]:
        """The day's tours that have a truck."""
        sites = self.scenario.sites
        return [
            Route(
                day + 1,
                sites[self.scenario.depot_of[tour[0]]].id,
                quote.vehicle.name,
                tuple(Stop(sites[store].id, float(loads[store])) for store in tour),
            )
            for tour, (_, quote) in self.man(day, tours, loads).items()
            if quote
        ]
