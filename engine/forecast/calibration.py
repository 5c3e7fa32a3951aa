"""From a model's guess to a distribution whose range held on recent days."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import gammaincinv

from engine.forecast.history import Grid, ratio
from engine.forecast.learners import Guess

_TAIL = 0.1
_WIDTHS = np.geomspace(0.5, 3.0, 91)
_PRIOR_CASES = 30
"""With this many past errors, they count as much as the model's own spread."""
_LARGEST_ERROR = 6.0
"""In spreads. One bulk order must not widen every range."""
USUAL_PERSISTENCE = 0.15
"""Stands in until there are errors to measure it on."""


class Spread(NamedTuple):
    sd: Grid
    p10: Grid
    p50: Grid
    p90: Grid


@dataclass(frozen=True)
class Calibration:
    """Factors on a guess's spread: for the standard deviation, and for a gamma's reach below and above its median."""

    sd: float = 1.0
    below: float = 1.0
    above: float = 1.0

    @classmethod
    def on(cls, guess: Guess, demand: Grid, whole: Grid) -> "Calibration":
        """Under which a tenth of `demand` falls on either side of the range."""
        if not len(demand):
            return cls()
        trust = len(demand) / (len(demand) + _PRIOR_CASES)
        sd = float(1 + trust * (np.sqrt(np.mean(standard_errors(guess, demand) ** 2)) - 1))
        down, up = _reach(guess.mean, sd * guess.spread)
        under = [np.mean(demand < _units(guess.median - width * down, whole)) for width in _WIDTHS]
        over = [np.mean(demand > _units(guess.median + width * up, whole)) for width in _WIDTHS]
        below, above = (
            _WIDTHS[min(int(np.sum(np.array(m) > _TAIL)), len(_WIDTHS) - 1)] for m in (under, over)
        )
        return cls(sd, float(1 + trust * (below - 1)), float(1 + trust * (above - 1)))

    def spread(self, guess: Guess, whole: Grid) -> Spread:
        """`whole` says by case whether the goods are sold in whole units, as the quantiles then are."""
        sd = self.sd * guess.spread * (guess.mean > 0)
        down, up = _reach(guess.mean, sd)
        quantiles = guess.median - self.below * down, guess.median, guess.median + self.above * up
        return Spread(sd, *(_units(each, whole) for each in quantiles))


def standard_errors(guess: Guess, demand: Grid) -> Grid:
    return np.clip(ratio(demand - guess.mean, guess.spread), -_LARGEST_ERROR, _LARGEST_ERROR)


def _reach(mean: Grid, sd: Grid) -> tuple[Grid, Grid]:
    shape = ratio(mean**2, sd**2, 1.0) + 1e-9
    low, middle, high = (gammaincinv(shape, share) * mean / shape for share in (_TAIL, 0.5, 1 - _TAIL))
    return middle - low, high - middle


def _units(amounts: Grid, whole: Grid) -> Grid:
    return np.maximum(np.where(whole, np.round(amounts), amounts), 0.0)


def persistence(errors: Grid) -> float:
    """The correlation of one forecast's errors one and two days apart. `errors` has a row for each, and may be NaN."""
    first = np.concatenate([errors[:, :-1].ravel(), errors[:, :-2].ravel()])
    second = np.concatenate([errors[:, 1:].ravel(), errors[:, 2:].ravel()])
    both = ~np.isnan(first + second)
    size = np.sqrt(np.sum(first[both] ** 2) * np.sum(second[both] ** 2))
    measured = float(first[both] @ second[both] / size) if size else 0.0
    trust = both.sum() / (both.sum() + 3 * _PRIOR_CASES)
    return float(np.clip(trust * measured + (1 - trust) * USUAL_PERSISTENCE, 0.0, 0.9))
