"""One-click analyses that run in the background and are remembered for the inputs that they were run on."""

from collections.abc import Callable, Hashable
from typing import Any

import streamlit as st

from dashboard.components import widgets
from dashboard.session import current as state
from dashboard.text import md
from engine.solving.background import Job


def cancel(key: str, but: Hashable = None) -> dict[Hashable, Job]:
    """Cancel the work that is running under this key, except that on the inputs `but`. Gives the jobs that remain."""
    jobs: dict[Hashable, Job] = st.session_state.setdefault(f"task.{key}", {})
    for inputs in [inputs for inputs, job in jobs.items() if inputs != but and not job.finished]:
        jobs.pop(inputs).cancel()
    return jobs


def task(
    key: str,
    inputs: Hashable,
    function: Callable[..., Any],
    *args: Any,
    button: str | None,
    partial: Callable[[list[Any]], None] | None = None,
    remembered: int = 4,
    **kwargs: Any,
) -> Any:
    """Show a button that runs `function(*args, watch=..., **kwargs)`, and return its value once there is one.

    `inputs` stands for all that the value depends on, such as `(scenario, prices)`. With `button=None` the work
    starts by itself. While it runs, `partial` draws the parts that it has delivered. Work on other inputs under
    the same `key` is cancelled.
    """
    jobs = cancel(key, but=inputs)

    def begin() -> None:
        jobs.pop(inputs, None)
        jobs[inputs] = Job(function, *args, **kwargs)
        if len(jobs) > remembered:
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
