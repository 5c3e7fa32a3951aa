"""An analysis on a page: its button, its progress, and its value, which is kept for the inputs that it ran on."""

from collections.abc import Callable
from typing import Any, TypeVar

import streamlit as st

from dashboard.components import jobs
from dashboard.session.current import tab
from dashboard.session.wording import plain
from dashboard.text import md
from engine.service import Analysis

Value = TypeVar("Value")


def analyse(
    analysis: Analysis[Value], button: str | None, partial: Callable[[list[Any]], None] | None = None
) -> Value | None:
    """The value, once there is one. With no `button`, the work starts by itself.

    While it runs, `partial` draws the parts that it has delivered.
    """
    own = tab()
    outcome = own.desk.analyses.outcome(own.state, analysis)
    job = outcome.job
    if button is None and job is None and outcome.value is None:
        job = own.desk.analyses.start(own.state, analysis)
    running = outcome.running or job is not outcome.job
    if button is None and not running and (outcome.value is None or outcome.stopped):
        st.caption(md(f"{analysis.title}: this did not run to its end."))
        button = "Run it again"
    if button:
        kind: Any = "primary" if outcome.value is None or outcome.outdated else "secondary"
        key = f"start.{analysis.name}"
        st.button(button, key=key, on_click=own.start, args=(analysis,), disabled=running, type=kind)
    if job and running:
        jobs.progress(job, own.scenario, key=analysis.name, partial=partial)
    elif job and job.error:
        st.error(md(plain(job.error)))
    if outcome.outdated:
        st.warning("The plan has changed since this was worked out. Run it again to start from the new plan.")
    return outcome.value
