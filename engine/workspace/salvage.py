"""Checking a workspace row by row, and moving the sound rows of a damaged one into a new file."""

import json
import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from engine.workspace.database import MIGRATIONS, transaction

_MOST_MISSES = 20_000
"""Row numbers to try past a damaged page, before the rest of a table is given up."""
_KINDS = {"INTEGER": "int", "REAL": "float", "TEXT": "str", "BLOB": "bytes"}
_UNREADABLE = (sqlite3.Error, UnicodeDecodeError, MemoryError)
_LACKS_A_TABLE = "EXISTS (SELECT 1 FROM json_each(tables) WHERE value NOT IN (SELECT digest FROM contents))"

Column = tuple[str, str, bool]
"""Name, type, and whether it needs a value."""


def _tables(db: sqlite3.Connection) -> dict[str, list[Column]]:
    query = "SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT LIKE 'sqlite%' ORDER BY rowid"
    columns = 'SELECT name, type, "notnull" OR pk FROM pragma_table_info(?)'
    return {name: db.execute(columns, (name,)).fetchall() for [name] in db.execute(query).fetchall()}


def _row_is_sound(row: tuple[Any, ...], columns: list[Column]) -> bool:
    """SQLite checks its pages, but not what a cell holds."""
    try:
        for cell, (name, kind, needed) in zip(row, columns, strict=True):
            if type(cell).__name__ != _KINDS[kind] and (cell is not None or needed):
                return False
            if kind == "BLOB":
                zlib.decompress(cell)
            elif name == "tables":
                dict(json.loads(cell))
    except (zlib.error, ValueError, TypeError, KeyError):
        return False
    return True


def is_sound(path: Path) -> bool:
    with transaction(path) as db:
        try:
            return (
                db.execute("PRAGMA integrity_check(1)").fetchone() == ("ok",)
                and all(
                    _row_is_sound(row, columns)
                    for table, columns in _tables(db).items()
                    for row in db.execute(f'SELECT * FROM "{table}"')
                )
                and not db.execute("PRAGMA foreign_key_check").fetchone()
                and not db.execute(f"SELECT 1 FROM revisions WHERE {_LACKS_A_TABLE}").fetchone()
            )
        except _UNREADABLE as error:
            # A busy or failing disk is no damage, and a repair would not help.
            code = getattr(error, "sqlite_errorcode", sqlite3.SQLITE_ERROR) & 0xFF
            if code not in (sqlite3.SQLITE_ERROR, sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
                raise
            return False


@contextmanager
def _leniently(path: Path) -> Iterator[sqlite3.Connection]:
    """Read only. With `writable_schema`, SQLite also reads a file that is shorter than its header says."""
    with closing(sqlite3.connect(f"{path.resolve().as_uri()}?immutable=1", uri=True)) as db:
        db.text_factory = lambda text: text.decode(errors="replace")
        db.execute("PRAGMA writable_schema = ON")
        yield db


def version_seen(path: Path) -> int:
    with suppress(*_UNREADABLE), _leniently(path) as db:
        if 1 <= (version := db.execute("PRAGMA user_version").fetchone()[0]) <= len(MIGRATIONS):
            return int(version)
        return 1 if "answers" in _tables(db) else len(MIGRATIONS)
    return len(MIGRATIONS)


def _rows(db: sqlite3.Connection, table: str) -> Iterator[tuple[Any, ...] | None]:
    """Each row that can be reached, and None for each try that fails."""
    last, misses = 0, 0
    while misses < _MOST_MISSES:
        try:
            query = f'SELECT rowid, * FROM "{table}" WHERE rowid > ? ORDER BY rowid LIMIT 1'
            if (row := db.execute(query, (last,)).fetchone()) is None:
                return
            last, misses = max(row[0], last + 1), 0
            yield row[1:]
        except _UNREADABLE:
            last, misses = last + 1, misses + 1
            yield None


def pour(source: Path, target: Path) -> set[str]:
    """Add the sound rows of `source` to `target`, which has its version. Gives the tables that lost no row."""
    with closing(sqlite3.connect(target)) as new, new, _leniently(source) as old:
        tables = _tables(new)
        whole = set(tables)
        for table, columns in tables.items():
            for row in _rows(old, table):
                if row is not None and _row_is_sound(row, columns):
                    new.execute(f'INSERT OR IGNORE INTO "{table}" VALUES ({", ".join("?" * len(row))})', row)
                else:
                    whole.discard(table)
        if "answers" in tables:  # The migration would refuse a plan whose state or scenario is lost.
            _name_the_nameless(new, has_backup=False)
            new.execute("DELETE FROM answers WHERE revision NOT IN (SELECT id FROM revisions)")
    return whole


def mend(path: Path, backup: Path | None, *, scenarios_are_whole: bool) -> list[str]:
    """Fill the gaps from a backup, and take out what still rests on a lost row. Gives a sentence for each loss."""
    with closing(sqlite3.connect(path)) as db, db:
        if backup:
            db.execute("ATTACH ? AS backup", (str(backup),))
        _name_the_nameless(db, has_backup=bool(backup))
        if backup:
            _fill_from_backup(db, scenarios_are_whole)
        latest = "SELECT name, (SELECT max(id) FROM revisions WHERE scenario = scenarios.id) FROM scenarios"
        before = dict(db.execute(latest))
        db.execute(
            f"DELETE FROM revisions WHERE {_LACKS_A_TABLE} OR scenario NOT IN (SELECT id FROM scenarios)"
        )
        db.execute("DELETE FROM scenarios WHERE id NOT IN (SELECT scenario FROM revisions)")
        while strays := db.execute("PRAGMA main.foreign_key_check").fetchall():
            for table, rowid, *_ in strays:
                db.execute(f'DELETE FROM main."{table}" WHERE rowid = ?', (rowid,))
        db.execute("UPDATE steps SET parent = NULL WHERE parent NOT IN (SELECT id FROM steps)")
        # Plans that have lost their head get the latest of their steps.
        db.execute(
            """INSERT OR IGNORE INTO heads SELECT scenario, study, tables, max(steps.id), max(steps.id)
            FROM steps JOIN revisions ON revisions.id = revision GROUP BY scenario, study, tables ORDER BY 4"""
        )
        after = dict(db.execute(latest))
    return [
        f"'{name}' is back at an earlier state." if name in after else f"'{name}' could not be recovered."
        for name, revision in before.items()
        if revision is None or after.get(name) != revision
    ]


def _name_the_nameless(db: sqlite3.Connection, *, has_backup: bool) -> None:
    """States whose scenario's own row is lost get their old name, or else a new one."""
    known = "SELECT scenario FROM main.revisions"
    if has_backup:
        db.execute(
            f"INSERT OR IGNORE INTO main.scenarios SELECT * FROM backup.scenarios WHERE id IN ({known})"
        )
    db.execute(
        f"INSERT OR IGNORE INTO main.scenarios SELECT scenario, 'Recovered ' || scenario, 0.0 FROM ({known})"
    )


def _fill_from_backup(db: sqlite3.Connection, scenarios_are_whole: bool) -> None:
    """A scenario that the damaged file is sure not to have was deleted on purpose, and stays so."""
    for table in _tables(db):
        if table != "heads" and not (table == "scenarios" and scenarios_are_whole):
            db.execute(f'INSERT OR IGNORE INTO main."{table}" SELECT * FROM backup."{table}"')
