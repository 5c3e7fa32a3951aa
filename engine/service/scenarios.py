"""The planner's scenarios: opening, changing, copying, restoring and deleting them."""

import datetime as dt
import threading
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from engine.files.build import Reading
from engine.files.reading import FLAGSHIP, load
from engine.files.tables import Tables, read_tables, tables_of
from engine.scenario import InputError, Problem, Scenario
from engine.service.jobs import Jobs
from engine.workspace import DeletedError, Revision, Saved, Workspace, WorkspaceError

_STATES_AT_HAND = 4
"""Each holds its tables and matrices, and all tabs share them."""


@dataclass(frozen=True, eq=False)
class State:
    """A scenario as it stood at one moment. Every write names the state that it was based on.

    The tables are as the planner left them, and need not be valid. Do not change them in place.
    """

    id: int
    revision: int
    tables: Tables = field(repr=False)

    @cached_property
    def _reading(self) -> Reading | InputError:
        try:
            return read_tables(self.tables)
        except InputError as error:
            return error

    @property
    def scenario(self) -> Scenario | None:
        """Nothing while the tables have errors."""
        return self._reading.scenario if isinstance(self._reading, Reading) else None

    @property
    def errors(self) -> tuple[Problem, ...]:
        return self._reading.problems if isinstance(self._reading, InputError) else ()

    @property
    def warnings(self) -> tuple[Problem, ...]:
        return self._reading.warnings if isinstance(self._reading, Reading) else ()

    def valid(self) -> Scenario:
        """The scenario. Raises `InputError` with the tables' errors."""
        if self.scenario is None:
            raise InputError(self.errors)
        return self.scenario


def moment_text(saved_at: float) -> str:
    return f"{dt.datetime.fromtimestamp(saved_at):%d %b %Y, %H:%M:%S}"


class Scenarios:
    def __init__(self, workspace: Workspace, jobs: Jobs) -> None:
        self._workspace, self._jobs = workspace, jobs
        self._first = threading.Lock()
        self._written: Saved | None = None
        self.at = lru_cache(_STATES_AT_HAND)(self._read)

    def _read(self, revision: int) -> State:
        written = self._written  # Reading a large matrix back would double the time of an edit.
        saved = written if written and written.revision == revision else self._workspace.read(revision)
        return State(saved.scenario, revision, saved.tables)

    def _state(self, saved: Saved) -> State:
        self._written = saved
        return self.at(saved.revision)

    def names(self) -> dict[int, str]:
        """Names by id, the scenario opened last first."""
        return self._workspace.names()

    def latest(self, scenario: int) -> State:
        if (revision := self._workspace.latest_revision(scenario)) is None:
            raise DeletedError
        return self.at(revision)

    def open(self, wanted: int | None = None) -> State:
        """The wanted scenario, else the one opened last, else a new copy of the flagship sample."""
        with self._first:
            if not (names := self.names()):
                return self.open_sample(FLAGSHIP)
            state = self.latest(wanted if wanted is not None and wanted in names else next(iter(names)))
        with suppress(WorkspaceError):  # Only the order of the list depends on it.
            self._workspace.mark_opened(state.id)
        return state

    def open_sample(self, name: str) -> State:
        sample = load(name)
        return self.create(sample.settings.title or name, tables_of(sample), "Opened the sample")

    def create(self, name: str, tables: Tables, note: str) -> State:
        return self._state(self._workspace.create(name, tables, note))

    def copy(self, state: State, name: str, note: str) -> State:
        """A new scenario with the state's tables, and with its scenario's history and plans."""
        return self._state(self._workspace.copy(state.id, name, state.tables, note))

    def save(self, base: State, tables: Tables, note: str) -> State:
        """Raises `ConflictError` unless `base` is still the latest state."""
        return self._state(self._workspace.save(Saved(base.id, base.revision, base.tables), tables, note))

    def history(self, scenario: int) -> list[Revision]:
        """Every state, the latest first."""
        return self._workspace.history(scenario)

    def earlier(self, scenario: int, revision: int) -> tuple[Tables, str]:
        """An earlier state's tables, and the note with which to save them again."""
        when = {each.id: each.saved_at for each in self.history(scenario)}
        if revision not in when:
            raise WorkspaceError("This scenario never had that state.")
        return self.at(revision).tables, f"Restore the state of {moment_text(when[revision])}"

    def rename(self, scenario: int, name: str) -> None:
        self._workspace.rename(scenario, name)

    def delete(self, scenario: int) -> None:
        """Remove a scenario with its history and plans, and end its jobs."""
        self._workspace.delete(scenario)
        self._jobs.end_orphans()
