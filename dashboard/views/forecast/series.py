"""Sales and forecast for a choice of stores and products, and the planner's own figures."""

import datetime as dt

import pandas as pd
import streamlit as st

from dashboard.charts.forecast import outlook
from dashboard.components import widgets
from dashboard.components.editors import AS_TYPED, Edited, editor
from dashboard.session.current import kept, tab
from dashboard.views.forecast.names import labels
from engine.scenario import Scenario
from engine.service.files import Row
from engine.service.forecast import Forecast, History, Series, past_and_coming, with_figures

_SPANS = {"4 weeks": 28, "3 months": 91, "A year": 365, "All": None}


def show(scenario: Scenario, history: History, forecast: Forecast) -> None:
    stores, products = labels(scenario, forecast.series)
    first = forecast.series[int(forecast.mean.sum(axis=1).argmax())]
    with st.container(horizontal=True, vertical_alignment="bottom"):
        site = _pick("Store", stores, first[0])
        product = _pick("Product", products, first[1]) if len(products) > 1 else ""
        span = st.segmented_control(
            "History", list(_SPANS), required=True, **kept("forecast.span", "4 weeks")
        )
    chosen = [each for each in forecast.series if site in ("", each[0]) and product in ("", each[1])]
    if not chosen:
        st.info("This store has no sales of this product. Your own figures below would be all that it gets.")
    past, coming = past_and_coming(history, scenario.days, chosen)
    if chosen:
        widgets.chart(outlook(past.tail(_SPANS[span or "All"] or len(past)), coming), "forecast.chart")
    if len(chosen) > 1:
        st.caption("Choose one store and one product to see the range, and to put in figures of your own.")
    elif chosen or (site and product):
        _figures(history, chosen[0] if chosen else (site, product), coming)


def _pick(label: str, names: dict[str, str], default: str) -> str:
    choice = kept(f"forecast.{label}", default, names)
    return st.selectbox(label, list(names), format_func=names.__getitem__, width=280, **choice) or ""


def _figures(history: History, series: Series, coming: pd.DataFrame) -> None:
    dates: list[dt.date] = list(coming.index.date)
    own = {
        each.date: each.quantity
        for each in history.overrules
        if (each.site, each.product) == series and each.quantity is not None
    }
    model = history.question.answer(len(dates))
    at = model.series.index(series) if series in model.series else None

    def read() -> list[Row]:
        return [
            {"day": f"{date:%a} {date.day} {date:%b}", "date": date.isoformat(), "own": own.get(date)}
            | {name: 0.0 if at is None else getattr(model, name)[at, day] for name in ("mean", "p10", "p90")}
            for day, date in enumerate(dates)
        ]

    def save(edited: Edited) -> bool:
        typed = {
            dt.date.fromisoformat(str(new["date"])): None if new["own"] is None else float(str(new["own"]))
            for old, new in edited
            if old and new and old["own"] != new["own"]
        }
        tab().change(lambda scenario: with_figures(scenario, series, typed), "Overruled the forecast")
        return not tab().notice

    digits = "%,.0f" if coming["model"].max() >= 10 else "%.1f"
    about = "Plans take this in place of the forecast. Clear the cell to go back."
    columns = {
        "day": st.column_config.TextColumn("Day"),
        "mean": st.column_config.NumberColumn("Forecast (units)", format=digits),
        "p10": st.column_config.NumberColumn("Low", format=digits, help="One day in ten sells less."),
        "p90": st.column_config.NumberColumn("High", format=digits, help="One day in ten sells more."),
        "own": st.column_config.NumberColumn("Your figure", format=AS_TYPED, help=about),
    }
    st.caption("Know better? Type your figure for a day. It is kept with the scenario, and plans go by it.")
    editor(f"forecast.{series}", columns, read, save, lambda: tab().tables, locked=list(columns)[:-1])
