"""The scenario that this tab has open. Every change goes through `save`."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import streamlit as st

from dashboard.session.desk import opening_state, workspace
from dashboard.text import md
from engine.files.build import Reading
from engine.files.tables import Tables, read_tables, tables_of
from engine.scenario import InputError, Problem, Scenario
from engine.workspace import ConflictError, Saved, WorkspaceError


@dataclass
class Open:
    """`tables` are those of `saved`, unless the last edit could not be saved: `trouble` then says why."""

    saved: Saved
    tables: Tables
    trouble: WorkspaceError | None = None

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


def current() -> Open:
    return st.session_state["open"]


def name() -> str:
    return workspace().names().get(current().saved.scenario, "Scenario")


def visit() -> int:
    """A number that changes each time that the planner comes to a page."""
    return st.session_state["visit"]


def save(tables: Tables, note: str) -> None:
    """Make `tables` the open scenario's latest state. If that fails, they stay in this tab."""
    base = current().saved
    if tables == current().tables and not current().trouble:
        return
    try:
        _adopt(workspace().save(base, tables, note))
    except WorkspaceError as error:
        st.session_state["open"] = Open(base, tables, error)


def save_scenario(scenario: Scenario, note: str) -> None:
    save(tables_of(scenario), note)


def create(title: str, tables: Tables, note: str) -> None:
    """Keep `tables` as a new scenario, and open it."""
    try:
        _adopt(workspace().create(title, tables, note))
    except WorkspaceError as error:
        st.toast(md(f"The scenario could not be made. {error}"), duration="long")


def switch(scenario: int | None) -> None:
    """Open the latest state of a scenario; without one, of the scenario opened last."""
    _adopt(opening_state(scenario))
    with suppress(WorkspaceError):  # Only the order of the list depends on it.
        workspace().mark_opened(current().saved.scenario)


def _adopt(saved: Saved) -> None:
    st.session_state["open"] = Open(saved, saved.tables)


def enter(page: str) -> None:
    """What every page does first: catch up with other tabs, and show the scenario and any unsaved edit."""
    if "open" not in st.session_state:
        wanted = st.query_params.get("scenario", "")
        switch(int(wanted) if wanted.isdecimal() and len(wanted) < 10 else None)
    if st.session_state.get("page") != page:
        st.session_state.update(page=page, visit=st.session_state.get("visit", 0) + 1)
    saved = current().saved
    if current().trouble:
        _unsaved_edit()
    elif workspace().latest_revision(saved.scenario) != saved.revision:
        switch(saved.scenario)
        st.toast("This scenario was changed in another tab. You now see its latest state.")
    _picker()


def _picker() -> None:
    names, opened = workspace().names(), current().saved.scenario
    if st.query_params.get("scenario") != str(opened):
        st.query_params["scenario"] = str(opened)
    if opened not in names:
        return
    st.session_state["picked"] = opened
    st.sidebar.selectbox(
        "Scenario",
        sorted(names),
        format_func=names.__getitem__,
        key="picked",
        disabled=bool(current().trouble),
        on_change=lambda: switch(st.session_state["picked"]),
        help="Samples and copies are on the Scenarios page.",
    )
    if (scenario := current().scenario) and scenario.settings.description:
        st.sidebar.caption(md(scenario.settings.description))


def _unsaved_edit() -> None:
    tab = current()
    st.error(md(f"Your last edit is not saved. {tab.trouble} The edit is still here, in this tab."))
    with st.container(horizontal=True):
        if isinstance(tab.trouble, ConflictError):
            st.button(
                "Keep mine as a copy",
                on_click=create,
                args=(f"{name()} (my edit)", tab.tables, "Kept from a tab"),
            )
        else:
            st.button("Save again", on_click=save, args=(tab.tables, "Saved again"))
        st.button("Drop my edit", on_click=switch, args=(tab.saved.scenario,))
