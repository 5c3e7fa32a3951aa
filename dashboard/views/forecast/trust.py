"""How far the forecast can be trusted: the series that need a look, and the rolling test."""

from functools import partial

import pandas as pd
import streamlit as st

from dashboard.components import widgets
from dashboard.session.current import kept, tab
from dashboard.text import count, md
from dashboard.views.forecast.names import labels
from engine.scenario import Scenario
from engine.service.forecast import METHODS, Forecast, Series


def concerns(scenario: Scenario, forecast: Forecast) -> None:
    if not forecast.concerns:
        st.success("Nothing stands out: no series is new, stopped, often out of stock or forecast badly.")
        return
    stores, products = labels(scenario, forecast.series)
    frame = pd.DataFrame(
        {"Store": stores[each.series[0]], "Product": products[each.series[1]], "Why": each.reason}
        for each in forecast.concerns
    )
    st.caption("The largest come first. Tick a row to see its sales.")
    key = f"forecast.concerns.{tab().state.id}"
    opened = partial(_open, key, [each.series for each in forecast.concerns])
    widgets.table(frame, key=key, on_select=opened, selection_mode="single-row")


def _open(key: str, series: list[Series]) -> None:
    for row in st.session_state[key]["selection"]["rows"]:
        for name, chosen in zip(("Store", "Product"), series[row], strict=True):
            st.session_state[kept(f"forecast.{name}", chosen)["key"]] = chosen
            tab().choose(f"forecast.{name}", chosen)
        st.session_state["forecast.next_tab"] = "By store and product"


def accuracy(scenario: Scenario, forecast: Forecast) -> None:
    test, method = forecast.accuracy, METHODS[forecast.method]
    if test is None:
        st.info(f"With under two weeks of sales there is nothing to test on. The forecast is by {method}.")
        return
    st.markdown(
        md(
            f"Each of the last {count(test.weeks, 'week')} was forecast from the sales before it. The method that did "
            f"best is the one in use: {method}. An error is the distance between forecast and sales, as a share of "
            "sales. Days out of stock are left out, as their sales understate demand."
        )
    )
    stores, products = labels(scenario, test.series)
    frame = pd.DataFrame(
        {
            "Store": [stores[site] for site, _ in test.series],
            "Product": [products[product] for _, product in test.series],
            "Units sold": test.sold,
            "Error": test.error,
            "Error of four same weekdays": test.rule_error,
            "Too high by": test.forecast - test.sold,
        }
    )
    shares = list(frame.columns[3:])
    config = {name: st.column_config.NumberColumn(format="%.1f%%") for name in shares}
    for by in ("Product", "Store"):
        sums = frame.groupby(by, as_index=False).sum(numeric_only=True)
        sums = sums[sums["Units sold"] > 0].sort_values("Units sold", ascending=False)
        sums[shares] = 100 * sums[shares].div(sums["Units sold"], axis=0)
        widgets.table(sums, column_config=config)
