"""The wait for a forecast, on any page that needs it."""

import streamlit as st

from dashboard.components import jobs
from dashboard.session.current import tab
from dashboard.session.wording import plain
from dashboard.text import md
from engine.scenario import Scenario
from engine.service.forecast import forecast_job


def _again(owner: int, scenario: Scenario) -> None:
    forecast_job(tab().desk.jobs, owner, scenario, again=True)


def is_ready(scenario: Scenario, owner: int | None = None) -> bool:
    """Whether the forecast is at hand. If not, it is made as a job, and the page shows how far that is.

    The job belongs to the open scenario, or to the one whose id is `owner`.
    """
    owner = tab().state.id if owner is None else owner
    job = forecast_job(tab().desk.jobs, owner, scenario)
    if job is None:
        return True
    if job.finished:
        st.warning(md(plain(job.error or "The forecast was stopped.")))
        st.button("Forecast again", type="primary", on_click=_again, args=(owner, scenario))
    else:
        st.info(
            "The forecast is being worked out from the sales. It is kept, so this is needed only after a change."
        )
        jobs.progress(job, None, key="forecast")
    return False


def can_plan(scenario: Scenario | None, owner: int | None = None) -> bool:
    """The same for any scenario: only one that plans on its forecast has to wait."""
    return not (scenario and scenario.plans_on_forecast) or is_ready(scenario, owner)
