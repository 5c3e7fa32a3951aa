"""`.xlsx` workbooks. openpyxl streams them, and shows the formats that tell 007 from 7 and 25:00 from a date."""

import datetime as dt
import io
import re
import zipfile
from typing import Any

import openpyxl
from openpyxl.utils import range_boundaries
from openpyxl.utils.datetime import to_excel

from engine.files.sheet import Findings, Rows, Sheet
from engine.files.workbooks.grid import Place, Span, check_size, fill_merged, report_uncalculated, tidy
from engine.scenario.limits import MAX_CELLS
from engine.scenario.values import Cell

_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_MERGED = re.compile(rb"<(?:\w+:)?mergeCell [^>]*?ref=[\"']([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})")
_RECALCULATE = re.compile(rb"fullCalcOnLoad=[\"'](1|true)")
_MOST_ROWS = 1_048_576


def read(data: bytes, archive: zipfile.ZipFile) -> list[tuple[Sheet, Findings]]:
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    written = None
    sheets: list[tuple[Sheet, dict[Place, Cell]]] = []
    pages: list[Any] = book.worksheets
    for page in pages:
        rows, formulas = _rows(page, book.epoch), {}
        source = archive.read(page._worksheet_path)  # A streamed sheet does not give its merged cells.
        if _FORMULA.search(source):
            written = written or openpyxl.load_workbook(io.BytesIO(data), read_only=True)
            formulas = {(row, at): rows[row][at] for row, at in _formulas(written[page.title])}
        fill_merged(rows, map(_span, _MERGED.findall(source)), page.title)
        sheets.append((Sheet(page.title, rows, separator=""), formulas))
    book.close()
    # A program that writes formulas saves 0 for each, and asks the spreadsheet to calculate them.
    asked = "xl/workbook.xml" in archive.namelist() and bool(
        _RECALCULATE.search(archive.read("xl/workbook.xml"))
    )
    all_zero = not any(value for _, formulas in sheets for value in formulas.values())
    results = []
    for sheet, formulas in sheets:
        findings = Findings()
        report_uncalculated(
            (place for place, value in formulas.items() if value is None), sheet.name, findings
        )
        if asked or all_zero:
            zeros = (place for place, value in formulas.items() if value == 0)
            report_uncalculated(zeros, sheet.name, findings, sure=asked and all_zero)
        results.append((sheet, findings))
    return results


def _rows(page: Any, epoch: dt.datetime) -> Rows:
    page.reset_dimensions()  # Some programs save a wrong size.
    rows: Rows = []
    cells = 0
    for row in page.iter_rows():
        cells += len(row) + 1
        check_size(cells if len(rows) <= _MOST_ROWS else MAX_CELLS + 1, page.title)
        rows.append([_value(cell, epoch) for cell in row])
    return rows


def _value(cell: Any, epoch: dt.datetime) -> Cell:
    value = cell.value
    if isinstance(value, str):
        return tidy(value)
    if value is None:
        return "" if cell.data_type == "str" else None  # A formula may have saved an empty text.
    if type(value) is int and len(cell.number_format) > 1 and not cell.number_format.strip("0"):
        return str(value).zfill(len(cell.number_format))  # Shown as 007.
    if (
        isinstance(value, dt.datetime)
        and value.year <= epoch.year + 1
        and not _shows_date(cell.number_format)
    ):
        return dt.timedelta(days=to_excel(value, epoch))  # 25:00, shown as 1:00.
    return value


def _shows_date(number_format: str) -> bool:
    return bool(re.search("[dy]", re.sub(r'\[.*?\]|".*?"', "", number_format.lower())))


def _formulas(page: Any) -> list[Place]:
    page.reset_dimensions()
    return [
        (row, at)
        for row, cells in enumerate(page.iter_rows())
        for at, c in enumerate(cells)
        if c.data_type == "f"
    ]


def _span(reference: bytes) -> Span:
    left, top, right, bottom = (max((bound or 1) - 1, 0) for bound in range_boundaries(reference.decode()))
    return (top, left), (bottom, right)
