"""The options of the papers' methods. They stand apart, so that a page can offer them without loading a solver."""

from dataclasses import dataclass

from engine.scenario import InputError
from engine.solving.options import option


@dataclass(frozen=True)
class GeneticOptions:
    """The defaults are those of Park, section 5.1."""

    population: int = option("Population", "Plans in each generation.", 60, 2, 1000)
    elite: int = option("Elite", "The best plans, which survive as they are.", 5, 0, 999)
    crossover_rate: float = option("Crossover rate", "The chance that a pair of parents is crossed.", 0.4)
    row_rate: float = option("Row rate", "The chance that a crossover exchanges a store's deliveries.", 0.5)
    mutation_rate: float = option("Mutation rate", "The chance that a pair of parents is mutated.", 0.1)
    generations: int = option(
        "Generations", "After so many it starts with a new population.", 100, 1, 100_000
    )

    def __post_init__(self) -> None:
        if self.elite >= self.population:
            raise InputError(
                f"An elite of {self.elite} leaves no room for offspring in a population of {self.population}. "
                "Lower the elite, or raise the population."
            )


@dataclass(frozen=True)
class TabuOptions:
    """The first two defaults are Jia's."""

    patience: int = option("Patience", "Steps without a gain before it starts again.", 500, 1, 100_000)
    wide_steps: int = option(
        "Wide steps",
        "Until so many steps pass without a gain, a move may change several stores.",
        20,
        0,
        100_000,
    )
    candidates: int = option("Candidates", "Moves that are costed at each step.", 8, 1, 1000)
    tabu_share: float = option("Tabu share", "The tabu list's length, as a share of stores times days.", 0.1)
    routing_patience: int = option(
        "Routing patience", "A day's routing ends after so many failed exchanges for each route.", 4, 1, 1000
    )
