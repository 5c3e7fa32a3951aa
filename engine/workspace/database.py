"""The SQLite file: its place, its schema and its transactions."""

import json
import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from engine.home import home

MIGRATIONS: tuple[tuple[str, ...], ...] = (
    (
        "CREATE TABLE scenarios (id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL, opened_at REAL NOT NULL)",
        """CREATE TABLE revisions (
            id INTEGER PRIMARY KEY AUTOINCREMENT,
            scenario INTEGER NOT NULL REFERENCES scenarios ON DELETE CASCADE,
            saved_at REAL NOT NULL, note TEXT NOT NULL, tables TEXT NOT NULL)""",
        "CREATE INDEX revisions_by_scenario ON revisions (scenario, id)",
        "CREATE TABLE contents (digest TEXT PRIMARY KEY, data BLOB NOT NULL)",
        """CREATE TABLE answers (
            revision INTEGER NOT NULL REFERENCES revisions ON DELETE CASCADE,
            study TEXT NOT NULL, saved_at REAL NOT NULL, data BLOB NOT NULL,
            PRIMARY KEY (revision, study))""",
    ),
    (
        """CREATE TABLE steps (
            id INTEGER PRIMARY KEY AUTOINCREMENT,
            revision INTEGER NOT NULL REFERENCES revisions ON DELETE CASCADE,
            study TEXT NOT NULL, parent INTEGER, saved_at REAL NOT NULL, kind TEXT NOT NULL, note TEXT NOT NULL,
            aside TEXT NOT NULL, data BLOB NOT NULL)""",
        "CREATE INDEX steps_by_revision ON steps (revision, study)",
        """CREATE TABLE heads (
            scenario INTEGER NOT NULL REFERENCES scenarios ON DELETE CASCADE,
            study TEXT NOT NULL, tables TEXT NOT NULL,
            step INTEGER NOT NULL REFERENCES steps ON DELETE CASCADE,
            tip INTEGER NOT NULL,
            PRIMARY KEY (scenario, study, tables))""",
        """CREATE TABLE kept (
            scenario INTEGER NOT NULL REFERENCES scenarios ON DELETE CASCADE,
            name TEXT NOT NULL, inputs TEXT NOT NULL, data BLOB NOT NULL,
            PRIMARY KEY (scenario, name, inputs))""",
        """INSERT INTO steps SELECT NULL, revision, study, NULL, saved_at, 'search', 'Planned', '', data
            FROM answers ORDER BY saved_at""",
        """INSERT OR REPLACE INTO heads SELECT scenario, study, tables, steps.id, steps.id
            FROM steps JOIN revisions ON revisions.id = revision ORDER BY steps.id""",
        "DROP TABLE answers",
    ),
    (),  # A table may now be stored in binary form, which an earlier release would take for damage.
)
"""Entry n takes a workspace from version n to n + 1. Add to the end; never change a released entry."""

_APPLICATION_ID = 0x46525445
_BUSY_SECONDS = 10


class WorkspaceError(Exception):
    """The workspace cannot be read or written. The message is for the planner."""


class DamagedError(WorkspaceError):
    """Part of the file cannot be read. Opening the workspace again repairs it."""


class ConflictError(WorkspaceError):
    """What a write was based on has been changed elsewhere."""


class DeletedError(ConflictError):
    def __init__(self) -> None:
        super().__init__("This scenario was deleted in another tab.")


def to_json(content: Any) -> bytes:
    return json.dumps(content, separators=(",", ":"), default=lambda number: number.tolist()).encode()


def encode(content: Any) -> bytes:
    """Plain data as it is stored: JSON under zlib, whose checksum shows damage."""
    return zlib.compress(to_json(content), 1)


def decode(data: bytes) -> Any:
    try:
        return json.loads(zlib.decompress(data))
    except (zlib.error, ValueError, TypeError) as error:
        raise DamagedError("Part of the workspace is damaged.") from error


def default_path() -> Path:
    return home() / "workspace.sqlite"


@contextmanager
def transaction(path: Path, *, write: bool = False) -> Iterator[sqlite3.Connection]:
    """A connection whose work is on disk, whole, when the block ends, or is not there at all."""
    try:
        with closing(sqlite3.connect(path, timeout=_BUSY_SECONDS, isolation_level=None)) as connection:
            connection.execute("PRAGMA foreign_keys = ON")
            connection.execute("PRAGMA synchronous = EXTRA")
            connection.execute("BEGIN IMMEDIATE" if write else "BEGIN")
            yield connection
            connection.execute("COMMIT")
    except sqlite3.Error as error:
        code = getattr(error, "sqlite_errorcode", 0) & 0xFF
        if code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB) or "Could not decode" in str(error):
            raise DamagedError(f"The workspace {path} is damaged: {error}.") from error
        if code in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR):
            raise WorkspaceError(
                f"The disk that holds {path} is full or failing. Free some space."
            ) from error
        raise WorkspaceError(f"The workspace {path} cannot be used: {error}.") from error


def version_of(path: Path) -> int:
    """The workspace's version, and 0 for a new one. A newer one, or another program's file, is refused."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise WorkspaceError(f"The folder {path.parent} cannot be made: {error.strerror}.") from error
    with transaction(path) as connection:
        return _version(connection, path)


def migrate(path: Path, to: int | None = None) -> None:
    """Create the workspace, or bring it up to a version, by default this release's."""
    to = len(MIGRATIONS) if to is None else to
    if version_of(path) == to:
        return
    with transaction(path, write=True) as connection:
        for statements in MIGRATIONS[_version(connection, path) : to]:
            for statement in statements:
                connection.execute(statement)
        connection.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
        connection.execute(f"PRAGMA user_version = {to}")


def _version(connection: sqlite3.Connection, path: Path) -> int:
    [version] = connection.execute("PRAGMA user_version").fetchone()
    [application] = connection.execute("PRAGMA application_id").fetchone()
    if version > len(MIGRATIONS):
        raise WorkspaceError(
            f"The workspace {path} comes from a newer release of FreshRoute (version {version}; this release "
            f"reads up to {len(MIGRATIONS)}). It was left untouched. Upgrade FreshRoute to open it."
        )
    tables = {name for [name] in connection.execute("SELECT name FROM sqlite_master")}
    if {"scenarios", "revisions", "contents"} <= tables and not (version and application):
        raise DamagedError(f"The header of the workspace {path} is damaged.")
    if tables and application != _APPLICATION_ID:
        raise WorkspaceError(f"{path} is not a FreshRoute workspace. It was left untouched; move it away.")
    return int(version)


def latest_revision(db: sqlite3.Connection, scenario: int) -> int | None:
    return db.execute("SELECT max(id) FROM revisions WHERE scenario = ?", (scenario,)).fetchone()[0]


def check_latest(db: sqlite3.Connection, scenario: int, revision: int) -> None:
    """Refuse a write that is based on a state which is no longer the scenario's latest."""
    if (latest := latest_revision(db, scenario)) is None:
        raise DeletedError
    if latest != revision:
        raise ConflictError("This scenario was changed in another tab.")
