"""A study's answer on its page: the button that searches, the progress, the plan's history, and the plan."""

from collections.abc import Sequence

import streamlit as st

from dashboard.components import history, jobs, widgets
from dashboard.session.current import kept, tab
from dashboard.session.desk import USUAL_SECONDS
from dashboard.text import md
from engine.scenario import Problem, Scenario
from engine.service import Answer, Budget, Job, Standing, find_study, missing_inputs

_SECONDS = {"crossdock": 60.0, "network": 8.0}


def ready_scenario(study: str, also: Sequence[Problem] = ()) -> Scenario | None:
    """The open scenario, or else nothing and a notice of what the study lacks, with the page's own needs `also`."""
    scenario = tab().scenario
    problems = [*missing_inputs(study, scenario), *also] if scenario else tab().state.errors
    if problems:
        widgets.problems(
            "This needs more from the scenario first.", problems, st.info if scenario else st.error
        )
        with st.container(horizontal=True):
            widgets.link("data", "Enter it on the Data page")
            widgets.link("scenarios", "Or open a sample")
    return None if problems else scenario


def show(study: str, also: Sequence[Problem] = ()) -> Answer | None:
    """Show the controls, and return the study's latest answer; nothing while there is none.

    A scenario that has no answer yet is searched at once. An answer to earlier inputs is still returned, under a
    notice, so draw it with `answer.scenario`.
    """
    own = tab()
    if (scenario := ready_scenario(study, also)) is None:
        return None
    job = None if own.trouble else own.desk.plans.see_to(own.state, study, _budget(study))
    running = job if job and not job.finished else None
    standing = own.show(study)  # After the look at the job, so that one which ends meanwhile is not missed.
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(
            "Plan again",
            key=f"{study}.again",
            icon=":material/refresh:",
            on_click=search,
            args=(study,),
            type="primary" if standing is None or standing.stale else "secondary",
            disabled=bool(running),
        )
        _advanced(study)
        if standing:
            history.controls(standing)
            st.caption(md(_provenance(standing)))
    with st.container():
        if running:
            jobs.progress(running, scenario, key=study)
        elif job and job.error:
            st.error(md(job.error))
        if standing:
            _notices(standing, running)
    return standing.answer if standing else None


def search(study: str, method: str | None = None) -> None:
    """Search the open scenario with the settings under Advanced."""
    own, methods = tab(), find_study(study).methods
    chosen = method or own.choices.get(f"{study}.method", "auto")
    own.search(
        study, _budget(study), chosen if chosen in methods else "auto", own.choices.get(f"{study}.seed", 0)
    )


def _budget(study: str) -> Budget:
    return Budget(tab().choices.get(f"{study}.seconds", _SECONDS.get(study, USUAL_SECONDS)))


def _notices(standing: Standing, running: Job | None) -> None:
    if standing.unsaved:
        st.error(md(standing.unsaved))
    if standing.stale:
        st.warning(
            "The inputs have changed since this answer was found." + ("" if running else " Press Plan again.")
        )
    elif standing.is_stopgap:
        next_step = (
            "A better plan will take its place by itself."
            if running
            else "Press Plan again for a better one."
        )
        st.info(f"This is the plan of daily deliveries, which needs no search. {next_step}")
    history.offer(standing)


def _advanced(study: str) -> None:
    methods = find_study(study).methods
    with st.popover("Advanced", icon=":material/tune:"):
        method = st.selectbox(
            "Method",
            list(methods),
            format_func=lambda name: methods[name].title,
            help="The papers' methods are here for comparison.",
            **kept(f"{study}.method", "auto", methods),
        )
        st.caption(f"{methods[method].help}.")
        st.number_input(
            "Search time (seconds)",
            0.5,
            3600.0,
            step=5.0,
            help="A longer search tends to find a better plan. Stop keeps the best so far.",
            **kept(f"{study}.seconds", _budget(study).seconds),
        )
        st.number_input(
            "Seed", 0, 2**31 - 1, help="Another seed searches another way.", **kept(f"{study}.seed", 0)
        )


def _provenance(standing: Standing) -> str:
    results = list(standing.answer.results.values())
    if (
        results[0].seed is None
        or (method := find_study(standing.study).methods.get(results[0].method)) is None
    ):
        return "Edited by hand." if results[0].method == "edited" else ""
    proven = " Proven optimal." if all(result.optimal for result in results) else ""
    return f"{method.title}, {sum(result.seconds for result in results):.1f} s.{proven}"
