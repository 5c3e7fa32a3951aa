"""The models between which the rolling test chooses, from the simplest up."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.special import gammaincinv

from engine.forecast.drift import drift, recent_cases
from engine.forecast.features import FURTHEST, Cases, Evidence
from engine.forecast.history import Grid, Sales, ratio
from engine.forecast.trading import trading_days

YOUNG = 14
"""Trading days. A series with fewer is forecast by smoothing."""

_FEWEST_CASES = 1500
"""Trees are not tried on fewer."""
_MOST_CASES = 250_000
_ENOUGH_CASES = 100_000
_HIGHEST = 8.0
"""Times a case's scale. A larger sale teaches no more than this one would."""
_RIDGE = 3.0
_ERROR_PER_SD = 0.75
_WIDER = 2.5, 1.6
"""The spread on a rare day, and on its eve. A model fits the few holidays that it has seen far better than the next."""
_TREES = {
    "learning_rate": 0.07,
    "num_leaves": 40,
    "min_data_in_leaf": 30,
    "feature_fraction": 0.6,
    "max_bin": 127,
    "num_threads": 1,
    "deterministic": True,
    "force_col_wise": True,
    "verbose": -1,
}
_ROUNDS = 300


class Guess(NamedTuple):
    """Units by case. `spread` is in proportion to the error to expect; calibration gives it its size."""

    mean: Grid
    median: Grid
    spread: Grid


class Lessons(NamedTuple):
    """Past cases, with what was demanded in each."""

    cases: Cases
    demand: Grid


def lessons_in(evidence: Evidence, seed: int) -> Lessons:
    """Past days, each as seen from a random earlier night. A closed day counts, and one without any stock does not."""
    rng, sold = np.random.default_rng(seed), evidence.trading.sold
    series, day = np.nonzero(~np.isnan(sold) & ((evidence.sales.out_of_stock < 1) | (sold > 0)))
    if len(day) > _MOST_CASES:
        chosen = np.sort(rng.choice(len(day), _MOST_CASES, replace=False))
    else:
        chosen = np.repeat(np.arange(len(day)), np.clip(_ENOUGH_CASES // max(len(day), 1), 1, 3))
    series, day = series[chosen], day[chosen]
    furthest = np.where(rng.random(len(day)) < 0.75, 8, FURTHEST)
    known = day - rng.integers(1, furthest + 1)
    usable = (known >= 0) & (evidence.smoothed.age[series, np.maximum(known, 0)] >= 5)
    cases = Cases(series[usable], known[usable], day[usable])
    return Lessons(cases, np.nan_to_num(evidence.smoothed.demand[cases.series, cases.day]))


def weekday_mean(recorded: Grid, cases: Cases) -> Grid:
    """The planner's rule: the mean of the last four same weekdays, or of the last week where there is none yet."""
    weeks = np.array([cases.of(recorded, cases.same_weekday - 7 * week) for week in range(4)])
    days = np.array([cases.of(recorded, cases.known - back) for back in range(7)])
    same, lately = (ratio(np.nansum(each, axis=0), (~np.isnan(each)).sum(axis=0)) for each in (weeks, days))
    return np.nan_to_num(np.where(np.isnan(same), lately, same))


def usual_sales(sales: Sales, days: range) -> Grid:
    """That rule on recorded sales, by series and by day from 0 for the one after the last.

    A closed day counts as none sold. A day without a record in a gap, or before the first sale, does not count.
    """
    told = ~np.isnan(sales.quantity) | ~np.isnan(trading_days(sales).sold)
    recorded = np.where(told, np.maximum(np.nan_to_num(sales.quantity), 0), np.nan)
    return weekday_mean(recorded, Cases.after(sales, days)).reshape(-1, len(days))


def _around(usual: Grid, evidence: Evidence, cases: Cases) -> Guess:
    """A gamma distribution with the series' own past errors, where a trading day's mean is `usual`."""
    mean = np.where(cases.of(evidence.smoothed.open_share, cases.same_weekday) <= 0.5, 0.0, usual)
    variance = np.maximum(cases.of(evidence.smoothed.variance, cases.known), 1e-4)
    age = cases.of(evidence.smoothed.age, cases.known)
    variance = variance * (1 + 2 / np.maximum(age, 1)) * np.maximum(usual, evidence.base(cases))
    sd = np.sqrt(mean * variance)
    shape = ratio(mean**2, sd**2, 1.0)
    return Guess(mean, gammaincinv(shape, 0.5) * mean / shape, sd)


def by_weekdays(evidence: Evidence, cases: Cases) -> Guess:
    """The mean of four same weekdays, of demand and not of sales."""
    return _around(weekday_mean(evidence.smoothed.demand, cases), evidence, cases)


@dataclass(frozen=True)
class Smoothing:
    """Level times weekday factor, times an effect for each driver that all series share."""

    effects: dict[str, float]
    """On the logarithm of demand, for each unit of the driver."""

    @classmethod
    def learn(cls, evidence: Evidence, lessons: Lessons) -> "Smoothing":
        """A Poisson regression, with a ridge that holds back a driver that was seldom seen."""
        cases, names = lessons.cases, list(evidence.flags())
        base = evidence.base(cases)
        used = evidence.trading.open[cases.series, cases.day] & (base > 0)
        if not names or not used.any():
            return cls({})
        sizes = np.array([np.ptp(evidence.drivers[name][:, : evidence.sales.days]) for name in names])
        shifts = np.array([evidence.shift(name, cases)[used] for name in names]).T / sizes
        shifts = np.column_stack([shifts, np.ones(len(shifts))])
        outcome, effects = np.minimum(lessons.demand[used] / base[used], _HIGHEST), np.zeros(len(names) + 1)
        for _ in range(12):
            fitted = np.exp(shifts @ effects)
            curvature = (shifts.T * fitted) @ shifts + _RIDGE * np.eye(len(effects))
            effects += np.clip(
                np.linalg.solve(curvature, shifts.T @ (outcome - fitted) - _RIDGE * effects), -1, 1
            )
        return cls(dict(zip(names, (effects[:-1] / sizes).tolist(), strict=True)))

    def guess(self, evidence: Evidence, cases: Cases) -> Guess:
        lift = sum((size * evidence.shift(name, cases) for name, size in self.effects.items()), np.zeros(1))
        mean = evidence.base(cases) * np.exp(np.clip(lift, -2, 2))
        return _around(mean, evidence, cases)


@dataclass(frozen=True)
class Trees:
    """Gradient-boosted trees over all series, in LightGBM's text form: for the median, the mean and the spread."""

    drivers: dict[str, bool]
    products: list[str]
    boosters: list[str]

    @classmethod
    def learn(cls, evidence: Evidence, lessons: Lessons, seed: int) -> "Trees":
        import lightgbm

        drivers, products = evidence.flags(), sorted({product for _, product in evidence.sales.series})
        table, scale = evidence.table(lessons.cases, drivers, products), evidence.scale(lessons.cases)
        outcome, weight = np.minimum(lessons.demand / scale, _HIGHEST), np.sqrt(scale)
        terms: dict[str, Any] = _TREES | {"seed": seed}
        data = lightgbm.Dataset(
            table, outcome, weight=weight / weight.mean(), categorical_feature=[0], params=terms
        )
        rounds = int(np.clip(np.sqrt(len(table)), 60, _ROUNDS))
        median = lightgbm.train(terms | {"objective": "l1"}, data, rounds)
        error = outcome - median.predict(table, num_threads=1)
        terms |= {"num_leaves": 15, "min_data_in_leaf": 100, "learning_rate": 0.1}
        mean = lightgbm.train(terms | {"objective": "l2"}, data.set_label(error), 30)
        spread = lightgbm.train(terms | {"objective": "gamma"}, data.set_label(np.abs(error) + 0.01), 60)
        return cls(drivers, products, [booster.model_to_string() for booster in (median, mean, spread)])

    def guess(self, evidence: Evidence, cases: Cases) -> Guess:
        import lightgbm

        table, scale = evidence.table(cases, self.drivers, self.products), evidence.scale(cases)
        median, skew, spread = (
            lightgbm.Booster(model_str=text).predict(table, num_threads=1) * scale for text in self.boosters
        )
        mean = np.maximum(median + skew, 0)
        # Trees never quite reach zero, and a crumb of demand would send a truck to a closed store.
        closed = (median < 0.1 * scale) & (mean < 0.25 * scale)
        closed |= cases.of(evidence.smoothed.open_share, cases.same_weekday) < 0.02
        return Guess(*(np.where(closed, 0.0, each) for each in (mean, np.maximum(median, 0), spread)))


@dataclass(frozen=True)
class Learners:
    smoothing: Smoothing
    trees: Trees | None

    @classmethod
    def learn(cls, evidence: Evidence, seed: int, *, trees: bool = True) -> "Learners":
        lessons = lessons_in(evidence, seed)
        enough = trees and len(lessons.demand) >= _FEWEST_CASES
        return cls(
            Smoothing.learn(evidence, lessons), Trees.learn(evidence, lessons, seed) if enough else None
        )

    def guesses(self, evidence: Evidence, cases: Cases) -> dict[str, Guess]:
        """By method, each corrected for its recent drift. A series that has stopped gets nothing."""
        recent, asked, found = recent_cases(evidence), len(cases.series), {}
        wider = np.select([evidence.is_rare(cases), evidence.is_rare(cases, 1)], _WIDER, 1.0)
        for name, guess in self._as_learned(evidence, cases + recent).items():
            factor = drift(evidence, recent, guess.mean[asked:])[cases.series]
            mean, median, spread = (each[:asked] * factor for each in guess)
            found[name] = Guess(mean, median, spread * wider)
        return found

    def _as_learned(self, evidence: Evidence, cases: Cases) -> dict[str, Guess]:
        smooth = self.smoothing.guess(evidence, cases)
        found = {"smoothing": smooth, "weekdays": by_weekdays(evidence, cases)}
        if self.trees:
            young = cases.of(evidence.smoothed.age, cases.known) < YOUNG
            simple = np.array([smooth.mean, smooth.median, smooth.spread * _ERROR_PER_SD])
            trees = np.where(young, simple, self.trees.guess(evidence, cases))
            blend = np.where((trees[0] > 0) & (simple[0] > 0), 0.7 * trees + 0.3 * simple, trees)
            found |= {"blend": Guess(*blend), "trees": Guess(*trees)}
        selling = ~evidence.trading.stopped[cases.series]
        return {name: Guess(*(np.array(guess) * selling)) for name, guess in found.items()}
