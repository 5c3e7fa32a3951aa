"""Files on disk and in zips, taken only up to the limit on size."""

import io
import zipfile
import zlib
from pathlib import Path, PurePosixPath

from engine.scenario.limits import MAX_BYTES
from engine.scenario.problems import InputError, Problem

ZIP = b"PK\x03\x04"
TOO_LARGE = f"It holds more than {MAX_BYTES >> 20} MB when unpacked, the limit. Split the scenario."

_TEXT = (".csv", ".tsv", ".txt")
_ZIPPED_BOOKS = (".xlsx", ".xlsm", ".xlsb", ".ods")


def files_at(path: Path, passed_over: list[str] | None = None) -> dict[str, bytes]:
    """The file at `path`, or the tables in that folder. What else the folder holds is added to `passed_over`."""
    try:
        paths = [path]
        if path.is_dir():
            inside = [p for p in sorted(path.iterdir()) if not _is_litter(p.name)]
            paths = [p for p in inside if p.is_file() and _is_table(p.name)]
            if not paths and len(inside) == 1 and inside[0].suffix.lower() in (".vrp", ".dat"):
                paths = inside  # A benchmark instance in a folder of its own.
            if passed_over is not None:
                passed_over += [p.name for p in inside if p.is_file() and p not in paths]
        elif not path.is_file():
            raise InputError(f"There is no file or folder at '{path}'.")
        if sum(p.stat().st_size for p in paths) > MAX_BYTES:
            raise InputError([Problem(TOO_LARGE, path.name)])
        if not paths:
            raise InputError(f"The folder '{path}' holds no CSV file or workbook.")
        return {p.name: p.read_bytes() for p in paths}
    except OSError as error:
        raise InputError(f"'{error.filename or path}' cannot be read: {error.strerror}.") from error


def _is_litter(name: str) -> bool:
    path = PurePosixPath(name.replace("\\", "/"))
    return (
        "__MACOSX" in path.parts
        or path.name.startswith((".", "~$"))
        or path.name in ("Thumbs.db", "desktop.ini")
    )


def _is_table(name: str) -> bool:
    return name.lower().endswith((*_TEXT, *_ZIPPED_BOOKS, ".xls"))


def unpack(name: str, data: bytes, passed_over: list[str]) -> list[tuple[str, bytes]]:
    """A zip's tables, or the file itself. Sizes are checked before anything is unpacked."""
    if not data.startswith(ZIP) and (
        not name.lower().endswith((".zip", *_ZIPPED_BOOKS)) or data[:1] == b"\xd0"
    ):
        return [(name, data)]
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            _check_size([archive], name)
            if {"[Content_Types].xml", "content.xml"} & set(archive.namelist()):
                return [(name, data)]
            inside = [m for m in archive.infolist() if not m.is_dir() and not _is_litter(m.filename)]
            members = [(m.filename, _member(archive, m)) for m in inside if _is_table(m.filename)]
            passed_over += [m.filename for m in inside if not _is_table(m.filename)]
        _check_size(
            [zipfile.ZipFile(io.BytesIO(inner)) for _, inner in members if inner.startswith(ZIP)], name
        )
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
        raise InputError([Problem("The archive holds no CSV file or workbook.", name)])
    return members


def _check_size(archives: list[zipfile.ZipFile], name: str) -> None:
    if sum(member.file_size for archive in archives for member in archive.infolist()) > MAX_BYTES:
        raise InputError([Problem(TOO_LARGE, name)])


def _member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    with archive.open(member) as stream:
        return stream.read(member.file_size + 1)  # A bounded read, in case the stated size is false.
