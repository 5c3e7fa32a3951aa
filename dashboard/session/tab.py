"""One browser tab: the scenario that it has open, and the plans that it has shown. Nothing here draws.

A write is based on what the tab last showed, never on what has happened since. So pages write from callbacks, which
run before the tab catches up. An action that fails raises nothing: it leaves a `notice` or a `trouble`.
"""

import uuid
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

from dashboard.session.changes import Proposal, effects
from dashboard.session.wording import problem_text
from engine.scenario import InputError, Scenario
from engine.service import (
    Analysis,
    Answer,
    Budget,
    ConflictError,
    DeletedError,
    Desk,
    Standing,
    State,
    WorkspaceError,
)
from engine.service.files import Tables, tables_of


class Tab:
    """`state` is what the tab shows. It has tables that are not saved only while `trouble` says why."""

    state: State
    trouble: WorkspaceError | None
    proposal: Proposal | None
    name: str
    choices: dict[str, Any]

    def __init__(self, desk: Desk, wanted: int | None = None) -> None:
        self.desk, self.token, self.notice = desk, uuid.uuid4().hex, ""
        self._shown: dict[str, Standing] = {}
        self._enter(desk.scenarios.open(wanted))

    @property
    def tables(self) -> Tables:
        return self.state.tables

    @property
    def scenario(self) -> Scenario | None:
        """Nothing while the tables have errors."""
        return self.state.scenario

    @property
    def ok(self) -> bool:
        """Whether the last action went through."""
        return not (self.notice or self.trouble)

    def _enter(self, state: State) -> None:
        self.state, self.trouble, self.proposal, self._shown = state, None, None, {}
        self.name = self.desk.scenarios.names().get(state.id, "Scenario")
        self.choices = self.desk.drafts.choices(state.id)

    @contextmanager
    def _trying(self, failure: str = "") -> Iterator[None]:
        self.notice = ""
        try:
            yield
        except InputError as error:
            self.notice = f"{failure} " + "\n".join(
                problem_text(each, self.tables) for each in error.problems
            )
        except WorkspaceError as error:
            self.notice = f"{failure} {error}".strip()

    def catch_up(self) -> bool:
        """Take in what other tabs have done, and say whether the scenario has changed. An unsaved edit stays."""
        try:
            latest = self.desk.scenarios.latest(self.state.id)
        except DeletedError as error:
            self.trouble = error
            return False
        self.name = self.desk.scenarios.names().get(latest.id, self.name)
        if self.trouble or latest.revision == self.state.revision:
            return False
        self.state = latest
        return True

    def switch(self, scenario: int | None) -> None:
        """Open a scenario's latest state; without one, that of the scenario opened last. An unsaved edit is dropped."""
        with self._trying():
            self._enter(self.desk.scenarios.open(scenario))
            if scenario not in (None, self.state.id):
                self.notice = "That scenario was deleted in another tab."

    def save(self, tables: Tables, note: str) -> None:
        """Make `tables` the scenario's latest state. If that fails, they stay in this tab."""
        self.notice = ""
        if tables != self.tables or self.trouble:
            try:
                self.state, self.trouble = self.desk.scenarios.save(self.state, tables, note), None
            except WorkspaceError as error:
                self.state, self.trouble = replace(self.state, tables=tables), error

    def change(self, change: Callable[[Scenario], Scenario], note: str) -> None:
        """Save a change to the scenario as a whole. It may raise `InputError`."""
        with self._trying("Nothing was changed."):
            self.save(tables_of(change(self.state.valid())), note)

    def propose(
        self,
        change: Callable[[Scenario], Scenario],
        note: str,
        *,
        warning: str = "",
        then: Callable[[], None] | None = None,
    ) -> None:
        """As `propose_tables`, for a change to the scenario as a whole. It may raise `InputError`."""
        with self._trying("Nothing was changed."):
            before = self.state.valid()
            tables = tables_of(change(before))
            found = effects(tables_of(before), tables)
            self._put(Proposal(self.state, tables if found else self.tables, note, found, warning, then))

    def propose_tables(self, tables: Tables, note: str, *, then: Callable[[], None] | None = None) -> None:
        """Change many cells, in a way that `undo` takes back. What would destroy a value waits for `confirm`."""
        self._put(Proposal(self.state, tables, note, effects(self.tables, tables), then=then))

    def _put(self, proposal: Proposal) -> None:
        self.notice = ""
        if not self._is_held_up():
            self.proposal = proposal
            if not any(effect.destroys for effect in proposal.effects):
                self.confirm()

    def confirm(self) -> None:
        """Make the change that was proposed, unless the scenario has changed since it was described."""
        proposal, self.proposal = self.proposal, None
        if proposal is None:
            return
        with self._trying("Nothing was changed."):
            if changes := proposal.tables != proposal.base.tables:
                self.state = self.desk.scenarios.save(proposal.base, proposal.tables, proposal.note)
                self.choose("undo", [proposal.base.revision, self.state.revision, proposal.note])
            if proposal.then:
                proposal.then()
            elif not changes:
                self.notice = "That changes nothing: the tables are already so."

    def dismiss(self) -> None:
        self.proposal = None

    @property
    def undoable(self) -> str:
        """The note of the last change of many cells, until another edit follows it."""
        _, after, note = self.choices.get("undo") or (None, None, "")
        return note if after == self.state.revision and not self.trouble else ""

    def undo(self) -> None:
        if note := self.undoable:
            with self._trying("Nothing was undone."):
                earlier = self.desk.scenarios.at(self.choices["undo"][0])
                self.state = self.desk.scenarios.save(self.state, earlier.tables, f"Undone: {note}")

    def forget_undo(self) -> None:
        self.choose("undo", None)

    def create(self, name: str, tables: Tables, note: str, plans: Mapping[str, Answer] | None = None) -> None:
        """Keep `tables` as a new scenario, with any plans that were made for it, and open it."""
        with self._trying("The scenario could not be made."):
            self._enter(self.desk.scenarios.create(name, tables, note))
            for study, answer in (plans or {}).items():
                if answer.scenario == self.scenario:
                    self.desk.plans.give(self.state, study, answer, note)

    def open_sample(self, name: str) -> None:
        with self._trying("The sample could not be opened."):
            self._enter(self.desk.scenarios.open_sample(name))

    def copy(self, name: str) -> None:
        """Keep what the tab shows as a new scenario, with the history and plans of the open one, and open it."""
        with self._trying("The copy could not be made."):
            self._enter(self.desk.scenarios.copy(self.state, name, f"Copied from {self.name}"))

    def rename(self, name: str) -> None:
        with self._trying("The name was not changed."):
            self.desk.scenarios.rename(self.state.id, name)
            self.name = name.strip()

    def restore(self, revision: int) -> None:
        """Propose an earlier state's tables, in place of the latest, whichever tab saved those."""
        self.catch_up()
        with self._trying("Nothing was restored."):
            self.propose_tables(*self.desk.scenarios.earlier(self.state.id, revision))

    def delete(self, scenario: int) -> None:
        with self._trying("Nothing was deleted."):
            self.desk.scenarios.delete(scenario)
            if scenario == self.state.id:
                self._enter(self.desk.scenarios.open())

    def choose(self, name: str, value: Any) -> None:
        """Keep a choice, as plain data, for the next visit. It holds in this tab even if it cannot be saved."""
        self.choices[name] = value
        with suppress(WorkspaceError):
            self.desk.drafts.choose(self.state.id, name, value)

    def keep_files(self, name: str, files: Mapping[str, bytes], scenario: int | None = None) -> None:
        """With no files, remove the upload of that name. By default, from the open scenario."""
        with self._trying("The upload could not be kept."):
            self.desk.drafts.keep_files(scenario or self.state.id, name, files)

    def standing(self, study: str) -> Standing | None:
        return self.desk.plans.standing(self.state, study)

    def show(self, study: str) -> Standing | None:
        """The plan that stands. The next change of plan is based on it."""
        if standing := self.standing(study):
            self._shown[study] = standing
        return standing

    def change_plan(self, study: str, action: Callable[[Standing], None]) -> None:
        """Do something to the plan that this tab last showed, or last made."""
        if self._is_held_up() or study not in self._shown:
            return
        try:
            self.notice = ""
            action(self._shown[study])
            self.show(study)
        except DeletedError as error:
            self.trouble = error
        except ConflictError as error:
            self.notice = f"Your change was not made. {error} You now see the latest."
        except (InputError, WorkspaceError) as error:
            self.notice = f"Your change was not made. {error}"

    def search(
        self,
        study: str,
        budget: Budget,
        method: str = "auto",
        seed: int = 0,
        of: State | None = None,
        tuning: Mapping[str, Any] | None = None,
    ) -> None:
        """Of the open scenario, or `of` another."""
        if not self._is_held_up():
            with self._trying("The search was not started, and the plan is as it was."):
                self.desk.plans.search(
                    of or self.state, study, budget, method=method, seed=seed, tuning=tuning
                )

    def start(self, analysis: Analysis[Any]) -> None:
        with self._trying("The work was not started."):
            self.desk.analyses.start(self.state, analysis)

    def _is_held_up(self) -> bool:
        if self.trouble and not isinstance(self.trouble, DeletedError):
            self.notice = "Save or drop your last edit first."
        return bool(self.trouble)
