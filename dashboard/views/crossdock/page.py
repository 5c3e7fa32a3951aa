"""Cross-docks: how goods flow from plants to stores, on which trucks, and what deciding apart costs."""

from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from dashboard.charts import crossdock as charts
from dashboard.charts.crossdock import MODE_NAMES
from dashboard.charts.layout import layout_of
from dashboard.components import answer as solving
from dashboard.components import downloads, widgets
from dashboard.components.uploads import kept_files
from dashboard.headlines.crossdock import headline
from dashboard.text import count, line_name, md, money
from dashboard.views.crossdock import analyses
from dashboard.views.crossdock.controls import pick_mode
from dashboard.views.crossdock.fleets import fleets
from engine.scenario import InputError
from engine.service import Result, Results, compare_modes
from engine.service.crossdock import LINES
from engine.service.files import audit_files

_LINE_NAMES = {"setup": "Plant set-ups", "load": "Load carried", "trucks": "Truck hire"}


def page() -> None:
    question = "How should goods flow, and what does it cost that vendor and buyer decide apart?"
    if (answer := solving.show("crossdock", question, headline)) is None:
        return
    results: Results = {mode: answer.results[mode] for mode in MODE_NAMES}
    comparison = compare_modes(results)
    views = {
        "Who pays": partial(_who_pays, results, comparison),
        "Flows": partial(_flows, results),
        "Truck fill": partial(_trucks, results),
        "Stock": partial(_stock, results),
        "Production": partial(_production, results),
        "Shipments": partial(_shipments, results),
        "Fleets": partial(fleets, results),
        "Lead time": partial(analyses.lead_time, results),
        "Discounts": partial(analyses.discounts, results),
        "Spoilage": partial(analyses.spoilage, results),
        "Algorithms": partial(analyses.algorithms, results),
    }
    widgets.tabs("crossdock.tab", views)
    widgets.footnotes(*results.values())


def _who_pays(results: Results, comparison: dict[str, Any]) -> None:
    left, right = st.columns(2)
    with left:
        widgets.chart(charts.by_side({str(mode): result.accounts for mode, result in results.items()}))
        if comparison["apart"]:
            st.markdown("**A payment that leaves both better off under the central plan**")
        for side in (side for side in ("buyer", "vendor") if side in comparison["apart"]):
            st.markdown(md(_payment(results[side], comparison["apart"][side]["payment"])))
    with right:
        frame = pd.DataFrame({MODE_NAMES[str(mode)]: _lines(result) for mode, result in results.items()})
        frame = frame.reset_index(names="Line")
        sums = frame["Line"].isin(["Vendor pays", "Buyer pays", "Total"])
        shaded = frame.style.format("{:,.2f}", subset=list(MODE_NAMES.values())).set_properties(
            subset=(frame.index[sums], slice(None)),
            **{"background-color": "#8A919933", "font-weight": "bold"},
        )
        st.dataframe(shaded, hide_index=True, height="content")
    downloads.of_result(results["centralized"])
    st.caption("These files hold the centralized plan. The other two are under Shipments.")


def _lines(result: Result) -> dict[str, float]:
    lines: dict[str, float] = {}
    for side, own in LINES.items():
        lines |= {_LINE_NAMES.get(line, line_name(line)): result.costs[line] for line in own}
        lines[f"{side.title()} pays"] = result.accounts.paid_by(side)
    return lines | {"Total": result.cost}


def _payment(result: Result, payment: dict[str, Any] | None) -> str:
    if payment is None:
        return f"If the {result.mode} decides today, its plan is as cheap as the central one, and no payment is needed."
    least, most = (money(result.scenario, payment[end]) for end in ("least", "most"))
    return (
        f"If the {result.mode} decides today, the {payment['from']} can pay it between {least} and {most} "
        f"for these {count(result.scenario.days, 'day')} to follow the central plan."
    )


def _pick_day(result: Result) -> int | None:
    """A day of arrival, or None for all days together."""
    if st.toggle("All days together", key="crossdock.all_days", persist_state="session"):
        return None
    return widgets.pick_day(result.scenario, "crossdock.day")


def _lanes(result: Result, day: int | None) -> pd.DataFrame:
    """The shipment sheet's rows for a day, with sites by name."""
    sheet = downloads.tables(result)["shipments"]
    sheet = sheet if day is None else sheet[sheet["day"] == day]
    named = {end: sheet[end].map(lambda site: result.scenario.site(site).label) for end in ("from", "to")}
    return sheet.assign(**named, fill=100 * sheet["fill"])


def _lane_table(lanes: pd.DataFrame, columns: list[str]) -> None:
    fill = st.column_config.ProgressColumn(
        format="%.0f%%", min_value=0, max_value=100, help="Of the trucks' room."
    )
    widgets.table(lanes[columns], column_config={"Fill": fill})


def _flows(results: Results) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        result = pick_mode(results)
        placed = layout_of(result.scenario).kind != "schematic"
        form = st.segmented_control(
            "Picture",
            ["Map", "Sankey diagram"],
            default="Map" if placed else "Sankey diagram",
            required=True,
            key=f"crossdock.picture.{placed}",
            label_visibility="collapsed",
            persist_state="session",
        )
    with st.container(horizontal=True, vertical_alignment="center"):
        day = _pick_day(result)
    if (lanes := _lanes(result, day)).empty:
        st.info("Nothing arrives on this day: the stores sell from their stock.")
        return
    if day is not None and result.scenario.settings.lead_time:
        early = count(day - lanes["dispatch_day"].iloc[0], "day")
        st.caption(
            f"These goods reach the stores on day {day}. They are made and dispatched {early} earlier."
        )
    if form == "Map":
        widgets.show_map(charts.flow_map(result.accounts, day), "crossdock.map")
    else:
        widgets.chart(charts.sankey(result.accounts, day))
    _lane_table(lanes, ["day", "from", "to", "quantity", "trucks", "fill"])


def _trucks(results: Results) -> None:
    result = pick_mode(results)
    with st.container(horizontal=True, vertical_alignment="center"):
        day = _pick_day(result)
    figures = result.accounts.figures()
    fill = f", {figures['truck_fill']:.0%} full on average" if figures["truck_fill"] else ""
    st.markdown(f"The whole plan hires **{count(figures['trucks'], 'truck')}{fill}**.")
    if _lanes(result, day).empty:
        st.info("No truck arrives on this day.")
    else:
        widgets.chart(charts.truck_fill(result.accounts, day))


def _stock(results: Results) -> None:
    result = pick_mode(results)
    stores, stock = result.scenario.active("store"), downloads.tables(result)["stock"]
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if st.toggle("One store only", key="crossdock.one_store", persist_state="session"):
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
    widgets.table(stock[columns])


def _production(results: Results) -> None:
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


def _shipments(results: Results) -> None:
    result = pick_mode(results)
    columns = ["day", "dispatch_day", "from", "to", "quantity", "trucks", "fill", "truck_cost", "load_cost"]
    downloads.of_result(result, also=("production", "stock"))
    _lane_table(_lanes(result, None), columns)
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
    frame = pd.DataFrame({"Your sheet": _lines(own), MODE_NAMES[str(result.mode)]: _lines(result)})
    widgets.table(frame.reset_index(names="Line"), height="content")
