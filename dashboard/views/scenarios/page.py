"""Scenarios: naming, copying, deleting and restoring them, and opening samples."""

import datetime as dt
from functools import cache

import streamlit as st

from dashboard.components import widgets
from dashboard.session import current as state
from dashboard.session.desk import workspace
from dashboard.text import count, md
from engine.files import load, samples
from engine.files.tables import tables_of
from engine.scenario import Scenario
from engine.scenario.usage import ignored_inputs
from engine.studies import STUDIES, missing_inputs

_sample = cache(load)


def page() -> None:
    st.subheader(md(state.name()), anchor=False)
    widgets.tabs("scenarios.tab", {"This scenario": _manage, "Samples": _samples})


def _manage() -> None:
    saved, name = state.current().saved, state.name()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        renamed = st.text_input("Name", name, key=f"name.{saved.scenario}.{name}", width=420)
        if renamed.strip() != name:
            workspace().rename(saved.scenario, renamed)
            st.rerun()
        st.button(
            "Make a copy",
            on_click=state.create,
            args=(f"{name} (copy)", state.current().tables, f"Copied from {name}"),
        )
        if st.button("Delete…"):
            _confirm_delete(saved.scenario, name)
    st.markdown(
        "**Earlier states.** Every edit is saved. Restoring a state is a new edit, so it loses nothing."
    )
    history = {
        revision.id: f"{dt.datetime.fromtimestamp(revision.saved_at):%d %b %Y, %H:%M:%S}: {revision.note}"
        for revision in workspace().history(saved.scenario)
    }
    if len(history) < 2:
        st.caption("There is no earlier state yet.")
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        earlier = st.selectbox("State", list(history)[1:], format_func=history.__getitem__, width=620)
        if st.button("Restore"):
            state.save(
                workspace().read(earlier).tables,
                f"Restored the state of {history[earlier].partition(': ')[0]}",
            )
            st.rerun()
    st.caption(md(f"Now: {history.get(saved.revision, '')}"))


@st.dialog("Delete this scenario?")
def _confirm_delete(scenario: int, name: str) -> None:
    st.markdown(md(f"'{name}' goes for good, with its earlier states and its plans."))
    with st.container(horizontal=True):
        if st.button("Delete for good", type="primary"):
            workspace().delete(scenario)
            state.switch(None)
            st.rerun()
        if st.button("Keep it"):
            st.rerun()


def _samples() -> None:
    st.caption("A sample opens as a new scenario, which you can change freely.")
    names = samples()
    for start in range(0, len(names), 3):
        for column, name in zip(st.columns(3), names[start : start + 3], strict=False):
            scenario = _sample(name)
            with column, st.container(border=True, height="stretch"):
                st.markdown(
                    f"**{md(scenario.settings.title or name)}** · {count(len(scenario.active('store')), 'store')}"
                )
                st.caption(md(scenario.settings.description))
                if st.button("Open", key=f"sample.{name}"):
                    state.create(scenario.settings.title or name, tables_of(scenario), "Opened the sample")
                    widgets.go_to(_best_study(scenario))


def _best_study(scenario: Scenario) -> str:
    """The study that can run and uses the most of the scenario's inputs."""
    return min(
        STUDIES,
        key=lambda study: (bool(missing_inputs(study, scenario)), len(ignored_inputs(scenario, study))),
    )
