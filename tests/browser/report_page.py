"""The dashboard's own frame and answer, with the report buttons and the downloads alone under them."""

import streamlit as st

from dashboard.components import answer as solving
from dashboard.components import downloads, frame, report
from dashboard.headlines.headline import Headline
from dashboard.session.current import tab
from engine.scenario import apply_overrides
from engine.service import Budget


def dearer():
    tab().change(lambda scenario: apply_overrides(scenario, {"vehicles.fixed_cost": 99}), "Dearer")


def one_truck():
    tab().change(lambda scenario: apply_overrides(scenario, {"vehicles.count": 1}), "One truck")
    tab().search("delivery", Budget(1), "direct")


frame.enter("delivery")
if tab().standing("delivery") is None and not tab().desk.plans.search_job(tab().state, "delivery"):
    tab().search("delivery", Budget(1), "direct")  # The usual search would be compiled first.
st.button("Dearer trucks", on_click=dearer)
st.button("One truck", on_click=one_truck)
st.button("Search long", on_click=tab().search, args=("delivery", Budget(3000), "genetic"))
if answer := solving.show("delivery", "?", lambda _: Headline("An answer.")):
    result = answer.results[None]
    with st.container(key="own"):
        report.button("delivery", answer)
    with st.container(key="both"):
        report.comparison_button(("Shop", "Other"), (result, result))
    downloads.of_result(result)
    downloads.csv_button("Trips (CSV)", "trips", lambda: downloads.tables(result)["routes"], "trips")
