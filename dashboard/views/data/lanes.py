"""The editor of costs by lane."""

import streamlit as st

from dashboard.components.editors import Edited, column_of, table_editor
from dashboard.session.current import tab
from dashboard.views.data.mending import narrowed
from engine.scenario import LaneCost, inputs_of
from engine.service.files import Tables, records, with_records


def is_needed() -> bool:
    tables = tab().tables
    return bool(records(tables, "lane_costs")) or any(
        site.get("role") == "crossdock" for site in records(tables, "sites")
    )


def show() -> None:
    st.caption(
        "A row for each lane that has a price of its own: from a plant to a cross-dock, or from there to a store. "
        "Name the sites by id or name. Other lanes cost what the trucks do."
    )
    declared = inputs_of(LaneCost)

    def apply(tables: Tables, edited: Edited) -> Tables:
        return with_records(tables, "lane_costs", [after for _, after in edited if after], list(declared))

    table_editor(
        "lane_costs",
        {name: column_of(each) for name, each in declared.items()},
        lambda: records(tab().tables, "lane_costs"),
        apply,
        title="lane costs",
        grows=True,
        only=narrowed("lane_costs")[0],
    )
