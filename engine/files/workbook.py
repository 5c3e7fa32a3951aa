"""Writing `.xlsx` workbooks."""

import io
from collections.abc import Mapping
from typing import Any

import openpyxl
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from engine.files.sales.packed import for_files, has_line, unpacked
from engine.files.sheet import Rows
from engine.scenario import InputError
from engine.scenario.values import Cell, as_text

_MOST_ROWS = 2**20


def too_long_for_workbook(tables: Mapping[str, Rows]) -> str:
    """Why the tables do not fit, or nothing if they do."""
    sales = unpacked(tables.get("sales", []))
    if sales is None or has_line(sales).sum() < _MOST_ROWS:
        return ""
    return "The sales have more rows than a workbook holds. Save the scenario as a zip of CSV files."


def workbook_bytes(tables: Mapping[str, Rows]) -> bytes:
    """A workbook with a sheet for each table. Text stays text, whatever it starts with."""
    if fault := too_long_for_workbook(tables):
        raise InputError(fault)
    book = openpyxl.Workbook(write_only=True)
    for name, rows in for_files(tables).items():
        page = book.create_sheet(name[:31])
        page.freeze_panes = "A2"
        for column in range(min(len(rows[0]), 60) if rows else 0):
            longest = max(len(as_text(row[column])) for row in rows[:200] if column < len(row))
            page.column_dimensions[get_column_letter(column + 1)].width = min(max(longest + 2, 9), 60)
        for number, row in enumerate(rows):
            page.append([_written(page, value, bold=number == 0) for value in row])
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def _written(page: Any, value: Cell, *, bold: bool) -> Any:
    if isinstance(value, float) and float(f"{value:.16g}") != value:
        cell = WriteOnlyCell(page, repr(value))  # openpyxl would keep only 16 digits.
        cell.data_type = "n"
        return cell
    if not isinstance(value, str) or not value:
        return None if value == "" else value
    cell = WriteOnlyCell(page, ILLEGAL_CHARACTERS_RE.sub(" ", value))
    cell.data_type = "s"
    if bold:
        cell.font = Font(bold=True)
    return cell
