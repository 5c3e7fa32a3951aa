"""`genetic`: the algorithm of Park, Yoo and Park (2016), section 4, with the parameters of section 5.1.

`docs/delivery-methods.md` lists where it departs from the paper.
"""

import copy
import random
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from deap import tools

from engine.delivery.methods.genetic import operators
from engine.delivery.methods.genetic.chromosome import Chromosome
from engine.delivery.methods.genetic.savings import Savings
from engine.delivery.methods.groundwork import Groundwork
from engine.delivery.methods.incumbent import Incumbent
from engine.delivery.methods.options import GeneticOptions
from engine.delivery.model.plan import Plan
from engine.scenario import Scenario
from engine.solving import Found, Run
from engine.solving.evolution import HigherIsBetter, seeded

_REMEMBERED_GENES = 2_000_000


def solve(scenario: Scenario, run: Run) -> Found[Plan]:
    """An iteration is a generation. The run's options are those of `GeneticOptions`."""
    parameters = GeneticOptions(**run.options)
    with seeded(run):
        evolution = _Evolution(scenario, run, parameters)
        while True:
            population = evolution.first_population()
            for _ in range(parameters.generations):
                if run.done(evolution.generation):
                    return Found(evolution.best.plan, details={"generations": evolution.generation})
                population = evolution.next_population(population)


class _Evolution:
    """A chromosome that has its fitness is never changed, so generations and twins can share it."""

    def __init__(self, scenario: Scenario, run: Run, parameters: GeneticOptions) -> None:
        self._run, self._parameters = run, parameters
        self._ground = Groundwork(scenario)
        self._savings = Savings(self._ground)
        self._known: dict[int, float] = {}
        self._improvements: dict[int, Chromosome] = {}
        self.best = Incumbent(scenario, run)
        self.generation = 0

    def _evaluated(self, chromosome: Chromosome) -> Chromosome:
        if (key := chromosome.digest()) not in self._known:
            self._known[key] = self.best.consider(chromosome.plan(), self.generation)
        chromosome.fitness = self._known[key]
        return chromosome

    def _improved(self, child: Chromosome) -> Chromosome:
        """Section 4.6. It draws nothing at random, so a child that was seen before has its answer."""
        if (key := child.digest()) not in self._improvements:
            if len(self._improvements) * self._ground.daily.size > _REMEMBERED_GENES:
                self._improvements.clear()
            operators.improve(better := copy.deepcopy(child))
            self._improvements[key] = self._evaluated(better)
        return self._improvements[key]

    def first_population(self) -> list[Chromosome]:
        population: list[Chromosome] = []
        stores = self._ground.stores
        while len(population) < self._parameters.population and not (
            population and self._run.done(self.generation)
        ):
            chromosome = Chromosome(self._ground, self._savings, self._ground.daily.tolist())
            operators.assign(chromosome)
            operators.consolidate(chromosome, random.sample(stores, len(stores)))
            population.append(self._evaluated(chromosome))
        return population

    def next_population(self, population: list[Chromosome]) -> list[Chromosome]:
        """The best few of this generation, and the best of its offspring. Every offspring is improved."""
        parameters, offspring = self._parameters, _roulette(population)
        for rate, operator in (
            (parameters.crossover_rate, partial(operators.cross_rows, row_rate=parameters.row_rate)),
            (parameters.mutation_rate, operators.swap_columns),
        ):
            random.shuffle(offspring)
            for at in range(0, len(offspring) - 1, 2):
                if random.random() < rate and not self._run.done(self.generation):
                    offspring[at : at + 2] = operator(*map(copy.deepcopy, offspring[at : at + 2]))
        offspring = [self._improved(child) for child in offspring if not self._run.done(self.generation)]
        self.generation += 1
        elite = _fittest(population, parameters.elite)
        return elite + _fittest(offspring, len(population) - len(elite), beside=elite)


def _fittest(
    chromosomes: list[Chromosome], count: int, beside: Sequence[Chromosome] = ()
) -> list[Chromosome]:
    """The best. One that is as fit as a better-placed one, or as one `beside` them, is a twin and comes last."""
    seen, first, twins = {each.fitness for each in beside}, list[Chromosome](), list[Chromosome]()
    for each in sorted(chromosomes, key=lambda each: each.fitness, reverse=True):
        (twins if each.fitness in seen else first).append(each)
        seen.add(each.fitness)
    return (first + twins)[:count]


@dataclass
class _Ticket:
    chromosome: Chromosome
    fitness: HigherIsBetter


def _roulette(population: list[Chromosome]) -> list[Chromosome]:
    """Selection by fitness relative to the population's worst and best (equation 15)."""
    values = [chromosome.fitness for chromosome in population]
    worst, spread = min(values), max(values) - min(values)
    relative = [(value - worst) / spread if spread else 1.0 for value in values]
    tickets = [_Ticket(c, HigherIsBetter((share,))) for c, share in zip(population, relative, strict=True)]
    return [ticket.chromosome for ticket in tools.selRoulette(tickets, len(population))]
