"""Two scenarios side by side: the inputs that differ, the cost lines and the maps."""

from dataclasses import asdict
from functools import lru_cache

import pandas as pd
import streamlit as st

from dashboard.charts.maps import result_map
from dashboard.components import answer as solving
from dashboard.components import widgets
from dashboard.session import current as state
from dashboard.session import desk as searches
from dashboard.text import count, md, money
from engine.files.tables import read_tables
from engine.scenario import InputError, Scenario, refuse
from engine.solving import Result
from engine.studies import find_study, missing_inputs
from engine.whatif.differences import differences
from engine.workspace import Saved, Workspace

_SECONDS = 5.0


@lru_cache(maxsize=4)
def _read(store: Workspace, revision: int) -> tuple[Saved, Scenario]:
    saved = store.read(revision)
    return saved, read_tables(saved.tables).scenario


def show(study: str, scenario: Scenario) -> None:
    store, own = searches.workspace(), state.current().saved
    others = {number: name for number, name in store.names().items() if number != own.scenario}
    if not others:
        st.info(
            "There is only one scenario. Make a copy and change it, or keep a slider's position as a scenario."
        )
        widgets.link("scenarios", "Scenarios")
        return
    with st.container(horizontal=True):
        other = st.selectbox("Compare with", list(others), format_func=others.__getitem__, width=520)
        mode = st.selectbox("Mode", find_study(study).modes, width=220) if find_study(study).modes else None
    try:
        saved, theirs = _read(store, store.latest_revision(other) or 0)
        refuse(missing_inputs(study, theirs))
    except InputError as error:
        widgets.problems("That scenario cannot be planned as it stands.", error.problems)
        return
    names = state.name(), others[other]
    first, second = _result(study, own, scenario, mode), _result(study, saved, theirs, mode)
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


def _result(study: str, saved: Saved, scenario: Scenario, mode: str | None) -> Result | None:
    """The scenario's plan for its present inputs. One is searched for if there is none."""
    answer, search = solving.latest(study, saved), searches.current(saved, study)
    if answer and answer.scenario == scenario:
        return answer.results[mode]
    if search and search.error and search.revision == saved.revision:
        st.error(md(search.error))
        return None
    running = search if search and search.job else searches.start(saved, scenario, study, seconds=_SECONDS)
    if job := running.job:
        widgets.progress(job, scenario, key=f"compare.{saved.scenario}", finished=lambda: running.job is None)
    return None


def _plans(results: dict[str, Result]) -> None:
    for name, result in results.items():
        if result.violations:
            st.warning(
                md(
                    f"The plan for '{name}' breaks {count(len(result.violations), 'rule')}. {result.violations[0]}"
                )
            )
    widgets.costs(results)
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
            widgets.show_map(result_map(result, day), 420)
