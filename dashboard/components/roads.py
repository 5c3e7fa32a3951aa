"""What a study's page says about the roads under its plan."""

import streamlit as st

from dashboard.components import jobs, widgets
from dashboard.session.current import tab
from dashboard.text import md
from engine.scenario import Scenario
from engine.scenario.road_status import labels, road_status, stale_roads
from engine.service import Answer, roads

MEASURED_BY = "roads.measured_by"
"""The choice that holds the server with which the planner last measured this scenario, if it was a server."""


def notice(scenario: Scenario) -> None:
    found = stale_roads(scenario)
    if by_town := [site for site in scenario.sites if site.located in ("postcode", "town")]:
        found.append(f"Placed only by their town or postcode: {labels(by_town)}.")
    if found or road_status(scenario).all_straight:
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            if found:
                st.warning(md(" ".join(found)))
            else:
                st.caption(
                    "This plan rests on straight lines between the sites, not on roads.", width="content"
                )
            widgets.link("roads", "Check the roads" if found else "Measure the roads")


def offer_look_up() -> None:
    if roads.sought(roads.listed_sites(tab().tables)):
        widgets.link("roads", "Look up the addresses of the sites that have no position")


def fetch_courses(answer: Answer) -> None:
    """Have the server that measured the roads say how the plan's own run. A map file needs no asking."""
    own = tab()
    if not (server := own.choices.get(MEASURED_BY)) or not (
        legs := roads.lacking_courses(answer.results.values())
    ):
        return
    work = roads.courses(legs, server)
    job = own.desk.jobs.last(own.state.id, work.name)
    # What failed is not asked again unbidden, even though each try leaves fewer legs.
    tried = st.session_state.get("roads.courses") is answer.results
    if job is None or (job.finished and not tried and not job.inputs.startswith(work.inputs)):
        job = own.desk.analyses.start(own.state, work)
        st.session_state["roads.courses"] = answer.results
    if not job.finished:
        jobs.progress(job, None, key=work.name)
        return
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.caption(md(f"The distances are those of roads, but some are drawn as straight lines. {job.error}"))
        st.button("Ask again", on_click=own.start, args=(work,))
