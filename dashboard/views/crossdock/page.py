"""Cross-docks: how goods flow from plants to stores, on which trucks, and what deciding apart costs."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from dashboard.charts import crossdock as charts
from dashboard.charts.crossdock import MODE_NAMES
from dashboard.charts.layout import layout_of
from dashboard.components import answer as solving
from dashboard.components import confirm, downloads, widgets
from dashboard.components.uploads import kept_files
from dashboard.headlines.crossdock import headline
from dashboard.session.current import kept
from dashboard.text import count, md, money
from dashboard.views.crossdock import analyses
from dashboard.views.crossdock.controls import pick_mode, show_claim
from dashboard.views.crossdock.fleets import fleets
from engine.scenario import InputError
from engine.service import Result, Results, compare_modes
from engine.service.crossdock import LINES, proven_total
from engine.service.files import audit_files


def page() -> None:
    question = "How should goods flow, and what does it cost that vendor and buyer decide apart?"
    confirm.show()
    if (answer := solving.show("crossdock", question, headline)) is None:
        return
    results: Results = {mode: answer.results[mode] for mode in MODE_NAMES}
    comparison = compare_modes(results)
    views: dict[str, Any] = {
        "Who pays": partial(_who_pays, results, comparison),
        "Flows": partial(_flows, results),
        "Plan": {
            "Shipments": partial(_shipments, results),
            "Truck fill": partial(_trucks, results),
            "Stock": partial(_stock, results),
            "Production": partial(_production, results),
        },
        "Fleets": partial(fleets, results),
        "Analyses": {
            "Lead time": partial(analyses.lead_time, results),
            "Discounts": partial(analyses.discounts, results),
            "Spoilage": partial(analyses.spoilage, results),
            "Algorithms": partial(analyses.algorithms, results),
        },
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
        if not comparison["proven"]:
            central = results["centralized"]
            for side in comparison["apart"]:
                change = proven_total(results[side]).less(proven_total(central))
                # No plan costs the chain less than the best centralized one.
                show_claim(
                    central.scenario, f"If the {side} decides", change._replace(low=max(change.low, 0.0))
                )
    with right:
        _cost_table({MODE_NAMES[str(mode)]: result for mode, result in results.items()})
    _downloads(results["centralized"])
    st.caption("The other two plans can be downloaded under Flows and Plan.")


def _downloads(result: Result, also: tuple[str, ...] = ()) -> None:
    st.markdown(f"**{MODE_NAMES[str(result.mode)]}**: the whole plan")
    downloads.of_result(result, also)


def _cost_table(plans: Mapping[str, Result]) -> None:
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


def _flows(results: Results) -> None:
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
    _downloads(result)


def _trucks(results: Results) -> None:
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


def _stock(results: Results) -> None:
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
    _lane_table(result, _lanes(result, None), columns)
    _downloads(result, ("production", "stock"))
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
    _cost_table({"Your sheet": own, MODE_NAMES[str(result.mode)]: result})
