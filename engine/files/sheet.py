"""A table as it was saved, before anything is made of it."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import islice

from engine.files.report import MOST_PROBLEMS, TableReport
from engine.files.units import Term
from engine.scenario.problems import Problem
from engine.scenario.values import Cell, DecimalMark, as_text, decimal_mark_of

Rows = list[list[Cell]]

_CELLS_SAMPLED = 200_000
_TOTAL = re.compile(r"(grand |sub)?(totals?|sum)\s*:?", re.IGNORECASE)


@dataclass
class Sheet:
    """Rows of cells. `separator` is that of a text file, and empty for a workbook's sheet."""

    name: str
    rows: Rows
    separator: str = ","
    usual_mark: DecimalMark = ""
    """The decimal mark of the files that came with this one."""
    clean: bool = False
    """Whether the product wrote it, so that there is nothing to guess."""
    report: TableReport = field(default_factory=TableReport)

    def numbered(self) -> Iterator[tuple[int, list[Cell]]]:
        """The rows that hold anything, with the numbers that a spreadsheet shows."""
        return ((n, row) for n, row in enumerate(self.rows, 1) if any(c not in (None, "") for c in row))

    @cached_property
    def proven_mark(self) -> DecimalMark:
        """The decimal mark that the sheet's own numbers show."""
        return proven_mark(cell for row in self.rows for cell in row)

    def decimal_mark(self, column: Iterable[Cell] = ()) -> DecimalMark:
        """The mark for a column: by its own numbers, else the sheet's, its neighbours', or the separator."""
        by_separator: DecimalMark = "." if self.separator == "," else ""
        return proven_mark(column) or self.proven_mark or self.usual_mark or by_separator


@dataclass
class Findings:
    """What is gathered while reading, so that all is reported together.

    A note tells of a conversion or a choice that needs no action. `choices` are the planner's own matches,
    and `followed` the keys of those that were used. `goods` is the unit in which quantities are counted.
    """

    errors: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)
    notes: list[Problem] = field(default_factory=list)
    reports: list[TableReport] = field(default_factory=list)
    choices: Mapping[str, str] = field(default_factory=dict)
    followed: set[str] = field(default_factory=set)
    goods: Term | None = None
    units: list[tuple[str, str, str]] = field(default_factory=list)
    """The input, the header and the unit of each column that names one."""

    def error(self, message: str, table: str, row: int | None = None, column: str = "") -> None:
        if len(self.errors) < MOST_PROBLEMS:
            self.errors.append(Problem(message, table, row, column))

    def warn(self, message: str, table: str, row: int | None = None, column: str = "") -> None:
        if len(self.warnings) < MOST_PROBLEMS:
            self.warnings.append(Problem(message, table, row, column))

    def note(self, message: str, table: str, row: int | None = None, column: str = "") -> None:
        self.notes.append(Problem(message, table, row, column))


def proven_mark(cells: Iterable[Cell]) -> DecimalMark:
    """The decimal mark of the numbers among `cells`; empty when none tells or they disagree."""
    texts = (cell for cell in islice(cells, _CELLS_SAMPLED) if isinstance(cell, str))
    marks = {decimal_mark_of(text) for text in set(texts)} - {""}
    return marks.pop() if len(marks) == 1 else ""


def plain_name(cell: Cell) -> str:
    """A header or a file's name without case, spacing, punctuation or a unit in brackets."""
    return _plain(as_text(cell)[:200])


@lru_cache(maxsize=4096)
def _plain(text: str) -> str:
    text = unicodedata.normalize("NFKC", text)
    return re.sub(r"[\W_]+", "", re.sub(r"(?<=\S)\s*[(\[].*?[)\]]", "", text)).casefold()


def bracketed_unit(cell: Cell) -> str:
    """The unit that a header gives in brackets, in lower case."""
    match = re.search(r"\S\s*[(\[](.*?)[)\]]", as_text(cell)[:200])
    return match[1].strip().lower() if match else ""


def report_unheaded(
    sheet: Sheet, header_row: int, after: int, findings: Findings, header: list[Cell]
) -> None:
    """Warn of each column past `after` that holds something under an empty header cell."""
    below = sheet.rows[header_row : header_row + 50]
    width = len(header) if sheet.separator else max(map(len, [header, *below]))
    for position in (at for at in range(after + 1, min(width, 5100)) if not as_text(cell_at(header, at))):
        if any(as_text(cell_at(row, position)) for row in below):
            findings.warn(
                "This column has no header, and was not read. Give it one.",
                sheet.name,
                header_row,
                str(position + 1),
            )


def says_total(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_TOTAL.fullmatch(cell))


def cell_at(row: list[Cell], column: int) -> Cell:
    """The cell, or a blank where the row is short."""
    return row[column] if column < len(row) else None
