"""The rolling test: forecasts from past nights, beside what was then sold."""

import datetime as dt
from collections.abc import Callable
from functools import cached_property

import numpy as np

from engine.forecast.calibration import Calibration, persistence, standard_errors
from engine.forecast.drivers import Calendar
from engine.forecast.features import YEAR_SEEN, Cases, Evidence
from engine.forecast.history import Grid, Sales
from engine.forecast.learners import Guess, Learners, usual_sales
from engine.forecast.result import Accuracy

WEEK = 7
_AHEAD = 2 * WEEK
_NARROW = 0.03
_MOST_WEEKS = 8
_MOST_SERIES_WEEKS = 30_000
"""Many series need few weeks to tell."""


def past_nights(sales: Sales) -> list[dt.date]:
    """A week apart, over the last quarter of the history at most. None until there are two weeks of it."""
    most = np.clip(_MOST_SERIES_WEEKS // len(sales.series), 3, _MOST_WEEKS)
    weeks = min(max(sales.days // (4 * WEEK), int(sales.days >= 2 * WEEK)), int(most))
    return [sales.end - dt.timedelta(WEEK * back) for back in range(weeks, 0, -1)]


class RollingTest:
    """Its grids are by night, series and day ahead, and NaN where there was no forecast or is no outcome yet."""

    def __init__(
        self, final: Evidence, calendar: Calendar, learners: Learners, done: Callable[[float], None]
    ) -> None:
        sales, self.nights = final.sales, past_nights(final.sales)
        self._final, shape = final, (len(self.nights), len(sales.series), _AHEAD)
        position = {series: at for at, series in enumerate(sales.series)}
        self.guesses: dict[str, Grid] = {}
        self.rule = np.full(shape, np.nan)
        for number, night in enumerate(self.nights):
            evidence = Evidence(sales, calendar, night, _AHEAD)
            cases = Cases.after(evidence.sales, range(_AHEAD))
            rows = [position[series] for series in evidence.sales.series]
            self.rule[number, rows] = usual_sales(evidence.sales, range(_AHEAD))
            for name, guess in learners.guesses(evidence, cases).items():
                grid = self.guesses.setdefault(name, np.full((3, *shape), np.nan))
                grid[:, number, rows] = np.reshape(guess, (3, -1, _AHEAD))
            done((number + 1) / len(self.nights))
        self.sold, self.demand = self._outcome(final.trading.sold), self._outcome(final.smoothed.demand)
        self._empty = self._outcome(sales.out_of_stock)
        self._scored = ~np.isnan(self.sold + self.rule) & (self._empty == 0) & (np.arange(_AHEAD) < WEEK)

    def _outcome(self, grid: Grid) -> Grid:
        padded = np.hstack([grid[:, -WEEK * len(self.nights) :], np.full((len(grid), _AHEAD), np.nan)])
        return np.array([padded[:, WEEK * at : WEEK * at + _AHEAD] for at in range(len(self.nights))])

    @cached_property
    def winner(self) -> str:
        """The method with the least error. In a first year, another must beat smoothing by more than chance would."""
        sold = self.sold[self._scored]
        if not len(sold):
            return "smoothing"

        def loss(name: str) -> float:
            mean, median, _ = self.guesses[name][:, self._scored]
            return float(np.abs(median - sold).mean() + np.sqrt(((mean - sold) ** 2).mean()) / 2)

        # A narrow win in quiet weeks is not worth it: the weekday mean knows no promotion, and only the trees know
        # last year's holidays.
        has_year = self._final.sales.days >= YEAR_SEEN
        margins = {"smoothing": _NARROW * has_year, "weekdays": _NARROW * (1 + has_year) + len(sold) ** -0.5}
        return min(self.guesses, key=lambda name: loss(name) * (1 + margins.get(name, len(sold) ** -0.5 / 2)))

    @cached_property
    def _trading(self) -> Grid:
        """Where the winner expected sales, and the day showed something of demand."""
        shown = ~np.isnan(self.demand) & ((self._empty < 1) | (self.sold > 0))
        return shown & (self.guesses[self.winner][0] > 0) & (self.guesses[self.winner][2] > 0)

    def _cases(self, week: int) -> tuple[Guess, Grid, Grid]:
        chosen = self._trading & (np.arange(_AHEAD) // WEEK == week)
        whole = np.broadcast_to(self._final.whole[:, None], chosen.shape)
        return Guess(*self.guesses[self.winner][:, chosen]), self.demand[chosen], whole[chosen]

    @cached_property
    def calibrations(self) -> tuple[Calibration, Calibration]:
        """For the first week ahead, and for later days, which are never taken to be surer."""
        first, later = (Calibration.on(*self._cases(week)) for week in range(2))
        return first, later if len(self.nights) > 1 and later.sd >= first.sd else first

    def persistence(self) -> float:
        errors = np.where(
            self._trading, standard_errors(Guess(*self.guesses[self.winner]), self.demand), np.nan
        )
        return persistence(errors[..., :WEEK].reshape(-1, WEEK))

    def accuracy(self) -> Accuracy | None:
        guess, demand, whole = self._cases(0)
        if not len(demand) or not self._scored.any():
            return None
        spread, (mean, median, _) = self.calibrations[0].spread(guess, whole), self.guesses[self.winner]
        parts = self.sold, mean, np.abs(median - self.sold), np.abs(self.rule - self.sold)
        sold, forecast, error, rule_error = (
            np.where(self._scored, part, 0).sum(axis=(0, 2)) for part in parts
        )
        held = float(np.mean((spread.p10 <= demand) & (demand <= spread.p90)))
        series = self._final.sales.series
        return Accuracy(self.nights[0], len(self.nights), series, sold, forecast, error, rule_error, held)
