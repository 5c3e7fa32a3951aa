"""A large table of distances or times among the clean tables. It reads as rows, and is held as an array.

So an edit elsewhere neither parses nor stores a million numbers again. Code that does not know of it sees rows.
"""

import hashlib
import json
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, cast

import numpy as np

from engine.files.roads.cells import NO_ROAD
from engine.files.sheet import Rows
from engine.scenario import Floats
from engine.scenario.values import Cell

MATRICES = ("distances", "travel_times")
MOST_AS_ROWS = 40
"""A table of more sites than this is held as a `Matrix`."""

_MARK = b"matrix 1\n"


class Matrix(Sequence[list[Cell]]):
    """`values` has a row and a column for each of `ids`: NaN for a blank, and infinity for no road."""

    def __init__(self, ids: Sequence[str], values: Floats) -> None:
        self.ids = tuple(ids)
        self.values = values.copy() if values.flags.writeable else values
        self.values.flags.writeable = False

    @cached_property
    def _filled(self) -> list[int]:
        return np.flatnonzero(~np.isnan(self.values).all(axis=1)).tolist()

    def row(self, at: int) -> list[Cell]:
        """That of the id at this position, though it be blank."""
        cells = self.values[at].astype(object)
        cells[np.isnan(self.values[at])] = None
        cells[np.isinf(self.values[at])] = NO_ROAD
        return [self.ids[at], *cells.tolist()]

    def __len__(self) -> int:
        return len(self._filled) + 1

    def __iter__(self) -> Iterator[list[Cell]]:
        yield ["from", *self.ids]
        yield from map(self.row, self._filled)

    def __getitem__(self, at: Any) -> Any:
        if isinstance(at, slice):
            return [self[each] for each in range(len(self))[at]]
        return self.row(self._filled[row - 1]) if (row := range(len(self))[at]) else ["from", *self.ids]

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Matrix):
            same = self.ids == other.ids
            return self is other or (same and np.array_equal(self.values, other.values, equal_nan=True))
        return isinstance(other, list) and list(self) == other

    def fits(self, ids: Sequence[str]) -> bool:
        """Whether each of its own ids names just one of `ids`, and is there once."""
        own, known = set(self.ids), set(ids)
        return own <= known and (len(own), len(known)) == (len(self.ids), len(ids))

    def over(self, ids: Sequence[str]) -> Floats:
        """The values for other ids, blank for those that it lacks."""
        if tuple(ids) == self.ids:
            return self.values
        own = {site: at for at, site in enumerate(self.ids)}
        order = [own.get(site, -1) for site in ids]
        return np.pad(self.values, (0, 1), constant_values=np.nan)[np.ix_(order, order)]

    def renamed(self, changes: Mapping[str, str | None]) -> Rows:
        """An id that maps to None leaves the table."""
        kept = [site for site in self.ids if changes.get(site, site) is not None]
        return matrix_rows([changes.get(site) or site for site in kept], self.over(kept))

    def to_bytes(self) -> bytes:
        return _MARK + json.dumps(self.ids).encode() + b"\n" + self.values.astype("<f8", copy=False).tobytes()

    @cached_property
    def digest(self) -> str:
        """Its name in the workspace."""
        return hashlib.sha256(self.to_bytes()).hexdigest()


def matrix_rows(ids: Sequence[str], values: Floats) -> Rows:
    """A table in the form that suits its size."""
    matrix = Matrix(ids, values)
    return cast(Rows, matrix) if len(ids) > MOST_AS_ROWS else list(matrix)


def as_matrix(rows: Rows) -> Matrix | None:
    """A clean table as an array, unless a cell or a label needs the reader's closer look."""
    if isinstance(rows, Matrix):
        return rows
    (_, *ids), *body = rows or [[None]]
    order = {site: at for at, site in enumerate(ids) if isinstance(site, str)}
    try:
        origins = [order[cast(str, row[0])] for row in body]
        if (
            len(order) < len(ids)
            or len(set(origins)) < len(body)
            or any(len(r) != len(ids) + 1 for r in body)
        ):
            return None
        if any(isinstance(cell, str) and cell != NO_ROAD for row in body for cell in row[1:]):
            return None
        values = np.full((len(ids), len(ids)), np.nan)
        values[origins] = np.array([row[1:] for row in body], dtype=float).reshape(len(body), len(ids))
    except (KeyError, IndexError, TypeError, ValueError):
        return None
    return Matrix(list(order), values)


def from_bytes(data: bytes) -> Matrix | None:
    """Nothing if the bytes are not those of `Matrix.to_bytes`."""
    if not data.startswith(_MARK):
        return None
    end = data.index(b"\n", len(_MARK))
    ids = json.loads(data[len(_MARK) : end])
    return Matrix(ids, np.frombuffer(data[end + 1 :], "<f8").reshape(len(ids), len(ids)))
