"""A long table column by column, so that a text that a million lines share is read once."""

import io
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from engine.files.sheet import Findings, Sheet
from engine.files.text import decode, read_text, tidy
from engine.forecast.history import Grid
from engine.scenario.values import Cell

_LONG_BYTES = 500_000
_HEAD_ROWS = 400


@dataclass(frozen=True)
class Column:
    """The different cells, and for each line which of them it has."""

    cells: list[Cell]
    codes: Grid

    @classmethod
    def of(cls, cells: list[Cell]) -> "Column":
        code: dict[Cell, int] = {}
        codes = np.array([code.setdefault(cell, len(code)) for cell in cells], dtype=np.int32)
        return cls(list(code), codes)

    def map(self, read: Callable[[Any], Any], kind: type = float) -> Grid:
        """By line, what `read` makes of its cell."""
        return np.array([read(cell) for cell in self.cells], dtype=kind)[self.codes]

    def recoded(self, change: Callable[[Any], Cell]) -> "Column":
        changed = Column.of([change(cell) for cell in self.cells])
        return Column(changed.cells, changed.codes[self.codes])

    def only(self, lines: Grid) -> "Column":
        codes = self.codes[lines]
        used = np.bincount(codes, minlength=len(self.cells)) > 0
        cells = [cell for cell, kept in zip(self.cells, used, strict=True) if kept]
        return Column(cells, (np.cumsum(used, dtype=np.int32) - 1)[codes])


@dataclass
class LongSheet(Sheet):
    """A text file too long to keep as rows. `rows` are its first ones, and `columns` hold all."""

    columns: list[Column] = field(default_factory=list)


def in_rows(sheet: Sheet) -> Sheet:
    """With all its rows."""
    if not isinstance(sheet, LongSheet):
        return sheet
    rows = np.column_stack([column.map(lambda cell: cell, object) for column in sheet.columns]).tolist()
    return Sheet(sheet.name, rows, sheet.separator, sheet.usual_mark, report=sheet.report)


def read_long_text(data: bytes, name: str, findings: Findings) -> Sheet:
    if len(data) < _LONG_BYTES:
        return read_text(data, name, findings)
    import pandas as pd

    head = read_text(data, name, findings, _HEAD_ROWS)
    try:
        frame = pd.read_csv(
            io.BytesIO(decode(data, name, Findings()).encode()),
            sep=head.separator,
            header=None,
            names=range(max(map(len, head.rows), default=0) + 1),
            dtype="category",
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
        )
    except ValueError:  # The slower reader can say which row is at fault.
        return read_text(data, name, Findings())
    parts = (frame[at].cat for at in frame)
    columns = [Column(list(part.categories), part.codes.to_numpy()).recoded(tidy) for part in parts]
    return LongSheet(name, head.rows, head.separator, columns=columns)
