"""What maps and servers have answered, by source and place. Deleting the file loses nothing but time."""

import json
import sqlite3
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from engine.home import home
from engine.roads.places import Places
from engine.scenario import Floats, InputError

Leg = tuple[int, int]
"""From one place to another."""

_SCHEMA = """
CREATE TABLE IF NOT EXISTS sources (source TEXT PRIMARY KEY, used_at REAL);
CREATE TABLE IF NOT EXISTS blocks (source TEXT, origins BLOB, destinations BLOB, metres BLOB, seconds BLOB);
CREATE TABLE IF NOT EXISTS places (source TEXT, place INTEGER, gap REAL, nearest REAL, PRIMARY KEY (source, place));
CREATE TABLE IF NOT EXISTS legs (source TEXT, a INTEGER, b INTEGER, line BLOB, PRIMARY KEY (source, a, b));
CREATE TABLE IF NOT EXISTS addresses (source TEXT, query TEXT, answer TEXT, PRIMARY KEY (source, query));
CREATE TABLE IF NOT EXISTS turns (source TEXT PRIMARY KEY, at REAL);
"""


@dataclass(frozen=True)
class Block:
    """Drives from row to column, infinity for no road. `gaps` has the metres from each place to where they start."""

    origins: Places
    destinations: Places
    metres: Floats
    seconds: Floats
    gaps: dict[int, float]


def folder() -> Path:
    return home() / "roads"


def _path() -> Path:
    return folder() / "cache-1.sqlite"


@contextmanager
def _open() -> Iterator[sqlite3.Connection]:
    try:
        folder().mkdir(parents=True, exist_ok=True)
        with closing(sqlite3.connect(_path(), timeout=30)) as db, db:
            db.executescript(_SCHEMA)
            yield db
    except (sqlite3.Error, OSError) as error:
        if getattr(error, "sqlite_errorcode", 0) & 0xFF in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
            _path().unlink(missing_ok=True)
            raise InputError("The cache of roads was damaged, and has been emptied. Try again.") from error
        raise InputError(f"The cache of roads in {folder()} cannot be used: {error}.") from error


def sources() -> list[str]:
    """Those that have measured a scenario, the latest first."""
    if not _path().exists():
        return []
    with _open() as db:
        return [source for [source] in db.execute("SELECT source FROM sources ORDER BY used_at DESC")]


def mark_used(source: str) -> None:
    with _open() as db:
        db.execute("INSERT OR REPLACE INTO sources VALUES (?, ?)", (source, time.time()))


def forget(source: str) -> None:
    with _open() as db:
        for table in ("sources", "blocks", "places", "legs"):
            db.execute(f"DELETE FROM {table} WHERE source = ?", (source,))


def keep_block(source: str, block: Block) -> None:
    arrays = block.origins, block.destinations, block.metres, block.seconds
    with _open() as db:
        db.execute(
            "INSERT INTO blocks VALUES (?, ?, ?, ?, ?)", (source, *(each.tobytes() for each in arrays))
        )
        gaps = ((source, place, gap) for place, gap in block.gaps.items())
        db.executemany("INSERT OR REPLACE INTO places VALUES (?, ?, ?, NULL)", gaps)


def drives(source: str, places: Places) -> tuple[Floats, Floats]:
    """Metres and seconds between `places`, which are sorted and distinct. NaN for what was never asked."""
    tables = np.full((2, len(places), len(places)), np.nan)
    with _open() as db:
        query = "SELECT rowid, origins, destinations FROM blocks WHERE source = ? ORDER BY rowid"
        for row, *ends in db.execute(query, (source,)).fetchall():
            origins, destinations = (np.frombuffer(each, np.int64) for each in ends)
            down, across = np.isin(origins, places), np.isin(destinations, places)
            if down.any() and across.any():
                cells = np.ix_(places.searchsorted(origins[down]), places.searchsorted(destinations[across]))
                stored = db.execute("SELECT metres, seconds FROM blocks WHERE rowid = ?", (row,)).fetchone()
                for table, values in zip(tables, stored or (), strict=False):
                    table[cells] = np.frombuffer(values).reshape(len(down), -1)[np.ix_(down, across)]
    return tables[0], tables[1]


def gaps(source: str) -> dict[int, tuple[float, float | None]]:
    """By place: metres to where its drives start, and to the nearest road of any kind if that was asked."""
    with _open() as db:
        rows = db.execute("SELECT place, gap, nearest FROM places WHERE source = ?", (source,))
        return {place: (gap, nearest) for place, gap, nearest in rows}


def keep_gap(source: str, place: int, gap: float, nearest: float) -> None:
    with _open() as db:
        db.execute("INSERT OR REPLACE INTO places VALUES (?, ?, ?, ?)", (source, place, gap, nearest))


def lines(source: str, legs: Iterable[Leg]) -> dict[Leg, Floats]:
    with _open() as db:
        query = "SELECT line FROM legs WHERE source = ? AND a = ? AND b = ?"
        rows = {leg: db.execute(query, (source, *leg)).fetchone() for leg in legs}
    return {leg: np.frombuffer(row[0]).reshape(-1, 2) for leg, row in rows.items() if row}


def keep_lines(source: str, found: Mapping[Leg, Floats]) -> None:
    with _open() as db:
        rows = ((source, *leg, line.tobytes()) for leg, line in found.items())
        db.executemany("INSERT OR REPLACE INTO legs VALUES (?, ?, ?, ?)", rows)


def address(source: str, query: str) -> Any:
    with _open() as db:
        row = db.execute(
            "SELECT answer FROM addresses WHERE source = ? AND query = ?", (source, query)
        ).fetchone()
    return row and json.loads(row[0])


def keep_address(source: str, query: str, answer: Any) -> None:
    with _open() as db:
        db.execute("INSERT OR REPLACE INTO addresses VALUES (?, ?, ?)", (source, query, json.dumps(answer)))


def take_turn(source: str, apart: float) -> float:
    """Seconds to wait, so that the requests of all processes to a source are `apart` seconds apart."""
    with _open() as db:
        now = time.time()
        # The upper limit is for a clock that was put back.
        later = "UPDATE SET at = max(:now, min(at, :now + 60) + :apart)"
        values = {"source": source, "now": now, "apart": apart}
        db.execute(f"INSERT INTO turns VALUES (:source, :now) ON CONFLICT (source) DO {later}", values)
        return db.execute("SELECT at FROM turns WHERE source = ?", (source,)).fetchone()[0] - now
