"""A study's answer on its page: the button that searches, the progress, and the saved result."""

from functools import lru_cache
from typing import Any

import streamlit as st

from dashboard.components import widgets
from dashboard.session import current as state
from dashboard.session import desk as searches
from dashboard.text import md
from engine.scenario import Scenario
from engine.studies import Results, find_study, missing_inputs
from engine.workspace import Answer, Saved, Workspace, WorkspaceError


def ready_scenario(study: str) -> Scenario | None:
    """The open scenario, or else nothing and a notice of what the study lacks."""
    tab = state.current()
    problems = missing_inputs(study, tab.scenario) if tab.scenario else tab.errors
    if problems:
        widgets.problems(
            "This needs more from the scenario first.", problems, st.info if tab.scenario else st.error
        )
        with st.container(horizontal=True):
            widgets.link("data", "Enter it on the Data page")
            widgets.link("scenarios", "Or open a sample")
    return None if problems else tab.scenario


def answer(study: str, *, seconds: float = 5.0) -> Answer | None:
    """Show the controls, and return the study's latest answer; nothing while there is none.

    A scenario that has no answer yet is searched at once. An answer to earlier inputs is still returned, under a
    notice, so draw it with `answer.scenario`.
    """
    scenario = ready_scenario(study)
    if scenario is None:
        return None
    st.session_state.setdefault(f"{study}.seconds", float(seconds))
    found = latest(study)
    last = searches.current(state.current().saved, study)
    if found is None and (
        last is None or (last.job is None and last.revision != state.current().saved.revision)
    ):
        search(study)
    running = searches.current(state.current().saved, study)
    job = running and running.job
    found = latest(study)
    stale = found is not None and found.scenario != scenario
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(
            "Plan again",
            key=f"{study}.again",
            icon=":material/refresh:",
            on_click=search,
            args=(study,),
            type="primary" if stale else "secondary",
            disabled=bool(job),
        )
        _advanced(study)
        if found and not job:
            st.caption(_provenance(found.results))
    notices = st.container()
    with notices:
        if running and job:
            widgets.progress(job, scenario, key=study, finished=lambda: running.job is None)
        elif running and running.error:
            st.error(md(running.error))
        if stale:
            st.warning(
                "The inputs have changed since this answer was found." + ("" if job else " Press Plan again.")
            )
    return found


def search(study: str, **how: Any) -> None:
    """Search the open scenario with the page's settings; `how` adds arguments of `run_study`, such as `starts`."""
    tab, chosen = state.current(), st.session_state
    if tab.scenario is None or missing_inputs(study, tab.scenario):
        return
    if tab.trouble:
        st.toast("Save or drop your last edit first.")
        return
    settings: dict[str, Any] = {"method": "auto", "seconds": 5.0, "seed": 0}
    settings = {name: chosen.get(f"{study}.{name}", default) for name, default in settings.items()}
    settings |= how
    before = latest(study)
    if before and settings["method"] == "auto":  # Carrying on from the last plan, it can only get better.
        how.setdefault("starts", {mode: result.plan for mode, result in before.results.items()})
        how.setdefault("options", dict(before.options))
    searches.start(tab.saved, tab.scenario, study, **(settings | how))


def latest(study: str, saved: Saved | None = None) -> Answer | None:
    """The answer to a scenario's inputs, else its last answer to earlier ones. By default, of the open scenario."""
    saved, store = saved or state.current().saved, searches.workspace()
    if (last := searches.current(saved, study)) and last.unsaved:
        return last.unsaved
    stamp = store.answer_stamp(saved, study)
    return _read(store, study, *stamp) if stamp else None


def keep(study: str, changed: Answer) -> None:
    """Save an answer that the planner has changed by hand."""
    try:
        searches.workspace().save_answer(state.current().saved.revision, study, changed)
    except WorkspaceError as error:
        st.toast(md(f"The change is not saved. {error}"), duration="long")


@lru_cache(maxsize=12)
def _read(store: Workspace, study: str, revision: int, saved_at: float) -> Answer | None:
    return store.read_answer(revision, study)


def _advanced(study: str) -> None:
    methods = find_study(study).methods
    with st.popover("Advanced", icon=":material/tune:"):
        st.selectbox(
            "Method",
            list(methods),
            format_func=lambda name: f"{name}: {methods[name].help}",
            key=f"{study}.method",
            persist_state="session",
            help="The papers' methods are here for comparison.",
        )
        st.number_input(
            "Search time (seconds)",
            0.5,
            3600.0,
            step=5.0,
            key=f"{study}.seconds",
            persist_state="session",
            help="A longer search tends to find a better plan. Stop keeps the best so far.",
        )
        st.number_input(
            "Seed",
            0,
            2**31 - 1,
            key=f"{study}.seed",
            persist_state="session",
            help="Another seed searches another way.",
        )


def _provenance(results: Results) -> str:
    first = next(iter(results.values()))
    if first.seed is None:
        return "Edited by hand." if first.method == "edited" else ""
    proven = " Proven optimal." if all(result.optimal for result in results.values()) else ""
    return f"Found by {first.method} in {sum(result.seconds for result in results.values()):.1f} s.{proven}"
