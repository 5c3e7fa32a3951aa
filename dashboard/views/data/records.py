"""The editors of sites and vehicles."""

from collections.abc import Mapping

import streamlit as st

from dashboard.components.editors import Edited, column_of, table_editor
from dashboard.session.current import tab
from engine.scenario import ROLES, Input, Overrides, Site, Vehicle, apply_overrides, inputs_of
from engine.scenario.values import as_text
from engine.service.files import Tables, records, with_records, with_sites

_USUAL = ("id", "name", "role", "demand", "storage_capacity", "holding_cost")


def sites() -> None:
    declared = inputs_of(Site)
    filled = set(map(as_text, (tab().tables.get("sites") or [[]])[0]))
    # A column that the planner has emptied stays in view: its going would restart the editor.
    seen = st.session_state.setdefault(f"columns.{tab().state.id}", set())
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
    table_editor(
        "sites",
        columns,
        lambda: records(tab().tables, "sites"),
        with_sites,
        note="Edited the sites",
        grows=True,
    )


def _whole_column(declared: Mapping[str, Input]) -> None:
    names = [name for name in declared if name not in ("id", "name", "role", "lat", "lon", "x", "y")]
    given = st.session_state
    with st.popover("Set a whole column", icon=":material/edit_note:"), st.form("column", border=False):
        st.selectbox("Column", names, format_func=lambda name: declared[name].caption, key="column.name")
        st.selectbox("For every", ROLES, key="column.role")
        st.text_input(
            "Value", placeholder="12.5, or +10%", help="Blank empties the column.", key="column.value"
        )
        st.form_submit_button(
            "Set the column",
            type="primary",
            on_click=lambda: set_columns(
                {f"{given['column.role']}.{given['column.name']}": given["column.value"]}
            ),
        )


def set_columns(changes: Overrides) -> None:
    note = ", ".join(f"{key} to {as_text(value) or 'blank'}" for key, value in changes.items())
    tab().change(lambda scenario: apply_overrides(scenario, changes), f"Set {note}")


def vehicles() -> None:
    st.caption("A row for each type of truck. A blank cost is 0, and a blank limit is no limit.")
    columns = {name: column_of(declared) for name, declared in inputs_of(Vehicle).items()}

    def apply(tables: Tables, edited: Edited) -> Tables:
        return with_records(tables, "vehicles", [after for _, after in edited if after], list(columns))

    table_editor(
        "vehicles",
        columns,
        lambda: records(tab().tables, "vehicles"),
        apply,
        note="Edited the vehicles",
        grows=True,
    )
