"""How far a model has lately been too low or too high for a product in all stores together.

A model lags behind a season that turns. One store cannot tell that from chance, but all of them can.
"""

import numpy as np

from engine.forecast.features import Cases, Evidence
from engine.forecast.history import Grid, pooled, ratio

_DAYS, _HALF_LIFE = 21, 8.0
_USUAL_DRIFT = 0.04
"""As a share of demand. A drift that chance could explain is believed only in part."""
_LARGEST = 2.0
"""In deviations. A holiday must not pass for a drift."""
_FEWEST_DAYS = 28
"""Trading days. The errors of a younger series are those of finding its level."""


def recent_cases(evidence: Evidence) -> Cases:
    """Every series on each of the last days, as seen on the night before."""
    sales = evidence.sales
    series, back = np.divmod(np.arange(len(sales.series) * _DAYS), _DAYS)
    day = np.maximum(sales.days - 1 - back, 0)
    return Cases(series, np.maximum(day - 1, 0), day)


def drift(evidence: Evidence, cases: Cases, mean: Grid) -> Grid:
    """By series, the factor that corrects a model whose `mean` this was in the `recent_cases`."""
    at, products = (cases.series, cases.day), evidence.sales.products
    # What a shelf that ran empty would have sold is itself a guess, but leaving it out would drop the busy days.
    shown = evidence.seen[at] & ((evidence.sales.out_of_stock[at] < 1) | (evidence.trading.sold[at] > 0))
    shown &= (mean > 0) & (cases.of(evidence.smoothed.age, cases.known) >= _FEWEST_DAYS)
    demand, expected = (
        pooled(np.where(shown, units, 0.0).reshape(-1, _DAYS), products)
        for units in (evidence.smoothed.demand[at], mean)
    )
    weights = expected * 0.5 ** (np.arange(_DAYS) / _HALF_LIFE)
    weights, errors = (
        ratio(weights, weights.sum(axis=1, keepdims=True), 0.0),
        ratio(demand, expected, 1.0) - 1,
    )
    reach = _LARGEST * np.sqrt((weights * errors**2).sum(axis=1, keepdims=True))
    errors = np.clip(errors, -reach, reach)
    doubt = (weights * errors**2).sum(axis=1) * (weights**2).sum(axis=1)
    return 1 + (weights * errors).sum(axis=1) * _USUAL_DRIFT**2 / (_USUAL_DRIFT**2 + doubt)
