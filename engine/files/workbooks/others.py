"""`.xls`, `.xlsb` and `.ods` workbooks.

calamine reads their values. It gives a blank for an error and for a formula without a result, knows merged
cells only in `.xls`, and sets memory aside for a sheet's whole range. So each file is scanned for these first.
"""

import datetime as dt
import io
import re
import struct
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any
from xml.etree.ElementTree import Element, fromstring, iterparse

from python_calamine import CalamineWorkbook, SheetTypeEnum

from engine.files.sheet import Findings, Rows, Sheet
from engine.files.workbooks.grid import Place, Span, check_size, fill_merged, report_uncalculated, tidy
from engine.scenario.values import Cell

_ERROR, _NOT_AVAILABLE, _NOT_AVAILABLE_CODE = "#ERROR!", "#N/A", 0x2A


@dataclass
class Scan:
    """What calamine does not tell of a sheet."""

    merged: list[Span] = field(default_factory=list)
    errors: dict[Place, str] = field(default_factory=dict)
    uncalculated: list[Place] = field(default_factory=list)
    doubtful: list[Place] = field(default_factory=list)


def read(data: bytes, scans: list[Scan]) -> list[tuple[Sheet, Findings]]:
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = []
    for number, about in enumerate(book.sheets_metadata):
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        page, findings = book.get_sheet_by_index(number), Findings()
        scan = scans[number] if len(scans) == len(book.sheet_names) else Scan()
        rows: Rows = [list(map(_value, row)) for row in page.to_python(skip_empty_area=False)]
        for (row, column), text in scan.errors.items():
            if row < len(rows) and column < len(rows[row]):
                rows[row][column] = text
        fill_merged(rows, page.merged_cell_ranges or scan.merged, page.name)
        report_uncalculated(scan.uncalculated, page.name, findings)
        report_uncalculated(scan.doubtful, page.name, findings, sure=False)
        sheets.append((Sheet(page.name, rows, separator=""), findings))
    return sheets


def _value(value: Any) -> Cell:
    if isinstance(value, str):
        return tidy(value) or None
    if isinstance(value, dt.date) and value.year <= 1900:  # 25:00 in the format of a time of day.
        moment = value if isinstance(value, dt.datetime) else dt.datetime.combine(value, dt.time())
        return moment - dt.datetime(1899, 12, 31)
    return value


def _error_text(code: int) -> str:
    return _NOT_AVAILABLE if code == _NOT_AVAILABLE_CODE else _ERROR


_XLS_RECORDS = re.compile(
    rb"(?P<sheet>\x09\x08\x10\x00\x00\x06[\x10\x40]\x00)"
    rb"|\x06\x00..(?P<formula>..[\x00-\xff]\x00)..(?P<kind>[\x02\x03])\x00(?P<result>.)\x00\x00\x00\xff\xff"
    rb"|\x05\x02\x08\x00(?P<error>....)..(?P<code>.)\x01",
    re.DOTALL,
)


def scan_xls(data: bytes) -> list[Scan]:
    """The format's own limits keep a sheet small. Its FORMULA and BOOLERR records show the rest."""
    scans: list[Scan] = []
    for record in _XLS_RECORDS.finditer(data):
        if record["sheet"]:
            scans.append(Scan())
        elif scans:
            row, column = struct.unpack("<HH", record["formula"] or record["error"])
            if record["kind"] == b"\x03":
                scans[-1].doubtful.append((row, column))
            else:
                scans[-1].errors[row, column] = _error_text((record["result"] or record["code"])[0])
    return scans


def scan_xlsb(archive: zipfile.ZipFile) -> list[Scan]:
    targets = {
        r.get("Id"): r.get("Target", "") for r in fromstring(archive.read("xl/_rels/workbook.bin.rels"))
    }
    scans = []
    for kind, body in _xlsb_records(archive.read("xl/workbook.bin")):
        if kind == 156:  # BrtBundleSh
            [length] = struct.unpack_from("<I", body, 8)
            target = targets[body[12 : 12 + 2 * length].decode("utf-16-le")]
            scans.append(_scan_xlsb_sheet(archive.read(f"xl/{target.removeprefix('/xl/')}"), target))
    return scans


def _scan_xlsb_sheet(data: bytes, name: str) -> Scan:
    scan, row, height, width = Scan(), 0, 0, 0
    for kind, body in _xlsb_records(data):
        if kind == 0:  # BrtRowHdr
            [row] = struct.unpack_from("<I", body)
        elif 2 <= kind <= 11:  # A cell with a value.
            [column] = struct.unpack_from("<I", body)
            height, width = max(height, row + 1), max(width, column + 1)
            if kind in (3, 11):
                scan.errors[row, column] = _error_text(body[8])
        elif kind == 176:  # BrtMergeCell
            top, bottom, left, right = struct.unpack_from("<4I", body)
            scan.merged.append(((top, left), (bottom, min(right, 16_383))))
    check_size(height * width, name)
    return scan


def _xlsb_records(data: bytes) -> Iterator[tuple[int, bytes]]:
    at = 0
    while at < len(data):
        numbers = []
        for most in (2, 4):  # The record's type and its size, seven bits to a byte.
            number = 0
            for step in range(most):
                number, at = number | (data[at] & 0x7F) << 7 * step, at + 1
                if data[at - 1] < 0x80:
                    break
            numbers.append(number)
        yield numbers[0], data[at : at + numbers[1]]
        at += numbers[1]


def scan_ods(archive: zipfile.ZipFile) -> list[Scan]:
    scans, scan, row, height, width, cells = [], Scan(), 0, 0, 0, 0
    for _, element in iterparse(archive.open("content.xml")):
        tag = element.tag.rpartition("}")[2]
        if tag == "table-row":
            filled = _scan_ods_row(element, row, scan)
            row += int(_attributes(element).get("number-rows-repeated", 1))
            height, width = row if filled else height, max(width, filled)
            check_size(cells + height * width, "")
            element.clear()
        elif tag == "table":
            scans.append(scan)
            scan, cells, row, height, width = Scan(), cells + height * width, 0, 0, 0
    return scans


def _scan_ods_row(cells: Element, row: int, scan: Scan) -> int:
    """Add what the row shows to `scan`, and give its width up to the last cell that holds anything."""
    column = filled = 0
    for cell in cells:
        given = _attributes(cell)
        down, across = int(given.get("number-rows-spanned", 1)), int(given.get("number-columns-spanned", 1))
        if down * across > 1:
            scan.merged.append(((row, column), (row + down - 1, min(column + across - 1, 16_383))))
        if "error" in cell.attrib.values():
            scan.errors[row, column] = "".join(cell.itertext()) or _ERROR
        elif "formula" in given and not len(cell) and not any(name.endswith("value") for name in given):
            scan.uncalculated.append((row, column))
        column += int(given.get("number-columns-repeated", 1))
        filled = column if len(cell) or given.keys() & {"value-type", "value", "formula"} else filled
    return filled


def _attributes(element: Element) -> dict[str, str]:
    return {name.rpartition("}")[2]: value for name, value in element.attrib.items()}
