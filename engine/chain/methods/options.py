"""The options of Liao's algorithms, with the defaults of section 6. A page can offer them without loading a solver."""

from dataclasses import dataclass
from typing import Any

from engine.solving.options import option


def _population(default: int) -> Any:
    return option("Population", "Members of each generation.", default, 2, 1000)


def _crossover(default: float) -> Any:
    return option("Crossover rate", "The chance that a pair of parents is crossed.", default)


def _stagnation(default: int) -> Any:
    return option("Stagnation", "Generations without a gain before it ends.", default, 2, 100_000)


@dataclass(frozen=True)
class UpperLayer:
    """For the cycles of a regular chain."""

    population: int = _population(40)
    elite_share: float = option("Elite share", "The share of a generation that survives as it is.", 0.1)
    crossover: float = _crossover(0.8)
    mutation: float = option("Mutation rate", "The chance that a child is mutated.", 0.2)
    stagnation: int = _stagnation(20)


@dataclass(frozen=True)
class Haga(UpperLayer):
    """For a day's routes, which options set only in a franchise. `elite_share` is P_s; the rates are e_c and e_m."""

    population: int = _population(30)
    crossover: float = _crossover(0.6)
    stagnation: int = _stagnation(15)
    generations: int = option("Generations", "The most for each day's routes.", 150, 2, 100_000)
