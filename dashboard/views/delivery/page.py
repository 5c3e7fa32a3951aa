"""Deliveries: what to make and deliver each day, on which routes, and what it earns."""

from functools import partial

import streamlit as st

from dashboard.charts import delivery as charts
from dashboard.charts.maps import route_map
from dashboard.components import answer as solving
from dashboard.components import downloads, widgets
from dashboard.components.history import worth
from dashboard.text import count, md, money
from dashboard.views.delivery import edits, methods
from dashboard.views.delivery import today as delivery_today
from engine.scenario.travel import is_geographic
from engine.service import Answer, Result
from engine.service.delivery import explain_store, holds_stock

_MOST_TINTED = 3_000
"""Colouring a larger table is slow."""


def page() -> None:
    top = st.container()
    answer = solving.show("delivery")
    if answer is None:
        top.subheader("What do I deliver each day, on which routes, and what does it earn?", anchor=False)
        return
    result, daily = answer.results[None], answer.baseline
    with top:
        widgets.verdict(_verdict(result, daily))
        _figures(result, daily)
    widgets.caveats(result)
    widgets.tabs(
        "delivery.tab",
        {
            "Routes": partial(_routes, result),
            "Calendar": partial(_calendar, result),
            "Stores": partial(_stores, result),
            "Depot": partial(_depots, result),
            "Freshness": partial(_freshness, result),
            "Costs": partial(_costs, result, daily),
            "Edit the plan": partial(edits.show, answer),
            "Today's routes": partial(delivery_today.todays_routes, result),
            "Methods": partial(methods.show, answer),
        },
    )
    downloads.of_result(result)
    widgets.unused_inputs(result)


def _verdict(result: Result, daily: Result | None) -> str:
    scenario, days = result.scenario, count(result.scenario.days, "day")
    if not result.feasible:
        return (
            "This plan breaks some rules."
            if result.seed is None
            else "No plan that was found meets every rule. This is the nearest."
        )
    if daily is None or not daily.feasible:
        breaks = " Delivering daily would break a rule." if daily else ""
        return f"This plan {worth(Answer({None: result}))} in {days}.{breaks}"
    gain = result.profit - daily.profit
    if result.method == daily.method:
        return f"Delivering to every store every day {worth(Answer({None: result}))} in {days}."
    if abs(gain) < 0.005:
        return "This plan earns the same as delivering to every store every day."
    against = "saves {} in {} against" if gain > 0 else "costs {} more in {} than"
    return (
        f"This plan {against.format(money(scenario, abs(gain)), days)} delivering to every store every day."
    )


def _figures(result: Result, daily: Result | None) -> None:
    scenario, accounts = result.scenario, result.accounts
    other = daily.accounts if daily and daily.feasible and result.method != daily.method else None
    unit = " km" if is_geographic(scenario.sites) else ""
    fewer = {"delta_color": "inverse", "delta_description": "against daily"}
    with st.container(horizontal=True):
        if result.revenue:
            gain = other and money(scenario, result.profit - other.profit, signed=True)
            widgets.figure(
                "Profit",
                money(scenario, result.profit),
                "Revenue less every cost line.",
                gain,
                delta_description="against daily" if other else None,
            )
        else:
            change = other and money(scenario, result.cost - other.cost, signed=True)
            widgets.figure(
                "Cost",
                money(scenario, result.cost),
                "All cost lines. Set a price to see profit.",
                change,
                **(fewer if other else {}),
            )
        widgets.figure("Fill rate", f"{accounts.fill_rate:.1%}", "The share of demand that is sold.")
        trips = other and f"{len(accounts.trips) - len(other.trips):+,}"
        about = f"One trip a truck a day; {accounts.peak_trucks} trucks leave on the busiest day."
        widgets.figure(
            f"Truck trips, at most {accounts.peak_trucks} a day",
            f"{len(accounts.trips):,}",
            about,
            trips,
            **(fewer if other else {}),
        )
        farther = other and f"{accounts.distance - other.distance:+,.0f}{unit}"
        widgets.figure(
            "Distance",
            f"{accounts.distance:,.0f}{unit}",
            "Driven by all trucks.",
            farther,
            **(fewer if other else {}),
        )


def _routes(result: Result) -> None:
    day = widgets.pick_day(result.scenario, "delivery.day")
    stops, routes = (
        frame[frame["day"] == day]
        for frame in (downloads.tables(result)[n] for n in ("route_sheet", "routes"))
    )
    left, right = st.columns([3, 2])
    with left:
        widgets.show_map(route_map(result.scenario, stops))
    with right:
        if routes.empty:
            st.info("No truck leaves on this day.")
            return
        widgets.route_table(routes[["route", "vehicle", "stops", "load", "returns", "cost"]].round(0))
        widgets.chart(charts.timeline(result.accounts, day))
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
    widgets.costs({"This plan": result} | ({"Daily delivery": daily} if daily and daily.feasible else {}))
