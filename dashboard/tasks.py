"""One-click analyses that run in the background and are remembered for the inputs that they were run on."""

from collections.abc import Callable, Hashable
from typing import Any

import streamlit as st

from dashboard import state, widgets
from dashboard.text import md
from engine.solving.background import Job

_REMEMBERED = 4


def task(
    key: str,
    inputs: Hashable,
    function: Callable[..., Any],
    *args: Any,
    button: str | None,
    partial: Callable[[list[Any]], None] | None = None,
    **kwargs: Any,
) -> Any:
    """Show a button that runs `function(*args, watch=..., **kwargs)`, and return its value once there is one.

    `inputs` stands for all that the value depends on, such as `(scenario, prices)`. With `button=None` the work
    starts by itself. While it runs, `partial` draws the parts that it has delivered. Work on other inputs under
    the same `key` is cancelled.
    """
    jobs: dict[Hashable, Job] = st.session_state.setdefault(f"task.{key}", {})
    for other in [other for other, job in jobs.items() if other != inputs and not job.finished]:
        jobs.pop(other).cancel()

    def begin() -> None:
        jobs.pop(inputs, None)
        jobs[inputs] = Job(function, *args, **kwargs)
        if len(jobs) > _REMEMBERED:
            del jobs[next(iter(jobs))]

    if button is None and inputs not in jobs:
        begin()
    job = jobs.get(inputs)
    finished = job is not None and job.finished
    if button or (job and job.error):
        running = job is not None and not finished
        kind: Any = "secondary" if job else "primary"
        st.button(button or "Try again", key=f"start.{key}", on_click=begin, disabled=running, type=kind)
    if job is None:
        return None
    if not finished:
        widgets.progress(job, state.current().scenario, key=key, partial=partial)
    elif job.error:
        st.error(md(job.error))
    return job.value if finished else None
