"""The options of Ma's loop. They stand apart, so that a page can offer them without loading a solver."""

from dataclasses import dataclass

from engine.solving.options import option


@dataclass(frozen=True)
class Tuning:
    """The genetic algorithm that routes a depot's stores. `diversity_weight` is equation 22's w_d, with w_c = 1."""

    population: int = option("Population", "Sets of routes in each generation.", 30, 2, 1000)
    generations: int = option("Generations", "For each depot's routes.", 200, 1, 100_000)
    diversity_weight: float = option(
        "Weight of diversity", "How much a set of routes gains by differing from the others.", 0.01, 0, 1000
    )


@dataclass(frozen=True)
class LoopOptions(Tuning):
    rounds: int = option("Rounds", "The most times that the loop chooses sites.", 10, 1, 1000)
    cycles: int = option(
        "Simulated cycles", "Order cycles over which a stock rule is tried.", 300, 50, 20_000
    )
