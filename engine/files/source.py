"""From a folder, a zip, a workbook or a single file to named sheets."""

import io
import zipfile
import zlib
from collections.abc import Iterable, Mapping
from pathlib import Path, PurePosixPath

from engine.files.sheet import Findings, Sheet, plain_name
from engine.files.text import read_text
from engine.files.workbook import read_workbook
from engine.scenario.limits import MAX_BYTES, MAX_CELLS, MAX_SITES
from engine.scenario.problems import InputError, Problem, nearest

Files = Mapping[str, bytes]
"""File contents by name."""
TableNames = Mapping[str, tuple[str, ...]]
"""The tables that a reader wants, each with its other names. The first is what a lone file is taken for."""

_TEXT = (".csv", ".tsv", ".txt")
_WORKBOOK = (".xlsx", ".xlsm")
_MOST_ROWS = {"sites": 2 * MAX_SITES, "vehicles": 2 * MAX_SITES}
"""These tables are refused well before they are this long, so no more of them is read."""
_TOO_LARGE = f"It holds more than {MAX_BYTES >> 20} MB when unpacked, the limit. Split the scenario."


def files_at(path: Path) -> dict[str, bytes]:
    """The file at `path`, or the tables in that folder."""
    try:
        paths = [path]
        if path.is_dir():
            paths = [p for p in sorted(path.iterdir()) if p.is_file() and _is_table(p.name)]
        elif not path.is_file():
            raise InputError(f"There is no file or folder at '{path}'.")
        if sum(p.stat().st_size for p in paths) > MAX_BYTES:
            raise InputError([Problem(_TOO_LARGE, path.name)])
        if not paths:
            raise InputError(f"The folder '{path}' holds no CSV file or workbook.")
        return {p.name: p.read_bytes() for p in paths}
    except OSError as error:
        raise InputError(f"'{error.filename or path}' cannot be read: {error.strerror}.") from error


def _is_table(name: str) -> bool:
    path = PurePosixPath(name.replace("\\", "/"))
    litter = "__MACOSX" in path.parts or path.name.startswith((".", "~$"))
    return not litter and path.suffix.lower() in _TEXT + _WORKBOOK


def read_sheets(files: Files, names: TableNames, findings: Findings) -> dict[str, Sheet]:
    """The wanted tables among `files`, by their proper names."""
    proper = {plain_name(other): name for name, others in names.items() for other in (name, *others)}
    if sum(map(len, files.values())) > MAX_BYTES:
        raise InputError(_TOO_LARGE)
    unpacked = [pair for name, data in files.items() for pair in _unpack(name, data)]
    sheets: list[Sheet] = []
    for name, data in unpacked:
        stem = PurePosixPath(name.replace("\\", "/")).stem
        try:
            if data.startswith(b"PK\x03\x04"):
                pages = read_workbook(data, name, findings, lambda page: _table_of(page, proper) is not None)
                pages = [page for page in pages if any(page.numbered())]
                if len(pages) == 1 and _table_of(pages[0].name, proper) is None:
                    pages[0].name = stem
                sheets += pages
            elif len(unpacked) == 1 or _table_of(stem, proper):
                table = _table_of(stem, proper) or next(iter(names))
                sheets.append(read_text(data, stem, findings, _MOST_ROWS.get(table, MAX_CELLS)))
            else:
                sheets.append(Sheet(stem, []))
        except InputError as error:
            findings.errors += error.problems
    return _by_table(sheets, proper, findings)


def _table_of(name: str, proper: Mapping[str, str]) -> str | None:
    """The table that a name stands for; a spreadsheet exports a sheet as `Book - sites`."""
    return proper.get(plain_name(name)) or proper.get(plain_name(name.rpartition(" - ")[2]))


def _by_table(sheets: list[Sheet], proper: Mapping[str, str], findings: Findings) -> dict[str, Sheet]:
    tables: dict[str, Sheet] = {}
    for sheet in sheets:
        table = _table_of(sheet.name, proper) or (next(iter(proper.values())) if len(sheets) == 1 else None)
        if table is None:
            if plain_name(sheet.name) not in ("readme", "guide", "notes"):
                known = dict.fromkeys(proper.values())
                message = f"This table was not read: it is none of {', '.join(known)}."
                findings.warn(message + nearest(sheet.name.lower(), known), sheet.name)
        elif table in tables:
            findings.error(f"Two files or sheets hold this table ('{sheet.name}' too). Keep one.", table)
        else:
            sheet.name = table
            if not any(sheet.numbered()):
                findings.warn("This file is empty. Fill it, or remove it.", table)
            tables[table] = sheet
    for sheet in tables.values():
        marks = {other.proven_mark for other in tables.values() if other.separator == sheet.separator} - {""}
        sheet.usual_mark = marks.pop() if len(marks) == 1 else ""
    return tables


def _unpack(name: str, data: bytes) -> Iterable[tuple[str, bytes]]:
    """A zip's tables, or the file itself. Sizes are checked before anything is unpacked."""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        message = "This is an old .xls workbook, or one with a password. Save it as .xlsx without a password."
        raise InputError([Problem(message, name)])
    if not data.startswith(b"PK\x03\x04") and not name.lower().endswith((".zip", *_WORKBOOK)):
        return [(name, data)]
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            _check_size(archive, name)
            if "[Content_Types].xml" in archive.namelist():
                return [(name, data)]
            members = [(m.filename, _member(archive, m)) for m in archive.infolist() if _is_table(m.filename)]
        books = [
            zipfile.ZipFile(io.BytesIO(inner)) for _, inner in members if inner.startswith(b"PK\x03\x04")
        ]
        if sum(member.file_size for book in books for member in book.infolist()) > MAX_BYTES:
            raise InputError([Problem(_TOO_LARGE, name)])
    except InputError:
        raise
    except (
        zipfile.BadZipFile,
        zlib.error,
        RuntimeError,
        EOFError,
        OSError,
        ValueError,
        OverflowError,
    ) as error:
        raise InputError(
            [Problem(f"The file is damaged or locked ({error}). Save it again.", name)]
        ) from error
    if not members:
        raise InputError([Problem("The archive holds no CSV file or .xlsx workbook.", name)])
    return members


def _check_size(archive: zipfile.ZipFile, name: str) -> None:
    if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
        raise InputError([Problem(_TOO_LARGE, name)])


def _member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    with archive.open(member) as stream:
        return stream.read(member.file_size + 1)  # A bounded read, in case the stated size is false.
