"""Overruling the delivery plan: edits, and locks to plan around."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from dashboard.charts.maps import route_map
from dashboard.charts.scene import MapStop
from dashboard.components import answer as solving
from dashboard.components import downloads, widgets
from dashboard.components.map import stop_map
from dashboard.components.products import pick_product
from dashboard.session.current import tab
from dashboard.text import count, md, money
from engine.scenario import Scenario
from engine.scenario.values import amount_text
from engine.service import Answer, delivery
from engine.service.delivery import Load, Locks, Plan, StopAt
from engine.service.expected import on_average

_NEW_ROUTE = 0
_TOTAL = "The stop's total. Each product keeps its share, to the nearest pack. "
_FIXED = "A quantity that you set is delivered whatever is sold, and is not topped up."
_LEVEL = "The store gets this less last night's stock, in whole packs."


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
    for key, (action, stop, product, shown) in dict(given.get("edit.shown", {})).items():
        if (typed := given.get(key, shown)) not in (shown, None):
            given["edit.shown"][key] = action, stop, product, typed
            own.change_plan("delivery", partial(action, own.desk, stop=stop, units=typed, product=product))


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
        now, first = on_average(answer.results[None]), on_average(searched.results[None])
        cost, profit = (
            money(answer.scenario, change, signed=True)
            for change in (now.cost - first.cost, now.profit - first.profit)
        )
        average = ", on average" * answer.scenario.settings.uncertain_demand
        broken = f" The plan breaks {count(len(now.violations), 'rule')}." if now.violations else ""
        st.markdown(
            md(
                f"Since your first change{average}: cost {cost}{f', profit {profit}' if first.revenue else ''}."
            )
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
        labels = {number: f"Route {number}: {route.vehicle}" for number, route in routes.items()}
        number = st.selectbox("Route", list(routes), format_func=labels.__getitem__, key="edit.route")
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
        _lock_button(
            "visit", delivery.is_locked(locks, day, stops[site]), delivery.lock_visit, stop, help=about
        )
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        if (product := pick_product(scenario, "edit.product", width="stretch")) is not None:
            own, about = (
                scenario.goods.ids[product],
                "Keeps this day and this product's load. The others may change.",
            )
            locked = delivery.is_locked(locks, day, stops[site], own)
            _lock_button("product", locked, partial(delivery.lock_visit, product=own), stop, help=about)
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        _amounts(scenario, stop, stops[site].quantity, stops[site].loads, product)
        st.button("Drop the stop", key=f"edit.drop.{stop}", on_click=_do, args=(delivery.drop_stop, stop))
    _moving(answer, stop)
    if len(scenario.products) > 1:
        loads = downloads.tables(answer.results[None])["loads"]
        here = loads[(loads["day"] == day) & (loads["route"] == number) & (loads["site"] == site)]
        names = dict(zip(scenario.goods.ids, scenario.goods.names, strict=True))
        widgets.table(here.loc[:, "product":].assign(product=here["product"].map(names)))
    return MapStop(number, site)


def _amounts(
    scenario: Scenario, stop: StopAt, total: float, loads: Sequence[Load], product: int | None
) -> None:
    """The quantity of one product or of all. Under uncertain demand, one product also has a level."""
    goods, given = scenario.goods, st.session_state
    own = None if product is None else goods.ids[product]
    is_one = own is not None or len(goods.ids) == 1
    load = next((each for each in loads if own in (None, each.product)), None)
    units = total if own is None else load.quantity if load else 0.0
    uncertain = scenario.settings.uncertain_demand
    fields: list[tuple[str, Callable[..., None], float | None, str]] = [
        ("Quantity", delivery.set_quantity, float(units), _TOTAL * (not is_one) + _FIXED * uncertain)
    ]
    if uncertain and is_one:
        fields.insert(0, ("Top up to", delivery.set_level, load.top_up_to if load else None, _LEVEL))
    before, given["edit.shown"] = given.get("edit.shown", {}), {}
    step = float(goods.pack[product or 0] or 1.0) if is_one else 1.0
    for label, action, value, about in fields:
        key = f"edit.{label}.{stop}.{own}"
        given["edit.shown"][key] = action, stop, own, value
        if key not in given or before.get(key) != given["edit.shown"][key]:
            given[key] = value
        blank: Any = None if action is delivery.set_level else "min"
        st.number_input(label, 0.0, 1e12, blank, step, "%.10g", key, about or None, on_change=_save_quantity)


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


def _held(scenario: Scenario, locks: Locks, day: int, site: str) -> str:
    held = locks.held(day, site)
    return ", ".join(product.name or product.id for product in scenario.products if product.id in held)


def _lock_list(answer: Answer, locks: Locks) -> None:
    scenario, plan = answer.scenario, answer.results[None].plan
    rows = [(day, "The whole day") for day in locks.days]
    rows += [
        (r.day, f"Route {n}, with {count(len(r.stops), 'stop')}")
        for n, r in plan.numbered()
        if r in locks.routes and r.day not in locks.days
    ]
    rows += [
        (day, f"{_held(scenario, locks, day, stop.site) or f'{amount_text(stop.quantity)} units'} to {label}")
        for day, stop in locks.visits
        if stop.site in scenario.index and (label := scenario.site(stop.site).label)
    ]
    widgets.table(pd.DataFrame(sorted(rows), columns=["day", "locked"]), width=520)
    with st.container(horizontal=True):
        st.button("Re-plan around the locks", type="primary", on_click=_replan)
        st.button("Unlock everything", on_click=_do, args=(delivery.unlock_all,))
