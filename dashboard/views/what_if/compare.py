"""Two scenarios side by side: the inputs that differ, the cost lines and the maps."""

import pandas as pd
import streamlit as st

from dashboard.charts.maps import result_map
from dashboard.components import forecasting, jobs, report, widgets
from dashboard.headlines.comparison import are_comparable, headline
from dashboard.session.current import kept, tab
from dashboard.session.wording import TABLE_TITLES, problem_text
from dashboard.tables import tables
from dashboard.text import count, md, short_names
from dashboard.views.what_if.points import pick_mode
from engine.scenario import Scenario
from engine.service import Budget, Result, State, missing_inputs
from engine.service.expected import on_average
from engine.service.whatif import differences

_SECONDS = 5.0
_SIDES = ("This one", "The other")
_LONGEST_NAME = 56


def show(study: str, scenario: Scenario) -> None:
    scenarios, own = tab().desk.scenarios, tab().state
    every = scenarios.names() | {own.id: tab().name}
    others = {number: name for number, name in short_names(every, _LONGEST_NAME).items() if number != own.id}
    if not others:
        st.info(
            "There is only one scenario. Make a copy and change it, or keep a slider's position as a scenario."
        )
        widgets.link("scenarios", "Scenarios")
        return
    top, row = st.container(), st.container(horizontal=True, vertical_alignment="bottom")
    with row:
        other = st.selectbox(
            "Compare with",
            list(others),
            format_func=others.__getitem__,
            width=480,
            **kept("compare.with", next(iter(others)), others),
        )
        mode = pick_mode(study, "compare")
    state = scenarios.latest(other)
    if not forecasting.can_plan(state.scenario, state.id):
        return
    if problems := state.errors or missing_inputs(study, state.valid()):
        lines = (problem_text(problem, state.tables) for problem in problems)
        widgets.problems("That scenario cannot be planned as it stands.", lines)
        return
    names = tab().name, every[other]
    first, second = _result(study, own, mode), _result(study, state, mode)
    if first and second:
        brief = headline(names, (first, second))
        with top:
            widgets.verdict(brief.sentence)
            if brief.more:
                st.markdown(md(" ".join(brief.more)))
            widgets.figures(brief.figures, "compare")
        with row:
            report.comparison_button(names, (first, second))
        _plans(dict(zip(_SIDES, (first, second), strict=True)), comparable=are_comparable((first, second)))
    _differences(scenario, state.valid())


def _differences(first: Scenario, second: Scenario) -> None:
    rows = [[TABLE_TITLES[d.table], d.row, d.input, d.first, d.second] for d in differences(first, second)]
    st.markdown(f"**Inputs that differ: {len(rows):,}**")
    if rows:
        widgets.table(pd.DataFrame(rows, columns=["Table", "Row", "Input", *_SIDES]))


def _result(study: str, state: State, mode: str | None) -> Result | None:
    """The scenario's plan for its present inputs. One is searched for if there is none."""
    plans, budget = tab().desk.plans, Budget(_SECONDS)
    job = plans.see_to(state, study, budget, renew=True)
    running, standing = job and not job.finished, plans.standing(state, study)
    if standing and not standing.stale and not (standing.is_stopgap and running):
        return standing.answer.results[mode]
    if job and running:
        jobs.progress(job, state.scenario, key=f"compare.{state.id}")
        return None
    st.error(md(job.error if job and job.error else "The search was stopped before it had a plan."))
    st.button(
        "Plan it now",
        key=f"compare.{state.id}",
        on_click=tab().search,
        args=(study, budget),
        kwargs={"of": state},
    )
    return None


def _plans(results: dict[str, Result], *, comparable: bool) -> None:
    """Cost lines that are not comparable get a chart each, in their own currency."""
    for name, result in results.items():
        if result.violations:
            st.warning(
                md(f"{name}: the plan breaks {count(len(result.violations), 'rule')}. {result.violations[0]}")
            )
    if comparable:
        widgets.costs(
            {name: on_average(each) for name, each in results.items()}, next(iter(results.values())).scenario
        )
    for name, result in () if comparable else results.items():
        st.markdown(f"**{md(name)}**")
        widgets.costs({name: on_average(result)}, result.scenario)
    longest = max((result.scenario for result in results.values()), key=lambda scenario: scenario.days)
    days = sorted(
        {
            int(day)
            for result in results.values()
            for day in next(iter(tables(result).values())).get("day", ())
        }
    )
    day = widgets.pick_day(longest, "compare.day", days) if days else 1
    for column, (name, result) in zip(st.columns(2), results.items(), strict=True):
        with column:
            st.markdown(f"**{md(name)}**")
            widgets.show_map(result_map(result, day), f"compare.map.{name == next(iter(results))}", 420)
