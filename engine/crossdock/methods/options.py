"""The options of Dolgui's algorithms. They stand apart, so that a page can offer them without loading a solver."""

from dataclasses import dataclass

from engine.solving.options import option


@dataclass(frozen=True)
class Parameters:
    """Table II, then what the paper leaves open."""

    population: int = option("Population", "Plans in each generation.", 50, 2, 1000)
    crossover_rate: float = option("Crossover rate", "The chance that a pair of parents is crossed.", 0.09)
    mutation_rate: float = option("Mutation rate", "For each gene, in the plain algorithm only.", 0.01)
    claim_limit: float = option(
        "Claim limit",
        "The share of genes with one value left at which a part of the archive is used up.",
        1.0,
    )
    restart_after: int = option(
        "Restart after",
        "Generations without a fitter member before the population is drawn anew.",
        35,
        1,
        100_000,
    )
    patience: int = option(
        "Patience",
        "Generations without a better plan before a search under a time limit ends.",
        350,
        1,
        1_000_000,
    )
