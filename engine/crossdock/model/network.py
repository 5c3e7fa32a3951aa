"""The part of a scenario that this study works on: its open sites and the lanes between them."""

import math
from dataclasses import replace
from functools import cached_property, lru_cache

import numpy as np

from engine.crossdock.model.shelf import Shelves, run_shelves, safety_stock, spoiled_shares
from engine.crossdock.model.trucks import Mix, cheapest_mix, slack
from engine.scenario import Floats, LaneCost, Scenario, Vehicle
from engine.solving.standing import slowest_day

_NO_OWN_COST = LaneCost()


class Network:
    """Sites are named by their position in the scenario, and days count from 0."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.sites, self.days = scenario, scenario.sites, scenario.days
        self.plants, self.docks, self.stores = map(scenario.active, ("plant", "crossdock", "store"))
        self.shares = spoiled_shares(scenario)
        self.safety = dict(zip(self.stores, safety_stock(scenario)[self.stores].tolist(), strict=True))
        self._lanes = {
            (scenario.index[c.origin], scenario.index[c.destination]): c for c in scenario.lane_costs
        }
        self.initial = {store: self.sites[store].initial_stock or 0.0 for store in self.stores}
        self.mix, self.fleet_on = lru_cache(100_000)(self._mix), lru_cache(100_000)(self._fleet_on)
        self.round_trip = lru_cache(100_000)(self._round_trip)

    def __reduce__(self) -> tuple[type, tuple[Scenario]]:
        # Leaves the cache of truck mixes behind when a result goes to another process.
        return Network, (self.scenario,)

    @cached_property
    def demand(self) -> dict[int, list[float]]:
        return {store: self.scenario.demand[store].tolist() for store in self.stores}

    @cached_property
    def sources(self) -> dict[int, list[int]]:
        """Each cross-dock's plants and each store's supplied cross-docks, the cheapest per unit first."""
        landed = {plant: self.sites[plant].handling_cost for plant in self.plants}
        driving = min(2 * vehicle.cost_per_distance / vehicle.capacity for vehicle in self.scenario.fleet)
        largest = max(vehicle.capacity for vehicle in self.scenario.fleet)
        sources = {}

        def offer(origin: int, site: int, far: float) -> float:
            carriage = (self.least_load_rate(origin, site) + driving) * far + self.toll(
                origin, site
            ) / largest
            return landed[origin] + carriage

        for origins, destinations in ((self.plants, self.docks), (self.docks, self.stores)):
            for site in destinations:
                roads = ((o, self.distance(o, site)) for o in origins if o in landed)
                offers = sorted((offer(o, site, far), far, o) for o, far in roads if far < math.inf)
                sources[site] = [origin for *_, origin in offers]
                if offers:
                    landed[site] = offers[0][0] + self.sites[site].handling_cost
        return sources

    @cached_property
    def capacity(self) -> dict[int, float]:
        """The units that each plant and cross-dock can handle in a day."""
        return {site: self.usable(self.sites[site].daily_capacity) for site in self.plants + self.docks}

    def distance(self, origin: int, destination: int) -> float:
        return self.scenario.distance.item(origin, destination)

    def toll(self, origin: int, destination: int) -> float:
        """What each truck pays on a lane."""
        return self._lanes.get((origin, destination), _NO_OWN_COST).toll

    def least_load_rate(self, origin: int, destination: int) -> float:
        """For a unit over a distance unit: the lane's own rate, or else that of the cheapest type."""
        own = self._lanes.get((origin, destination), _NO_OWN_COST).cost_per_load_distance
        return min(vehicle.cost_per_load_distance for vehicle in self.scenario.fleet) if own is None else own

    def _round_trip(self, origin: int, destination: int) -> tuple[float, float]:
        """A truck's distance and hours out and back, unloading included. A one-way road counts twice."""
        scenario, out, back = self.scenario, (origin, destination), (destination, origin)
        if self.distance(*out) == math.inf:
            return 0.0, 0.0
        legs = out, back if self.distance(*back) < math.inf else out
        minutes = sum(scenario.leg_minutes(slowest_day(scenario), *leg) for leg in legs)
        unloading = self.sites[destination].service_minutes * (self.sites[destination].role == "store")
        return sum(self.distance(*leg) for leg in legs), (minutes + unloading) / 60

    def _fleet_on(self, origin: int, destination: int) -> tuple[Vehicle, ...]:
        """The types, each with all that an empty trip on this lane costs as its `fixed_cost`, and its rate here."""
        fleet, lane = self.scenario.fleet, self._lanes.get((origin, destination), _NO_OWN_COST)
        if lane.cost_per_load_distance is not None:
            fleet = tuple(replace(v, cost_per_load_distance=lane.cost_per_load_distance) for v in fleet)
        if not (lane.toll or any(v.cost_per_distance or v.cost_per_hour for v in fleet)):
            return fleet
        far, hours = self.round_trip(origin, destination)
        return tuple(
            replace(
                v, fixed_cost=v.fixed_cost + lane.toll + v.cost_per_distance * far + v.cost_per_hour * hours
            )
            for v in fleet
        )

    def _mix(self, units: float, origin: int, destination: int) -> Mix:
        """A lane's cheapest trucks. One with no road is a violation, and has no length."""
        distance = self.distance(origin, destination)
        return cheapest_mix(
            self.fleet_on(origin, destination), units, distance if distance < math.inf else 0.0
        )

    def usable(self, capacity: float) -> float:
        """The part of a capacity that whole units can fill, where goods move in whole units."""
        return math.floor(capacity + 1e-9) if self.scenario.whole_units and capacity < math.inf else capacity

    def shelves(self, received: Floats, demand: Floats | None = None) -> Shelves:
        """The stores' stock for these receipts, a row for each of `stores`; with `demand`, not by age."""
        initial = np.array(list(self.initial.values()))
        if demand is None:
            return run_shelves(initial, received, self.scenario.demand[self.stores], self.shares)
        return run_shelves(initial, received, demand, self.shares, ages_shown=0)

    @cached_property
    def first_need(self) -> dict[int, int]:
        """The first day on which each store's initial stock falls short; `days` if it never does."""
        idle = self.shelves(np.zeros((len(self.stores), self.days)))
        first = {}
        for row, store in enumerate(self.stores):
            short = idle.lost[row] + self.safety[store] - idle.held[row] > slack(max(self.safety[store]))
            first[store] = int(short.argmax()) if short.any() else self.days
        return first
