"""From values by line to grids by series and day."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.files.columns import Layout
from engine.files.sales.drivers import MOST_DRIVERS, driver_values, echoes, why_no_driver
from engine.files.sales.lines import Lines
from engine.forecast.drivers import is_flag
from engine.forecast.history import Grid, ratio
from engine.scenario.problems import listed


@dataclass(frozen=True)
class Cells:
    """Each line's series and day. A cell for which no line has a value is NaN."""

    series: Grid
    day: Grid
    shape: tuple[int, int]

    @cached_property
    def _flat(self) -> Grid:
        return self.series * self.shape[1] + self.day

    def _sum(self, values: Grid) -> Grid:
        return np.bincount(self._flat, values, self.shape[0] * self.shape[1]).reshape(self.shape)

    def total(self, values: Grid) -> Grid:
        return np.where(self._sum(np.isfinite(values)) > 0, self._sum(np.nan_to_num(values)), np.nan)

    def mean(self, values: Grid) -> Grid:
        return ratio(self._sum(np.nan_to_num(values)), self._sum(np.isfinite(values)))

    def largest(self, values: Grid) -> Grid:
        grid = np.full(self.shape[0] * self.shape[1], np.nan)
        np.fmax.at(grid, self._flat, values)
        return grid.reshape(self.shape)


def read_drivers(
    layout: Layout, lines: Lines, cells: Cells, units: Grid, remarks: dict[int, str]
) -> dict[str, Grid]:
    """The drivers among the spare columns. `remarks` gains what became of each."""
    drivers: dict[str, Grid] = {}
    left_out = []
    for at in (at for at in layout.spare() if at not in remarks and at not in layout.rivals):
        try:
            found = _of_column(layout, lines, at, cells, units)
            if len(drivers | found) > MOST_DRIVERS:
                raise ValueError(f"more than {MOST_DRIVERS} drivers")
            drivers, remarks[at] = drivers | found, "driver"
        except ValueError as reason:
            remarks[at] = str(reason)
            left_out.append(f"'{layout.title(at)}' ({reason})")
    if left_out:
        lines.findings.note(
            f"These columns are not taken as drivers of demand: {listed(left_out, 20)}.", lines.table
        )
    return drivers


def _of_column(layout: Layout, lines: Lines, at: int, cells: Cells, units: Grid) -> dict[str, Grid]:
    title, column = layout.title(at), lines.columns[at]
    if reason := why_no_driver(title):
        raise ValueError(reason)
    found = {}
    for name, values in driver_values(title, column, layout.sheet.decimal_mark(column.cells), cells.series):
        if is_flag(values):
            found[name] = cells.largest(values)
        else:
            found[name] = cells.mean(values).round(9)
            if echoes(found[name], cells.mean(units)):
                raise ValueError("it moves with the quantity, as money does")
    return found
