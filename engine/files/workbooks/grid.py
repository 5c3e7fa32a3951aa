"""What all kinds of workbook share: the limit on size, merged cells, and formulas without a result."""

import unicodedata
from collections.abc import Iterable

from openpyxl.utils import get_column_letter

from engine.files.sheet import Findings, Rows, cell_at
from engine.scenario.limits import MAX_CELLS
from engine.scenario.problems import InputError, Problem

Place = tuple[int, int]
"""Row and column, from 0."""
Span = tuple[Place, Place]
"""The first and the last cell of a merged range."""


def check_size(cells: int, name: str) -> None:
    if cells > MAX_CELLS:
        raise InputError([Problem(f"The table has more than {MAX_CELLS:,} cells, the limit.", name)])


def tidy(text: str) -> str:
    return unicodedata.normalize("NFC", text.strip())


def fill_merged(rows: Rows, spans: Iterable[Span], name: str) -> None:
    """A merged cell holds for all its rows. A number holds for all its columns too; a text there is a title."""
    cells = 0
    for (top, left), (bottom, right) in spans:
        value = cell_at(rows[top], left) if top < len(rows) else None
        last = left if isinstance(value, str) else right
        for row in rows[top : bottom + 1] if value not in (None, "") else ():
            cells += last + 1
            check_size(cells // 10 if last < 100 else cells, name)
            row += [None] * (last + 1 - len(row))
            row[left : last + 1] = [value] * (last + 1 - left)


def report_uncalculated(places: Iterable[Place], name: str, findings: Findings, *, sure: bool = True) -> None:
    """Name each formula that was never calculated, or that looks so."""
    advice = "Open the workbook in a spreadsheet, recalculate it and save it."
    for row, column in places:
        if sure:
            message = f"This formula has no saved value: it was never calculated. {advice}"
            findings.error(message, name, row + 1, get_column_letter(column + 1))
        else:
            message = f"This formula is saved as 0 or blank, and may never have been calculated. {advice}"
            findings.warn(message, name, row + 1, get_column_letter(column + 1))
