"""The dashboard's own frame, with the report buttons and the downloads alone in it."""

import streamlit as st

from dashboard.components import downloads, frame, jobs, report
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
    tab().search("delivery", Budget(1), "direct")
st.button("Dearer trucks", on_click=dearer)
st.button("One truck", on_click=one_truck)
st.button("Search long", on_click=tab().search, args=("delivery", Budget(3000), "genetic"))
if (job := tab().desk.plans.search_job(tab().state, "delivery")) and not job.finished:
    jobs.progress(job, tab().scenario, key="delivery")
if standing := tab().show("delivery"):
    st.text("An answer.")
    answer = standing.answer
    result = answer.results[None]
    report.button("delivery", answer)
    with st.container(key="both"):
        report.comparison_button(("Shop", "Other"), (result, result))
    downloads.of_result(result)
    downloads.csv_button("Trips (CSV)", "trips", lambda: downloads.tables(result)["routes"], "trips")
