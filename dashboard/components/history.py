"""The plan's history on a page: undo, redo, every earlier plan, and a search's plan that waits to be taken."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from dashboard.headlines.headline import worth
from dashboard.session.current import tab
from dashboard.text import md
from engine.service import Standing, moment_text


def _button(label: str, standing: Standing, action: Callable[[Standing], None], **details: object) -> None:
    st.button(label, on_click=tab().change_plan, args=(standing.study, action), **details)  # type: ignore[arg-type]


def undo_and_redo(standing: Standing) -> None:
    plans, step, redo = tab().desk.plans, standing.step, standing.redo
    if step and (step.parent or redo):
        back, forth = md(f"Takes back: {step.note}") if step.parent else None, md(redo.note) if redo else None
        _button("Undo", standing, plans.undo, key="repeats-undo", disabled=not back, help=back)
        _button("Redo", standing, plans.redo, key="repeats-redo", disabled=not redo, help=forth)


def earlier(standing: Standing) -> None:
    plans = tab().desk.plans
    steps = {
        step.id: step for step in plans.steps(standing.state, standing.study) if step.id != standing.base
    }
    if not steps:
        return
    chosen = st.selectbox(
        "Earlier plans",
        list(steps),
        None,
        format_func=lambda step: f"{moment_text(steps[step].saved_at)}: {steps[step].note}",
        key=f"history.{standing.state.id}.{standing.study}",
        placeholder="Choose one to see what it is worth",
    )
    if chosen is not None:
        answer = plans.read(standing.study, steps[chosen])
        other = " It is for other inputs than today's." if answer.scenario != standing.state.scenario else ""
        st.markdown(md(f"It {worth(answer.results)}.{other}"))
        _button("Bring it back", standing, partial(plans.bring_back, step=steps[chosen]), type="primary")


def offer(standing: Standing) -> None:
    if (step := standing.offer) is None:
        return
    plans = tab().desk.plans
    found = plans.read(standing.study, step)
    locks = " Taking it also brings back the locks that it was planned with." * (
        found.options != standing.answer.options
    )
    st.warning(md(f"{step.aside} The search's plan {worth(found.results)}.{locks}"))
    with st.container(horizontal=True):
        _button("Keep my plan", standing, plans.decline)
        _button("Take the search's plan", standing, partial(plans.bring_back, step=step))
