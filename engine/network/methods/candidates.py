"""The scenario as both methods see it: who may take part, and at what rates a day."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.network.model.peaks import load_table
from engine.network.model.sites import possible
from engine.network.model.trips import longest_interval, usable_capacity
from engine.scenario import Floats, Scenario, Vehicle
from engine.scenario.travel import OnDemand
from engine.solving.standing import departures, slowest_day, truck_cost, window_table

NO_PLANT = -1
"""Stands for the source of the goods in a scenario without plants. It has no cost and no limit."""


@dataclass(frozen=True)
class Candidates:
    """`stores`, `depots` and `plants` are positions in the scenario; arrays here follow those lists."""

    scenario: Scenario

    @cached_property
    def stores(self) -> list[int]:
        """A store without demand needs no visit."""
        return [at for at in possible(self.scenario, "store") if self.scenario.mean_demand[at] > 0]

    @cached_property
    def depots(self) -> list[int]:
        return possible(self.scenario, "depot")

    @cached_property
    def plants(self) -> list[int]:
        return possible(self.scenario, "plant") or [NO_PLANT]

    @cached_property
    def demand(self) -> Floats:
        return self.scenario.mean_demand[self.stores]

    @cached_property
    def loads(self) -> Floats:
        """By store, interval less 1, and weekday: what a trip must hold for it."""
        return load_table(self.scenario, self.stores, self.longest_interval)

    @cached_property
    def variance(self) -> Floats:
        return np.array([self.scenario.sites[at].demand_sd ** 2 for at in self.stores], dtype=float)

    @cached_property
    def worth(self) -> Floats:
        """What is lost a day by not serving a store: its margin less its opening cost. Infinite for a must."""
        scenario, worth = self.scenario, np.full(len(self.stores), np.inf)
        for store, at in enumerate(self.stores):
            if scenario.sites[at].status == "optional":
                margin = (scenario.price(at) - scenario.settings.unit_cost) * self.demand[store]
                worth[store] = margin - scenario.sites[at].opening_cost / scenario.days
        return worth

    @cached_property
    def suppliers(self) -> list[int]:
        """The depots, then the plants."""
        return self.depots + self.plants

    def _of_suppliers(self, column: str) -> Floats:
        sites = self.scenario.sites
        return np.array(
            [0.0 if at == NO_PLANT else getattr(sites[at], column) for at in self.suppliers], float
        )

    @cached_property
    def opening(self) -> Floats:
        return self._of_suppliers("opening_cost") / self.scenario.days

    @cached_property
    def least(self) -> Floats:
        return self._of_suppliers("min_throughput")

    @cached_property
    def most(self) -> Floats:
        """Usable capacity by supplier. A depot that has no truck, or that no plant reaches, can pass nothing."""
        sites = self.scenario.sites
        most = np.array([np.inf if at == NO_PLANT else usable_capacity(sites[at]) for at in self.suppliers])
        for depot in range(len(self.depots)):
            if not self.vehicles_at(depot) or not self.linked[depot].any():
                most[depot] = 0.0
        return most

    @cached_property
    def _peaking(self) -> Floats:
        """By supplier, its size for each unit of mean flow, if a depot's stores peak as all do that must be served."""
        must, peaking = self.worth == np.inf, np.ones(len(self.suppliers))
        if must.any() and self.loads.shape[2] > 1:
            peaking[: len(self.depots)] = self.loads[must, 0].sum(axis=0).max() / self.demand[must].sum()
        return peaking

    @cached_property
    def most_on_average(self) -> Floats:
        """The mean flow that fills a supplier."""
        return self.most / self._peaking

    @cached_property
    def forced(self) -> list[bool]:
        return [at == NO_PLANT or self.scenario.sites[at].status == "open" for at in self.suppliers]

    @cached_property
    def _hauls(self) -> Floats:
        if self.plants == [NO_PLANT]:
            return np.zeros((len(self.depots), 1))
        return self.scenario.lengths[np.ix_(self.plants, self.depots)].T

    @cached_property
    def linked(self) -> np.ndarray:
        """By depot and plant, whether there is a road."""
        return np.isfinite(self._hauls)

    @cached_property
    def trunk_rates(self) -> Floats:
        """By depot and plant, the cost of hauling a unit. The plant's own trucks are taken to go straight, and full."""
        hauls, count = np.where(self.linked, self._hauls, 0.0), len(self.depots)
        trip, rate, size = (
            self._of_suppliers(f"trunk_{name}")[count:] for name in ("trip_cost", "distance_cost", "capacity")
        )
        return self.scenario.settings.trunk_cost * hauls + (trip + 2 * rate * hauls) / np.where(
            size > 0, size, np.inf
        )

    @cached_property
    def inbound(self) -> Floats:
        """By depot and plant, what it costs to load, haul and unload a unit (equation 28), and to house it."""
        passing = (
            self._of_suppliers("handling_cost")
            + self._of_suppliers("size_cost") * self._peaking / self.scenario.days
        )
        return passing[len(self.depots) :] + self.trunk_rates + passing[: len(self.depots), None]

    def plants_for(self, depot: int) -> list[int]:
        """The plants that reach a depot, cheapest first; all of them if none does."""
        reach = np.flatnonzero(self.linked[depot]).tolist() or list(range(len(self.plants)))
        return sorted(reach, key=lambda plant: self.inbound[depot, plant])

    def vehicles_at(self, depot: int) -> list[Vehicle]:
        name = self.scenario.sites[self.depots[depot]].id
        return [each for each in self.fleet if each.depot in ("", name)]

    @cached_property
    def fleet(self) -> list[Vehicle]:
        """The vehicle types that some depot can use."""
        homes = {"", *(self.scenario.sites[at].id for at in self.depots)}
        return [each for each in self.scenario.fleet if each.depot in homes and each.fleet_size >= 1]

    @cached_property
    def longest_interval(self) -> int:
        """What the rules allow, or less where no truck holds even the smallest store's demand for so long."""
        largest = max(vehicle.capacity for vehicle in self.scenario.fleet)
        return max(int(min(longest_interval(self.scenario), largest / self.demand.min() + 1e-6)), 1)

    @cached_property
    def minutes(self) -> OnDemand:
        """Travel time between the scenario's sites."""
        return self.scenario.times(slowest_day(self.scenario))

    @cached_property
    def direct_costs(self) -> Floats:
        """By store and depot, a day's cost of delivery in full trucks that drive straight out and back.

        This is the paper's first guess at C_ji × D_i, made before there are routes. A store with no direct
        road may still be reached through others, so it counts as twice the farthest.
        """
        out, costs = np.ix_(self.depots, self.stores), np.full((len(self.stores), len(self.depots)), np.inf)
        distance, minutes = (
            _finite(matrix[out] + matrix[out[::-1]]) for matrix in (self.scenario.lengths, self.minutes)
        )
        for depot in range(len(self.depots)):
            for each in self.vehicles_at(depot) or self.scenario.fleet:
                trip = (
                    truck_cost(each)
                    + each.cost_per_distance * distance[depot]
                    + each.cost_per_hour * minutes[depot] / 60
                )
                full = min(each.capacity, self.demand.sum() * self.longest_interval)
                costs[:, depot] = np.minimum(costs[:, depot], trip * self.demand / full)
        return costs

    @cached_property
    def out_of_reach(self) -> Floats:
        """By store and depot, a prohibitive cost where even a direct trip is too late or too long; else 0."""
        scenario, out, windows = self.scenario, np.ix_(self.depots, self.stores), window_table(self.scenario)
        first, last = np.array([departures(scenario, depot) for depot in self.depots]).T[:, :, None]
        there = self.minutes[out]
        rest = self.minutes[out[::-1]] + [scenario.sites[at].service_minutes for at in self.stores]
        opens = np.full(there.shape, np.inf)  # Of the first window that can be met.
        for starts, ends in windows[self.stores].transpose(1, 2, 0)[::-1]:
            opens = np.where(first + there <= ends + 1e-7, starts, opens)
        back = np.maximum(first + there, opens) + rest
        shifts = [
            [max((each.max_shift_minutes for each in self.vehicles_at(d)), default=0)]
            for d in range(len(self.depots))
        ]
        too_long = np.maximum(back - last, there + rest) > np.array(shifts) + 1e-7
        late = np.isinf(opens) | (back > windows[self.depots, :1, 1] + 1e-7)
        beyond = (late | too_long) & np.isfinite(there + rest)
        return beyond.T * (self.opening.sum() + self.direct_costs.max(axis=1).sum() + 1)


def _finite(matrix: Floats) -> Floats:
    known = np.isfinite(matrix)
    return np.where(known, matrix, 2 * matrix[known].max(initial=1.0))
