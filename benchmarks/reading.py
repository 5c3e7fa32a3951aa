"""How the time to read a scenario grows with its rows."""

import time
from collections.abc import Iterator
from typing import Any

from benchmarks.harness import Row, measure
from benchmarks.recipes import region
from engine.files.reading import read_files
from engine.files.source import Files
from engine.files.tables import tables_of
from engine.files.workbook import workbook_bytes
from engine.files.writing import csv_files


def _seconds(files: Files) -> float:
    began = time.perf_counter()
    read_files(files)
    return time.perf_counter() - began


def reading(quick: bool) -> Iterator[Row]:
    """Stores with 28 days of demand, which the long form has in 28 rows each."""
    for stores in (50, 499) if quick else (500, 4999):
        tables = tables_of(region(stores, 28))
        (_, *days), *rows = tables["demand"]
        long: list[list[Any]] = [
            ["site", "day", "quantity"],
            *([row[0], *pair] for row in rows for pair in zip(days, row[1:], strict=True)),
        ]
        forms = {
            "wide CSV": csv_files(tables),
            "long CSV": csv_files({**tables, "demand": long}),
            "workbook": {"book.xlsx": workbook_bytes(tables)},
        }
        for form, files in forms.items():
            measured = measure(_seconds, files)
            yield {
                "form": form,
                "stores": stores,
                "seconds": round(measured.value, 3),
                "peak_mb": round(measured.peak_mb),
            }


SUITES = {"reading": reading}
