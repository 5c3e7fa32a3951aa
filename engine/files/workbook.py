"""Reading and writing `.xlsx` workbooks."""

import io
import unicodedata
import warnings
import zipfile
from collections.abc import Callable, Mapping
from typing import Any

import openpyxl
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from engine.files.sheet import Findings, Rows, Sheet
from engine.scenario.limits import MAX_CELLS
from engine.scenario.problems import InputError, Problem
from engine.scenario.values import Cell, as_text


def read_workbook(data: bytes, name: str, findings: Findings, wanted: Callable[[str], bool]) -> list[Sheet]:
    """Every sheet, with formulas replaced by their saved values."""
    try:
        with warnings.catch_warnings(action="ignore"):
            sheets = _read(data, saved_values=True)
            if _has_formulas(data):
                for sheet, formulas in zip(sheets, _read(data, saved_values=False), strict=True):
                    if wanted(sheet.name) or len(sheets) == 1:
                        _report_unsaved(sheet, formulas, findings)
    except InputError:
        raise
    except Exception as error:  # openpyxl raises whatever its XML parser does for a damaged file.
        message = f"The workbook cannot be read ({type(error).__name__}). Open it and save it again as .xlsx."
        raise InputError([Problem(message, name)]) from error
    return sheets


def _read(data: bytes, *, saved_values: bool) -> list[Sheet]:
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=saved_values)
    sheets = []
    for page in book.worksheets:
        page.reset_dimensions()  # Some programs save a wrong size.
        rows: Rows = []
        cells = 0
        for row in page.iter_rows():
            cells += len(row) + 1
            if cells > MAX_CELLS or len(rows) > 1_048_576:
                raise InputError(
                    [Problem(f"The table has more than {MAX_CELLS:,} cells, the limit.", page.title)]
                )
            rows.append([_value(cell) for cell in row])
        sheets.append(Sheet(page.title, rows, separator=""))
    book.close()
    return sheets


def _value(cell: Any) -> Cell:
    value = cell.value
    if isinstance(value, str):
        return unicodedata.normalize("NFC", value.strip())
    if value is None:
        return "" if cell.data_type == "str" else None  # A formula may have saved an empty text.
    if type(value) is int and len(cell.number_format) > 1 and not cell.number_format.strip("0"):
        return str(value).zfill(len(cell.number_format))  # Shown as 007.
    return value


def _has_formulas(data: bytes) -> bool:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        pages = (archive.read(name) for name in archive.namelist() if "worksheets/" in name)
        return any(b"<f>" in page or b"<f " in page for page in pages)


def _report_unsaved(sheet: Sheet, formulas: Sheet, findings: Findings) -> None:
    for number, (values, written) in enumerate(zip(sheet.rows, formulas.rows, strict=False), 1):
        for column, (value, formula) in enumerate(zip(values, written, strict=False), 1):
            if value is None and formula not in (None, ""):
                message = "This formula has no saved value. Open the workbook in a spreadsheet and save it."
                findings.error(message, sheet.name, number, get_column_letter(column))


def workbook_bytes(tables: Mapping[str, Rows]) -> bytes:
    """A workbook with a sheet for each table. Text stays text, whatever it starts with."""
    book = openpyxl.Workbook(write_only=True)
    for name, rows in tables.items():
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
