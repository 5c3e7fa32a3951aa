"""Data: the scenario's tables, edited in place, and its files."""

import streamlit as st

from dashboard.components import confirm, widgets
from dashboard.session.current import tab
from dashboard.text import md
from dashboard.views.data import (
    demand,
    distances,
    files,
    first_steps,
    lanes,
    mending,
    products,
    records,
    settings,
)


def page() -> None:
    st.subheader(md(tab().name), anchor=False)
    confirm.show()
    # One container, however many notices it holds: an editor that moved on the page would lose its place.
    with st.container():
        shown = tab().state
        mending.show("These must be mended before anything can be planned.", shown.errors, st.error)
        first_steps.show()
        mending.show("Worth a look.", shown.warnings, st.warning)
    if "data.next_tab" in st.session_state:
        st.session_state["data.tab"] = st.session_state.pop("data.next_tab")
    widgets.tabs(
        "data.tab",
        {
            "Sites": records.sites,
            "Demand": demand.show,
            "Distances": distances.show,
            **({"Lane costs": lanes.show} if lanes.is_needed() else {}),
            "Vehicles": records.vehicles,
            "Products": products.show,
            "Costs and settings": settings.show,
            "Upload and download": files.show,
        },
    )
