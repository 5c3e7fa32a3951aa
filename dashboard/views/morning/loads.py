"""Today's loads, and whom to phone."""

from functools import partial

import pandas as pd
import streamlit as st

from dashboard.components import downloads, widgets
from dashboard.headlines import morning as answer
from dashboard.tables import tables
from dashboard.text import count
from dashboard.views.morning.acting import act
from engine.service.delivery import pick_lists
from engine.service.files import csv_bytes, driver_sheets, frame_rows
from engine.service.morning import Morning, Mornings, Replanned


def show(now: Morning, result: Replanned) -> None:
    table = answer.loads(now, result)
    if not table.empty:
        _downloads(now, result, table)
    _calls(now, result)
    if table.empty:
        return
    st.markdown("##### Today's loads")
    if "top_up_to" in table:
        st.caption(
            "Each quantity is the store's level less last night's stock, as far as the truck has room."
        )
    if "product" in table:
        names = dict(zip(now.whole.goods.ids, now.whole.goods.names, strict=True))
        table = table.assign(product=table["product"].map(names))
    widgets.route_table(table.drop(columns="day").dropna(axis="columns", how="all"))


def _downloads(now: Morning, result: Replanned, table: pd.DataFrame) -> None:
    """The printed sheets leave the levels out, as today's quantities have been worked out from them."""
    broken, sheet = (
        answer.broken_rules(now, result),
        csv_bytes(frame_rows(table), european=downloads.european()),
    )
    stem = f"{'breaks-rules-' * bool(broken)}day-{now.past + 1}"

    def firm(name: str) -> pd.DataFrame:
        return answer.todays(now, result, name).drop(columns="top_up_to", errors="ignore")

    with st.container(horizontal=True, vertical_alignment="center"):
        downloads.button("Today's loads (CSV)", f"{stem}-loads.csv", sheet, "morning.loads", primary=True)
        drivers = partial(driver_sheets, now.whole, firm("route_sheet"), broken, loads=firm("loads"))
        downloads.button("A printable sheet per driver", f"{stem}-drivers.html", drivers, "morning.drivers")
        if "pick_list" in tables(result):
            picks = partial(pick_lists, now.whole, firm("pick_list"), broken)
            downloads.button(
                "A printable pick list per route", f"{stem}-pick-lists.html", picks, "morning.picks"
            )
        downloads.separators("morning.european")
        if broken:
            st.markdown(f":red[These files hold a plan that breaks {count(len(broken), 'rule')}.]")


def _calls(now: Morning, result: Replanned) -> None:
    calls = answer.phone_list(now, result)
    if calls.empty:
        return
    st.markdown("##### Whom to phone")
    widgets.table(calls if calls["phone"].any() else calls.drop(columns="phone"))
    if not calls["phone"].all():
        st.caption("A store's number shows here once it is under Phone, in the Sites on the page Data.")
    with st.container(horizontal=True):
        about = "Clears this list. Any further change is then counted from this plan."
        st.button(
            "They have been told", help=about, on_click=act, args=(partial(Mornings.agree, shown=result),)
        )
        downloads.csv_button("Phone list (CSV)", f"day-{now.past + 1}-calls", lambda: calls, "morning.calls")
        changes = partial(answer.changes, now, result)
        downloads.csv_button("Changes (CSV)", f"day-{now.past + 1}-changes", changes, "morning.changes")
