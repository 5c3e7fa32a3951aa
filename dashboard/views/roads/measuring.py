"""Measuring the roads, and taking them into the scenario."""

from functools import partial
from typing import Any

import streamlit as st

from dashboard.components import widgets
from dashboard.components.analysis import analyse
from dashboard.components.roads import MEASURED_BY
from dashboard.session.current import kept, tab
from dashboard.session.wording import plain
from dashboard.text import md
from engine.scenario import InputError, Scenario
from engine.service import roads

_BUTTON = "Measure the roads"


def show(scenario: Scenario | None, file: str | None, server: str | None) -> set[str]:
    """Gives the ids of the sites whose roads are in doubt."""
    factor = st.number_input(
        "A truck's driving time over a car's",
        *roads.TRUCK_FACTORS,
        step=0.05,
        help="The map gives a car's times on empty roads. 1.2 adds 20% to each.",
        **kept("roads.truck_factor", 1.0),
    )
    refresh = bool(server) and st.checkbox(
        "Ask again for what is already measured", help="For when the server has a newer map."
    )
    reason = _why_not(scenario, file, server) if scenario else "Put every site on the map first."
    if reason or scenario is None:
        st.button(_BUTTON, disabled=True)
        st.caption(md(reason))
        return set()
    value = analyse(roads.measuring(scenario, file, server, refresh=refresh), _BUTTON)
    if value is None:
        return set()
    try:
        measured, doubts = roads.measured(scenario, value, factor)
    except InputError as error:
        st.error(md(str(error)))
        return set()
    if measured == scenario:
        st.success("These roads are in use.")
        widgets.link("delivery", "Plan the deliveries")
    else:
        st.info("The roads are measured, and not yet in use.")
        st.button("Use these roads", type="primary", on_click=_use, args=(value, factor, server))
    for stranded, notice in ((True, st.error), (False, st.warning)):
        if found := [doubt.message for doubt in doubts if doubt.stranded == stranded]:
            widgets.problems("", found, notice, most=4)
    st.caption(f"[{roads.CREDIT}]({roads.CREDIT_LINK})")
    return {doubt.site for doubt in doubts}


def _why_not(scenario: Scenario, file: str | None, server: str | None) -> str:
    try:
        roads.check_measurable(scenario.sites)
    except InputError as error:
        return plain(error.problems[0].message)
    if file and roads.what_is_missing():
        return "This needs OSRM's own package, or a server."
    return "" if file or server else "Give a map file or a server first."


def _use(value: dict[str, Any], factor: float, server: str | None) -> None:
    own = tab()
    own.propose(
        lambda scenario: roads.measured(scenario, value, factor)[0],
        "Use the measured roads",
        then=partial(own.choose, MEASURED_BY, server),
    )
