"""The paper's routing algorithm, on DEAP: sections 5.2.1 and 5.2.2.

It has no crossover, only three guided mutations. The paper gives no parameters, so the defaults are the
product's. Departures: a route carries the demand of its interval, not its stores' Q; it takes the truck type
and interval that cost least; and costs are shares of the first pool's best, so that one weight fits any currency.
"""

import random
from collections.abc import Callable
from functools import cached_property

import numpy as np
from deap import base, tools

from engine.network.methods.iterative.catchment import Catchment, Round
from engine.network.methods.options import Tuning
from engine.network.model.plan import Route
from engine.network.model.trips import over
from engine.solving import Run
from engine.solving.evolution import LowerIsBetter, seeded

_CALM_GENERATIONS = 5
_CALM_CHANGE = 1e-4


class Chromosome:
    """The first string lists the stores. The second gives the vehicle number of the store in the same field."""

    def __init__(self, stores: list[int], vehicles: list[int]) -> None:
        self.stores, self.vehicles = stores, vehicles
        self.fitness = LowerIsBetter()
        self.cost, self.faults = 0.0, 0
        self.rounds: dict[int, Round] = {}
        self.mutants: list[Chromosome] | None = None

    @cached_property
    def numbers(self) -> tuple[int, ...]:
        """The vehicle numbers by store: equation 20's V."""
        return tuple(vehicle for _, vehicle in sorted(zip(self.stores, self.vehicles, strict=True)))

    def routes(self) -> dict[int, list[int]]:
        """Each vehicle's stores, in the first string's order."""
        routes: dict[int, list[int]] = {}
        for store, vehicle in zip(self.stores, self.vehicles, strict=True):
            routes.setdefault(vehicle, []).append(store)
        return routes

    def moved(self, moves: dict[int, int]) -> "Chromosome":
        """A copy in which some stores have another vehicle."""
        vehicles = [moves.get(store, own) for store, own in zip(self.stores, self.vehicles, strict=True)]
        return Chromosome(list(self.stores), vehicles)


def evolve_routes(area: Catchment, tuning: Tuning, run: Run) -> list[Route]:
    """Figure 4: mutate every chromosome and keep the fittest, until the pool's mean fitness settles."""
    toolbox = base.Toolbox()
    toolbox.register("chromosome", lambda: costed(area, guided_chromosome(area)))
    toolbox.register("select", tools.selBest, k=tuning.population)
    with seeded(run):
        pool = [toolbox.chromosome()]
        while len(pool) < tuning.population and not run.done():
            pool.append(toolbox.chromosome())
    best = min(pool, key=_merit)
    scale = best.cost or 1.0
    means: list[float] = []
    while len(means) < tuning.generations and not run.done(len(means)) and not _settled(means):
        pool += [mutant for parent in pool if not run.done() for mutant in _mutants(area, parent)]
        pool = list({each.numbers: each for each in reversed(pool)}.values())
        best = min([best, *pool], key=_merit)
        for each, crowd in zip(pool, crowding(pool), strict=True):
            each.fitness.values = (each.cost / scale + each.faults + tuning.diversity_weight * crowd,)
        pool = toolbox.select(pool)
        means.append(sum(each.fitness.values[0] for each in pool) / len(pool))
    return [area.route(each) for each in area.staffed(best.rounds.values())[0]]


def _merit(chromosome: Chromosome) -> tuple[int, float]:
    return chromosome.faults, chromosome.cost


def _settled(means: list[float]) -> bool:
    earlier, last = means[:-_CALM_GENERATIONS], means[-_CALM_GENERATIONS:]
    return bool(earlier) and min(last) > min(earlier) - _CALM_CHANGE


def costed(area: Catchment, chromosome: Chromosome) -> Chromosome:
    """Put each route's stores in driving order, and sum equations 17 to 19."""
    rounds = chromosome.rounds = {
        vehicle: area.round(stores) for vehicle, stores in chromosome.routes().items()
    }
    driving = {vehicle: iter(each.stops) for vehicle, each in rounds.items()}
    chromosome.stores = [next(driving[vehicle]) for vehicle in chromosome.vehicles]
    staffed, short = area.staffed(rounds.values())
    chromosome.cost = sum(each.cost for each in staffed)
    chromosome.faults = short + sum(each.faults for each in staffed)
    return chromosome


def _mutants(area: Catchment, parent: Chromosome) -> list[Chromosome]:
    """The mutations draw no lots, so a chromosome that survives has the same mutants again."""
    if parent.mutants is None:
        parent.mutants = [costed(area, mutant) for mutate in MUTATIONS if (mutant := mutate(area, parent))]
    return parent.mutants


def crowding(pool: list[Chromosome]) -> list[float]:
    """Equations 20 and 21: each chromosome's sum of inverse squared distances to the others, which all differ."""
    numbers = np.array([each.numbers for each in pool], dtype=float)
    squares = (numbers**2).sum(axis=1)
    squared = squares[:, None] + squares - 2 * numbers @ numbers.T
    np.fill_diagonal(squared, np.inf)
    return (1 / squared).sum(axis=1).tolist()


def guided_chromosome(area: Catchment) -> Chromosome:
    """Shuffle the stores. Start each vehicle at the rightmost free one, and add the closest until it is full."""
    stores = random.sample(range(len(area.stores)), len(area.stores))
    free, vehicle = list(stores), 0
    vehicle_of: dict[int, int] = {}
    while free:
        vehicle += 1
        route = [free.pop()]
        while free:
            closest = min(free, key=area.distance[route[-1]].__getitem__)
            load = sum(area.demand[store] * area.ideal[store] for store in (*route, closest))
            if (
                over(load, area.capacity(vehicle))
                or area.round([*route, closest]).faults > area.round(route).faults
            ):
                break
            free.remove(closest)
            route.append(closest)
        vehicle_of |= dict.fromkeys(route, vehicle)
    return Chromosome(stores, [vehicle_of[store] for store in stores])


def lessen_time_cost(area: Catchment, parent: Chromosome) -> Chromosome | None:
    """Equations 23 and 24: from the worst-timed route, move the least suited store to a route of its own rhythm."""
    rounds = dict(parent.rounds)
    worst = rounds.pop(max(rounds, key=lambda vehicle: rounds[vehicle].timing))
    store = max(worst.stops, key=lambda stop: (area.ideal[stop] - worst.interval) ** 2)
    takers = sorted(
        rounds, key=lambda v: ((area.ideal[store] - rounds[v].interval) ** 2, _gap(area, store, rounds[v]))
    )
    return next((parent.moved({store: v}) for v in takers if area.accepts(rounds[v], store)), None)


def lessen_distance(area: Catchment, parent: Chromosome) -> Chromosome | None:
    """Equation 25: from the most strung-out route, move the most remote store to the closest route."""
    rounds = dict(parent.rounds)
    worst = rounds.pop(max(rounds, key=lambda vehicle: rounds[vehicle].service_distance))
    store = max(worst.stops, key=lambda stop: sum(area.distance[stop][other] ** 2 for other in worst.stops))
    taker = _closest_taker(area, store, rounds)
    return None if taker is None else parent.moved({store: taker})


def lessen_vehicles(area: Catchment, parent: Chromosome) -> Chromosome | None:
    """Hand all stores of the emptiest route to the others."""
    rounds, moves = dict(parent.rounds), {}
    emptiest = rounds.pop(
        min(
            rounds,
            key=lambda v: (
                rounds[v].demand * rounds[v].interval - rounds[v].vehicle.capacity,
                rounds[v].demand,
            ),
        )
    )
    for store in emptiest.stops:
        if (taker := _closest_taker(area, store, rounds)) is None:
            return None
        rounds[taker], moves[store] = area.round([*rounds[taker].stops, store]), taker
    return parent.moved(moves)


def _gap(area: Catchment, store: int, route: Round) -> float:
    return min(area.distance[stop][store] for stop in route.stops)


def _closest_taker(area: Catchment, store: int, rounds: dict[int, Round]) -> int | None:
    closest_first = sorted(rounds, key=lambda vehicle: _gap(area, store, rounds[vehicle]))
    return next((vehicle for vehicle in closest_first if area.accepts(rounds[vehicle], store)), None)


MUTATIONS: tuple[Callable[[Catchment, Chromosome], Chromosome | None], ...] = (
    lessen_time_cost,
    lessen_distance,
    lessen_vehicles,
)
