"""The wait for a forecast, on any page that needs it."""

import streamlit as st

from dashboard.components import jobs
from dashboard.session.current import tab
from dashboard.session.wording import plain
from dashboard.text import md
from engine.scenario import Scenario
from engine.service.forecast import forecast_job


def _again(scenario: Scenario) -> None:
    forecast_job(tab().desk.jobs, tab().state.id, scenario, again=True)


def is_ready(scenario: Scenario) -> bool:
    """Whether the forecast is at hand. If not, it is made as a job, and the page shows how far that is."""
    own = tab()
    job = forecast_job(own.desk.jobs, own.state.id, scenario)
    if job is None:
        return True
    if job.finished:
        st.warning(md(plain(job.error or "The forecast was stopped.")))
        st.button("Forecast again", type="primary", on_click=_again, args=(scenario,))
    else:
        st.info(
            "The forecast is being worked out from the sales. It is kept, so this is needed only after a change."
        )
        jobs.progress(job, None, key="forecast")
    return False
