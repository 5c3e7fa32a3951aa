"""The depot's day: how full each truck leaves, its pick list, and what to make or buy."""

from functools import partial

import streamlit as st

from dashboard.charts.products import fills
from dashboard.components import downloads, widgets
from dashboard.headlines import shelves
from dashboard.tables import tables
from engine.service import Result

_PICKS = {"name": "Store", "product_name": "Product", "quantity": "Units"}


def is_needed(result: Result) -> bool:
    """With one product and fixed quantities, the route sheet says it all."""
    return "pick_list" in tables(result)


def views(result: Result) -> dict[str, widgets.View]:
    return {"Trucks": partial(_trucks, result), "Make or buy": partial(_make_or_buy, result)}


def _trucks(result: Result) -> None:
    scenario, every = result.scenario, shelves.truck_fills(result.accounts)
    day = widgets.pick_day(scenario, "delivery.day")
    if (routes := every[every["day"] == day]).empty:
        st.info("No truck leaves on this day.")
        return
    uncertain = scenario.settings.uncertain_demand
    if len(routes.columns) > 3:
        usual = " with the usual quantities. What is left is room for a busy day" * uncertain
        st.markdown(f"**How full each truck leaves**{usual}.")
        widgets.chart(fills(routes))
    labels = {number: f"Route {number}: {truck}" for number, truck in routes[["route", "truck"]].to_numpy()}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        number = st.selectbox(
            "Pick list of", list(labels), format_func=labels.__getitem__, key="loading.route", width=320
        )
        downloads.pick_lists_button(result, day, "loading.print")
        picks = tables(result)["pick_list"]
        downloads.csv_button("All pick lists (CSV)", "pick_list", lambda: picks, "loading.picks")
    topped = " A store gets its level less last night's stock, rounded up to whole packs." * uncertain
    st.caption(f"In the order of loading: the last stop goes in first.{topped}")
    own = picks[(picks["day"] == day) & (picks["route"] == number)].loc[:, "zone":]
    unused = {
        "product": True,
        "zone": not any(scenario.goods.zones),
        "product_name": not scenario.products,
        "packs": set(scenario.goods.pack.tolist()) <= {0, 1},
    }
    names = _PICKS | ({"packs": "Usual packs", "quantity": "Usual units"} if uncertain else {})
    widgets.table(own.drop(columns=[name for name in unused if unused[name]]).rename(columns=names))


def _make_or_buy(result: Result) -> None:
    table = tables(result)["make_or_buy"]
    if table.empty:
        st.info("The plan takes no goods.")
        return
    measures = {"Units": "quantity"}
    if not set(result.scenario.goods.pack.tolist()) <= {0, 1}:
        measures["Packs"] = "packs"
    chosen = (
        st.pills("In", list(measures), default="Units", required=True, label_visibility="collapsed")
        if len(measures) > 1
        else None
    )
    st.caption(
        "What each depot needs on each day. Where it has no stock, supply or capacity of its own, it buys what "
        "leaves that day."
    )
    widgets.table(shelves.by_day(result.scenario, table, measures[chosen or "Units"]))
    if "shipped_high" in table:
        st.markdown("**Units to have ready for a busy day.** The top-ups take more only one day in twenty.")
        widgets.table(shelves.by_day(result.scenario, table, "shipped_high").drop(columns=["How", "In all"]))
    downloads.csv_button("Make or buy (CSV)", "make_or_buy", lambda: table, "loading.supply")
