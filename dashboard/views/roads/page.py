"""Roads: real distances and times in place of straight lines, and positions for addresses."""

import streamlit as st

from dashboard.components import confirm, widgets
from dashboard.session.current import tab
from dashboard.session.wording import problem_text
from dashboard.text import count, md
from dashboard.views.roads import addresses, measuring, positions, source
from engine.scenario import Scenario
from engine.scenario.road_status import road_status, stale_roads
from engine.scenario.travel import is_geographic
from engine.service import roads


def page() -> None:
    own = tab()
    scenario = own.scenario
    sites = scenario.sites if scenario else roads.listed_sites(own.tables)
    unplaced = [site for site in sites if site.lat is None and site.x is None]
    if scenario is None and not unplaced:
        widgets.problems(
            "These must be mended first.", [problem_text(e, own.tables) for e in own.state.errors]
        )
        widgets.link("data", "Mend them on the Data page")
        return
    widgets.verdict(
        _verdict(scenario) if scenario else f"{count(len(unplaced), 'site')} must still be put on the map."
    )
    confirm.show()
    if not is_geographic(sites) and not roads.sought(sites):
        st.info("Roads need sites that have latitude and longitude, or an address.")
        widgets.link("data", "Enter them on the Data page")
        return
    left, right = st.columns([2, 3], gap="medium")
    with left:
        with st.container():
            if found := scenario and stale_roads(scenario):
                st.warning(md(" ".join(found)))
        file, server = source.choose()
        with st.container():
            matches = addresses.show(sites, file)
        with st.container():
            in_doubt = measuring.show(scenario, file, server)
    with right:
        with st.container():
            addresses.table(sites, matches)
        positions.show(sites, in_doubt)


def _verdict(scenario: Scenario) -> str:
    status = road_status(scenario)
    if status.all_straight:
        return "The distances are straight lines. Measure the roads for a plan that can be driven."
    if lacking := {site.id for site in (*status.moved, *status.straight)}:
        return f"The roads of {count(len(lacking), 'site')} must be measured."
    if any(site.routed_at for site in scenario.sites):
        return f"All {status.count:,} sites have measured distances and times."
    own = scenario.distance_table is not None
    return "The distances are from your own table." if own else "The distances come from x and y."
