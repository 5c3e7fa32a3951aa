"""A forecast, and the planner's word over it."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from engine.forecast.history import Grid, Series, ratio, select

FIGURES = ("mean", "sd", "p10", "p50", "p90")
METHODS = {
    "weekdays": "the mean of four same weekdays",
    "smoothing": "smoothed level and weekday pattern",
    "blend": "boosted trees, blended with smoothing",
    "trees": "boosted trees",
}
DELIVERY_DAYS = 3
"""A delivery is taken to serve this many days, or its shelf life if that is shorter."""

_WITHOUT_HISTORY = (1.0, 0.3, 0.64, 0.97, 1.4)
"""The figures of a gamma with a mean of 1, for an overruled day on which nothing was expected."""


@dataclass(frozen=True)
class Accuracy:
    """Of the forecasts up to a week ahead, on days in stock. Each array is in units, by series."""

    first_night: dt.date
    weeks: int
    series: tuple[Series, ...]
    sold: Grid
    forecast: Grid
    error: Grid
    """Of the median, whichever its sign."""
    rule_error: Grid
    """Of the mean of four same weekdays."""
    coverage: float
    """The share of trading days between p10 and p90. The range was set on these same days."""


@dataclass(frozen=True)
class Concern:
    series: Series
    reason: str
    units: float
    """What the series sells on a usual day, which says how much it matters."""


@dataclass(frozen=True)
class Overrule:
    """The planner's own mean for a day, or a `change` to the forecast as a share of it. A blank stands for all."""

    date: dt.date | None = None
    site: str = ""
    product: str = ""
    quantity: float | None = None
    change: float = 0.0


@dataclass(frozen=True, eq=False)
class Forecast:
    """The distribution of demand, in units by series and day from `start`."""

    start: dt.date
    series: tuple[Series, ...]
    mean: Grid = field(repr=False)
    sd: Grid = field(repr=False)
    p10: Grid = field(repr=False)
    p50: Grid = field(repr=False)
    p90: Grid = field(repr=False)
    method: str
    persistence: float
    """The correlation between the errors of days that are close together."""
    accuracy: Accuracy | None = field(repr=False)
    drivers: Mapping[str, bool]
    """Those whose effect was learned, and whether each is a flag."""
    concerns: tuple[Concern, ...] = field(repr=False)

    @property
    def dates(self) -> list[dt.date]:
        return [self.start + dt.timedelta(day) for day in range(self.mean.shape[1])]

    def first(self, days: int) -> "Forecast":
        return replace(self, **{name: getattr(self, name)[:, :days] for name in FIGURES})

    def planning_sd(self, shelf_life: Grid) -> Grid:
        """For a search that takes days as independent, so that a delivery's days add up to their true variance.

        The sum of n days with correlation r has n(1 + (n - 1)r) times the variance of one. `shelf_life` is by series.
        """
        days = np.clip(shelf_life, 1, DELIVERY_DAYS)
        return self.sd * np.sqrt(1 + (days - 1) * self.persistence)[:, None]

    def overruled(self, overrules: Sequence[Overrule]) -> "Forecast":
        """A figure holds over the forecast, and changes then multiply. The range keeps its proportion to the mean.

        A figure for a store and a product without sales makes them a new series.
        """
        if not overrules:
            return self
        named = any(product for _, product in self.series)
        given = ((o.site, o.product) for o in overrules if o.quantity is not None and o.site)
        series = tuple(dict.fromkeys([*self.series, *(pair for pair in given if bool(pair[1]) == named)]))
        figures = np.zeros((len(FIGURES), len(series), self.mean.shape[1]))
        figures[:, : len(self.series)] = [getattr(self, name) for name in FIGURES]
        mean, factor, chosen = figures[0].copy(), np.ones(figures[0].shape), select(series)
        for each in sorted(overrules, key=lambda o: (bool(o.date), bool(o.site), bool(o.product))):
            day = (each.date - self.start).days if each.date else None
            if day is None or 0 <= day < mean.shape[1]:
                cells = chosen.get((each.site, each.product), []), slice(None) if day is None else day
                mean[cells] = mean[cells] if each.quantity is None else each.quantity
                factor[cells] *= 1 + each.change
        shape = ratio(figures, figures[0], np.array(_WITHOUT_HISTORY)[:, None, None])
        return replace(
            self, series=series, **dict(zip(FIGURES, (shape * mean * factor).round(9), strict=True))
        )
