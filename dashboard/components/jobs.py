"""Long work as the planner sees it: a bar for the job that a page waits for, and a list of all that is running."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from dashboard.session.current import tab
from dashboard.text import md, money
from engine.scenario import Scenario
from engine.service import Job

_BAR_SECONDS = 0.3
_LIST_SECONDS = 2.0


def _doing(job: Job) -> str:
    if job.stopping:
        return "Stopping…"
    if other := job.waits_for:
        return "Starting…" if other.stopping else _doing(other) if other.progress else f"{other.title}…"
    if not job.running:
        return "Waiting for other work to end…"
    if job.progress is None:
        return "Starting…"
    label = job.progress.label or "searching"
    return f"{label[0].upper()}{label[1:]}…"


def _stop_button(job: Job, key: str, **style: Any) -> None:
    about = "Keeps the best so far." if job.running and job.has_best_so_far else None
    label, about = ("End now", "Ends it at once, and keeps nothing.") if job.stopping else ("Stop", about)
    st.button(
        label, key=f"{key}.{job.stopping}", on_click=tab().desk.jobs.stop, args=(job,), help=about, **style
    )


def progress(
    job: Job, scenario: Scenario | None, *, key: str, partial: Callable[[list[Any]], None] | None = None
) -> None:
    """A bar with the best cost so far, and Stop. The page is drawn again when the job, or one before it, ends."""
    _bar(job, [each for each in job.after if not each.finished and not each.stopping], scenario, key, partial)


@st.fragment(run_every=_BAR_SECONDS)
def _bar(
    job: Job,
    before: list[Job],
    scenario: Scenario | None,
    key: str,
    partial: Callable[[list[Any]], None] | None,
) -> None:
    if any(each.finished for each in (job, *before)):
        st.rerun()
    now, text = job.progress, _doing(job)
    if now and now.cost is not None and scenario and not job.stopping:
        text += f" Best cost so far: {money(scenario, now.cost)}"
        if scenario.settings.price and now.profit is not None:
            text += f", for a profit of {money(scenario, now.profit)}"
        text += "" if now.feasible else "; it still breaks a rule"
    with st.container(horizontal=True, vertical_alignment="center"):
        st.progress(min(max(now.share, 0.0), 1.0) if now else 0.0, md(text))
        _stop_button(job, f"stop.{key}")
    if partial and (parts := list(job.parts)):
        partial(parts)


def running() -> None:
    """Every job of every scenario. A page that is drawn while there is none does not keep asking."""
    if tab().desk.jobs.unfinished():
        _list()


@st.fragment(run_every=_LIST_SECONDS)
def _list() -> None:
    desk = tab().desk
    if not (jobs := [job for job in desk.jobs.unfinished() if not job.cancelled]):
        return
    names = desk.scenarios.names()
    with st.container(border=True, key="jobs", gap="xsmall"):
        st.caption("**Running now**")
        for job in jobs:
            share = job.progress.share if job.progress else 0.0
            stage = (
                "stopping"
                if job.stopping
                else "waiting"
                if not job.running
                else f"{share:.0%}"
                if share
                else ""
            )
            about = ", ".join(filter(None, (names.get(job.owner or 0), stage)))
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                st.caption(md(f"{job.title} ({about})" if about else job.title))
                _stop_button(job, f"job.{job.number}")
