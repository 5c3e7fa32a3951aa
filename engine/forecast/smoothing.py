"""Exponential smoothing of level and weekday pattern, with days out of stock taken as lower bounds."""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaincc

from engine.forecast.history import Grid, Sales, pooled, ratio
from engine.forecast.trading import Trading

HALF_LIVES = (2.0, 14.0, 60.0)
"""Trading days, of the fast, the usual and the slow level."""
FAST, USUAL, SLOW = range(3)

_KEEP = 0.5 ** (1 / np.array(HALF_LIVES))[:, None]
_KEEP_WEEKDAY = 0.95
_KEEP_OPEN = 0.75
_KEEP_ERROR = 0.975
_PATTERN_VARIANCE = 0.06
"""How far a series' weekday factor is expected to lie from that of its store and its product."""
_FIRST_VARIANCE = 0.15
"""Of a day's demand over its mean, until a series has errors of its own."""
_OUTLIER = 4.0
"""Standard deviations. A day further above its expectation moves the level only as one that far would."""


@dataclass(frozen=True)
class Smoothed:
    """Each grid holds what was known on the evening of its day.

    `demand` is what a trading day would have sold from a full shelf, and `expected` the forecast of it from the
    night before. `factor` and `open_share` are of the day's weekday. `variance` is that of demand over its mean.
    """

    demand: Grid
    expected: Grid
    levels: Grid
    """By half-life, series and day."""
    factor: Grid
    open_share: Grid
    variance: Grid
    age: Grid
    """Trading days so far."""


def smooth(sales: Sales, trading: Trading) -> Smoothed:
    count, days = trading.sold.shape
    sold, is_open, empty = (
        np.ascontiguousarray(g.T) for g in (trading.sold, trading.open, sales.out_of_stock)
    )
    demand, expected, factors, open_share, variances, ages = np.zeros((6, days, count), np.float32)
    levels = np.zeros((days, 3, count), np.float32)
    level_sum, level_weight = np.zeros((2, 3, count))
    weekday_sum, weekday_weight, opened, chances = np.zeros((4, 7, count))
    error_sum, error_weight, age, level = np.zeros((4, count))
    factor, variance = np.ones((7, count)), np.full(count, _FIRST_VARIANCE)
    for day in range(days):
        weekday, known = day % 7, ~np.isnan(sold[day])
        seen, mean = known & is_open[day], level * factor[weekday]
        units = _with_lost_sales(np.where(seen, sold[day], 0.0), empty[day] * seen, mean, variance)
        demand[day], expected[day] = np.where(seen, units, np.nan), mean
        seen &= (empty[day] < 1) | (sold[day] > 0)  # A shelf that was empty all day shows nothing new.
        ceiling = np.maximum(mean, level) * (1 + _OUTLIER * np.sqrt(variance + 0.05))
        units = np.where(age >= 7, np.minimum(units, np.maximum(ceiling, 2.0)), units)
        judged = seen & (age >= 3)
        _add(
            error_sum,
            error_weight,
            (units - mean) ** 2,
            np.maximum(mean, level / 2) ** 2,
            judged,
            _KEEP_ERROR,
        )
        trust = np.minimum(age, 40) / (np.minimum(age, 40) + 3)
        variance = trust * ratio(error_sum, error_weight, _FIRST_VARIANCE) + (1 - trust) * _FIRST_VARIANCE
        _add(opened[weekday], chances[weekday], is_open[day], 1.0, trading.operating[:, day], _KEEP_OPEN)
        _add(weekday_sum[weekday], weekday_weight[weekday], units, 1.0, seen, _KEEP_WEEKDAY)
        _add(level_sum, level_weight, units, factor[weekday], seen, _KEEP)
        age += seen
        # In the first weeks, each day changes what the other weekdays' sales say.
        for each in range(7) if day < 14 else (weekday,):
            factor[each] = _factor(each, weekday_sum, weekday_weight, variance, sales)
        levels[day] = ratio(level_sum, level_weight, 0.0)
        level = levels[day, USUAL]
        factors[day], variances[day], ages[day] = factor[weekday], variance, age
        open_share[day] = ratio(opened[weekday], chances[weekday])
    return Smoothed(
        demand.T, expected.T, levels.transpose(1, 2, 0), factors.T, open_share.T, variances.T, ages.T
    )


def _add(total: Grid, weight: Grid, value: Grid, of: Grid | float, where: Grid, keep: Grid | float) -> None:
    np.copyto(total, keep * total + value, where=where)
    np.copyto(weight, keep * weight + of, where=where)


def _factor(weekday: int, sums: Grid, weights: Grid, variance: Grid, sales: Sales) -> Grid:
    """A weekday's sales over the week's mean. The fewer and noisier its days, the more it leans on its neighbours."""
    means, met = ratio(sums, weights, 0.0), (weights > 0).sum(axis=0)
    own = ratio(means[weekday] * met, means.sum(axis=0), 1.0)
    weight = weights[weekday] * (met > 1) * _PATTERN_VARIANCE / (variance + 1e-3)
    groups = sales.sites, sales.products
    shared = (sum(pooled(own * weight, g) for g in groups) + 0.5) / (
        sum(pooled(weight, g) for g in groups) + 0.5
    )
    return (own * weight + shared) / (weight + 1)


def _with_lost_sales(sold: Grid, empty: Grid, mean: Grid, variance: Grid) -> Grid:
    """Expected demand. Where the hours are known, they are filled in; else it is a gamma's mean above what sold."""
    at = np.flatnonzero((empty > 0) & (mean > 0))
    if not len(at):
        return sold
    units, share, usual, shape = sold[at], empty[at], mean[at], 1 / np.maximum(variance[at], 0.01)
    bound = units * shape / usual
    tail = gammaincc(shape, bound)
    above = np.where(tail > 1e-9, usual * ratio(gammaincc(shape + 1, bound), tail), units)
    by_hours = units + share * (units + share * usual)
    sold[at] = np.where(share < 1, np.minimum(by_hours, above), above)
    return sold
