"""Promotions and other events on coming days, and the list of the planner's own figures."""

import datetime as dt
from functools import partial
from typing import Any

import streamlit as st

from dashboard.components.editors import AS_TYPED, Edited, column_of, table_editor
from dashboard.session.current import tab
from dashboard.text import line_name, md
from dashboard.views.forecast.names import labels
from engine.scenario import InputError, Scenario
from engine.scenario.limits import MAX_DAYS
from engine.scenario.values import as_text
from engine.service.files import Tables, records, with_records
from engine.service.forecast import (
    EVENT_COLUMNS,
    OVERRULE_COLUMNS,
    Forecast,
    with_change,
    with_event,
)

_OWN = ""
_PLACE = ("date", "site", "product")


def show(scenario: Scenario, forecast: Forecast) -> None:
    kinds = {name: line_name(name) for name in forecast.drivers} | {_OWN: "My own estimate"}
    about = "The sales show what these do. For anything else, give your own estimate."
    kind = (
        st.selectbox("What is coming?", list(kinds), format_func=kinds.__getitem__, help=about, width=280)
        or _OWN
    )
    if not forecast.drivers:
        st.caption(
            "The sales mark no past promotion, so its effect cannot be learned. Give your own estimate."
        )
    stores, products = labels(scenario, forecast.series)
    with st.form("forecast.event", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        st.selectbox("Where", list(stores), format_func=stores.__getitem__, key="event.site")
        st.selectbox("Of what", list(products), format_func=products.__getitem__, key="event.product")
        days: dict[str, Any] = {
            "min_value": forecast.start,
            "max_value": forecast.start + dt.timedelta(MAX_DAYS),
        }
        st.date_input(
            "First day", forecast.start, key=f"event.first.{forecast.start}", format="YYYY-MM-DD", **days
        )
        st.date_input("Last day", None, key=f"event.last.{forecast.start}", format="YYYY-MM-DD", **days)
        if kind == _OWN:
            st.number_input(
                "Change in demand (%)", -100.0, 10_000.0, 20.0, 5.0, format="%g", key=f"event.value.{kind}"
            )
        elif not forecast.drivers[kind]:
            st.number_input(md(kinds[kind]), value=None, format="%g", key=f"event.value.{kind}")
        add = partial(_added, kind, forecast.drivers.get(kind, False), forecast.start)
        st.form_submit_button(
            "Add", type="primary", on_click=tab().change, args=(add, f"Added: {kinds[kind]}")
        )
    if not scenario.settings.country:
        st.caption("For public holidays, set the country under Data, Costs and settings.")
    tables()


def _added(kind: str, is_flag: bool, start: dt.date, scenario: Scenario) -> Scenario:
    typed = st.session_state
    first = typed[f"event.first.{start}"]
    last = typed[f"event.last.{start}"] or first
    value = 1.0 if is_flag else typed[f"event.value.{kind}"]
    if last < first:
        raise InputError("The last day is before the first. Swap them.")
    if value is None:
        raise InputError(f"Enter the {line_name(kind).lower()} for these days.")
    dates = [first + dt.timedelta(day) for day in range((last - first).days + 1)]
    series = typed["event.site"] or "", typed["event.product"] or ""
    return (
        with_event(scenario, series, dates, kind, value)
        if kind
        else with_change(scenario, series, dates, value / 100)
    )


def tables() -> None:
    """One editor at a time, as they share their state."""
    own = tab().tables
    titles = {"events": "Events", "overrules": "Your own figures"}
    filled = [name for name in titles if own.get(name, [])[1:]]
    if not filled:
        return
    st.divider()
    table = filled[0]
    if len(filled) > 1:
        names: dict[str, Any] = {
            "format_func": titles.__getitem__,
            "label_visibility": "collapsed",
            "required": True,
        }
        table = st.segmented_control("List", filled, default=table, **names) or table
    st.caption(
        f"{titles[table]}. A blank store or product stands for all. Tick a row and press Delete to remove it."
    )
    if table == "events":
        columns = {name: column_of(EVENT_COLUMNS[name]) for name in _PLACE}
        drivers = [name for name in map(as_text, own[table][0]) if name not in _PLACE]
        columns |= {name: st.column_config.NumberColumn(line_name(name), format=AS_TYPED) for name in drivers}
    else:
        columns = {name: column_of(declared) for name, declared in OVERRULE_COLUMNS.items()}
        columns["change"] = st.column_config.TextColumn("Change", help=OVERRULE_COLUMNS["change"].help)

    def apply(tables: Tables, edited: Edited) -> Tables:
        return with_records(tables, table, [after for _, after in edited if after], list(columns))

    table_editor(
        table, columns, lambda: records(tab().tables, table), apply, title=titles[table].lower(), grows=True
    )
