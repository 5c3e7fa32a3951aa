"""Named scenarios, and every state that each has had."""

import json
import sqlite3
import time
from dataclasses import dataclass
from pathlib import Path

from engine.files.tables import Tables
from engine.workspace.contents import keep_table, table_of
from engine.workspace.database import (
    DamagedError,
    DeletedError,
    WorkspaceError,
    check_latest,
    latest_revision,
    transaction,
)
from engine.workspace.kept import Kept, copy_kept
from engine.workspace.plans import PlanHistory, copy_plans
from engine.workspace.recovery import open_soundly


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
    """Each call is one transaction, so threads, tabs and processes may share a workspace.

    Opening it upgrades an older file and repairs a damaged one; `repaired` then says what was done.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self.repaired = open_soundly(path)
        self.plans, self.kept = PlanHistory(path), Kept(path)

    def names(self) -> dict[int, str]:
        """Scenario names by id, the one opened last first."""
        with transaction(self.path) as db:
            return dict(db.execute("SELECT id, name FROM scenarios ORDER BY opened_at DESC, id DESC"))

    def create(self, name: str, tables: Tables, note: str = "Created") -> Saved:
        """A new scenario. A name that is taken gets a number."""
        with transaction(self.path, write=True) as db:
            return _add_revision(db, _add_scenario(db, name), tables, note)

    def copy(self, source: int, name: str, tables: Tables, note: str) -> Saved:
        """A new scenario with these tables, and with the states, plans and analyses that `source` still has."""
        with transaction(self.path, write=True) as db:
            scenario = _add_scenario(db, name)
            insert = (
                "INSERT INTO revisions SELECT NULL, ?, saved_at, note, tables FROM revisions WHERE id = ?"
            )
            own = db.execute("SELECT id FROM revisions WHERE scenario = ? ORDER BY id", (source,)).fetchall()
            revisions = {old: db.execute(insert, (scenario, old)).lastrowid or 0 for [old] in own}
            copy_plans(db, source, scenario, revisions)
            copy_kept(db, source, scenario)
            return _add_revision(db, scenario, tables, note)

    def latest_revision(self, scenario: int) -> int | None:
        """Nothing if the scenario is gone."""
        with transaction(self.path) as db:
            return latest_revision(db, scenario)

    def read(self, revision: int) -> Saved:
        with transaction(self.path) as db:
            row = db.execute("SELECT scenario, tables FROM revisions WHERE id = ?", (revision,)).fetchone()
            if row is None:
                raise DeletedError
            content = "SELECT data FROM contents WHERE digest = ?"
            try:
                digests = json.loads(row[1])
                stored = {name: db.execute(content, (each,)).fetchone()[0] for name, each in digests.items()}
            except (ValueError, TypeError) as error:
                raise DamagedError("Part of the workspace is damaged.") from error
        return Saved(row[0], revision, {name: table_of(name, digests[name], stored[name]) for name in stored})

    def save(self, base: Saved, tables: Tables, note: str) -> Saved:
        """Add a state after `base`, which must still be the latest."""
        with transaction(self.path, write=True) as db:
            check_latest(db, base.scenario, base.revision)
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
        """A name that is blank or taken is refused."""
        if not (name := name.strip()):
            raise WorkspaceError("A scenario needs a name.")
        with transaction(self.path, write=True) as db:
            if db.execute("SELECT 1 FROM scenarios WHERE name = ? AND id != ?", (name, scenario)).fetchone():
                raise WorkspaceError(f"Another scenario is named '{name}'. Choose a different name.")
            if not db.execute("UPDATE scenarios SET name = ? WHERE id = ?", (name, scenario)).rowcount:
                raise DeletedError

    def delete(self, scenario: int) -> None:
        """Remove a scenario with its history, plans and analyses."""
        with transaction(self.path, write=True) as db:
            db.execute("DELETE FROM scenarios WHERE id = ?", (scenario,))
            db.execute(
                "DELETE FROM contents WHERE digest NOT IN (SELECT value FROM revisions, json_each(tables))"
            )


def _add_scenario(db: sqlite3.Connection, name: str) -> int:
    taken = {row[0] for row in db.execute("SELECT name FROM scenarios")}
    name = name.strip() or "Scenario"
    free = next(n for n in (name, *(f"{name} {n}" for n in range(2, len(taken) + 3))) if n not in taken)
    return db.execute("INSERT INTO scenarios VALUES (NULL, ?, ?)", (free, time.time())).lastrowid or 0


def _add_revision(db: sqlite3.Connection, scenario: int, tables: Tables, note: str) -> Saved:
    digests = {name: keep_table(db, rows) for name, rows in sorted(tables.items())}
    values = scenario, time.time(), note, json.dumps(digests)
    return Saved(
        scenario, db.execute("INSERT INTO revisions VALUES (NULL, ?, ?, ?, ?)", values).lastrowid or 0, tables
    )
