"""The non-revisiting genetic algorithm of Dolgui et al. (2018), section 3.1, and the plain one that it is set against.

As in the paper: a random first population, roulette-wheel selection in inverse proportion to cost, one-point
crossover, and table II's parameters. The non-revisiting algorithm mutates only a child that its archive has seen;
the plain one mutates each gene at a fixed rate.

Both depart from the paper in the same ways. Genes are ordering choices, not the model's 475 variables, so that every
chromosome balances its flows and meets demand (`decoding.py`). The paper does not say who survives: here, the best
of parents and children. A population that has stalled is drawn anew, and the archive is kept. The run's budget
ends the search; 175 iterations are the paper's 175 generations.
"""

import random
from collections.abc import Sequence
from typing import Any

from deap import tools

from engine.crossdock.methods.decoding import Decoder
from engine.crossdock.methods.genetic.archive import Archive
from engine.crossdock.methods.options import Parameters
from engine.crossdock.model.ledger import cost_on
from engine.crossdock.model.modes import GOALS, is_better
from engine.crossdock.model.network import Network
from engine.crossdock.model.plan import Plan
from engine.scenario import Scenario
from engine.solving import Found, Run
from engine.solving.evolution import HigherIsBetter, seeded

_SECOND_SIDE = 1e-6
"""The weight of the side that does not decide, which only breaks ties."""


class Chromosome(list[int]):
    """Genes, with a fitness that is the inverse of their cost."""

    def __init__(self, genes: Sequence[int]) -> None:
        super().__init__(genes)
        self.fitness = HigherIsBetter()


class Evolution:
    """One run. Without an archive it is the plain algorithm."""

    def __init__(self, scenario: Scenario, run: Run, *, archived: bool) -> None:
        self.network, self.run, self.parameters = Network(scenario), run, Parameters(**run.options)
        self.mode, self.decoder = run.mode or "centralized", Decoder(self.network)
        values = [range(size) for size in self.decoder.sizes]
        self.archive = Archive(values, self.parameters.claim_limit) if archived else None
        self.evaluations = self.revisits = 0
        self._rank = (float("inf"), 0.0)
        self.plan = Plan()
        self.best = cost_on(self.network, self.plan, self.mode)
        self.generation = self.improved = 0

    def evolve(self) -> Found[Plan]:
        population, curve = self._first_population(), [self._progress()]
        stalled = 0
        while not self._over():
            self.generation += 1
            if stalled >= self.parameters.restart_after:
                population, stalled = self._first_population(), 0
            else:
                fittest = max(parent.fitness for parent in population)
                children = self._admit(self._breed(population))
                population = tools.selBest(population + children, self.parameters.population)
                stalled = 0 if population[0].fitness > fittest else stalled + 1
            curve.append(self._progress())
        details: dict[str, Any] = {
            "generations": self.generation,
            "evaluations": self.evaluations,
            "curve": curve,
        }
        if self.archive:
            details |= {"revisits": self.revisits, "archive_nodes": self.archive.nodes}
        # Genes cannot express every plan, so a given plan competes with the result instead of breeding.
        if self.run.start and is_better(cost_on(self.network, self.run.start), self.best, self.mode):
            return Found(
                self.run.start, notes=("The search found nothing better than its start.",), details=details
            )
        return Found(self.plan, details=details)

    def _first_population(self) -> list[Chromosome]:
        drawn = (
            [random.randrange(size) for size in self.decoder.sizes] for _ in range(self.parameters.population)
        )
        return self._admit(list(map(Chromosome, drawn)))

    def _over(self) -> bool:
        stalled = self.run.budget.seconds and self.generation - self.improved >= self.parameters.patience
        return bool(stalled or self.run.done(self.generation) or (self.archive and self.archive.exhausted))

    def _breed(self, population: list[Chromosome]) -> list[Chromosome]:
        children = [
            Chromosome(parent) for parent in tools.selRoulette(population, self.parameters.population)
        ]
        for one, other in zip(children[::2], children[1::2], strict=False):
            if len(one) > 1 and random.random() < self.parameters.crossover_rate:
                tools.cxOnePoint(one, other)
        highest = [size - 1 for size in self.decoder.sizes]
        for child in () if self.archive else children:
            tools.mutUniformInt(child, 0, highest, self.parameters.mutation_rate)
        return children

    def _admit(self, children: list[Chromosome]) -> list[Chromosome]:
        """Pass children through the archive, which mutates those that it has seen, and cost them."""
        admitted = []
        for child in children:
            if self.archive:
                if (point := self.archive.visit(tuple(child))) is None:
                    break
                self.revisits += point != tuple(child)
                child[:] = point
            child.fitness.values = (self._fitness(child),)
            admitted.append(child)
            if self.run.done():
                break
        return admitted

    def _fitness(self, genes: Chromosome) -> float:
        """The inverse of the mode's cost. Passing a capacity at least doubles that cost."""
        decoded = self.decoder.decode(genes)
        self.evaluations += 1
        paid = {"vendor": decoded.vendor, "buyer": decoded.buyer, "total": decoded.vendor + decoded.buyer}
        first, *second = GOALS[self.mode]
        cost = paid[first] + _SECOND_SIDE * sum(paid[side] for side in second)
        if (decoded.overload, cost) < self._rank:
            self._rank, self.improved = (decoded.overload, cost), self.generation
            self.plan = Plan.of(self.network.scenario, decoded.flows)
            self.best = cost_on(self.network, self.plan, self.mode)
        return 1 / ((1 + cost) * (2 + decoded.overload if decoded.overload else 1))

    def _progress(self) -> float | None:
        """Report the best plan, and give the deciding side's cost of it if it is feasible."""
        self.run.report(self.best.profit, self.best.cost, self.generation, feasible=self.best.feasible)
        return self.best.paid_by(GOALS[self.mode][0]) if self.best.feasible else None


def solve(scenario: Scenario, run: Run) -> Found[Plan]:
    """The non-revisiting genetic algorithm. An iteration is a generation."""
    with seeded(run):
        return Evolution(scenario, run, archived=True).evolve()


def solve_plain(scenario: Scenario, run: Run) -> Found[Plan]:
    """The same without the archive."""
    with seeded(run):
        return Evolution(scenario, run, archived=False).evolve()
