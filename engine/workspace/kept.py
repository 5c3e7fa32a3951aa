"""What else a scenario keeps: finished analyses, uploads and the planner's choices, each as plain data."""

import sqlite3
from pathlib import Path
from typing import Any

from engine.workspace.database import DeletedError, decode, encode, latest_revision, transaction


class Kept:
    """Values by scenario and name. One name may hold a value for each of several `inputs`."""

    def __init__(self, path: Path) -> None:
        self._path = path

    def put(self, scenario: int, name: str, value: Any, inputs: str = "", most: int | None = None) -> None:
        """Keep a value, and of the others under its name only the latest, up to `most` in all."""
        data = encode(value)
        with transaction(self._path, write=True) as db:
            if latest_revision(db, scenario) is None:
                raise DeletedError
            db.execute("INSERT OR REPLACE INTO kept VALUES (?, ?, ?, ?)", (scenario, name, inputs, data))
            older = (
                "SELECT rowid FROM kept WHERE scenario = ? AND name = ? ORDER BY rowid DESC LIMIT -1 OFFSET ?"
            )
            if most is not None:
                db.execute(f"DELETE FROM kept WHERE rowid IN ({older})", (scenario, name, most))

    def stored(self, scenario: int, name: str, inputs: str = "") -> bytes | None:
        """A value as it is stored, for a caller that remembers what it has made of it."""
        with transaction(self._path) as db:
            query = "SELECT data FROM kept WHERE scenario = ? AND name = ? AND inputs = ?"
            row = db.execute(query, (scenario, name, inputs)).fetchone()
        return row and row[0]

    def get(self, scenario: int, name: str, inputs: str = "") -> Any:
        data = self.stored(scenario, name, inputs)
        return data and decode(data)

    def every(self, scenario: int, name: str) -> list[Any]:
        """The values under a name, the oldest first."""
        with transaction(self._path) as db:
            query = "SELECT data FROM kept WHERE scenario = ? AND name = ? ORDER BY rowid"
            return [decode(data) for [data] in db.execute(query, (scenario, name))]

    def drop(self, scenario: int, name: str) -> None:
        with transaction(self._path, write=True) as db:
            db.execute("DELETE FROM kept WHERE scenario = ? AND name = ?", (scenario, name))


def copy_kept(db: sqlite3.Connection, source: int, target: int) -> None:
    query = "INSERT INTO kept SELECT ?, name, inputs, data FROM kept WHERE scenario = ? ORDER BY rowid"
    db.execute(query, (target, source))
