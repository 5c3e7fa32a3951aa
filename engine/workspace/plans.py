"""The history of a scenario's plans. Every search, edit and lock is a step, and no step is ever removed.

Each step knows the one that it was made from. A head says which step stands for one set of tables, so that restoring
a scenario's state brings its plan back. Undo moves the head to the parent, and `tip` remembers the way forward.
"""

import sqlite3
import time
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from engine.workspace.database import ConflictError, DeletedError, check_latest, decode, encode, transaction

STOPGAP = "stopgap"
"""The kind of a step that only stands in until a search has run."""

_CHANGED_MEANWHILE = "You changed the plan while the search ran, and your change is kept."
_STEPS = """SELECT steps.id, revision, parent, steps.saved_at, kind, steps.note, aside
    FROM steps JOIN revisions ON revisions.id = revision"""


@dataclass(frozen=True)
class Step:
    """`revision` is the state that the plan is for. `aside` says why a search's plan waits to be taken or left."""

    id: int
    revision: int
    parent: int | None
    saved_at: float
    kind: str
    note: str
    aside: str


@dataclass(frozen=True)
class Position:
    """The step that stands, the one that redo leads to, and a search's plan that is on offer."""

    step: Step
    redo: Step | None
    offer: Step | None


class PlanHistory:
    """A write names the scenario's state as `revision`, and as `base` the step that stood then, if any."""

    def __init__(self, path: Path) -> None:
        self._path = path

    def position(self, revision: int, study: str) -> Position | None:
        """For a state's very tables, or else where the scenario's plan last stood."""
        with transaction(self._path) as db:
            return _Line(db, revision, study).position()

    def steps(self, scenario: int, study: str) -> list[Step]:
        """Every step, the latest first."""
        with transaction(self._path) as db:
            query = f"{_STEPS} WHERE scenario = ? AND study = ? ORDER BY steps.id DESC"
            return [Step(*row) for row in db.execute(query, (scenario, study))]

    def read(self, step: int) -> Any:
        with transaction(self._path) as db:
            row = db.execute("SELECT data FROM steps WHERE id = ?", (step,)).fetchone()
        if row is None:
            raise DeletedError
        return decode(row[0])

    def add(self, revision: int, study: str, base: int | None, kind: str, note: str, plans: Any) -> int:
        """A planner's own step."""
        data = encode(plans)
        with transaction(self._path, write=True) as db:
            line = _Line(db, revision, study)
            line.check(base)
            return line.stand_on(line.insert(base, kind, note, data))

    def add_found(
        self, revision: int, study: str, base: int | None, kind: str, note: str, plans: Any, aside: str = ""
    ) -> int:
        """A search's step, which is never refused. It is set aside if the planner has moved on from `base`."""
        data = encode(plans)
        with transaction(self._path, write=True) as db:
            line = _Line(db, revision, study)
            head = line.own_head()
            if head and head.kind == STOPGAP and base is None:
                base = head.id
            if head and head.id != base:
                aside = _CHANGED_MEANWHILE
            line.withdraw_offers()
            step = line.insert(base, kind, note, data, aside)
            return step if aside else line.stand_on(step)

    def undo(self, revision: int, study: str, base: int | None) -> None:
        with transaction(self._path, write=True) as db:
            line = _Line(db, revision, study)
            if (position := line.check(base)) and position.step.parent:
                line.stand_on(position.step.parent, line.tip() or position.step.id)

    def redo(self, revision: int, study: str, base: int | None) -> None:
        with transaction(self._path, write=True) as db:
            line = _Line(db, revision, study)
            if (position := line.check(base)) and position.redo:
                line.stand_on(position.redo.id, line.tip())

    def bring_back(self, revision: int, study: str, base: int | None, step: int, note: str) -> None:
        """Make any step stand again. That is a new step, so undo leads to where the planner was."""
        with transaction(self._path, write=True) as db:
            line = _Line(db, revision, study)
            line.check(base)
            line.withdraw_offers()
            again = """INSERT INTO steps
                SELECT NULL, revision, study, ?, ?, 'return', ?, '', data FROM steps WHERE id = ?"""
            if (added := db.execute(again, (base, time.time(), note, step))).rowcount:
                line.stand_on(added.lastrowid or 0)

    def decline(self, revision: int, study: str) -> None:
        """Leave the plan that is on offer. It stays in the history."""
        with transaction(self._path, write=True) as db:
            _Line(db, revision, study).withdraw_offers()


class _Line:
    """One study's steps, seen from one state of a scenario, within a transaction."""

    def __init__(self, db: sqlite3.Connection, revision: int, study: str) -> None:
        row = db.execute("SELECT scenario, tables FROM revisions WHERE id = ?", (revision,)).fetchone()
        if row is None:
            raise DeletedError
        self._db, self._revision, self._study = db, revision, study
        self._scenario, self._key = row[0], (row[0], study, row[1])

    def _step(self, step: int | None) -> Step | None:
        row = self._db.execute(f"{_STEPS} WHERE steps.id = ?", (step,)).fetchone()
        return row and Step(*row)

    def _own(self, column: str) -> int | None:
        query = f"SELECT {column} FROM heads WHERE scenario = ? AND study = ? AND tables = ?"
        row = self._db.execute(query, self._key).fetchone()
        return row and row[0]

    def own_head(self) -> Step | None:
        return self._step(self._own("step"))

    def tip(self) -> int | None:
        return self._own("tip")

    def position(self) -> Position | None:
        last = "SELECT step FROM heads WHERE scenario = ? AND study = ? ORDER BY rowid DESC"
        row = self._db.execute(last, self._key[:2]).fetchone()
        if (step := self.own_head() or self._step(row and row[0])) is None:
            return None
        redo = self._step(self.tip())
        while redo and redo.parent != step.id:
            redo = self._step(redo.parent) if redo.id > step.id else None
        offers = f"{_STEPS} WHERE scenario = ? AND study = ? AND tables = ? AND aside != ''"
        offer = self._db.execute(offers, self._key).fetchone()
        return Position(step, redo, offer and Step(*offer))

    def check(self, base: int | None) -> Position | None:
        check_latest(self._db, self._scenario, self._revision)
        position = self.position()
        if (position and position.step.id) != base:
            raise ConflictError("The plan was changed in another tab, or by a search that has just ended.")
        return position

    def insert(self, parent: int | None, kind: str, note: str, data: bytes, aside: str = "") -> int:
        values = self._revision, self._study, parent, time.time(), kind, note, aside, data
        return (
            self._db.execute("INSERT INTO steps VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?)", values).lastrowid or 0
        )

    def stand_on(self, step: int, tip: int | None = None) -> int:
        self._db.execute(
            "INSERT OR REPLACE INTO heads VALUES (?, ?, ?, ?, ?)", (*self._key, step, tip or step)
        )
        return step

    def withdraw_offers(self) -> None:
        own = "SELECT id FROM revisions WHERE scenario = ? AND tables = ?"
        query = f"UPDATE steps SET aside = '' WHERE aside != '' AND study = ? AND revision IN ({own})"
        self._db.execute(query, (self._study, self._scenario, self._key[2]))


def copy_plans(db: sqlite3.Connection, source: int, target: int, revisions: Mapping[int, int]) -> None:
    """Give `target` the steps and heads of `source`. `revisions` has each state's copy."""
    insert = "INSERT INTO steps SELECT NULL, ?, study, ?, saved_at, kind, note, aside, data FROM steps WHERE id = ?"
    copies: dict[int | None, int | None] = {}
    for row in db.execute(f"{_STEPS} WHERE scenario = ? ORDER BY steps.id", (source,)).fetchall():
        step = Step(*row)
        copies[step.id] = db.execute(
            insert, (revisions[step.revision], copies.get(step.parent), step.id)
        ).lastrowid
    heads = "SELECT study, tables, step, tip FROM heads WHERE scenario = ? ORDER BY rowid"
    for study, tables, head, tip in db.execute(heads, (source,)).fetchall():
        values = target, study, tables, copies[head], copies.get(tip, copies[head])
        db.execute("INSERT INTO heads VALUES (?, ?, ?, ?, ?)", values)
