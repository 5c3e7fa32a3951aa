"""The editors of sites and vehicles."""

from collections.abc import Mapping

import streamlit as st

from dashboard.components.editors import Edited, column_of, table_editor
from dashboard.session.current import tab
from dashboard.session.typed import overruled_demand, set_columns, use_steady_demand
from dashboard.text import md
from dashboard.views.data.choosing import columns_in_view, more_columns
from dashboard.views.data.mending import narrowed
from engine.scenario import ROLES, Input, Site, Vehicle, inputs_of
from engine.scenario.declare import choice_name
from engine.scenario.problems import listed
from engine.scenario.product import UNIT_COUNTS
from engine.scenario.site import DESCRIPTIVE
from engine.service.files import Tables, product_ids, records, with_records, with_sites

_USUAL = ("id", "name", "role", "demand", "storage_capacity", "holding_cost")
_KEPT_BY_ROADS = ("located", "routed_at")
_FOR_PRODUCTS = ("max_weight", "zones")
_LOADS = ("name", "count", "capacity", *_FOR_PRODUCTS)


def sites() -> None:
    declared = inputs_of(Site)
    flat = "x" in (tab().tables.get("sites") or [[]])[0]
    usual = [name for name in _USUAL if name not in UNIT_COUNTS or len(product_ids(tab().tables)) < 2]
    seen = columns_in_view("sites", [*usual, *(() if flat else ("lat", "lon"))]) - set(_KEPT_BY_ROADS)
    _overruled_demand()
    with st.container(horizontal=True, vertical_alignment="center"):
        more = more_columns(declared, seen, "more")
        _whole_column(declared)
        st.caption(
            "Type or paste into the table; the last line adds rows. Tick rows to delete them. Each edit is saved."
        )
    only, at_fault = narrowed("sites")
    shown = [name for name in declared if name in (*seen, *more, *at_fault)]
    shown.sort(key=lambda name: name not in ("id", "name", *at_fault))
    columns = {name: column_of(declared[name], pinned=name == "id") for name in shown}
    table_editor(
        "sites",
        columns,
        lambda: records(tab().tables, "sites"),
        with_sites,
        title="sites",
        grows=True,
        only=only,
    )


def _overruled_demand() -> None:
    scenario = tab().scenario
    with st.container():
        if scenario and (stores := overruled_demand(scenario.outline)):
            names = listed([scenario.sites[store].label for store in stores], 3)
            with st.container(horizontal=True, vertical_alignment="center"):
                st.warning(
                    md(f"The demand here is not used on days that have a figure under Demand: {names}.")
                )
                st.button("Use it on every day", on_click=use_steady_demand, args=(tab(),))


def _whole_column(declared: Mapping[str, Input]) -> None:
    names = [
        name for name in declared if name not in ("id", "name", "role", "lat", "lon", "x", "y", *DESCRIPTIVE)
    ]
    given = st.session_state

    def submit() -> None:
        set_columns(tab(), {f"{given['column.role']}.{given['column.name']}": given["column.value"]})
        given["column.open"] = False  # It would cover the question, or the refusal.

    menu = st.popover("Set a whole column", icon=":material/edit_note:", key="column.open", on_change="rerun")
    with menu, st.form("column", border=False):
        st.selectbox("Column", names, format_func=lambda name: declared[name].caption, key="column.name")
        st.selectbox("For every", ROLES, format_func=choice_name, key="column.role")
        st.text_input(
            "Value", placeholder="12.5, or +10%", help="Blank empties the column.", key="column.value"
        )
        st.form_submit_button("Set the column", type="primary", on_click=submit)


def vehicles() -> None:
    st.caption("A row for each type of truck. A blank cost is 0, and a blank limit is no limit.")
    declared = inputs_of(Vehicle)
    usual = [name for name in declared if name not in _FOR_PRODUCTS or product_ids(tab().tables)]
    seen = columns_in_view("vehicles", usual)
    shown = sorted((name for name in declared if name in seen), key=lambda name: name not in _LOADS)
    columns = {name: column_of(declared[name]) for name in shown}

    def apply(tables: Tables, edited: Edited) -> Tables:
        return with_records(tables, "vehicles", [after for _, after in edited if after], list(declared))

    table_editor(
        "vehicles",
        columns,
        lambda: records(tab().tables, "vehicles"),
        apply,
        title="vehicles",
        grows=True,
        only=narrowed("vehicles")[0],
    )
