"""The series that need a look."""

import datetime as dt
from collections.abc import Iterator

import numpy as np

from engine.forecast.drivers import is_flag
from engine.forecast.features import Evidence
from engine.forecast.learners import YOUNG
from engine.forecast.result import Accuracy, Concern
from engine.forecast.smoothing import SLOW

_LATELY = 14
_LONG_GONE = 56
"""Days. What stopped selling earlier is no news."""
_EMPTY_DAYS = 4
_SPIKE = 6.0
"""Standard deviations."""
_BIAS = 0.25
_WORSE = 1.25


def concerns(evidence: Evidence, accuracy: Accuracy | None) -> tuple[Concern, ...]:
    """The largest series first."""
    tested = {series: at for at, series in enumerate(accuracy.series)} if accuracy else {}
    found = []
    for at, series in enumerate(evidence.sales.series):
        reasons = list(_in_sales(evidence, at))
        if accuracy and series in tested and not evidence.trading.stopped[at]:
            reasons += _in_test(accuracy, tested[series])
        if reasons:
            found.append(Concern(series, " ".join(reasons), float(evidence.smoothed.levels[SLOW, at, -1])))
    return tuple(sorted(found, key=lambda concern: -concern.units))


def _in_sales(evidence: Evidence, at: int) -> Iterator[str]:
    sales, smoothed = evidence.sales, evidence.smoothed
    selling = np.flatnonzero(sales.quantity[at] > 0)

    def date(day: int) -> str:
        return f"{sales.start + dt.timedelta(int(day)):%d %b %Y}".lstrip("0")

    if evidence.trading.stopped[at]:
        if len(selling) and sales.days - selling[-1] <= _LONG_GONE:
            yield f"Nothing sold since {date(selling[-1])}, so nothing is forecast."
        return
    if smoothed.age[at, -1] < YOUNG <= sales.days / 2:
        yield f"New: first sold on {date(selling[0])}."
    if not evidence.trading.operating[at, -1]:
        yield f"The store has no sales after {date(selling[-1])}. It is forecast as open."
    if (empty := int((sales.out_of_stock[at, -_LATELY:] > 0).sum())) >= _EMPTY_DAYS:
        yield f"Out of stock on {empty} of the last {min(_LATELY, sales.days)} days, so demand is partly estimated."
    for day in range(max(sales.days - _LATELY, 1), sales.days):
        usual, sold = smoothed.expected[at, day], sales.quantity[at, day]
        limit = max(usual * (1 + _SPIKE * np.sqrt(smoothed.variance[at, day - 1])), 3 * usual, 10)
        if sold > limit and smoothed.age[at, day] > YOUNG and not _is_special(evidence, at, day):
            yield f"Sold {sold:,.0f} on {date(day)}, where about {usual:,.0f} is usual."
            break


def _is_special(evidence: Evidence, at: int, day: int) -> bool:
    """Whether a flag, such as a holiday or a promotion, is on and may explain the day."""
    return any(grid[at, day] == 1 and is_flag(grid[at]) for grid in evidence.drivers.values())


def _in_test(accuracy: Accuracy, at: int) -> Iterator[str]:
    sold, error = accuracy.sold[at], accuracy.error[at]
    off = accuracy.forecast[at] - sold
    # Errors of mixed sign are noise, however large their sum.
    if sold > 0 and abs(off) > _BIAS * sold and abs(off) > 0.7 * error:
        yield f"Recent forecasts were {abs(off) / sold:.0%} too {'high' if off > 0 else 'low'}."
    elif accuracy.weeks > 1 and error > _WORSE * accuracy.rule_error[at] and error > 0.1 * sold > 0:
        yield "The mean of four same weekdays did clearly better here."
