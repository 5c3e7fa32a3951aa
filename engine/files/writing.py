"""Writing tables safely: text stays text, and a set of files appears whole or not at all."""

import csv
import io
import math
import os
import re
import signal
import tempfile
import threading
import zipfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import lru_cache, partial
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from engine.files.build import TABLES
from engine.files.sales.packed import for_files
from engine.files.sheet import Rows
from engine.files.source import Files
from engine.files.tables import tables_of
from engine.files.workbook import workbook_bytes
from engine.scenario import Scenario
from engine.scenario.values import Cell, as_text

if TYPE_CHECKING:
    import pandas as pd

_LIKE_A_FORMULA = re.compile(r"'*[=+\-@\t\r]")


class Verbatim(str):
    """Text of the product's own, such as `+10%`, that a spreadsheet is meant to read as a number."""


def frame_rows(frame: "pd.DataFrame") -> Rows:
    """A data frame as rows of plain values under its header."""
    body = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    return [list(map(str, frame.columns)), *body]


def csv_bytes(rows: Rows, *, european: bool = False) -> bytes:
    """CSV that Excel opens correctly; `european` gives semicolons and decimal commas.

    Text that a spreadsheet would run as a formula gets an apostrophe in front, which the reader removes.
    Excel needs a byte-order mark to see UTF-8, so one is written where the text is not plain ASCII.
    """
    text_of = lru_cache(2**16, typed=True)(partial(_cell_text, european=european))  # Most cells repeat.
    return _written((map(text_of, row) for row in rows), european)


def frame_csv(frame: "pd.DataFrame", *, european: bool = False) -> bytes:
    """`csv_bytes` of `frame_rows`, made a column at a time: a large plan has tens of millions of cells."""
    header = [_cell_text(str(name), european) for name in frame.columns]
    columns = [_column_texts(column, european) for _, column in frame.items()]
    return _written(chain([header], zip(*columns, strict=True)), european)


def _column_texts(column: "pd.Series", european: bool) -> list[str]:
    if column.dtype == object:  # Its cells may be equal and yet of different kinds, as 1 and True are.
        return [_cell_text(cell, european) for cell in column.where(column.notna(), None).tolist()]
    codes, values = column.factorize()
    texts = [*(_cell_text(cell, european) for cell in values.tolist()), ""]  # A blank has the code -1.
    return np.array(texts, dtype=object)[codes].tolist()


def _written(rows: Iterable[Iterable[str]], european: bool) -> bytes:
    buffer = io.StringIO()
    csv.writer(buffer, delimiter=";" if european else ",").writerows(rows)
    text = buffer.getvalue()
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def _cell_text(cell: Cell, european: bool) -> str:
    if isinstance(cell, str):
        return f"'{cell}" if _LIKE_A_FORMULA.match(cell) and not isinstance(cell, Verbatim) else cell
    if isinstance(cell, float) and not math.isfinite(cell):
        return ""
    text = as_text(cell)
    if european and isinstance(cell, float):
        # A fourth decimal keeps 1,234 from being taken for a thousand.
        return text.replace(".", ",") + ("0" if re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", text) else "")
    return text


def csv_files(tables: Mapping[str, Rows], *, european: bool = False) -> dict[str, bytes]:
    return {f"{name}.csv": csv_bytes(rows, european=european) for name, rows in for_files(tables).items()}


def zip_bytes(files: Files) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return buffer.getvalue()


def safe_file_name(text: str, fallback: str = "scenario") -> str:
    """A name that is one ordinary file name on every system."""
    name = re.sub(r"[^\w]+", "-", text).strip("-")[:60]
    reserved = re.fullmatch(r"con|prn|aux|nul|com\d|lpt\d", name, re.IGNORECASE)
    return fallback if not name or reserved else name


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Ctrl-C and SIGTERM take effect only when this block ends."""
    heard: list[int] = []
    signals = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    before = {
        each: signal.signal(each, lambda number, _: heard.append(number))
        for each in signals
        if signal.getsignal(each) is not None  # A handler from outside Python could not be put back.
    }
    try:
        yield
    finally:
        for each, handler in before.items():
            signal.signal(each, handler)
        for number in heard:
            signal.raise_signal(number)


def write_files(folder: Path, files: Files, stale: Iterable[str] = ()) -> None:
    """Put `files` into `folder`, and remove the `stale` names that are not among them.

    Everything is first written beside its place, so a full disk leaves the folder as it was.
    """
    new_folders = {each for name in files for each in (folder / name).parents if not each.exists()}
    with uninterrupted():
        try:
            _put(folder, files)
        except OSError as error:
            for each in sorted(new_folders, reverse=True):
                with suppress(OSError):
                    each.rmdir()
            error.filename = error.filename or str(folder)
            raise
        for name in set(stale) - set(files):
            (folder / name).unlink(missing_ok=True)


def _put(folder: Path, files: Files) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder, prefix=".writing-") as staging:
        for number, (name, data) in enumerate(files.items()):
            with open(Path(staging, str(number)), "wb") as stream:
                stream.write(data)
                stream.flush()
                os.fsync(stream.fileno())
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            if (folder / name).is_dir():
                raise IsADirectoryError(21, "A folder has this name", str(folder / name))
        for number, name in enumerate(files):
            os.replace(Path(staging, str(number)), folder / name)


def save(scenario: Scenario, target: str | os.PathLike[str]) -> None:
    """Write a scenario as a `.xlsx` workbook, a `.zip`, or else a folder of CSV files."""
    path, tables = Path(target), tables_of(scenario)
    if path.suffix.lower() == ".xlsx":
        write_files(path.parent, {path.name: workbook_bytes(tables)})
    elif path.suffix.lower() == ".zip":
        write_files(path.parent, {path.name: zip_bytes(csv_files(tables))})
    else:
        write_files(path, csv_files(tables), stale=[f"{name}.csv" for name in TABLES])
