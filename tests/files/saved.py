"""The samples' files, to be saved again in other ways."""

import csv
import io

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
