"""Named scenarios, every state that each has had, and the answers found for them."""

import hashlib
import json
import sqlite3
import time
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from engine.files.tables import Tables, read_tables
from engine.workspace import runs
from engine.workspace.database import WorkspaceError, prepare, transaction
from engine.workspace.runs import Answer


class ConflictError(WorkspaceError):
    """The scenario was changed or deleted elsewhere since it was read."""


@dataclass(frozen=True)
class Saved:
    """One state of a scenario. Its tables are as the planner left them, and need not be valid."""

    scenario: int
    revision: int
    tables: Tables


@dataclass(frozen=True)
class Revision:
    id: int
    saved_at: float
    note: str


class Workspace:
    """Each call is one transaction, so threads, tabs and processes may share a workspace."""

    def __init__(self, path: Path) -> None:
        self.path = path
        prepare(path)

    def names(self) -> dict[int, str]:
        """Scenario names by id, the one opened last first."""
        with transaction(self.path) as db:
            return dict(db.execute("SELECT id, name FROM scenarios ORDER BY opened_at DESC, id DESC"))

    def create(self, name: str, tables: Tables, note: str = "Created") -> Saved:
        """A new scenario. A name that is taken gets a number."""
        with transaction(self.path, write=True) as db:
            row = db.execute("INSERT INTO scenarios VALUES (NULL, ?, ?)", (_free_name(db, name), time.time()))
            return _add_revision(db, row.lastrowid or 0, tables, note)

    def latest_revision(self, scenario: int) -> int | None:
        """Nothing if the scenario is gone."""
        with transaction(self.path) as db:
            return _head(db, scenario)

    def read(self, revision: int) -> Saved:
        with transaction(self.path) as db:
            row = db.execute("SELECT scenario, tables FROM revisions WHERE id = ?", (revision,)).fetchone()
            if row is None:
                raise ConflictError("This scenario was deleted in another tab.")
            content = "SELECT data FROM contents WHERE digest = ?"
            tables = {
                n: _decode(db.execute(content, (d,)).fetchone()[0]) for n, d in json.loads(row[1]).items()
            }
            return Saved(row[0], revision, tables)

    def save(self, base: Saved, tables: Tables, note: str) -> Saved:
        """Add a state after `base`, which must still be the latest."""
        with transaction(self.path, write=True) as db:
            if (head := _head(db, base.scenario)) != base.revision:
                raise ConflictError(f"This scenario was {'changed' if head else 'deleted'} in another tab.")
            return _add_revision(db, base.scenario, tables, note)

    def history(self, scenario: int) -> list[Revision]:
        """Every state, the latest first."""
        with transaction(self.path) as db:
            query = "SELECT id, saved_at, note FROM revisions WHERE scenario = ? ORDER BY id DESC"
            return [Revision(*row) for row in db.execute(query, (scenario,))]

    def mark_opened(self, scenario: int) -> None:
        with transaction(self.path, write=True) as db:
            db.execute("UPDATE scenarios SET opened_at = ? WHERE id = ?", (time.time(), scenario))

    def rename(self, scenario: int, name: str) -> None:
        with transaction(self.path, write=True) as db:
            db.execute(
                "UPDATE scenarios SET name = ? WHERE id = ?", (_free_name(db, name, scenario), scenario)
            )

    def delete(self, scenario: int) -> None:
        """Remove a scenario with its history and answers."""
        with transaction(self.path, write=True) as db:
            db.execute("DELETE FROM scenarios WHERE id = ?", (scenario,))
            db.execute(
                "DELETE FROM contents WHERE digest NOT IN (SELECT value FROM revisions, json_each(tables))"
            )

    def save_answer(self, revision: int, study: str, answer: Answer) -> None:
        """Keep the answer for a state, unless that state's scenario has been deleted meanwhile."""
        data = zlib.compress(_json(runs.pack(answer)), 1)
        with transaction(self.path, write=True) as db:
            query = "INSERT OR REPLACE INTO answers SELECT id, ?, ?, ? FROM revisions WHERE id = ?"
            db.execute(query, (study, time.time(), data, revision))

    def answer_stamp(self, state: Saved, study: str) -> tuple[int, float] | None:
        """The revision and time of the last answer for these very tables, else of the scenario's last answer."""
        with transaction(self.path) as db:
            return db.execute(
                """SELECT revision, answers.saved_at FROM answers JOIN revisions ON revisions.id = revision
                WHERE scenario = ? AND study = ?
                ORDER BY tables = (SELECT tables FROM revisions WHERE id = ?) DESC, answers.saved_at DESC""",
                (state.scenario, study, state.revision),
            ).fetchone()

    def read_answer(self, revision: int, study: str) -> Answer | None:
        with transaction(self.path) as db:
            query = "SELECT data FROM answers WHERE revision = ? AND study = ?"
            row = db.execute(query, (revision, study)).fetchone()
        return row and runs.unpack(study, read_tables(self.read(revision).tables).scenario, _decode(row[0]))


def _head(db: sqlite3.Connection, scenario: int) -> int | None:
    return db.execute("SELECT max(id) FROM revisions WHERE scenario = ?", (scenario,)).fetchone()[0]


def _free_name(db: sqlite3.Connection, name: str, own: int = 0) -> str:
    taken = {row[0] for row in db.execute("SELECT name FROM scenarios WHERE id != ?", (own,))}
    name = name.strip() or "Scenario"
    return next(
        free for free in (name, *(f"{name} {n}" for n in range(2, len(taken) + 3))) if free not in taken
    )


def _add_revision(db: sqlite3.Connection, scenario: int, tables: Tables, note: str) -> Saved:
    """A table is stored once by its digest, so that an edit to one does not copy a large matrix."""
    digests = {}
    for name, rows in sorted(tables.items()):
        text = _json(rows)
        digests[name] = digest = hashlib.sha256(text).hexdigest()
        if not db.execute("SELECT 1 FROM contents WHERE digest = ?", (digest,)).fetchone():
            db.execute("INSERT INTO contents VALUES (?, ?)", (digest, zlib.compress(text, 1)))
    values = scenario, time.time(), note, json.dumps(digests)
    return Saved(
        scenario, db.execute("INSERT INTO revisions VALUES (NULL, ?, ?, ?, ?)", values).lastrowid or 0, tables
    )


def _json(content: Any) -> bytes:
    return json.dumps(content, separators=(",", ":"), default=lambda number: number.tolist()).encode()


def _decode(data: bytes) -> Any:
    return json.loads(zlib.decompress(data))
