"""Delimited text, in whichever encoding and with whichever separator it was saved."""

import csv
import io
import re
from collections import Counter
from itertools import islice

from engine.files.encoding import decode
from engine.files.sheet import Findings, Rows, Sheet
from engine.scenario.limits import MAX_CELLS
from engine.scenario.problems import InputError, Problem

__all__ = ["decode", "read_text", "tidy"]

_SEPARATORS = ",;\t|"
_MAX_ROWS = 26_000_000
_LINE = re.compile(r"[^\r\n]*+(?:\r\n?|\n)|[^\r\n]+")
_GUARDED = re.compile(r"'+[=+\-@\t\r]")
_INVISIBLE = "\ufeff\u200b\x1a"


def read_text(data: bytes, name: str, findings: Findings, most_rows: int = _MAX_ROWS) -> Sheet:
    """The rows of a CSV file, each cell trimmed. It stops once more than `most_rows` hold anything."""
    text = decode(data, name, findings)
    if re.match(r"(?i)\s*(<(\?xml|html|!doctype|table)|\{\s*\")", text):
        message = (
            "This is a web page, XML or JSON, whatever its name. Save it as CSV or as an .xlsx workbook."
        )
        raise InputError([Problem(message, name)])
    text = (
        re.sub(r"(?m)^```\w*(?=\r?$)", "", text) if text.startswith("```") else text
    )  # Pasted from Markdown.
    declared = re.match(r'"?sep=(.)"?[,;\t]*(?=[\r\n])', text, re.IGNORECASE)
    if declared:
        text = text[declared.end() :]
    separator = declared[1] if declared and declared[1] in _SEPARATORS else _separator(text)
    lines = max(text.count("\n"), text.count("\r"))
    if text.count(separator) + lines > 3 * MAX_CELLS or lines > _MAX_ROWS:
        raise InputError([Problem(f"The table has more than {MAX_CELLS:,} cells, the limit.", name)])
    reader = csv.reader(
        (line[0] for line in _LINE.finditer(text)), delimiter=separator, skipinitialspace=True
    )
    rows: Rows = []
    trim = tidy if "'" in text or any(char in text for char in _INVISIBLE) else str.strip
    blank: list = []
    try:
        for row in reader:
            rows.append(list(map(trim, row)) if any(row) else blank)
            most_rows -= any(row)
            if most_rows < 0:
                break
    except csv.Error as error:
        raise InputError(
            [Problem(f"A quotation mark is never closed ({error}).", name, len(rows) + 1)]
        ) from None
    if (
        text.count('"') % 2
        and rows
        and any("\n" in str(cell) and separator in str(cell) for cell in rows[-1])
    ):
        raise InputError([Problem("A quotation mark is never closed. Close or remove it.", name, len(rows))])
    return Sheet(name, rows, separator)


def tidy(cell: str) -> str:
    cell = cell.strip().strip(_INVISIBLE)
    return cell[1:] if _GUARDED.match(cell) else cell


def _separator(text: str) -> str:
    """The separator that splits the most of the first lines into the same number of cells."""

    def agreement(separator: str) -> tuple[int, int]:
        reader = csv.reader(io.StringIO(text[:1_000_000], newline=""), delimiter=separator)
        try:
            widths = Counter(len(row) for row in islice(reader, 60) if len(row) > 1)
        except csv.Error:
            return 0, 0
        # On a tie the comma loses: in a semicolon file, commas are decimal marks.
        return widths.total() + max(widths.values(), default=0), separator != ","

    best = max(_SEPARATORS, key=agreement)
    return best if agreement(best)[0] else ","
