"""Deliveries: what to make and deliver each day, on which routes, and what it earns."""

from functools import partial

import streamlit as st

from dashboard.charts.maps import route_map
from dashboard.charts.scene import MapStop
from dashboard.charts.timeline import timeline
from dashboard.components import answer as solving
from dashboard.components import downloads, widgets
from dashboard.components.map import stop_map
from dashboard.headlines.delivery import baseline_name, headline
from dashboard.session.current import tab
from dashboard.text import money_label
from dashboard.views.delivery import edits, fleet, loading, methods, promise, realism, stock, storage, today
from engine.service import Answer, Result
from engine.service.expected import on_average

_TAB, _EDIT = "delivery.tab", "Edit the plan"


def page() -> None:
    answer = solving.show(
        "delivery", "What do I deliver each day, on which routes, and what does it earn?", headline
    )
    if answer is None:
        return
    result = answer.results[None]
    promise.show(result)
    realism.show(result)
    widgets.tabs(
        _TAB,
        {
            "Routes": partial(_routes, result),
            _EDIT: partial(edits.show, answer),
            **({"Loading": loading.views(result)} if loading.is_needed(result) else {}),
            "Stock": stock.views(result)
            | ({"Storage": partial(storage.show, answer)} if storage.is_needed(result) else {}),
            "Costs": partial(_costs, answer),
            "Fleet": partial(fleet.show, answer),
            "Compare": {
                "Today's routes": partial(today.todays_routes, result),
                "Methods": partial(methods.show, answer),
            },
        },
    )
    if (
        (diary := tab().desk.diaries.of(tab().state)).today > 1
        or diary.plan
        or diary.orders
        or diary.trucks_out
    ):
        st.info("This is the plan as it was made. Today's loads are on the page This morning.")
    downloads.of_result(result, ("loads",) if loading.is_needed(result) else ())
    realism.footnote(result)
    widgets.footnotes(result)


def _edit(day: int, stop: MapStop) -> None:
    if stop.route is not None:
        edits.select(day, stop)
        st.session_state[_TAB] = _EDIT


def _routes(result: Result) -> None:
    day = widgets.pick_day(result.scenario, "delivery.day")
    stops, routes = (
        frame[frame["day"] == day]
        for frame in (downloads.tables(result)[n] for n in ("route_sheet", "routes"))
    )
    left, right = st.columns([3, 2])
    with left:
        stop_map(route_map(result.scenario, stops), "delivery.map", height=440, on_click=partial(_edit, day))
        st.caption("Click a stop to edit it.")
    with right:
        if routes.empty:
            st.info("No truck leaves on this day.")
            return
        who = ["vehicle"] if result.scenario.one_wave else ["truck", "departs"]
        shown = routes[["route", *who, "stops", "load", "returns", "cost"]].round({"cost": 0})
        if (
            "room_fill" in routes
            and (full := routes[["room_fill", "weight_fill"]].max(axis="columns")).notna().any()
        ):
            shown["load"] = full.map("{:.0%} full".format, na_action="ignore")
        widgets.route_table(
            shown.rename(columns={"returns": "Back", "cost": money_label(result.scenario, "Cost")})
        )
        widgets.chart(timeline(result.accounts, day))
    usual = {"quantity": "usual_quantity"} if result.scenario.settings.uncertain_demand else {}
    columns = ["route", "stop", "site", "name", "arrival", "quantity", "leaves", "load_after"]
    widgets.route_table(stops[columns].rename(columns=usual))


def _costs(answer: Answer) -> None:
    result, daily, scenario = answer.results[None], answer.baseline, answer.scenario
    plans = {"This plan": result} | ({baseline_name(scenario): daily} if daily and daily.feasible else {})
    if scenario.settings.uncertain_demand:
        st.caption("These are expected amounts, on the same draws of demand for each plan.")
    widgets.costs({name: on_average(each) for name, each in plans.items()}, scenario)
