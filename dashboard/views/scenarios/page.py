"""Scenarios: naming, copying, deleting and restoring them, and opening samples."""

from functools import cache

import streamlit as st

from dashboard.components import confirm, widgets
from dashboard.session.current import go_to, tab
from dashboard.session.wording import plain
from dashboard.text import count, md
from engine.scenario import Scenario
from engine.scenario.usage import ignored_inputs
from engine.service import STUDIES, missing_inputs, moment_text
from engine.service.files import load, samples

_sample = cache(load)


def page() -> None:
    st.subheader(md(tab().name), anchor=False)
    confirm.show()
    widgets.tabs("scenarios.tab", {"This scenario": _manage, "Samples": _samples})


def _manage() -> None:
    own, given = tab(), st.session_state
    name, state = f"name.{own.state.id}", f"state.{own.state.id}"
    given[name] = own.name
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.text_input("Name", key=name, on_change=lambda: own.rename(given[name]), width=420)
        about = "The copy has this scenario's plans and earlier states."
        st.button("Make a copy", on_click=lambda: own.copy(f"{own.name} (copy)"), help=about)
        if st.button("Delete…"):
            _confirm_delete(own.state.id, own.name)
    st.markdown(
        "**Earlier states.** Every edit is saved. Restoring a state is a new edit, so it loses nothing."
    )
    history = {
        revision.id: f"{moment_text(revision.saved_at)}: {plain(revision.note)}"
        for revision in own.desk.scenarios.history(own.state.id)
    }
    if len(history) < 2:
        st.caption("There is no earlier state yet.")
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.selectbox("State", list(history)[1:], format_func=history.__getitem__, key=state, width=620)
        st.button("Restore", on_click=lambda: own.restore(given[state]))
    st.caption(md(f"Now: {history.get(own.state.revision, '')}"))


@st.dialog("Delete this scenario?")
def _confirm_delete(scenario: int, name: str) -> None:
    st.markdown(
        md(f"'{name}' goes for good, with its earlier states and its plans. Work that runs on it is ended.")
    )
    with st.container(horizontal=True):
        if st.button("Delete for good", type="primary"):
            tab().delete(scenario)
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
                st.button("Open", key=f"sample.{name}", on_click=_open, args=(name,))


def _open(sample: str) -> None:
    tab().open_sample(sample)
    if tab().ok:
        go_to(_best_study(_sample(sample)))


def _best_study(scenario: Scenario) -> str:
    """The study that can run and uses the most of the scenario's inputs. Sales open on their forecast."""
    if scenario.plans_on_forecast:
        return "forecast"
    return min(
        STUDIES,
        key=lambda study: (bool(missing_inputs(study, scenario)), len(ignored_inputs(scenario, study))),
    )
