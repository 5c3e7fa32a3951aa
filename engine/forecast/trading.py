"""Which days without a sale say something about demand, and which do not."""

from dataclasses import dataclass

import numpy as np

from engine.forecast.history import Grid, Sales, pooled, ratio

_CHANCE = 1e-4
"""A run of days without a sale that is less likely than this is not put down to low demand."""
_SHORTEST_GAP = 4
"""Days. A store that sells nothing for fewer was closed, as it may be again on such days."""
_SHORTEST_PAUSE = 7
"""Trading days without a sale of one product."""
_REGULAR = 0.8
"""A store that sells on this share of its weekdays was closed on the others."""
_GONE_AFTER = 21
"""Days without any sale, after which a store is taken to have shut."""


@dataclass(frozen=True)
class Trading:
    """`sold` is NaN on a day that tells nothing: before the first sale, in a gap, or while a product was off sale.

    `open` is whether the store traded, and `operating` whether it was in business, though perhaps closed for the
    day. `stopped` is by series: its last run without sales has not ended.
    """

    sold: Grid
    open: Grid
    operating: Grid
    stopped: Grid


def trading_days(sales: Sales) -> Trading:
    sold = np.maximum(np.nan_to_num(sales.quantity), 0).astype(np.float32)
    selling, empty = sold > 0, sales.out_of_stock > 0
    is_open = pooled(selling | empty, sales.sites) > 0
    gap, idle = _unlikely_runs(is_open, np.ones_like(is_open), _SHORTEST_GAP)
    operating = np.maximum.accumulate(is_open, axis=1) & ~gap
    is_open |= _quiet_days(is_open, operating)
    pause, _ = _unlikely_runs(selling, is_open & ~empty, _SHORTEST_PAUSE)
    started = np.maximum.accumulate(selling, axis=1)
    stopped = ~started[:, -1] | pause[:, -1] | (gap[:, -1] & (idle >= _GONE_AFTER))
    return Trading(np.where(started & operating & ~pause, sold, np.nan), is_open, operating, stopped)


def _quiet_days(selling: Grid, operating: Grid) -> Grid:
    """Where a store often sells nothing on the weekdays on which it trades, such a day is one of no demand."""
    weekday = np.arange(selling.shape[1]) % 7
    sold_on, of = (
        np.array([g[:, weekday == each].sum(axis=1) for each in range(7)]) for g in (selling, operating)
    )
    often = ratio(sold_on.sum(axis=0), (of * (sold_on > 0)).sum(axis=0), 1.0) < _REGULAR
    usual = ratio(sold_on.sum(axis=0), of.sum(axis=0), 0.0)
    trades = (sold_on > 0) | ((1 - usual) ** of > 0.01)
    return operating & (trades & often).T[:, weekday]


def _unlikely_runs(hit: Grid, chance: Grid, shortest: int) -> tuple[Grid, Grid]:
    """The days in runs without a `hit` that are too long for the rate of hits before them, and the last run's length.

    Only days with a `chance` count towards a length or a rate.
    """
    days = hit.shape[1]
    day = np.arange(days, dtype=np.int32)
    before = np.maximum.accumulate(np.where(hit, day, 0), axis=1)
    after = np.minimum.accumulate(np.where(hit, day, days - 1)[:, ::-1], axis=1)[:, ::-1]
    counted = (chance | hit) & np.maximum.accumulate(hit, axis=1)
    misses, hits = (np.cumsum(each, axis=1, dtype=np.float32) for each in (counted & ~hit, hit))

    def between(running: Grid, first: Grid, last: Grid) -> Grid:
        return np.take_along_axis(running, last, axis=1) - np.take_along_axis(running, first, axis=1)

    length, earlier = between(misses, before, after), np.maximum(before - 56, 0)
    missed = between(misses, earlier, before) + 1
    miss_rate = ratio(missed, missed + between(hits, earlier, before) + 1)
    return ~hit & (length >= shortest) & (length * np.log(miss_rate) < np.log(_CHANCE)), length[:, -1]
