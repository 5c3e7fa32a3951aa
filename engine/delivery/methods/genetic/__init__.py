"""`genetic`: the algorithm of Park, Yoo and Park (2016), section 4, with the parameters of section 5.1.

Where it departs from the paper:

- Consolidation subtracts the moved quantity from the remaining space and capacity; the paper adds it. Storage is
  checked on every day that the moved units stay.
- Consolidation takes the stores in random order. In the paper's fixed order, a scenario in which every delivery pays
  would get a population of identical chromosomes.
- Lost sales are allowed on the last day. Where they are not allowed at all, no delivery is dropped for not paying,
  and unmet demand lowers the fitness.
- Fitness is the ledger's profit, with the cheapest production for the routes.
- If time remains after the paper's 100 generations, it starts again with a new population and keeps the best.
"""

import copy
import random
from dataclasses import dataclass

from deap import base, tools

from engine.delivery.methods.genetic import operators
from engine.delivery.methods.genetic.chromosome import Chromosome, Savings
from engine.delivery.methods.groundwork import Groundwork
from engine.delivery.methods.incumbent import Incumbent
from engine.delivery.methods.options import GeneticOptions
from engine.delivery.model.plan import Plan
from engine.scenario import Scenario
from engine.solving import Found, Run
from engine.solving.evolution import HigherIsBetter, seeded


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


@dataclass
class _Ticket:
    chromosome: Chromosome
    fitness: HigherIsBetter


class _Evolution:
    def __init__(self, scenario: Scenario, run: Run, parameters: GeneticOptions) -> None:
        self._run, self._parameters = run, parameters
        self._ground = Groundwork(scenario)
        self._savings = Savings(self._ground)
        self._known: dict[int, float] = {}
        self.best = Incumbent(scenario, run)
        self.generation = 0
        self._toolbox = base.Toolbox()
        self._toolbox.register("mate", operators.cross_rows, row_rate=parameters.row_rate)
        self._toolbox.register("mutate", operators.swap_columns)

    def _evaluate(self, chromosome: Chromosome) -> None:
        key = hash((*map(tuple, chromosome.quantities), *chromosome.tours))
        if key not in self._known:
            self._known[key] = self.best.consider(chromosome.plan(), self.generation)
        chromosome.fitness.values = (self._known[key],)

    def first_population(self) -> list[Chromosome]:
        population: list[Chromosome] = []
        while len(population) < self._parameters.population and not (
            population and self._run.done(self.generation)
        ):
            chromosome = Chromosome(self._ground, self._savings, self._ground.daily.tolist())
            operators.assign(chromosome)
            operators.consolidate(chromosome)
            self._evaluate(chromosome)
            population.append(chromosome)
        return population

    def next_population(self, population: list[Chromosome]) -> list[Chromosome]:
        """The best few of this generation, and the best of its offspring."""
        parameters = self._parameters
        parents, offspring = _roulette(population), []
        for rate, operator in (
            (parameters.crossover_rate, self._toolbox.mate),
            (parameters.mutation_rate, self._toolbox.mutate),
        ):
            random.shuffle(parents)
            for first, second in zip(parents[::2], parents[1::2], strict=False):
                if random.random() < rate and not self._run.done(self.generation):
                    for child in operator(copy.deepcopy(first), copy.deepcopy(second)):
                        operators.improve(child)
                        self._evaluate(child)
                        offspring.append(child)
        self.generation += 1
        # The rates give fewer offspring than there are places, so selected parents fill the rest unchanged.
        offspring += parents[: max(len(population) - len(offspring), 0)]
        return tools.selBest(population, parameters.elite) + tools.selBest(
            offspring, len(population) - parameters.elite
        )


def _roulette(population: list[Chromosome]) -> list[Chromosome]:
    """Selection by fitness relative to the population's worst and best (equation 15)."""
    values = [chromosome.fitness.values[0] for chromosome in population]
    worst, spread = min(values), max(values) - min(values)
    relative = [(value - worst) / spread if spread else 1.0 for value in values]
    tickets = [_Ticket(c, HigherIsBetter((share,))) for c, share in zip(population, relative, strict=True)]
    return [ticket.chromosome for ticket in tools.selRoulette(tickets, len(population))]
