"""The views of one cross-dock plan: its flows, shipments, trucks, stock and production."""

from collections.abc import Mapping
from functools import partial

import pandas as pd
import streamlit as st

from dashboard.charts import crossdock as charts
from dashboard.charts.crossdock import MODE_NAMES
from dashboard.charts.layout import layout_of
from dashboard.components import downloads, widgets
from dashboard.components.uploads import kept_files
from dashboard.session.current import kept
from dashboard.text import count, money
from dashboard.views.crossdock.controls import pick_mode
from engine.scenario import InputError
from engine.service import Result, Results
from engine.service.crossdock import LINES
from engine.service.files import audit_files


def offer_files(result: Result, also: tuple[str, ...] = ()) -> None:
    st.markdown(f"**{MODE_NAMES[str(result.mode)]}**: the whole plan")
    downloads.of_result(result, also)


def cost_table(plans: Mapping[str, Result]) -> None:
    frame = pd.DataFrame({name: _lines(result) for name, result in plans.items()}).reset_index(names="Line")
    sums = frame.index[frame["Line"].isin(["Vendor pays", "Buyer pays", "Total"])]
    amounts = {name: partial(money, result.scenario) for name, result in plans.items()}
    shaded = frame.style.format(amounts).set_properties(
        subset=(sums, slice(None)), **{"background-color": "#8A919933", "font-weight": "bold"}
    )
    st.dataframe(shaded, hide_index=True, height="content")


def _lines(result: Result) -> dict[str, float]:
    lines: dict[str, float] = {}
    for side, own in LINES.items():
        lines |= {charts.line_title(line): result.costs[line] for line in own}
        lines[f"{side.title()} pays"] = result.accounts.paid_by(side)
    return lines | {"Total": result.cost}


def _pick_day(result: Result) -> int | None:
    """A day of arrival, or None for all days together."""
    if st.toggle("All days together", **kept("crossdock.all_days", False)):
        return None
    return widgets.pick_day(result.scenario, "crossdock.day")


def _lanes(result: Result, day: int | None) -> pd.DataFrame:
    """The shipment sheet's rows for a day, with sites by name."""
    sheet = downloads.tables(result)["shipments"]
    sheet = sheet if day is None else sheet[sheet["day"] == day]
    named = {end: sheet[end].map(lambda site: result.scenario.site(site).label) for end in ("from", "to")}
    return sheet.assign(**named, fill=100 * sheet["fill"])


def _lane_table(result: Result, lanes: pd.DataFrame, columns: list[str]) -> None:
    fill = st.column_config.ProgressColumn(
        format="%.0f%%", min_value=0, max_value=100, help="Of the trucks' room."
    )
    widgets.table(
        lanes[columns].round(2), result.scenario, ["truck_cost", "load_cost"], column_config={"Fill": fill}
    )


def flows(results: Results) -> None:
    left, right = st.columns([3, 2])
    with right:
        result = pick_mode(results)
        forms = ["Map", "Sankey diagram"]
        usual = forms[layout_of(result.scenario).kind == "schematic"]
        form = st.segmented_control(
            "Picture",
            forms,
            required=True,
            label_visibility="collapsed",
            **kept("crossdock.picture", usual, forms),
        )
        day = _pick_day(result)
        lanes = _lanes(result, day)
        if day is not None and result.scenario.settings.lead_time and not lanes.empty:
            early = count(day - lanes["dispatch_day"].iloc[0], "day")
            st.caption(
                f"These goods reach the stores on day {day}. They are made and dispatched {early} earlier."
            )
    with left:
        if lanes.empty:
            st.info("Nothing arrives on this day: the stores sell from their stock.")
        elif form == "Map":
            widgets.show_map(charts.flow_map(result.accounts, day), "crossdock.map", 420)
        else:
            widgets.chart(charts.sankey(result.accounts, day))
    if not lanes.empty:
        _lane_table(result, lanes, ["day", "from", "to", "quantity", "trucks", "fill"])
    offer_files(result)


def trucks(results: Results) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        result = pick_mode(results)
        day = _pick_day(result)
    figures = result.accounts.figures()
    fill = f", {figures['truck_fill']:.0%} full on average" if figures["truck_fill"] else ""
    st.markdown(f"The whole plan hires **{count(figures['trucks'], 'truck')}{fill}**.")
    if _lanes(result, day).empty:
        st.info("No truck arrives on this day.")
    else:
        widgets.chart(charts.truck_fill(result.accounts, day))


def stock_by_age(results: Results) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        result = pick_mode(results)
        stores, stock = result.scenario.active("store"), downloads.tables(result)["stock"]
        if st.toggle("One store only", **kept("crossdock.one_store", False)):
            stores = [widgets.pick_site(result.scenario, "Store", stores, "crossdock.store")]
            stock = stock[stock["site"] == result.scenario.sites[stores[0]].id]
    widgets.chart(charts.stock_by_age(result.accounts, stores))
    stock = stock.assign(site=stock["site"].map(lambda site: result.scenario.site(site).label))
    columns = [
        "day",
        "site",
        "delivered",
        "sold",
        "lost",
        "after_selling",
        "safety_stock",
        "wasted",
        "closing",
    ]
    widgets.table(stock[columns].round(1))


def production(results: Results) -> None:
    result = pick_mode(results)
    network = result.accounts.network
    left, right = st.columns(2)
    with left:
        st.markdown("**Plants.** An outline is the daily capacity.")
        widgets.chart(charts.throughput(result.accounts, network.plants, "Units made"))
    with right:
        st.markdown("**Cross-docks**")
        widgets.chart(charts.throughput(result.accounts, network.docks, "Units passed"))
    made = downloads.tables(result)["production"]
    made = made.assign(site=made["site"].map(lambda site: result.scenario.site(site).label))
    columns = {"production_day": "Made on day", "day": "Arrives on day", "site": "Plant", "quantity": "Units"}
    widgets.table(made[list(columns)].rename(columns=columns))
    if (made["production_day"] < 1).any():
        st.caption("Day 0 is the day before day 1, and day -1 the day before that.")


def shipments(results: Results) -> None:
    result = pick_mode(results)
    columns = ["day", "dispatch_day", "from", "to", "quantity", "trucks", "fill", "truck_cost", "load_cost"]
    _lane_table(result, _lanes(result, None), columns)
    offer_files(result, ("production", "stock"))
    about = "A table with the columns day, from, to and quantity. Each lane gets its cheapest mix of trucks."
    if not (files := kept_files("shipments", "Cost a shipment sheet of your own", help=about)):
        return
    try:
        own = audit_files("crossdock", result.scenario, files, result.mode)
    except InputError as error:
        widgets.problems("The sheet cannot be read.", error.problems)
        return
    if own.violations:
        widgets.problems("Your sheet breaks these rules.", own.violations)
    cost_table({"Your sheet": own, MODE_NAMES[str(result.mode)]: result})
