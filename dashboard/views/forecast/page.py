"""Forecast: what the stores will sell, how far that can be trusted, and the planner's word on it."""

from functools import partial

import streamlit as st

from dashboard.components import confirm, downloads, widgets
from dashboard.components.forecasting import is_ready
from dashboard.headlines.forecast import headline
from dashboard.session.current import tab
from dashboard.session.wording import problem_text
from dashboard.text import md
from dashboard.views.data.files import upload
from dashboard.views.forecast import backtest, events, series, trust
from engine.scenario import Scenario
from engine.service.forecast import History, forecast_table, on_forecast

SAMPLE = "town_bakery"
_TABLES = ("sales", "events", "overrules")


def page() -> None:
    own = tab()
    confirm.show()
    scenario = own.scenario
    if scenario is None:
        _mending()
    elif scenario.history is None:
        _without_sales()
    else:
        coming = partial(_forecast, scenario, scenario.history)
        widgets.tabs("forecast.view", {"Coming days": coming, "Back-test": partial(backtest.show, scenario)})


def _mending() -> None:
    own = tab()
    problems = (problem_text(problem, own.tables) for problem in own.state.errors)
    widgets.problems("These must be mended before anything can be forecast.", problems)
    if any(problem.table in _TABLES for problem in own.state.errors):
        events.tables()
    else:
        widgets.link("data", "Mend them on the page Data")


def _without_sales() -> None:
    widgets.verdict("This scenario has no sales to forecast from.")
    st.markdown(
        "Upload an export from your tills, with the date, the store, the product and the units sold. "
        "Order lines will do, and two weeks are enough to start. Add the list of stores to begin a new scenario."
    )
    _upload()
    st.button("Open a sample with made-up sales", on_click=tab().open_sample, args=(SAMPLE,))


def _upload() -> None:
    about = "A CSV file or a workbook. Further columns, such as promotion, are taken as drivers of demand."
    upload("sales", "Upload sales", about, history=True)


def _forecast(scenario: Scenario, history: History) -> None:
    if not is_ready(scenario):
        return
    forecast = history.forecast(scenario.days)
    opening = headline(scenario, history, forecast)
    widgets.verdict(opening.sentence)
    widgets.figures(opening.figures, "forecast")
    # One container, however many notices it holds: an editor that moved on the page would lose its place.
    with st.container():
        _notices(scenario)
    if "forecast.next_tab" in st.session_state:
        st.session_state["forecast.tab"] = st.session_state.pop("forecast.next_tab")
    widgets.tabs(
        "forecast.tab",
        {
            "By store and product": partial(series.show, scenario, history, forecast),
            "Needs a look": partial(trust.concerns, scenario, forecast),
            "Promotions and events": partial(events.show, scenario, forecast),
            "Accuracy": partial(trust.accuracy, scenario, forecast),
            "Sales": partial(_sales, history),
        },
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        downloads.csv_button("Forecast (CSV)", "forecast", partial(forecast_table, forecast), "forecast.csv")
        if scenario.plans_on_forecast:
            widgets.link("delivery", "Plan the deliveries on this forecast")


def _notices(scenario: Scenario) -> None:
    own = tab()
    doubts = [
        each for each in own.state.warnings if each.table in _TABLES or each.message.startswith("start_date")
    ]
    if doubts:
        widgets.problems("", (problem_text(each, own.tables) for each in doubts), st.warning)
    if scenario.outlook and scenario.outlook.overlaps.any():
        change = on_forecast, "Plan on the forecast"
        st.button("Plan on the forecast instead", on_click=own.propose, args=change)


def _sales(history: History) -> None:
    own, sales = tab(), history.sales
    drivers = f" Drivers of demand: {', '.join(sales.drivers)}." if sales.drivers else ""
    st.markdown(md(f"{len(sales.series):,} series, from {sales.start} to {sales.last}.{drivers}"))
    _upload()
    rest = {name: rows for name, rows in own.tables.items() if name != "sales"}
    st.button(
        "Remove the sales", on_click=own.propose_tables, args=(rest, "Remove the sales"), type="tertiary"
    )
