"""One depot's routing problem, as the paper's genetic algorithm sees it: section 5.2."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

import numpy as np

from engine.network.model.peaks import load_table
from engine.network.model.plan import Route
from engine.network.model.trips import over
from engine.scenario import Floats, Scenario, Vehicle
from engine.solving.standing import drive


@dataclass(frozen=True)
class Round:
    """A costed route. `stops` are positions in the catchment; `cost` and `timing` are money a day.

    `service_distance` runs from the first stop to the last. `faults` counts the rules that it breaks.
    """

    stops: tuple[int, ...]
    vehicle: Vehicle
    interval: int
    demand: float
    cost: float
    timing: float
    service_distance: float
    faults: int


class Catchment:
    """A depot with its stores, and the trucks that other depots have left for it, by type."""

    def __init__(
        self,
        scenario: Scenario,
        depot: int,
        stores: Sequence[int],
        trucks: Mapping[Vehicle, float],
        timing: Floats,
    ) -> None:
        self.scenario, self.depot, self.stores, self.trucks = scenario, depot, list(stores), trucks
        self.demand: list[float] = scenario.mean_demand[self.stores].tolist()
        self.timing = timing[self.stores]
        self._loads = load_table(scenario, self.stores, timing.shape[1])
        self.ideal: list[int] = (self.timing.argmin(axis=1) + 1).tolist()
        """The interval at which each store's time-related cost is least."""
        self.distance: list[list[float]] = scenario.lengths[np.ix_(*[[*self.stores, depot]] * 2)].tolist()
        """Between the stores; the depot is last."""
        self._types = [vehicle for vehicle, count in trucks.items() if count > 0] or list(trucks)
        self._types.sort(key=lambda each: -each.capacity)
        self._rounds: dict[frozenset[int], Round] = {}

    def capacity(self, number: int) -> float:
        """What the truck of this number holds, counting from 1 and from the largest."""
        counted = accumulate(self.trucks[vehicle] for vehicle in self._types)
        types = (vehicle for vehicle, count in zip(self._types, counted, strict=True) if count >= number)
        return next(types, self._types[-1]).capacity

    def round(self, stores: Iterable[int]) -> Round:
        """The stores in nearest-neighbour order (section 5.2.2), on the truck and interval that cost least."""
        key = frozenset(stores)
        if key not in self._rounds:
            left, stops = sorted(key), [-1]
            while left:
                stops.append(min(left, key=self.distance[stops[-1]].__getitem__))
                left.remove(stops[-1])
            self._rounds[key] = self._cheapest(tuple(stops[1:]), self._types)
        return self._rounds[key]

    def _cheapest(self, stops: tuple[int, ...], vehicles: Sequence[Vehicle]) -> Round:
        sites = [self.stores[stop] for stop in stops]
        trip, timing = drive(self.scenario, self.depot, sites), self.timing[list(stops)].sum(axis=0).tolist()
        demand, loads = sum(self.demand[stop] for stop in stops), self._peak_loads(stops)
        broken, cost, interval, choice = min(
            (
                (over(loads[interval - 1], vehicle.capacity) > 0) + faults,
                price / interval + timing[interval - 1],
                interval,
                choice,
            )
            for choice, vehicle in enumerate(vehicles)
            for faults, price in [(trip.faults(vehicle), sum(trip.costs(vehicle)) + vehicle.lease_cost)]
            for interval in range(1, len(timing) + 1)
            if interval == 1 or not over(loads[interval - 1], vehicle.capacity)
        )
        between = sum(self.distance[one][other] for one, other in pairwise(stops))
        return Round(
            stops,
            vehicles[choice],
            interval,
            demand,
            cost,
            timing[interval - 1],
            between,
            len(trip.no_road) + broken,
        )

    def _peak_loads(self, stops: Sequence[int]) -> list[float]:
        """On the busiest trip, by interval less 1."""
        return self._loads[list(stops)].sum(axis=0).max(axis=1).tolist()

    def accepts(self, route: Round, store: int) -> bool:
        """Whether a route has room for a store at its present interval, and can reach it in time."""
        load = self._peak_loads((*route.stops, store))[route.interval - 1]
        return (
            not over(load, self._types[0].capacity)
            and self.round([*route.stops, store]).faults <= route.faults
        )

    def staffed(self, rounds: Iterable[Round]) -> tuple[list[Round], int]:
        """The rounds on the trucks that there are, the heaviest choosing first; and how many found none."""
        if min(self.trucks.values()) >= len(self.stores):
            return list(rounds), 0
        left, staffed, short = dict(self.trucks), [], 0
        spare_days: dict[tuple[Vehicle, int], int] = {}
        for route in sorted(rounds, key=lambda each: -each.demand):
            if not spare_days.get((route.vehicle, route.interval)) and left[route.vehicle] < 1:
                others = [vehicle for vehicle in left if left[vehicle] >= 1]
                other = self._cheapest(route.stops, others) if others else route
                route = other if other.faults <= route.faults else route
            turn = route.vehicle, route.interval
            if not spare_days.get(turn):
                short += left[route.vehicle] < 1
                left[route.vehicle] -= 1
                spare_days[turn] = route.interval
            spare_days[turn] -= 1
            staffed.append(route)
        return staffed, short

    def route(self, route: Round) -> Route:
        sites = self.scenario.sites
        stores = tuple(sites[self.stores[stop]].id for stop in route.stops)
        return Route(sites[self.depot].id, route.vehicle.name, stores, route.interval)
