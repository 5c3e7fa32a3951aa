"""The what-if sliders beside each study's page."""

from typing import Any

import streamlit as st

from dashboard.components.analysis import analyse
from dashboard.components.products import pick_product
from dashboard.headlines.headline import chances, verb
from dashboard.session.current import tab
from dashboard.session.wording import plain
from dashboard.text import changes_text, md, mode_name, money
from engine.scenario import InputError, Key, Overrides, Scenario, apply_overrides
from engine.service import Answer, Result, Results, missing_inputs
from engine.service.expected import expected_of, gain, on_average, only_misses_target
from engine.service.files import tables_of
from engine.service.whatif import (
    as_planned,
    dial,
    keys_for,
    new_plan,
)


def show(study: str) -> None:
    scenario = tab().scenario
    if scenario is None or missing_inputs(study, scenario):
        return
    standing = tab().standing(study)
    with st.sidebar:
        about = "Move a slider to see what today's plan would earn, and what a new plan would."
        st.subheader("What if", anchor=False, help=about)
        if standing is None or standing.stale or standing.is_stopgap:
            st.caption("The sliders come once there is a plan for the present inputs.")
            return
        dials = st.container()
    _panel(study, scenario, standing.answer, dials)


@st.fragment
def _panel(study: str, scenario: Scenario, answer: Answer, sidebar: Any) -> None:
    """The sliders are in the sidebar, and their effect at the foot of the page, where it covers none of them."""
    prefix = f"slider.{study}.{tab().state.revision}.{st.session_state.get('resets', 0)}"
    with sidebar:
        product = (
            pick_product(scenario, "slider.product", "For", width="stretch") if study == "delivery" else None
        )
    usual, rest = keys_for(scenario, study, product)
    others = {str(key): key for key in rest}
    dials = sidebar.container()
    more = sidebar.multiselect(
        "Add an input",
        list(others),
        format_func=lambda key: others[key].label,
        key=f"{prefix}.more.{product}",
        persist_state="session",
    )
    # A slider that was moved for another product stays in view, so that changes to several can be tried together.
    held = [key for key in st.session_state.get(f"{prefix}.moved", ()) if key not in (*usual, *rest)]
    with dials:
        positions = {
            key: _slider(scenario, key, prefix) for key in (*usual, *map(others.__getitem__, more), *held)
        }
    st.session_state[f"{prefix}.moved"] = [key for key in positions if positions[key] is not None]
    # In one order whatever is in view: a change for all products, and then one product's own.
    ordered = sorted(st.session_state[f"{prefix}.moved"], key=lambda key: key.only or "")
    moved = {str(key): positions[key] for key in ordered}
    if moved:
        with st.container(key="effect", border=True, gap="xsmall"):
            _answers(study, scenario, answer, moved)
    else:
        tab().desk.jobs.withdraw(tab().state.id, _job_name(study))


def _job_name(study: str) -> str:
    """Each tab has sliders of its own."""
    return f"slider.{study}.{tab().token}"


def _slider(scenario: Scenario, key: Key, prefix: str) -> float | str | None:
    """The override that the slider stands at; nothing at rest."""
    how = dial(scenario, key)
    shared: dict[str, Any] = {"key": f"{prefix}.{key}", "help": key.input.help, "persist_state": "session"}
    if how.rest is None:
        position = st.number_input(
            f"{key.label} ({key.input.unit})".removesuffix(" ()"),
            float(how.low),
            float(how.high),
            None,
            **shared,
        )
    else:
        steps = int(how.low), int(how.high), int(how.rest), int(how.step)
        position = st.slider(key.label, *steps, format="%+d%%" if how.relative else "%d", **shared)
    return None if position in (None, how.rest) else how.value(position or 0)


def _answers(study: str, scenario: Scenario, answer: Answer, moved: Overrides) -> None:
    before = answer.results
    try:
        changed = apply_overrides(scenario, moved)
        at_once = as_planned(before, changed)
    except InputError as error:
        st.error(md(plain(error.problems[0].message)))
        st.button("Reset", on_click=_reset)
        return
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.markdown(f"**What if:** {md(changes_text(moved))}", width="stretch")
        st.button("Reset", on_click=_reset)
        keep = st.button("Keep as a scenario")
    left, right = st.columns(2)
    with left:
        _line("Today's plan", at_once, before)
    with right:
        if after := analyse(new_plan(_job_name(study), study, answer, changed), None):
            _line("A new plan", after.results, before)
    if study == "delivery" and changed.settings.ending == "continue":
        st.caption("The changes count the transport of the stock that is left for later days.")
    if keep:
        name = f"{tab().name}: {changes_text(moved)}"
        tab().create(name, tables_of(changed), "Kept from the sliders", {study: after} if after else {})
        st.rerun()


def _reset() -> None:
    st.session_state["resets"] = st.session_state.get("resets", 0) + 1


def _line(title: str, results: Results, before: Results) -> None:
    for mode, result in results.items():
        if any(violation.rule == "own_cycle" for violation in result.violations):
            st.markdown(f"**{title}**, franchise: would not be run, as the stores would order on other days.")
            continue
        st.markdown(
            f"**{title}**{f', {mode_name(mode).lower()}' if mode else ''}: {_outcome(result, before[mode])}"
        )
        if likely := chances(result):
            st.caption(md(likely))
        if result.violations:
            more = f" {len(result.violations) - 1} more." if len(result.violations) > 1 else ""
            fault = "Misses the target" if only_misses_target(result) else "Breaks a rule"
            st.caption(f":red[**{fault}.**] {md(plain(result.violations[0].message) + more)}")


def _outcome(result: Result, before: Result) -> str:
    scenario, lead, accounts = result.scenario, gain(result, before), on_average(result)
    priced = bool(result.revenue or before.revenue)
    does = verb(priced=priced, expected=bool(expected_of(result)))
    figure = f"{does} {money(scenario, accounts.profit if priced else accounts.cost)}"
    tint = "gray" if abs(lead) < 0.005 or not result.feasible else "green" if lead > 0 else "red"
    return f"{md(figure)} :{tint}-badge[{md(money(scenario, lead if priced else -lead, signed=True))}]"
