"""The plan's stock: by day, store, product and depot, its age, its risks, and a standing plan's week."""

from functools import partial

import pandas as pd
import streamlit as st

from dashboard.charts import delivery as charts
from dashboard.charts.products import losses
from dashboard.components import downloads, widgets
from dashboard.components.products import pick_product
from dashboard.headlines import shelves
from dashboard.tables import tables
from dashboard.text import count, md
from engine.scenario import Scenario
from engine.service import Result
from engine.service.delivery import explain_store

_MOST_TINTED = 3_000
"""Colouring a larger table is slow."""
_BAND = {"closing_low": "Closing, low", "closing_high": "Closing, high", "risk": "Chance of running out"}


def views(result: Result) -> dict[str, widgets.View]:
    """Only those that the scenario has something to show in."""
    scenario, settings = result.scenario, result.scenario.settings
    every = {
        "Standing plan": settings.ending == "repeat" and _standing,
        "Calendar": _calendar,
        "Stores": _stores,
        "Products": len(scenario.products) > 1 and _products,
        "Most at risk": settings.uncertain_demand and _at_risk,
        "Depot": _depots,
        "Freshness": _freshness,
    }
    return {title: partial(view, result) for title, view in every.items() if callable(view)}


def _product(scenario: Scenario) -> int | None:
    return pick_product(scenario, "delivery.product")


def _percent(*names: str) -> dict[str, object]:
    return dict.fromkeys(names, st.column_config.NumberColumn(format="percent", step=0.001))


def _height(rows: int) -> int:
    return min(38 + 35 * rows, 640)


def _of_site(result: Result, table: str, site: int, product: int | None) -> pd.DataFrame:
    """A site's rows of an output table. They name their product only where they are of several."""
    scenario, goods, frame = result.scenario, result.scenario.goods, tables(result)[table]
    frame = frame[frame["site"] == scenario.sites[site].id].drop(columns="site")
    ids = frame.pop("product") if "product" in frame else None
    if ids is None or len(goods.ids) == 1:
        return frame
    if product is not None:
        return frame[ids == goods.ids[product]]
    frame.insert(1, "product", [goods.names[goods.index[each]] for each in ids])
    return frame


def _standing(result: Result) -> None:
    week, opening = shelves.standing_week(result.accounts), shelves.opening_stock(result.accounts)
    usual = "usual " * result.scenario.settings.uncertain_demand
    st.caption(f"Each store's delivery times and {usual}units, the same in every round.")
    widgets.table(week, height=_height(len(week)))
    downloads.csv_button("Standing plan by store (CSV)", "standing-plan", lambda: week, "standing.csv")
    if opening.empty:
        st.markdown("**Opening stock.** The plan needs none: each round starts from empty shelves.")
        return
    st.markdown(
        f"**Opening stock.** Each round opens and closes with these {count(opening['Units'].sum(), 'unit')}. "
        "They take the place of the scenario's initial stock."
    )
    widgets.table(opening, width=720)
    downloads.csv_button(
        "Opening stock (CSV)", "opening_stock", lambda: tables(result)["opening_stock"], "opening.csv"
    )


def _calendar(result: Result) -> None:
    product = _product(result.scenario)
    usual = " Each load is topped up on the day: these are the usual ones." * bool(result.accounts.expected)
    st.caption(f"Units delivered to each store on each day.{usual}")
    frame = charts.calendar(result.accounts, product)
    days = frame.columns[1:-2]
    numbers = {name: st.column_config.NumberColumn(format="localized") for name in frame.columns[1:]}
    if len(result.scenario.products) > 1:
        forcing, names = shelves.forcing_products(result.accounts), result.scenario.goods.names
        stores = result.scenario.active("store")
        frame["Visits forced by"] = [names[forcing[store]] if store in forcing else "" for store in stores]
    tinted = frame.style.map(lambda units: "background-color: #009E7333" * (units >= 0), subset=days)
    shown = tinted if frame.size < _MOST_TINTED else frame
    st.dataframe(shown, hide_index=True, column_config=numbers, placeholder="", height=_height(len(frame)))


def _stores(result: Result) -> None:
    scenario = result.scenario
    with st.container(horizontal=True):
        store = widgets.pick_site(scenario, "Store", scenario.active("store"), "delivery.store")
        product = _product(scenario)
    st.markdown(md(explain_store(result.accounts, store)))
    if (stock := _of_site(result, "stock", store, product)).empty:
        st.info(
            "This store does not sell that product." if product is not None else "This store sells nothing."
        )
        return
    widgets.chart(charts.store_curve(result.accounts, store, product))
    if result.accounts.expected:
        st.caption(
            "The line and the table are for demand at its mean. Nine evenings in ten, the stock is within the band."
        )
    widgets.table(
        stock.round({"closing_low": 1, "closing_high": 1}).rename(columns=_BAND),
        column_config=_percent(_BAND["risk"]),
    )


def _products(result: Result) -> None:
    frame = shelves.by_product(result.accounts)
    expected = "Expected units" if result.accounts.expected else "Units"
    st.caption(
        f"{expected}, over all stores and days. A product forces a store's visits when its shelf life or its own "
        "space there rules out a longer gap between two."
    )
    units = dict.fromkeys(("Sold", "Lost sales", "Thrown away"), 0)
    widgets.table(frame.round(units), column_config=_percent("Fill rate", "Share wasted"))
    if frame[list(units)[1:]].to_numpy().sum() >= 0.5:
        widgets.chart(losses(frame))
    downloads.csv_button("By product (CSV)", "products", lambda: frame, "products.csv")


def _at_risk(result: Result) -> None:
    frame = shelves.at_risk(result.accounts, _product(result.scenario))
    if frame.empty:
        st.info(f"On no day does a store have even a {shelves.LEAST_RISK:.0%} chance of running out.")
        return
    st.caption(
        "The stores and days that are expected to lose most sales. Some risk is by choice: where waste costs more "
        "than a sale earns, a fuller shelf earns less. A fill rate target lowers it."
    )
    widgets.table(frame.round({"Expected lost units": 1}), column_config=_percent("Chance of running out"))
    downloads.csv_button("Most at risk (CSV)", "at-risk", lambda: frame, "risk.csv")


def _depots(result: Result) -> None:
    scenario, depots = result.scenario, result.scenario.active("depot")
    with st.container(horizontal=True):
        depot = widgets.pick_site(scenario, "Depot", depots, "delivery.depot") if depots[1:] else depots[0]
        product = _product(scenario)
    widgets.chart(charts.depot_curve(result.accounts, depot, product))
    if scenario.goods.stocked[slice(None) if product is None else product, depot].any():
        widgets.table(_of_site(result, "depot_stock", depot, product))
    else:
        st.caption(
            "This depot has unlimited goods. Give it a stock, a supply or a daily capacity to plan those too."
        )


def _freshness(result: Result) -> None:
    scenario, accounts = result.scenario, result.accounts
    product = _product(scenario)
    left, right = st.columns(2)
    with left:
        wasted = count(accounts.by_product.wasted[slice(None) if product is None else product].sum(), "unit")
        steady = ", if demand is always at its mean" * bool(accounts.expected)
        st.markdown(f"**Stock by age.** {wasted} thrown away in all{steady}.")
        stores = scenario.active("store")
        place = st.container()
        if st.toggle("One store only"):
            stores = [widgets.pick_site(scenario, "Store", stores, "delivery.store")]
        with place:
            widgets.chart(charts.ages(accounts, stores, product))
    with right:
        st.markdown("**Time on the truck**, for each stop.")
        widgets.chart(charts.rides(accounts))
