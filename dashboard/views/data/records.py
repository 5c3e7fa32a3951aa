"""The editors of sites and vehicles."""

from collections.abc import Mapping

import streamlit as st

from dashboard.components.editors import Edited, column_of, editor
from dashboard.session import current as state
from dashboard.text import md
from engine.files.editing import records, with_ids, with_records
from engine.files.tables import Tables
from engine.scenario import ROLES, Input, InputError, Overrides, Site, Vehicle, apply_overrides, inputs_of
from engine.scenario.values import as_text

_USUAL = ("id", "name", "role", "demand", "storage_capacity", "holding_cost")


def sites() -> None:
    declared = inputs_of(Site)
    filled = set(map(as_text, (state.current().tables.get("sites") or [[]])[0]))
    # A column that the planner has emptied stays in view: its going would restart the editor.
    seen = st.session_state.setdefault(f"columns.{state.current().saved.scenario}", set())
    seen |= filled | set(_USUAL) | (set() if "x" in filled else {"lat", "lon"})
    with st.container(horizontal=True, vertical_alignment="center"):
        with st.popover("More columns", icon=":material/view_column:"):
            hidden = [name for name in declared if name not in seen]
            more = st.multiselect("Show", hidden, format_func=lambda name: declared[name].caption, key="more")
        _whole_column(declared)
        st.caption(
            "Type or paste into the table; the last line adds rows. Tick rows to delete them. Each edit is saved."
        )
    columns = {
        name: column_of(c, pinned=name == "id")
        for name, c in declared.items()
        if name in seen or name in more
    }
    editor(
        "sites",
        columns,
        lambda: records(state.current().tables, "sites"),
        _apply_sites,
        note="Edited the sites",
        grows=True,
    )


def _apply_sites(tables: Tables, edited: Edited) -> Tables:
    rows = [after for _, after in edited if after]
    remaining = {as_text(row.get("id")) for row in rows}
    changes = {
        as_text(before.get("id")): as_text(after.get("id")) if after else None
        for before, after in edited
        if before
        and as_text(before.get("id")) not in remaining
        and (after is None or as_text(after.get("id")))
    }
    return with_ids(with_records(tables, "sites", rows, list(inputs_of(Site))), changes)


def _whole_column(declared: Mapping[str, Input]) -> None:
    names = [name for name in declared if name not in ("id", "name", "role", "lat", "lon", "x", "y")]
    with st.popover("Set a whole column", icon=":material/edit_note:"), st.form("column", border=False):
        name = st.selectbox("Column", names, format_func=lambda name: declared[name].caption)
        role = st.selectbox("For every", ROLES)
        value = st.text_input("Value", placeholder="12.5, or +10%", help="Blank empties the column.")
        if st.form_submit_button("Set the column", type="primary"):
            set_columns({f"{role}.{name}": value})


def set_columns(changes: Overrides) -> None:
    scenario = state.current().scenario
    try:
        if scenario is None:
            raise InputError("Mend the errors on this page first.")
        note = ", ".join(f"{key} to {as_text(value) or 'blank'}" for key, value in changes.items())
        state.save_scenario(apply_overrides(scenario, changes), f"Set {note}")
    except InputError as error:
        st.error(md(error.problems[0]))
    else:
        st.rerun()


def vehicles() -> None:
    st.caption("A row for each type of truck. A blank cost is 0, and a blank limit is no limit.")
    columns = {name: column_of(declared) for name, declared in inputs_of(Vehicle).items()}

    def apply(tables: Tables, edited: Edited) -> Tables:
        return with_records(tables, "vehicles", [after for _, after in edited if after], list(columns))

    editor(
        "vehicles",
        columns,
        lambda: records(state.current().tables, "vehicles"),
        apply,
        note="Edited the vehicles",
        grows=True,
    )
