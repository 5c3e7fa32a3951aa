"""Two scenarios side by side: the inputs that differ, the cost lines and the maps."""

from dataclasses import asdict

import pandas as pd
import streamlit as st

from dashboard.charts.maps import result_map
from dashboard.components import jobs, widgets
from dashboard.session.current import kept, tab
from dashboard.text import count, md, money
from engine.scenario import InputError, Scenario, refuse
from engine.service import Budget, Result, State, find_study, missing_inputs
from engine.service.whatif import differences

_SECONDS = 5.0


def show(study: str, scenario: Scenario) -> None:
    scenarios, own = tab().desk.scenarios, tab().state
    others = {number: name for number, name in scenarios.names().items() if number != own.id}
    if not others:
        st.info(
            "There is only one scenario. Make a copy and change it, or keep a slider's position as a scenario."
        )
        widgets.link("scenarios", "Scenarios")
        return
    with st.container(horizontal=True):
        other = st.selectbox(
            "Compare with",
            list(others),
            format_func=others.__getitem__,
            width=520,
            **kept("compare.with", next(iter(others)), others),
        )
        mode = st.selectbox("Mode", find_study(study).modes, width=220) if find_study(study).modes else None
    try:
        state = scenarios.latest(other)
        refuse(missing_inputs(study, theirs := state.valid()))
    except InputError as error:
        widgets.problems("That scenario cannot be planned as it stands.", error.problems)
        return
    names = tab().name, others[other]
    first, second = _result(study, own, mode), _result(study, state, mode)
    if first and second:
        gain = first.profit - second.profit
        widgets.verdict(
            f"'{names[0]}' earns {money(scenario, abs(gain))} {'more' if gain >= 0 else 'less'} than '{names[1]}'."
        )
        _plans(dict(zip(names, (first, second), strict=True)))
    found = differences(scenario, theirs)
    st.markdown(f"**Inputs that differ: {len(found):,}**")
    if found:
        widgets.table(
            pd.DataFrame(map(asdict, found)).rename(columns={"first": "This scenario", "second": "The other"})
        )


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


def _plans(results: dict[str, Result]) -> None:
    for name, result in results.items():
        if result.violations:
            st.warning(
                md(
                    f"The plan for '{name}' breaks {count(len(result.violations), 'rule')}. {result.violations[0]}"
                )
            )
    widgets.costs(results, next(iter(results.values())).scenario)
    longest = max((result.scenario for result in results.values()), key=lambda scenario: scenario.days)
    days = sorted(
        {
            int(day)
            for result in results.values()
            for day in next(iter(result.tables().values())).get("day", ())
        }
    )
    day = widgets.pick_day(longest, "compare.day", days) if days else 1
    for column, (name, result) in zip(st.columns(2), results.items(), strict=True):
        with column:
            st.markdown(f"**{md(name)}**")
            widgets.show_map(result_map(result, day), f"compare.map.{name == next(iter(results))}", 420)
