"""The SQLite file: its place, its schema and its transactions."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from platformdirs import user_data_path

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
)
"""Entry n takes a workspace from version n to n + 1. Add to the end; never change a released entry."""

_APPLICATION_ID = 0x46525445
_BUSY_SECONDS = 10


class WorkspaceError(Exception):
    """The workspace cannot be read or written. The message is for the planner."""


def default_path() -> Path:
    """In the folder that `FRESHROUTE_HOME` names, or else in the user's data folder."""
    return Path(os.environ.get("FRESHROUTE_HOME") or user_data_path("freshroute")) / "workspace.sqlite"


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
        if getattr(error, "sqlite_errorcode", 0) & 0xFF in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR):
            raise WorkspaceError(
                f"The disk that holds {path} is full or failing. Free some space."
            ) from error
        raise WorkspaceError(f"The workspace {path} cannot be used: {error}.") from error


def prepare(path: Path) -> None:
    """Create the workspace, or bring it up to this release's version. A newer one is left untouched."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise WorkspaceError(f"The folder {path.parent} cannot be made: {error.strerror}.") from error
    with transaction(path) as connection:
        if _version(connection, path) == len(MIGRATIONS):
            return
    with transaction(path, write=True) as connection:
        for statements in MIGRATIONS[_version(connection, path) :]:
            for statement in statements:
                connection.execute(statement)
        connection.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
        connection.execute(f"PRAGMA user_version = {len(MIGRATIONS)}")


def _version(connection: sqlite3.Connection, path: Path) -> int:
    [version] = connection.execute("PRAGMA user_version").fetchone()
    [application] = connection.execute("PRAGMA application_id").fetchone()
    if version > len(MIGRATIONS):
        raise WorkspaceError(
            f"The workspace {path} comes from a newer release of FreshRoute (version {version}; this release "
            f"reads up to {len(MIGRATIONS)}). It was left untouched. Upgrade FreshRoute to open it."
        )
    if application != _APPLICATION_ID and connection.execute("SELECT 1 FROM sqlite_master").fetchone():
        raise WorkspaceError(f"{path} is not a FreshRoute workspace. It was left untouched; move it away.")
    return int(version)
