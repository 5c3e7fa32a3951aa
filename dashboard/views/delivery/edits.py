"""Overruling the delivery plan: edits, and locks to plan around."""

from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from dashboard.charts.maps import route_map
from dashboard.charts.scene import MapStop
from dashboard.components import answer as solving
from dashboard.components import downloads, widgets
from dashboard.components.map import stop_map
from dashboard.session.current import tab
from dashboard.text import count, md, money
from engine.scenario.values import amount_text
from engine.service import Answer, delivery
from engine.service.delivery import Locks, Plan, StopAt

_NEW_ROUTE = 0


def show(answer: Answer) -> None:
    scenario, result = answer.scenario, answer.results[None]
    if scenario != tab().scenario:
        st.info("Plan again first: this plan belongs to earlier inputs.")
        return
    locks = delivery.locks_of(answer)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        day = widgets.pick_day(scenario, "delivery.day")
        _lock_button("this day", day in locks.days, delivery.lock_day, day)
    left, right = st.columns(2)
    with left, st.container(gap="xsmall"):
        chosen = _stop_controls(answer, locks, day) if _routes(result.plan, day) else None
        if not _routes(result.plan, day):
            st.info("No truck leaves on this day.")
        with st.container():
            _since_the_search(answer)
    with right:
        sheet = downloads.tables(result)["route_sheet"]
        drawn = route_map(scenario, sheet[sheet["day"] == day])
        stop_map(drawn, "edit.map", height=400, selected=chosen, on_click=partial(select, day))
    if locks:
        _lock_list(answer, locks)


def select(day: int, stop: MapStop) -> None:
    """From a callback: put a stop of the map under the controls."""
    if stop.route is not None and not _quantity_fails():
        st.session_state.update({"edit.route": stop.route, f"edit.stop.{day}.{stop.route}": stop.site})


def _do(action: Callable[..., None], *args: Any) -> None:
    """A quantity that was typed just before a click arrives with that click, in any order, and is saved first."""
    own = tab()
    if not _quantity_fails():
        own.change_plan("delivery", lambda before: action(own.desk, before, *args))


def _save_quantity() -> None:
    own, given = tab(), st.session_state
    key, stop, shown = given.get("edit.shown", (None, None, None))
    if key and (typed := given.get(key, shown)) != shown:
        given["edit.shown"] = key, stop, typed
        own.change_plan("delivery", lambda before: delivery.set_quantity(own.desk, before, stop, typed))


def _quantity_fails() -> bool:
    tab().notice = ""
    _save_quantity()
    return bool(tab().notice)


def _replan() -> None:
    if not _quantity_fails():
        solving.search("delivery", "auto")


def _since_the_search(answer: Answer) -> None:
    standing = tab().standing("delivery")
    if standing and (searched := tab().desk.plans.before_edits(standing)):
        now, first = answer.results[None], searched.results[None]
        cost, profit = (
            money(answer.scenario, change, signed=True)
            for change in (now.cost - first.cost, now.profit - first.profit)
        )
        broken = f" The plan breaks {count(len(now.violations), 'rule')}." if now.violations else ""
        st.markdown(
            md(f"Since your first change: cost {cost}{f', profit {profit}' if first.revenue else ''}.")
            + (broken and f" :red[{broken.strip()}]")
        )


def _routes(plan: Plan, day: int) -> dict[int, Any]:
    return {number: route for number, route in plan.numbered() if route.day == day}


def _lock_button(what: str, locked: bool, action: Callable[..., None], *args: Any, **details: Any) -> None:
    st.button(
        f"{'Unlock' if locked else 'Lock'} {what}",
        icon=":material/lock_open:" if locked else ":material/lock:",
        on_click=_do,
        args=(action, *args, not locked),
        **details,
    )


def _stop_controls(answer: Answer, locks: Locks, day: int) -> MapStop | None:
    """Gives the stop that is chosen."""
    scenario, routes = answer.scenario, _routes(answer.results[None].plan, day)
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        names = {number: f"Route {number}: {route.vehicle}" for number, route in routes.items()}
        number = st.selectbox("Route", list(routes), format_func=names.__getitem__, key="edit.route")
        _lock_button("route", routes[number] in locks.routes, delivery.lock_route, day, number)
    stops, key = {stop.site: stop for stop in routes[number].stops}, f"edit.stop.{day}.{number}"
    # When the chosen stop leaves the route, no other takes its place under the same buttons.
    if st.session_state.setdefault(key, next(iter(stops))) not in stops:
        st.session_state[key] = None
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        hint = "Choose, or click the map"
        site = st.selectbox(
            "Stop", list(stops), None, lambda site: scenario.site(site).label, key, placeholder=hint
        )
        if site is None:
            st.session_state.pop("edit.shown", None)
            return None
        stop, about = StopAt(day, number, site), "Keeps this day and quantity, on any route."
        _lock_button("visit", (day, stops[site]) in locks.visits, delivery.lock_visit, stop, help=about)
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        _quantity(stop, float(stops[site].quantity))
        st.button("Drop the stop", key=f"edit.drop.{stop}", on_click=_do, args=(delivery.drop_stop, stop))
    _moving(answer, stop)
    return MapStop(number, site)


def _quantity(stop: StopAt, planned: float) -> None:
    given, key = st.session_state, f"edit.quantity.{stop}"
    if key not in given or given.get("edit.shown") != (key, stop, planned):
        given[key], given["edit.shown"] = planned, (key, stop, planned)
    st.number_input("Quantity", 0.0, 1e12, step=1.0, format="%.10g", key=key, on_change=_save_quantity)


def _moving(answer: Answer, stop: StopAt) -> None:
    scenario, plan, given = answer.scenario, answer.results[None].plan, st.session_state
    depot = _routes(plan, stop.day)[stop.route].depot
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        days = range(1, scenario.days + 1)
        day = st.selectbox("Move to day", days, stop.day - 1, lambda day: scenario.day_label(day - 1))
        targets = {
            number: f"Route {number}"
            for number, route in _routes(plan, day).items()
            if (day, number) != (stop.day, stop.route) and route.depot == depot
        } | {_NEW_ROUTE: "A new route"}
        st.selectbox("Move to route", list(targets), format_func=targets.__getitem__, key="edit.target")
        st.button(
            "Move the stop",
            key=f"edit.move.{stop}",
            on_click=lambda: _do(delivery.move_stop, stop, day, given["edit.target"] or None),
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
    with st.container(horizontal=True):
        st.button("Re-plan around the locks", type="primary", on_click=_replan)
        st.button("Unlock everything", on_click=_do, args=(delivery.unlock_all,))
