"""A study's answer on its page: the button that searches, the progress, the plan's history, and the plan."""

from collections.abc import Callable, Sequence
from typing import Any

import streamlit as st

from dashboard.components import history, jobs, method_options, report, roads, widgets
from dashboard.headlines.headline import Headline
from dashboard.session.current import kept, tab
from dashboard.session.desk import USUAL_SECONDS
from dashboard.session.wording import plain, problem_text
from dashboard.text import md
from engine.scenario import InputError, Problem, Scenario
from engine.service import TITLES, Answer, Budget, Job, Standing, find_study, missing_inputs

_SECONDS = {"crossdock": 60.0, "network": 8.0}
_SAMPLES = {
    "delivery": "grocer",
    "chain": "farm_produce",
    "crossdock": "crossdock_markets",
    "network": "depot_network",
}


def ready_scenario(study: str, also: Sequence[Problem] = ()) -> Scenario | None:
    """The open scenario, or else nothing and a notice of what the study lacks, with the page's own needs `also`."""
    scenario = tab().scenario
    problems = [*missing_inputs(study, scenario), *also] if scenario else tab().state.errors
    if problems:
        widgets.problems(
            "This needs more from the scenario first.",
            [problem_text(each, tab().tables) for each in problems],
            st.info if scenario else st.error,
        )
        if scenario is None:
            roads.offer_look_up()
        ways_on(study)
    return None if problems else scenario


def ways_on(study: str) -> None:
    """For a study that the open scenario does not fit."""
    with st.container(horizontal=True, vertical_alignment="center"):
        label, about = (
            f"Open the sample for {TITLES[study]}",
            "It opens as a new scenario, and yours stays as it is.",
        )
        st.button(label, help=about, on_click=tab().open_sample, args=(_SAMPLES[study],))
        widgets.link("data", "Or enter it on the Data page")


def show(
    study: str,
    question: str,
    headline: Callable[[Answer], Headline],
    also: Sequence[Problem] = (),
    *,
    with_report: bool = True,
) -> Answer | None:
    """Show the study's latest answer in brief, with its controls, and return it; the question while there is none.

    A scenario that has no answer yet is searched at once. An answer to earlier inputs is still returned, under a
    notice, so draw it with `answer.scenario`. Whatever `headline` itself draws goes among the notices.
    """
    own = tab()
    top = st.container(horizontal=True, vertical_alignment="center", gap="xsmall")
    sentence, below = top.container(key="verdict"), st.container(gap="xsmall")
    if (scenario := ready_scenario(study, also)) is None:
        sentence.subheader(question, anchor=False)
        return None
    job, refusal = _first_search(study)
    running = job if job and not job.finished else None
    standing = own.show(study)  # After the look at the job, so that one which ends meanwhile is not missed.
    with (controls := top.container(horizontal=True, width="content", gap="xsmall")):
        kind: Any = "primary" if standing is None or standing.stale else "secondary"
        st.button(
            "Plan again",
            key=f"{study}.again",
            on_click=search,
            args=(study,),
            type=kind,
            disabled=bool(running),
        )
        if standing:
            history.undo_and_redo(standing)
        _advanced(study, standing)
    # One container, however many notices it holds: a map that moved on the page would be loaded again.
    with st.container(gap="xsmall"):
        if running:
            jobs.progress(running, scenario, key=study)
        elif error := refusal or (job and job.error):
            st.error(md(plain(error)))
        if standing is None:
            sentence.subheader(question, anchor=False)
            return None
        _notices(standing, running)
        roads.notice(scenario)
        if not running:
            roads.fetch_courses(standing.answer)
        brief = headline(standing.answer)
        for result in standing.answer.results.values():
            widgets.caveats(result)
    with sentence:
        widgets.verdict(brief.sentence)
    with below:
        if brief.more:
            st.markdown(md(" ".join(brief.more)))
        widgets.figures(brief.figures, "answer")
    if with_report and not standing.is_stopgap:
        with controls:
            report.button(study, standing.answer)
    return standing.answer


def _first_search(study: str) -> tuple[Job | None, str]:
    """The job that the page waits for, or why the usual method will not start."""
    own = tab()
    try:
        return None if own.trouble else own.desk.plans.see_to(own.state, study, _budget(study)), ""
    except InputError as error:
        hint = " The methods are under Advanced." * ("Choose the method" in str(error))
        return None, "" if own.notice else f"{error}{hint}"


def search(study: str, method: str | None = None) -> None:
    """Search the open scenario with the settings under Advanced."""
    own, methods = tab(), find_study(study).methods
    chosen = method or own.choices.get(f"{study}.method", "auto")
    chosen = chosen if chosen in methods else "auto"
    seed = own.choices.get(f"{study}.seed", 0)
    own.search(study, _budget(study), chosen, seed, tuning=method_options.chosen(study, chosen))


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


def _advanced(study: str, standing: Standing | None) -> None:
    methods = find_study(study).methods
    with st.popover("Advanced", help="The method, the search time and earlier plans"):
        if standing:
            st.caption(md(_provenance(standing)))
            history.earlier(standing)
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
        method_options.fields(study, method)


def _provenance(standing: Standing) -> str:
    results = list(standing.answer.results.values())
    if (
        results[0].seed is None
        or (method := find_study(standing.study).methods.get(results[0].method)) is None
    ):
        return "Edited by hand." if results[0].method == "edited" else ""
    proven = " Proven optimal." if all(result.optimal for result in results) else ""
    title = method.title + method_options.in_words(results[0])
    return f"This plan: {title}, {sum(result.seconds for result in results):.1f} s.{proven}"
