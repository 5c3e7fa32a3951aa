"""Liao's heuristic adaptive genetic algorithm (HAGA, section 5.1), which routes one day.

Departures from the paper:
- Its chromosome lists the stores with a 0 between routes, but it does not say how PMX treats the zeros. Here
  it lists the stores alone, and the zeros are put where they cost least.
- Equation 64 as printed divides the population's spread by a whole cost, which all but ends crossover. The
  crossover rate adapts as the mutation rate of equation 65 does.
- The paper has no clock. Where hours count, no route is cut or joined so that it breaks them.
"""

import math
import random
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby, pairwise
from statistics import fmean

import numpy as np
from deap import tools

from engine.chain.methods.dispatch import Dispatch, Tour
from engine.chain.methods.options import Haga
from engine.chain.methods.orders import Day
from engine.chain.model.store import SLACK
from engine.solving.evolution import LowerIsBetter


class Chromosome(list[int]):
    """Genes, with the cost that they decode to."""

    def __init__(self, genes: Iterable[int]) -> None:
        super().__init__(genes)
        self.fitness = LowerIsBetter()

    @property
    def cost(self) -> float:
        return float(self.fitness.values[0])


def adapted(rate: float, cost: float, best: float, mean: float) -> float:
    """Equation 65: the nearer a chromosome is to the best, the less it is disturbed."""
    if cost >= mean:
        return rate
    return rate * (cost - best) / (mean - best) if cost > best else 0.0


def select(population: Sequence[Chromosome], elite_share: float) -> tuple[list[Chromosome], list[Chromosome]]:
    """The elite, which survives as it is, and parents for the other places, by tournaments of two."""
    elite = tools.selBest(population, max(round(elite_share * len(population)), 1))
    return elite, tools.selTournament(population, len(population) - len(elite), tournsize=2)


class DayRouter:
    """One day's orders on trucks that hold `slack` units more than they do. A gene is a position in `sites`."""

    def __init__(self, dispatch: Dispatch, day: Day, slack: float = 0.0) -> None:
        self.dispatch, self.sites = dispatch, list(day)
        self.depots = [dispatch.depot_of[site] for site in day]
        self.loads = [order.routed for order in day.values()]
        self.between = dispatch.distance[np.ix_(self.sites, self.sites)]
        self.legs = self.between.tolist()
        self.out = dispatch.distance[self.depots, self.sites].tolist()
        self.back = dispatch.distance[self.sites, self.depots].tolist()
        self.holds = [(truck.capacity + slack) * (1 + SLACK / 10) for truck in dispatch.fleet]
        self.largest = {
            depot: max(self.holds[at] for at in types) for depot, types in dispatch.trucks.items()
        }
        self.direct = dispatch.trucks_used((), day)
        self._costs: dict[tuple[int, ...], float] = {}
        self._known_hours: dict[tuple[int, ...], tuple[float, int]] = {}

    def _hours(self, truck: int, part: Sequence[int]) -> tuple[float, int]:
        """A route's pay, and the rules of the clock that it breaks."""
        if not self.dispatch.timed:
            return 0.0, 0
        if (key := (truck, *part)) not in self._known_hours:
            tour = Tour(truck, tuple(self.sites[at] for at in part))
            self._known_hours[key] = self.dispatch.hours(tour, [self.loads[at] for at in part])
        return self._known_hours[key]

    def _in_time(self, part: Sequence[int]) -> bool:
        return not all(self._hours(truck, part)[1] for truck in self.dispatch.trucks[self.depots[part[0]]])

    def nearest_neighbour(self) -> list[int]:
        """Each truck goes on to the nearest store that still fits."""
        left, order = set(range(len(self.sites))), list[int]()
        while left:
            last = min(left, key=self.out.__getitem__)
            depot, room = self.depots[last], self.largest[self.depots[last]]
            start = len(order)
            while last >= 0:
                left.remove(last)
                order.append(last)
                room -= self.loads[last]
                fitting = (at for at in left if self.loads[at] <= room and self.depots[at] == depot)
                nearest = sorted(fitting, key=self.legs[last].__getitem__)
                last = next((at for at in nearest if self._in_time([*order[start:], at])), -1)
        return order

    def savings(self) -> list[int]:
        """Clarke and Wright: join the end of one route to the start of another, the greatest saving first."""
        saved = np.add.outer(self.back, self.out) - self.between
        route_of, loads = [[at] for at in range(len(self.sites))], list(self.loads)
        ends, starts = np.divmod(np.argsort(-saved, axis=None, kind="stable"), len(self.sites))
        for end, start in zip(ends.tolist(), starts.tolist(), strict=True):
            first, second = route_of[end], route_of[start]
            if first is second or first[-1] != end or second[0] != start:
                continue
            load, depot = loads[first[0]] + loads[start], self.depots[end]
            if depot == self.depots[start] and load <= self.largest[depot] and self._in_time(first + second):
                first += second
                loads[first[0]] = load
                for at in second:
                    route_of[at] = first
        return [at for head, route in enumerate(route_of) if route[0] == head for at in route]

    def cost(self, genes: Sequence[int]) -> float:
        if (key := tuple(genes)) not in self._costs:
            self._costs[key] = self._decode(genes)[0]
        return self._costs[key]

    def tours(self, genes: Sequence[int]) -> list[Tour]:
        return [Tour(truck, tuple(self.sites[at] for at in part)) for truck, part in self._decode(genes)[1]]

    def genes(self, tours: Sequence[Tour]) -> list[int]:
        position = {site: at for at, site in enumerate(self.sites)}
        return [position[site] for tour in tours for site in tour.sites]

    def _decode(self, genes: Sequence[int]) -> tuple[float, list[tuple[int, list[int]]]]:
        by_depot = groupby(sorted(genes, key=self.depots.__getitem__), key=self.depots.__getitem__)
        runs = [(depot, list(run)) for depot, run in by_depot]
        routes = [route for depot, run in runs for route in self._cheapest_cuts(depot, run)]
        if self._lacking(routes):
            routes = min(routes, list(self._fill_free_trucks(runs)), key=self._lacking)
        fixed, rates, penalty = self.dispatch.fixed_costs, self.dispatch.rates, self.dispatch.penalty
        cost = penalty * self._lacking(routes)
        for truck, part in routes:
            inner = sum(self.legs[a][b] for a, b in pairwise(part))
            pay, faults = self._hours(truck, part)
            cost += fixed[truck] + rates[truck] * (self.out[part[0]] + inner + self.back[part[-1]])
            cost += pay + penalty * faults
        return cost, routes

    def _cheapest_cuts(self, depot: int, run: list[int]) -> Iterator[tuple[int, list[int]]]:
        """The cheapest way to cut a run of stores into routes, as a shortest path over the cuts."""
        dispatch, loads, legs, back = self.dispatch, self.loads, self.legs, self.back
        least, last_route = [0.0] + [math.inf] * len(run), [(0, 0)] * (len(run) + 1)
        trucks = [(at, self.holds[at], dispatch.fixed_costs[at]) for at in dispatch.trucks[depot]]
        for start, first in enumerate(run):
            for truck, room, fixed_cost in trucks:
                length, rate, before = self.out[first], dispatch.rates[truck], first
                for end in range(start + 1, len(run) + 1):
                    gene = run[end - 1]
                    room, length, before = room - loads[gene], length + legs[before][gene], gene
                    if room < 0 and (end > start + 1 or self.holds[truck] < self.largest[depot]):
                        break
                    cost = least[start] + fixed_cost + rate * (length + back[gene])
                    if dispatch.timed:
                        pay, faults = self._hours(truck, run[start:end])
                        if faults and end > start + 1:
                            break
                        cost += pay + dispatch.penalty * faults
                    if cost < least[end]:
                        least[end], last_route[end] = cost, (start, truck)
        end = len(run)
        while end:
            start, truck = last_route[end]
            yield truck, run[start:end]
            end = start

    def _lacking(self, routes: Sequence[tuple[int, list[int]]]) -> float:
        used = self.direct + Counter(truck for truck, _ in routes)
        return sum(max(count - self.dispatch.fleet[truck].fleet_size, 0) for truck, count in used.items())

    def _fill_free_trucks(self, runs: Sequence[tuple[int, list[int]]]) -> Iterator[tuple[int, list[int]]]:
        """The paper has trucks without number. Where they run short, fill the largest free one each time."""
        used, fleet = self.direct.copy(), self.dispatch.fleet
        for depot, run in runs:
            part: list[int] = []
            truck, room = 0, -1.0
            for gene in run:
                if self.loads[gene] > room or self._hours(truck, [*part, gene])[1]:
                    if part:
                        yield truck, part
                    merits = {
                        at: (
                            self.holds[at] >= self.loads[gene],
                            used[at] < fleet[at].fleet_size,
                            self.holds[at],
                        )
                        for at in self.dispatch.trucks[depot]
                    }
                    truck = max(merits, key=merits.__getitem__)
                    part, room = [], self.holds[truck]
                    used[truck] += 1
                part.append(gene)
                room -= self.loads[gene]
            yield truck, part


def evolve_routes(
    router: DayRouter, seeds: Sequence[Sequence[int]], haga: Haga, stopped: Callable[[], bool]
) -> list[Tour]:
    """Steps (1) to (5): evolve from the seeds and random orders, until the elite stagnates."""
    size = len(router.sites)
    randoms = (random.sample(range(size), size) for _ in range(haga.population - len(seeds)))
    population = [_scored(router, genes) for genes in (*seeds, *randoms)]
    idle = 0
    for _ in range(haga.generations if size > 1 else 0):
        if idle >= haga.stagnation or stopped():
            break
        best, mean = min(each.cost for each in population), fmean(each.cost for each in population)
        elite, parents = select(population, haga.elite_share)
        children = [list(parent) for parent in parents]
        for at in range(1, len(children), 2):
            better = min(parents[at - 1].cost, parents[at].cost)
            if random.random() < adapted(haga.crossover, better, best, mean):
                tools.cxPartialyMatched(children[at - 1], children[at])
        for child in children:
            if random.random() < adapted(haga.mutation, router.cost(child), best, mean):
                tools.mutInversion(child)
        population = elite + [_scored(router, child) for child in children]
        idle = 0 if min(each.cost for each in population) < best * (1 - SLACK) else idle + 1
    return router.tours(tools.selBest(population, 1)[0])


def _scored(router: DayRouter, genes: Sequence[int]) -> Chromosome:
    chromosome = Chromosome(genes)
    chromosome.fitness.values = (router.cost(genes),)
    return chromosome
