"""Delimited text, in whichever encoding and with whichever separator it was saved."""

import codecs
import csv
import io
import re
import unicodedata
from collections import Counter
from itertools import islice, pairwise

from engine.files.sheet import Findings, Rows, Sheet
from engine.scenario.limits import MAX_CELLS
from engine.scenario.problems import InputError, Problem

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp932", "gbk")
_SEPARATORS = ",;\t|"
_MAX_ROWS = 26_000_000
_LINE = re.compile(r"[^\r\n]*+(?:\r\n?|\n)|[^\r\n]+")
_GUARDED = re.compile(r"'+[=+\-@\t\r]")
_INVISIBLE = "\ufeff\u200b\x1a"


def decode(data: bytes, name: str, findings: Findings) -> str:
    """The text of a file. A code page has to be guessed, so it gets a warning."""
    encoding = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), "utf-8")
    head = data[:2000]
    if encoding == "utf-8" and head.count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        text = _decode_doubtful(data, encoding, name, findings)
    if "\0" in text.rstrip("\0"):
        raise InputError([Problem("This is not a text file. Save it as CSV or as an .xlsx workbook.", name)])
    return unicodedata.normalize("NFC", text.rstrip("\0"))


def _decode_doubtful(data: bytes, encoding: str, name: str, findings: Findings) -> str:
    text = data.decode(encoding, "replace")
    sample = text[:1_000_000]
    if encoding != "utf-8" or 3 * sample.count("\ufffd") < len(sample) - len(
        sample.encode("ascii", "ignore")
    ):
        row = text.count("\n", 0, text.index("\ufffd")) + 1
        findings.warn("A character here is damaged, and was read as \ufffd. Type it again.", name, row)
        return text
    encoding = min(_CODE_PAGES, key=lambda page: _oddness(data[:100_000].decode(page, "replace")))
    advice = "If a name looks wrong, save the file as 'CSV UTF-8'."
    findings.warn(f"The file is not UTF-8, and was read as Windows code page {encoding}. {advice}", name)
    return data.decode(encoding, "replace")


def _oddness(text: str) -> int:
    """How many words look like the wrong code page: mixed scripts, signs inside, or only accented letters."""
    odd = 0
    for word in set(re.findall(r"[^\x00-\x40\x5b-\x60\x7b-\x7f]+", text)):
        if word.isascii():
            continue
        names = [unicodedata.name(char, "UNKNOWN").split()[0] for char in word if char.isalpha()]
        scripts = {"CJK" if name in ("HIRAGANA", "KATAKANA") else name for name in names}
        signs = any(not char.isalpha() and char not in "’–\xa0" for char in word[1:-1])
        accents_only = scripts == {"LATIN"} and len(names) > 2 and not re.search("[A-Za-z]", word)
        late_capital = any(a.islower() and b.isupper() for a, b in pairwise(word))
        sign_first = len(names) > 2 and word[0] in "£³¹¯¿¥" and word[1:].islower()
        odd += len(scripts) > 1 or signs or accents_only or late_capital or sign_first or "\ufffd" in word
    return odd


def read_text(data: bytes, name: str, findings: Findings, most_rows: int = _MAX_ROWS) -> Sheet:
    """The rows of a CSV file, each cell trimmed. It stops once more than `most_rows` hold anything."""
    text = decode(data, name, findings)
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
    tidy = _tidy if "'" in text or any(char in text for char in _INVISIBLE) else str.strip
    blank: list = []
    try:
        for row in reader:
            rows.append(list(map(tidy, row)) if any(row) else blank)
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


def _tidy(cell: str) -> str:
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
