"""What is known of a coming day on the night of a forecast, as the inputs of a model."""

import datetime as dt
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
from scipy.signal import lfilter

from engine.forecast.drivers import LOOK_AHEAD, Calendar, drivers_of, is_flag
from engine.forecast.history import Grid, Sales, pooled, ratio
from engine.forecast.smoothing import FAST, HALF_LIVES, SLOW, USUAL, smooth
from engine.forecast.trading import trading_days

FURTHEST = 28
"""Days ahead that the models learn from. A later day is treated as one so far ahead."""
YEAR_SEEN = 380
"""Days of history with which every day of the year has come round."""
_RARE = 0.06
"""As a share of days."""


@dataclass(frozen=True)
class Cases:
    """Questions: for each, a series, the last day whose sales are known, and the day that is asked for."""

    series: Grid
    known: Grid
    day: Grid

    @classmethod
    def after(cls, sales: Sales, days: range) -> "Cases":
        """Every series on these days, which count from 0 for the one after the last sale."""
        series, day = np.divmod(np.arange(len(sales.series) * len(days)), len(days))
        return cls(series, np.full(len(series), sales.days - 1), sales.days + days.start + day)

    def __add__(self, other: "Cases") -> "Cases":
        return Cases(
            *(np.append(getattr(self, part.name), getattr(other, part.name)) for part in fields(self))
        )

    @cached_property
    def same_weekday(self) -> Grid:
        """The last known day with the weekday of the one asked for. It may be before the first."""
        return self.known - (self.known - self.day) % 7

    @property
    def ahead(self) -> Grid:
        return np.minimum(self.day - self.known, FURTHEST)

    def of(self, grid: Grid, days: Grid) -> Grid:
        """A grid's cells on these days, which must be known ones; NaN for any other."""
        return np.where(
            (days >= 0) & (days <= self.known), grid[self.series, np.clip(days, 0, self.known)], np.nan
        )


def _recent(values: Grid, half_life: float) -> Grid:
    """The sum up to each day, with older days fading."""
    keep = np.float32(0.5 ** (1 / half_life))
    return lfilter(
        np.ones(1, np.float32), np.array([1, -keep], np.float32), values.astype(np.float32), axis=1
    )


class Evidence:
    """Sales, smoothed, beside their drivers, which run on into the coming days."""

    def __init__(self, history: Sales, calendar: Calendar, night: dt.date, ahead: int = 0) -> None:
        """Of the quantities in `history`, only those before `night` get in. `ahead` counts days from there."""
        self.sales = sales = history.before(night)
        self.drivers = drivers_of(history, sales, calendar, (night - sales.start).days + ahead + LOOK_AHEAD)
        self.trading = trading_days(sales)
        self.smoothed = smooth(sales, self.trading)
        self.whole = (np.nan_to_num(sales.quantity) % 1 == 0).all(axis=1)
        self.seen = ~np.isnan(self.smoothed.demand) & (self.smoothed.expected > 0)
        self._actual = np.where(
            self.seen, np.minimum(self.smoothed.demand, 6 * self.smoothed.expected + 2), 0
        )
        self._expected = np.where(self.seen, self.smoothed.expected, 0)

    def base(self, cases: Cases) -> Grid:
        """Units on a trading day, from level and weekday alone."""
        factor = np.nan_to_num(cases.of(self.smoothed.factor, cases.same_weekday), nan=1.0)
        return cases.of(self.smoothed.levels[USUAL], cases.known) * factor

    def scale(self, cases: Cases) -> Grid:
        """The units in which a model sees a case, so that it can learn from large and small series alike."""
        return np.maximum(self.base(cases), cases.of(self.smoothed.levels[SLOW], cases.known) / 5) + 1e-9

    def shift(self, name: str, cases: Cases) -> Grid:
        """How far a driver lies from its mean over the days that made the level."""
        grid = self.drivers[name]
        past = grid[:, : self.sales.days]
        usual = ratio(
            _recent(past * self.seen, HALF_LIVES[USUAL]), _recent(self.seen, HALF_LIVES[USUAL]), past
        )
        return grid[cases.series, cases.day] - cases.of(usual, cases.known)

    def table(self, cases: Cases, drivers: Mapping[str, bool], products: list[str]) -> Grid:
        """By case and input. `drivers` says of each whether it is a flag. The first input is the product."""
        code = {product: at for at, product in enumerate(products)}
        codes = np.array([code.get(product, np.nan) for _, product in self.sales.series])
        columns = [codes[cases.series], *self._own(cases), *self._shared(cases), *self._dates(cases)]
        for name, flag in drivers.items():
            columns += self._driver(name, flag, cases)
        return np.array(columns, np.float32).T

    def flags(self) -> dict[str, bool]:
        """The drivers that have varied, and whether each is a flag."""
        past = {name: grid[:, : self.sales.days] for name, grid in self.drivers.items()}
        return {name: is_flag(grid) for name, grid in past.items() if np.ptp(grid, axis=1).any()}

    def is_rare(self, cases: Cases, after: int = 0) -> Grid:
        """By case: whether a flag that has seldom been on anywhere, such as a holiday, is on so many days `after`."""
        rare = np.zeros(len(cases.day), bool)
        for grid in (self.drivers[name] for name, flag in self.flags().items() if flag):
            if grid[:, : self.sales.days].any(axis=0).mean() < _RARE:
                rare |= grid[cases.series, cases.day + after] > 0
        return rare

    def _own(self, cases: Cases) -> Iterator[Grid]:
        smoothed, scale, last = self.smoothed, self.scale(cases), cases.same_weekday
        level = cases.of(smoothed.levels[USUAL], cases.known)
        yield from (cases.ahead, np.log(scale), ratio(scale, level), cases.of(smoothed.variance, cases.known))
        yield np.minimum(cases.of(smoothed.age, cases.known), 60)
        yield from (ratio(cases.of(smoothed.levels[speed], cases.known), level) for speed in (FAST, SLOW))
        surprise = ratio(self._actual, self._expected)
        yield from (cases.of(surprise, cases.known), cases.of(surprise, cases.day - 364))
        yield from (cases.of(smoothed.open_share, last), cases.of(self.trading.open, last))
        weeks = np.array([cases.of(smoothed.demand, last - 7 * week) for week in range(6)]) / scale
        yield from weeks[:2]
        yield from (_median(weeks[:3]), _median(weeks))
        yield cases.of(_recent(self.sales.out_of_stock, 4), cases.known)
        # Medians, which a holiday or a bulk order does not move.
        over_level = ratio(smoothed.demand, smoothed.levels[USUAL])
        yield _median(np.array([cases.of(over_level, last - 7 * week) for week in range(12)])) * level / scale
        yield _median(np.array([cases.of(surprise, cases.known - back) for back in range(7)]))
        # A holiday sells like a Sunday, and its eve like a Saturday.
        for weekday in (5, 6):
            day = cases.known - (cases.known + self.sales.start.weekday() - weekday) % 7
            yield cases.of(smoothed.factor, day) * cases.of(smoothed.open_share, day) * level / scale

    def _shared(self, cases: Cases) -> Iterator[Grid]:
        """How the store, and the product in all stores, did against expectation: lately, and a year before."""
        for groups in (self.sales.sites, self.sales.products):
            actual, expected = pooled(self._actual, groups), pooled(self._expected, groups)
            yield cases.of(ratio(_recent(actual, 3), _recent(expected, 3)), cases.known)
        surprise = ratio(actual, expected)
        yield cases.of(surprise, cases.same_weekday)
        yield cases.of(surprise, cases.day - 364)
        level = pooled(self.smoothed.levels[USUAL] * (self.smoothed.age > 0), self.sales.products)
        yield ratio(cases.of(level, cases.day - 357), cases.of(level, cases.known - 364))
        dates = np.datetime64(self.sales.start) + cases.day
        months = dates.astype("M8[M]")
        same_date = cases.day - (months.astype("M8[D]") - (months - 12).astype("M8[D]")).astype(int)
        yield cases.of(surprise, same_date)
        yield cases.of(np.where(np.isnan(self.trading.sold), np.nan, self.trading.open), same_date)

    def _dates(self, cases: Cases) -> Iterator[Grid]:
        yield (self.sales.start.weekday() + cases.day) % 7
        dates = np.datetime64(self.sales.start) + cases.day
        # Before it has come round, a day of the year would only stand for the time since the first sale.
        for unit, cycle in (("M8[M]", 120), ("M8[Y]", YEAR_SEEN)):
            yield (dates - dates.astype(unit)).astype(int) * (self.sales.days >= cycle)

    def _driver(self, name: str, flag: bool, cases: Cases) -> Iterator[Grid]:
        grid = self.drivers[name]
        yield from (grid[cases.series, cases.day], self.shift(name, cases))
        yield cases.of(grid, cases.same_weekday)
        if not flag:
            return
        for offset in (-1, 1, LOOK_AHEAD - 1, LOOK_AHEAD):
            yield grid[cases.series, np.clip(cases.day + offset, 0, grid.shape[1] - 1)]
        on = (grid[:, : self.sales.days] > 0) & ~np.isnan(self.trading.sold)
        today = grid[cases.series, cases.day] > 0
        for above, below in ((self._actual, self._expected), (self.trading.open, 1)):
            past = ratio(_recent(above * on, 365), _recent(below * on, 365))
            yield np.where(today, cases.of(past, cases.known), np.nan)


def _median(rows: Grid) -> Grid:
    """Down each column, of the cells that are not NaN."""
    ordered, count = np.sort(rows, axis=0), (~np.isnan(rows)).sum(axis=0)
    column = np.arange(rows.shape[1])
    return (ordered[np.maximum(count - 1, 0) // 2, column] + ordered[count // 2, column]) / 2
