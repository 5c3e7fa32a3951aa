"""The lines under a header, column by column, and errors that name their rows."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from engine.files.columns import Layout
from engine.files.long_text import Column, LongSheet
from engine.files.sheet import Findings, cell_at
from engine.forecast.history import Grid
from engine.scenario.values import Cell, as_text

_MOST_TOLD = 50


@dataclass
class Lines:
    """The lines under a header. `rows` has each one's number in the file."""

    table: str
    columns: list[Column]
    rows: Grid
    findings: Findings

    @classmethod
    def under(cls, layout: Layout, findings: Findings) -> "Lines":
        """Without empty lines, and without the header where a report repeats it on each page."""
        sheet, width = layout.sheet, len(layout.header)
        if isinstance(sheet, LongSheet):
            columns = sheet.columns
        else:
            widest = max(width, *map(len, sheet.rows)) if sheet.separator else width
            columns = [Column.of([cell_at(row, at) for row in sheet.rows]) for at in range(widest)]
        lines = cls(sheet.name, columns, np.arange(1, len(columns[0].codes) + 1), findings)
        filled = [column.map(lambda cell: cell not in (None, ""), bool) for column in columns]
        repeated = np.all([c.codes == c.codes[layout.row - 1] for c in columns[:width]], axis=0)
        wanted = (lines.rows > layout.row) & np.any(filled, axis=0) & ~repeated
        too_long = wanted & np.any(filled[width:], axis=0)
        lines.refuse(
            too_long, "", lambda _: "The row has more cells than the header. Put quotes round the number."
        )
        lines.columns = columns[:width]
        lines.keep(wanted & ~too_long)
        return lines

    def keep(self, lines: Grid) -> None:
        if not lines.all():
            self.columns, self.rows = [column.only(lines) for column in self.columns], self.rows[lines]

    def refuse(self, lines: Grid, column: str, message: Callable[[int], str]) -> None:
        """An error for each of the first of these lines."""
        for line in np.flatnonzero(lines)[:_MOST_TOLD]:
            self.findings.error(message(line), self.table, int(self.rows[line]), column)

    def numbers(self, at: int, title: str, read: Callable[[Cell], float]) -> Grid:
        """A column by line, with an error and NaN where `read` raises `ValueError`."""
        column, faults = self.columns[at], {}
        values = np.full(len(column.cells), np.nan)
        for code, cell in enumerate(column.cells):
            try:
                values[code] = read(cell)
            except ValueError as error:
                faults[code] = str(error)
        if faults:
            self.refuse(np.isin(column.codes, list(faults)), title, lambda line: faults[column.codes[line]])
        return values[column.codes]

    def matching(self, at: int, pattern: re.Pattern[str]) -> Grid:
        return self.columns[at].map(lambda cell: bool(pattern.fullmatch(as_text(cell))), bool)
