"""Overruling the delivery plan: edits with undo, and locks to plan around."""

from dataclasses import replace
from functools import partial

import pandas as pd
import streamlit as st

from dashboard.charts.maps import route_map
from dashboard.components import answer as solving
from dashboard.components import widgets
from dashboard.session import current as state
from dashboard.text import count, md, money
from engine.delivery.analyses import overrule
from engine.delivery.model.plan import Locks, Plan
from engine.scenario.values import amount_text
from engine.studies import cost_plan
from engine.workspace import Answer


def show(answer: Answer) -> None:
    scenario, result = answer.scenario, answer.results[None]
    if scenario != state.current().scenario:
        st.info("Plan again first: this plan belongs to earlier inputs.")
        return
    locks = Locks.from_options(answer.options)
    _toolbar(answer, locks)
    day = widgets.pick_day(scenario, "delivery.day")
    today = {at: number for at, (number, route) in enumerate(result.plan.numbered()) if route.day == day}
    left, right = st.columns([2, 3])
    with left:
        wording = "Unlock this day" if day in locks.days else "Lock this day"
        st.button(
            wording,
            icon=":material/lock:",
            on_click=_change,
            args=(answer, None, overrule.toggle_day(locks, result.plan, day)),
        )
        if today:
            _stop_controls(answer, locks, today)
        else:
            st.info("No truck leaves on this day.")
    with right:
        sheet = result.tables()["route_sheet"]
        widgets.show_map(route_map(scenario, sheet[sheet["day"] == day]), 470)
    if locks:
        _lock_list(answer, locks)


def _history() -> list[Answer]:
    return st.session_state.setdefault(f"undo.{state.current().saved.revision}", [])


def _change(answer: Answer, plan: Plan | None, locks: Locks) -> None:
    _history().append(answer)
    if plan is not None:
        answer = replace(
            answer, results={None: cost_plan("delivery", answer.scenario, plan, method="edited")}
        )
        locks = overrule.follow(locks, plan)
    solving.keep("delivery", replace(answer, options=locks.as_options()))


def _undo() -> None:
    if _history():
        solving.keep("delivery", _history().pop())


def _replan(answer: Answer) -> None:
    _history().append(answer)
    solving.search("delivery", method="auto")


def _toolbar(answer: Answer, locks: Locks) -> None:
    result, history = answer.results[None], _history()
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button("Undo", icon=":material/undo:", disabled=not history, on_click=_undo)
        st.button(
            "Re-plan around the locks", type="primary", disabled=not locks, on_click=_replan, args=(answer,)
        )
        if history:
            first = history[0].results[None]
            cost, profit = (
                money(answer.scenario, change, signed=True)
                for change in (result.cost - first.cost, result.profit - first.profit)
            )
            st.markdown(md(f"Since your first change: cost {cost}, profit {profit}."))


def _stop_controls(answer: Answer, locks: Locks, today: dict[int, int]) -> None:
    scenario, plan = answer.scenario, answer.results[None].plan
    names = {
        at: f"Route {number}: {plan.routes[at].vehicle}, {amount_text(plan.routes[at].load)} units"
        for at, number in enumerate(n for n, _ in plan.numbered())
    }
    with st.container(horizontal=True, vertical_alignment="bottom"):
        by_number = {number: at for at, number in today.items()}
        at = by_number[
            st.selectbox(
                "Route", list(by_number), format_func=lambda number: f"Route {number}", key="edit.route"
            )
        ]
        route = plan.routes[at]
        wording = "Unlock route" if route in locks.routes else "Lock route"
        st.button(
            wording,
            icon=":material/lock:",
            on_click=_change,
            args=(answer, None, overrule.toggle_route(locks, route)),
        )
    st.caption(md(names[at]))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        stops = {scenario.site(stop.site).label: position for position, stop in enumerate(route.stops)}
        position = stops[st.selectbox("Stop", list(stops), key="edit.stop")]
        stop = route.stops[position]
        wording = "Unlock visit" if (route.day, stop) in locks.visits else "Lock visit"
        about = "Keeps this day and quantity, on any route."
        st.button(
            wording,
            icon=":material/lock:",
            help=about,
            on_click=_change,
            args=(answer, None, overrule.toggle_visit(locks, route.day, stop)),
        )

    def edit(change: partial[Plan]) -> None:
        _change(answer, change(), locks)

    key = f"edit.quantity.{route.day}.{stop}.{len(_history())}"
    st.number_input(
        "Quantity",
        0.0,
        1e12,
        float(stop.quantity),
        1.0,
        format="%.10g",
        key=key,
        on_change=lambda: edit(
            partial(overrule.with_quantity, scenario, plan, at, position, st.session_state[key])
        ),
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        days = list(range(1, scenario.days + 1))
        day = st.selectbox("Move to day", days, route.day - 1, lambda day: scenario.day_label(day - 1))
        targets = {
            names[other]: other
            for other, r in enumerate(plan.routes)
            if r.day == day and other != at and r.depot == route.depot
        }
        target = targets.get(st.selectbox("Move to route", [*targets, "A new route"]))
    with st.container(horizontal=True):
        st.button(
            "Move the stop",
            on_click=edit,
            args=(partial(overrule.with_stop_moved, scenario, plan, at, position, day, target),),
        )
        st.button(
            "Drop the stop",
            on_click=edit,
            args=(partial(overrule.without_stop, scenario, plan, at, position),),
        )


def _lock_list(answer: Answer, locks: Locks) -> None:
    scenario, plan = answer.scenario, answer.results[None].plan
    rows = [(day, "The whole day") for day in locks.days]
    rows += [
        (r.day, f"Route {n}, with {count(len(r.stops), 'stop')}")
        for n, r in plan.numbered()
        if r in locks.routes and r.day not in locks.days
    ]
    rows += [
        (day, f"{amount_text(stop.quantity)} units to {scenario.site(stop.site).label}")
        for day, stop in locks.visits
        if stop.site in scenario.index
    ]
    widgets.table(pd.DataFrame(sorted(rows), columns=["day", "locked"]), width=520)
    st.button("Unlock everything", on_click=_change, args=(answer, None, Locks()))
