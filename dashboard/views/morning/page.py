"""This morning: report what has happened, get today's loads, and roll the plan forward."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from dashboard.components import forecasting, jobs, widgets
from dashboard.components.answer import ready_scenario
from dashboard.headlines import morning as answer
from dashboard.session.current import kept, tab
from dashboard.session.desk import USUAL_SECONDS
from dashboard.session.wording import plain
from dashboard.text import count, md, money, money_label
from dashboard.views.morning import loads, news, stock
from dashboard.views.morning.acting import act, day_name, mornings
from engine.scenario.limits import MAX_AMOUNT
from engine.service import Budget, Outcome
from engine.service.morning import CHANGE_COST, Morning, Mornings, Replanned
from engine.service.next_plan import roll_forward, rolled, undo_roll

_QUESTION = "What has happened since the plan was made, and what goes out today?"
_TAB, _ROLLING = "morning.tab", "morning.rolling"
_BUDGET = Budget(USUAL_SECONDS)


def page() -> None:
    own, top = tab(), st.container()
    if ready_scenario("delivery") is None or own.trouble:
        top.subheader(_QUESTION, anchor=False)
        return
    job = own.desk.plans.see_to(own.state, "delivery", _BUDGET)
    search = own.desk.plans.search_job(own.state, "delivery")
    if job and not job.finished and (job is search or own.standing("delivery") is None):
        with top:
            widgets.verdict("The plan is being made. The morning's work starts from it.")
            jobs.progress(job, own.scenario, key="morning.plan")
        return
    if own.standing("delivery") is None:
        top.error(md(plain(job.error) if job and job.error else "There is no delivery plan yet."))
        widgets.link("delivery", "Make one on the page Deliveries")
        return
    now, outcome = mornings().now(), mornings().outcome()
    result = outcome.value or (None if now.is_over or now.needs_search or outcome.running else now.unchanged)
    with top:
        _days(now)
        _waiting_roll(now)
        _answer(now, result, outcome)
    views = {"Sales and counts": partial(stock.show, now)}
    if not now.is_over:
        today = partial(_today, now, result)
        views = {"Today": today, **views, "Trucks and orders": partial(news.show, now)}
    widgets.tabs("morning.over" if now.is_over else _TAB, views)


def _today(now: Morning, result: Replanned | None) -> None:
    if result:
        loads.show(now, result)
    else:
        st.caption("The loads show here once the plan allows for all that you have entered.")


def _days(now: Morning) -> None:
    scenario, today, key = now.whole, now.past + 1, f"morning.today.{tab().state.id}"
    names = {day: day_name(scenario, day) for day in range(1, scenario.days + 1)}
    names[scenario.days + 1] = "After the last day"
    st.session_state[key] = today

    def go(day: int | None) -> None:
        act(partial(Mornings.go_to, today=day or st.session_state[key], seen=today))

    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        about = "The days before it are frozen. Go back to correct one: nothing that you entered is lost."
        st.selectbox(
            "Today is",
            list(names),
            format_func=names.__getitem__,
            key=key,
            help=about,
            on_change=go,
            args=(None,),
            width=220,
        )
        about = "Closes today as it is shown here."
        st.button("Next morning", help=about, on_click=go, args=(today + 1,), disabled=now.is_over)
        about = (
            f"Starts the next plan of {count(scenario.days, 'day')} today, from the stock that is left. "
            "It is a new scenario, and this one stays as it is."
        )
        st.button(
            "Roll forward",
            help=about
            if now.past
            else "Once a day has passed, this starts the next plan from the stock that is left.",
            type="primary" if now.is_over else "secondary",
            on_click=_roll,
            args=(today,),
            disabled=not now.past,
        )
        known = tab().desk.scenarios.names()
        if now.diary.came_from in known and not now.past:
            about = (
                f"Goes back to {known[now.diary.came_from]}. This scenario is kept if you have worked on it."
            )
            st.button("Undo the roll", help=md(about), on_click=_open, args=(undo_roll,))
    if (went := now.diary.went_to) and went[0] in known:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.info(md(f"This plan was rolled forward into {known[went[0]]}."))
            st.button("Open it", on_click=tab().switch, args=(went[0],))


def _roll(seen: int) -> None:
    """A scenario that plans on its forecast first learns from the new sales, while the page shows how far that is."""
    if tab().state.valid().plans_on_forecast:
        st.session_state[_ROLLING] = tab().state.id, seen
    else:
        _open(partial(roll_forward, seen=seen, budget=_BUDGET))


def _waiting_roll(now: Morning) -> None:
    if st.session_state.get(_ROLLING) != (tab().state.id, now.past + 1):
        st.session_state.pop(_ROLLING, None)
    elif forecasting.can_plan(rolled(mornings()).scenario):
        del st.session_state[_ROLLING]
        _open(partial(roll_forward, seen=now.past + 1, budget=_BUDGET))
        st.rerun()


def _open(action: Callable[[Mornings], int]) -> None:
    if (scenario := act(action)) is not None:
        tab().switch(scenario)


def _answer(now: Morning, result: Replanned | None, outcome: Outcome[Replanned]) -> None:
    brief = answer.OVER if now.is_over else answer.headline(now, result) if result else answer.WAITING
    widgets.verdict(brief.sentence)
    widgets.figures(brief.figures, "morning")
    # One container, however many notices it holds: an editor that moved on the page would lose its place.
    with st.container(gap="xsmall"):
        if not now.is_over:
            _update(now, result, outcome)
        if result and result.violations:
            broken = (plain(each.message) for each in answer.broken_rules(now, result))
            widgets.problems("The plan breaks these rules.", broken, most=2)
        if doubts := [*now.rest.doubts, *brief.more]:
            widgets.problems("", doubts, st.warning)
        if now.is_replaced and now.diary.basis:
            st.caption(
                "The plan on the page Deliveries has changed. It holds from today, and the past days stay."
            )


def _search() -> None:
    act(Mornings.search)
    st.session_state[_TAB] = "Today"


def _update(now: Morning, result: Replanned | None, outcome: Outcome[Replanned]) -> None:
    """The button that searches, and what a change is taken to cost."""
    scenario, job = now.whole, outcome.job
    if job and outcome.running:
        jobs.progress(job, scenario, key="morning")
        return
    if job and job.error:
        st.error(md(plain(job.error)))
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        label = (
            "Get today's loads"
            if result is None
            else "Search again"
            if outcome.value
            else "Look for better routes"
        )
        st.button(label, type="secondary" if result else "primary", on_click=_search)
        with st.popover(
            md(f"A change must save {money(scenario, mornings().change_cost())}"), type="tertiary"
        ):
            usual = (
                "the scenario's change cost"
                if scenario.settings.change_cost
                else "the transport of two average stops"
            )
            st.number_input(
                md(money_label(scenario, "Cost of a change")),
                0.0,
                MAX_AMOUNT,
                None,
                placeholder=f"{now.usual_change_cost:g}",
                **kept(CHANGE_COST, None),
            )
            st.caption(
                f"A stop is added, dropped or moved only to save this much, or to keep a rule. Blank for {usual}."
            )
