"""The samples' files, to be saved again in other ways."""

import csv
import io

import pytest
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow
from odf.text import P

from engine import InputError
from engine.files.reading import SAMPLE_FOLDER, read_files


def tables(sample):
    return {
        path.stem: list(csv.reader(io.StringIO(path.read_text(encoding="utf-8"))))
        for path in (SAMPLE_FOLDER / sample).glob("*.csv")
    }


def text(rows, separator=","):
    buffer = io.StringIO()
    csv.writer(buffer, delimiter=separator).writerows(rows)
    return buffer.getvalue()


def files(given, separator=",", encoding="utf-8"):
    return {f"{name}.csv": text(rows, separator).encode(encoding) for name, rows in given.items()}


def read(**written):
    """Read tables that are given as text."""
    return read_files({f"{name}.csv": content.encode() for name, content in written.items()})


def refusal(**written):
    """Why tables that are given as text are refused, a problem to a line."""
    with pytest.raises(InputError) as caught:
        read(**written)
    return str(caught.value)


def told(reading):
    return "\n".join(map(str, (*reading.warnings, *reading.notes)))


def ods_bytes(sheets):
    """An OpenDocument workbook. A cell is a value, or a dict of a cell's attributes."""
    book = OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        book.spreadsheet.addElement(table := Table(name=name))
        for row in rows:
            table.addElement(line := TableRow())
            for value in row:
                line.addElement(_ods_cell(value))
    book.write(buffer := io.BytesIO())
    return buffer.getvalue()


def _ods_cell(value):
    if value is None or isinstance(value, dict):
        return TableCell(**value or {})
    if not isinstance(value, str):
        return TableCell(valuetype="float", value=value)
    cell = TableCell(valuetype="string")
    cell.addElement(P(text=value))
    return cell
