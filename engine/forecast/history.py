"""What a forecast is made from: recorded sales, and the drivers of demand."""

import datetime as dt
import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

Grid = NDArray[Any]
"""By series and day, unless a name says otherwise."""
Series = tuple[str, str]
"""A store's id and a product's. The product is blank where the sales name none."""


@dataclass(frozen=True, eq=False)
class Sales:
    """Units sold by series and day from `start`, net of returns, and NaN where nothing is recorded.

    `out_of_stock` is the share of the day with an empty shelf; 1 also stands for a shelf that ran out at an
    unknown time. A driver is NaN where it is not given.
    """

    start: dt.date
    series: tuple[Series, ...]
    quantity: Grid = field(repr=False)
    out_of_stock: Grid = field(repr=False)
    drivers: Mapping[str, Grid] = field(default_factory=dict, repr=False)

    def __len__(self) -> int:
        return len(self.series)

    @property
    def days(self) -> int:
        return self.quantity.shape[1]

    @cached_property
    def _recorded(self) -> Grid:
        return np.flatnonzero(~np.isnan(self.quantity).all(axis=0))

    @property
    def last(self) -> dt.date:
        """The last day with a recorded quantity. Later days may give drivers."""
        return self.start + dt.timedelta(int(self._recorded.max(initial=-1)))

    @property
    def end(self) -> dt.date:
        return self.last + dt.timedelta(1)

    @cached_property
    def digest(self) -> str:
        digest = hashlib.sha256(repr((self.start, self.series, list(self.drivers))).encode())
        for grid in (self.quantity, self.out_of_stock, *self.drivers.values()):
            digest.update(np.where(np.isnan(grid), np.inf, grid + 0.0).tobytes())
        return digest.hexdigest()

    @cached_property
    def sites(self) -> Grid:
        """By series, a number that those of one store share."""
        return np.unique([site for site, _ in self.series], return_inverse=True)[1]

    @cached_property
    def products(self) -> Grid:
        """By series, a number that those of one product share."""
        return np.unique([product for _, product in self.series], return_inverse=True)[1]

    def joined(self, newer: "Sales") -> "Sales":
        """With later sales added. Over the days that they span, they replace those of their stores and products."""
        start, series = min(self.start, newer.start), tuple(sorted({*self.series, *newer.series}))
        position = {each: at for at, each in enumerate(series)}
        days = max((part.start - start).days + part.days for part in (self, newer))

        def both(old: Grid | None, new: Grid | None, blank: float) -> Grid:
            grid = np.full((len(series), days), blank)
            for part, values in ((self, old), (newer, new)):
                first, rows = (part.start - start).days, [position[each] for each in part.series]
                if values is not None:
                    grid[rows, first : first + part.days] = values
            return grid

        names = {**self.drivers, **newer.drivers}
        drivers = {name: both(self.drivers.get(name), newer.drivers.get(name), np.nan) for name in names}
        quantity, empty = (
            both(self.quantity, newer.quantity, np.nan),
            both(self.out_of_stock, newer.out_of_stock, 0),
        )
        return Sales(start, series, quantity, empty.astype(float), drivers)

    def before(self, date: dt.date) -> "Sales":
        """What was known on the night before `date`. A series that had no record yet is left out."""
        days = int(self._recorded[self._recorded < (date - self.start).days].max(initial=-1)) + 1
        if days == self.days:
            return self
        kept = np.flatnonzero(~np.isnan(self.quantity[:, :days]).all(axis=1))
        return Sales(
            self.start,
            tuple(self.series[at] for at in kept),
            self.quantity[kept, :days],
            self.out_of_stock[kept, :days],
            {name: grid[kept, :days] for name, grid in self.drivers.items()},
        )

    def known_on(self, date: dt.date) -> "Sales":
        """The sales `before` that date, with their drivers on the later days too."""
        known, position = self.before(date), {series: at for at, series in enumerate(self.series)}
        rows, later = [position[series] for series in known.series], ((0, 0), (0, self.days - known.days))
        return Sales(
            self.start,
            known.series,
            np.pad(known.quantity, later, constant_values=np.nan),
            np.pad(known.out_of_stock, later),
            {name: grid[rows] for name, grid in self.drivers.items()},
        )


@dataclass(frozen=True)
class Event:
    """A driver's value on a day. A blank store or product stands for all."""

    date: dt.date
    site: str
    product: str
    driver: str
    value: float


def in_order(events: Iterable[Event]) -> tuple[Event, ...]:
    """Sorted, and of two for the same day, place and driver the later."""
    values = {(event.date, event.site, event.product, event.driver): event.value for event in events}
    return tuple(Event(*key, float(value)) for key, value in sorted(values.items()))


def pooled(values: Grid, groups: Grid) -> Grid:
    """For each series, the sum over all series of its group."""
    if values.ndim == 1:
        return np.bincount(groups, values)[groups]
    order = np.argsort(groups, kind="stable")
    firsts = np.flatnonzero(np.diff(groups[order], prepend=-1))
    return np.add.reduceat(values[order], firsts, dtype=np.float32)[groups]


def ratio(above: Grid, below: Grid, otherwise: Any = np.nan) -> Grid:
    """`above` over `below` where that is positive."""
    return np.where(below > 0, above / np.where(below > 0, below, 1), otherwise)


def select(series: tuple[Series, ...]) -> dict[Series, list[int]]:
    """The positions that a store and a product stand for, where a blank stands for all."""
    found: dict[Series, list[int]] = {}
    for at, (site, product) in enumerate(series):
        for key in {(site, product), (site, ""), ("", product), ("", "")}:
            found.setdefault(key, []).append(at)
    return found
