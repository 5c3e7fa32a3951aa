"""Sales as a clean table, with a row for each series and column, and as lines again for a file.

Years of lines would make every edit of the scenario slow, as each state's tables are compared, stored and read.
"""

import datetime as dt
from collections.abc import Mapping
from functools import lru_cache

import numpy as np

from engine.files.sheet import Rows
from engine.forecast.history import Grid, Sales
from engine.scenario.values import Cell, as_text

HEADER: list[Cell] = ["site", "product", "column", "from", "values"]
_OWN = ("quantity", "out_of_stock")


def packed(sales: Sales) -> Rows:
    return [HEADER, *_packed(sales)]


@lru_cache(2)
def _packed(sales: Sales) -> Rows:
    rows: Rows = []
    for name, grid in _columns(sales).items():
        values, codes = np.unique(grid, return_inverse=True)
        texts = np.array([as_text(value) for value in values.tolist()], dtype=object)
        for series, line in zip(sales.series, codes.reshape(grid.shape), strict=True):
            rows.append([*series, name, sales.start.isoformat(), " ".join(texts[line])])
    return rows


def _columns(sales: Sales) -> dict[str, Grid]:
    empty = {"out_of_stock": sales.out_of_stock} if sales.out_of_stock.any() else {}
    return {"quantity": sales.quantity, **empty, **sales.drivers}


def unpacked(rows: Rows) -> Sales | None:
    """Nothing, unless the rows are packed sales."""
    if rows[:1] != [HEADER] or not rows[1:]:
        return None
    return _unpacked(tuple(tuple(map(as_text, row)) for row in rows[1:]))


@lru_cache(2)
def _unpacked(rows: tuple[tuple[str, ...], ...]) -> Sales:
    series = sorted({(site, product) for site, product, *_ in rows})
    position, shape = {each: at for at, each in enumerate(series)}, (len(series), rows[0][4].count(" ") + 1)
    grids = {name: np.full(shape, np.nan) for name in dict.fromkeys([*_OWN, *(row[2] for row in rows)])}
    for site, product, name, _, values in rows:
        grids[name][position[site, product]] = np.fromstring(values, sep=" ")
    quantity, empty = (grids.pop(name) for name in _OWN)
    return Sales(dt.date.fromisoformat(rows[0][3]), tuple(series), quantity, np.nan_to_num(empty), grids)


def has_line(sales: Sales) -> Grid:
    """Where anything is recorded."""
    given = np.any([np.isfinite(grid) for grid in (sales.quantity, *sales.drivers.values())], axis=0)
    return given | (sales.out_of_stock > 0)


def sales_lines(sales: Sales) -> Rows:
    columns, (day, series) = _columns(sales), np.nonzero(has_line(sales).T)
    dates = np.array([(sales.start + dt.timedelta(at)).isoformat() for at in range(sales.days)], dtype=object)
    names = np.array(sales.series, dtype=object)
    labels = {"date": dates[day], "site": names[series, 0]}
    labels |= {"product": names[series, 1]} if any(names[:, 1]) else {}
    values = (grid[series, day] for grid in columns.values())
    body = np.column_stack([*labels.values(), *(np.where(np.isnan(v), None, v) for v in values)])  # type: ignore[call-overload]
    return [[*labels, *columns], *body.tolist()]


def for_files(tables: Mapping[str, Rows]) -> dict[str, Rows]:
    """The tables, with packed sales as lines."""
    sales = unpacked(tables.get("sales", []))
    return {**tables, "sales": sales_lines(sales)} if sales else dict(tables)


def sales_change(before: Mapping[str, Rows], after: Mapping[str, Rows]) -> tuple[str, bool]:
    """A sentence on how the sales of two sets of tables differ, and whether a recorded quantity is lost."""
    old, new = (unpacked(tables.get("sales", [])) for tables in (before, after))
    now = f"Sales: {len(new):,} series from {new.start} to {new.last}" if new else "Sales: none are left"
    if old is None:
        return f"{now}.", False
    kept = np.full(old.quantity.shape, np.nan)
    if new:
        rows = {series: at for at, series in enumerate(new.series)}
        own = [at for at, series in enumerate(old.series) if series in rows]
        days = np.arange(old.days) + (old.start - new.start).days
        shared = np.flatnonzero((days >= 0) & (days < new.days))
        kept[np.ix_(np.array(own, int), shared)] = new.quantity[[rows[old.series[at]] for at in own]][
            :, days[shared]
        ]
    lost = int((np.isfinite(old.quantity) & (kept != old.quantity)).sum())
    return (
        f"{now}. Of the daily figures from {old.start} to {old.last}, {lost:,} are changed or removed.",
        lost > 0,
    )
