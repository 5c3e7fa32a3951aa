"""Deliveries: what to make and deliver each day, on which routes, and what it earns."""

from functools import partial

import streamlit as st

from dashboard.charts import delivery as charts
from dashboard.charts.maps import route_map
from dashboard.charts.scene import MapStop
from dashboard.charts.timeline import timeline
from dashboard.components import answer as solving
from dashboard.components import downloads, widgets
from dashboard.components.map import stop_map
from dashboard.headlines.delivery import headline
from dashboard.text import count, md, money_label
from dashboard.views.delivery import edits, fleet, methods, today
from engine.service import Result
from engine.service.delivery import explain_store, holds_stock

_TAB, _EDIT = "delivery.tab", "Edit the plan"
_MOST_TINTED = 3_000
"""Colouring a larger table is slow."""


def page() -> None:
    answer = solving.show(
        "delivery", "What do I deliver each day, on which routes, and what does it earn?", headline
    )
    if answer is None:
        return
    result = answer.results[None]
    widgets.tabs(
        _TAB,
        {
            "Routes": partial(_routes, result),
            _EDIT: partial(edits.show, answer),
            "Stock": {
                "Calendar": partial(_calendar, result),
                "Stores": partial(_stores, result),
                "Depot": partial(_depots, result),
                "Freshness": partial(_freshness, result),
            },
            "Costs": partial(_costs, result, answer.baseline),
            "Fleet": partial(fleet.show, answer),
            "Compare": {
                "Today's routes": partial(today.todays_routes, result),
                "Methods": partial(methods.show, answer),
            },
        },
    )
    downloads.of_result(result)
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
        widgets.route_table(
            shown.rename(columns={"returns": "Back", "cost": money_label(result.scenario, "Cost")})
        )
        widgets.chart(timeline(result.accounts, day))
    widgets.route_table(
        stops[["route", "stop", "site", "name", "arrival", "quantity", "leaves", "load_after"]]
    )


def _calendar(result: Result) -> None:
    st.caption("Units delivered to each store on each day.")
    frame = charts.calendar(result.accounts)
    tinted = frame.style.map(
        lambda units: "background-color: #009E7333" * (units > 0), subset=frame.columns[1:-2]
    )
    numbers = {name: st.column_config.NumberColumn(format="localized") for name in frame.columns[1:]}
    height = min(38 + 35 * len(frame), 640)
    shown = tinted if frame.size < _MOST_TINTED else frame
    st.dataframe(shown, hide_index=True, column_config=numbers, placeholder="", height=height)


def _stores(result: Result) -> None:
    scenario = result.scenario
    store = widgets.pick_site(scenario, "Store", scenario.active("store"), "delivery.store")
    st.markdown(md(explain_store(result.accounts, store)))
    widgets.chart(charts.store_curve(result.accounts, store))
    stock = downloads.tables(result)["stock"]
    widgets.table(stock[stock["site"] == scenario.sites[store].id].drop(columns="site"))


def _depots(result: Result) -> None:
    scenario = result.scenario
    depots = scenario.active("depot")
    depot = widgets.pick_site(scenario, "Depot", depots, "delivery.depot") if len(depots) > 1 else depots[0]
    widgets.chart(charts.depot_curve(result.accounts, depot))
    if holds_stock(scenario.sites[depot]):
        stock = downloads.tables(result)["depot_stock"]
        widgets.table(stock[stock["site"] == scenario.sites[depot].id].drop(columns="site"))
    else:
        st.caption(
            "This depot has unlimited goods. Give it a stock, a supply or a daily capacity to plan those too."
        )


def _freshness(result: Result) -> None:
    scenario, accounts = result.scenario, result.accounts
    left, right = st.columns(2)
    with left:
        st.markdown(f"**Stock by age.** {count(accounts.shelves.wasted.sum(), 'unit')} thrown away in all.")
        stores = scenario.active("store")
        place = st.container()
        if st.toggle("One store only"):
            stores = [widgets.pick_site(scenario, "Store", stores, "delivery.store")]
        with place:
            widgets.chart(charts.ages(accounts, stores))
    with right:
        st.markdown("**Time on the truck**, for each stop.")
        widgets.chart(charts.rides(accounts))


def _costs(result: Result, daily: Result | None) -> None:
    widgets.costs(
        {"This plan": result} | ({"Daily delivery": daily} if daily and daily.feasible else {}),
        result.scenario,
    )
