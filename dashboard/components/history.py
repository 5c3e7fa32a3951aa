"""The plan's history on a page: undo, redo, every earlier plan, and a search's plan that waits to be taken."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from dashboard.session.current import tab
from dashboard.text import count, md, money
from engine.service import Answer, Standing, moment_text


def _button(label: str, standing: Standing, action: Callable[[Standing], None], **details: object) -> None:
    st.button(label, on_click=tab().change_plan, args=(standing.study, action), **details)  # type: ignore[arg-type]


def controls(standing: Standing) -> None:
    plans, step, redo = tab().desk.plans, standing.step, standing.redo
    if step is None or not (step.parent or redo or len(plans.steps(standing.state, standing.study)) > 1):
        return
    back, forth = md(f"Takes back: {step.note}") if step.parent else None, redo and md(redo.note)
    _button(
        "Undo", standing, plans.undo, key="repeats-undo", icon=":material/undo:", disabled=not back, help=back
    )
    _button(
        "Redo",
        standing,
        plans.redo,
        key="repeats-redo",
        icon=":material/redo:",
        disabled=not redo,
        help=forth,
    )
    menu = st.popover("Earlier plans", icon=":material/history:", key="history", on_change="rerun")
    if menu.open:
        with menu:
            _earlier(standing)


def _earlier(standing: Standing) -> None:
    plans = tab().desk.plans
    steps = {
        step.id: step for step in plans.steps(standing.state, standing.study) if step.id != standing.base
    }
    chosen = st.selectbox(
        "Plan",
        list(steps),
        format_func=lambda step: f"{moment_text(steps[step].saved_at)}: {steps[step].note}",
        key=f"history.{standing.state.id}.{standing.study}",
        width=520,
    )
    if chosen is not None:
        answer = plans.read(standing.study, steps[chosen])
        other = " It is for other inputs than today's." if answer.scenario != standing.state.scenario else ""
        st.markdown(md(f"It {worth(answer)}.{other}"))
        _button("Bring it back", standing, partial(plans.bring_back, step=steps[chosen]), type="primary")


def worth(answer: Answer) -> str:
    """What an answer earns or costs, as the end of a sentence."""
    results = answer.results.values()
    priced = any(result.revenue for result in results)
    amounts = ", ".join(
        money(result.scenario, result.profit if priced else result.cost)
        + (f" ({result.mode})" if result.mode else "")
        for result in results
    )
    broken = sum(len(result.violations) for result in results)
    return f"{'earns' if priced else 'costs'} {amounts}" + (
        f" and breaks {count(broken, 'rule')}" if broken else ""
    )


def offer(standing: Standing) -> None:
    if (step := standing.offer) is None:
        return
    plans = tab().desk.plans
    found = plans.read(standing.study, step)
    locks = " Taking it also brings back the locks that it was planned with." * (
        found.options != standing.answer.options
    )
    st.warning(md(f"{step.aside} The search's plan {worth(found)}.{locks}"))
    with st.container(horizontal=True):
        _button("Keep my plan", standing, plans.decline)
        _button("Take the search's plan", standing, partial(plans.bring_back, step=step))
