"""Last night's sales and counts, typed or uploaded."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from dashboard.components import downloads, widgets
from dashboard.components.editors import AS_TYPED, Edited, amount_column, editor
from dashboard.session.current import kept, tab
from dashboard.text import count, md
from dashboard.views.morning.acting import act, day_name
from engine.scenario import InputError, Problem
from engine.service.morning import Morning, Mornings

_TITLES = {"sales": "Sold", "counts": "Counted"}
_ABOUT = {
    "sales": "A row for each store{}, with the units sold. Without a day or a date, they are yesterday's.",
    "counts": "A row for each store{}, with the units that can still be sold, and if you like their days left.",
}
_TOLD = "morning.upload"


def show(now: Morning) -> None:
    night = f"the evening of {day_name(now.whole, now.past)}" if now.past else "the night before the plan"
    st.caption(
        md(f"For {night}. Fill in what you know: a blank stays as planned, and a count holds over the rest.")
    )
    left, right = st.columns([3, 2])
    with left:
        _editor(now)
    with right:
        for table in _tables(now)[::-1]:
            key = f"morning.{table}.{st.session_state.get('uploads', 0)}"
            about = _ABOUT[table].format(" and product" * (len(now.whole.products) > 1))
            st.file_uploader(f"Upload {table}", key=key, help=about, on_change=_upload, args=(table, key))
        _after_upload(now)
        downloads.csv_button("Blank count sheet (CSV)", "counts", partial(_count_sheet, now), "morning.blank")
    if earlier := sorted({each.day for each in (*now.sales, *now.counts) if each.day < now.past}):
        nights = ", ".join(now.whole.day_label(day - 1) if day else "the opening count" for day in earlier)
        st.caption(md(f"Earlier figures count too: {nights}."))


def _tables(now: Morning) -> list[str]:
    return list(_TITLES) if now.past else ["counts"]


def _pairs(now: Morning) -> list[list[int]]:
    """The site and the product of each shelf, and then of each depot's stock."""
    goods = now.whole.goods
    return [*np.argwhere(goods.listed.T).tolist(), *np.argwhere(goods.stocked.T).tolist()]


def _count_sheet(now: Morning) -> pd.DataFrame:
    sites, ids = now.whole.sites, now.whole.goods.ids
    rows = [(sites[site].id, sites[site].name, ids[product], None) for site, product in _pairs(now)]
    sheet = pd.DataFrame(rows, columns=["site", "name", "product", "counted"])
    return sheet if len(ids) > 1 else sheet.drop(columns="product")


def _figures(now: Morning, table: str) -> dict[tuple[str, str], float]:
    figures: dict[tuple[str, str], float] = {}
    for each in (each for each in getattr(now, table) if each.day == now.past):
        figures[each.site, each.product] = figures.get((each.site, each.product), 0.0) + each.quantity
    return figures


def _editor(now: Morning) -> None:
    scenario, goods, pairs, store = now.whole, now.whole.goods, _pairs(now), ""
    columns: dict[str, Any] = {"label": st.column_config.TextColumn("Site")}
    if len(goods.ids) > 1:
        columns["name"] = st.column_config.TextColumn("Product")
        names = {"": "All sites"} | {scenario.sites[site].id: scenario.sites[site].label for site, _ in pairs}
        store = st.selectbox(
            "Site", list(names), format_func=names.__getitem__, **kept("morning.site", "", names), width=420
        )
        pairs = [pair for pair in pairs if store in ("", scenario.sites[pair[0]].id)]
    if now.past:
        columns["demand"] = st.column_config.NumberColumn("Planned sales", format=AS_TYPED)
        columns["sales"] = amount_column(_TITLES["sales"])
    columns["stock"] = st.column_config.NumberColumn("Planned stock", format=AS_TYPED)
    columns["counts"] = amount_column(_TITLES["counts"])

    def read() -> list[Any]:
        stock, given = now.unreported.goods.initial_stock, {table: _figures(now, table) for table in _TITLES}
        return [
            {"site": (own := scenario.sites[site]).id, "product": goods.ids[product], "label": own.label}
            | {"name": goods.names[product], "stock": round(stock.item(product, site), 1)}
            | {
                "demand": round(goods.demand.item(product, site, now.past - 1), 1)
                if own.role == "store"
                else None
            }
            | {table: given[table].get((own.id, goods.ids[product])) for table in _TITLES}
            for site, product in pairs
        ]

    def save(edited: Edited) -> bool:
        for table in _tables(now):
            changed: Any = {
                (now.past, old["site"], old["product"]): new[table]
                for old, new in edited
                if old and new and old[table] != new[table]
            }
            if changed:
                act(partial(Mornings.enter, table=table, figures=changed))
        return tab().ok

    def source() -> object:
        diary = tab().desk.diaries.of(tab().state)
        return diary.sales, diary.counts, diary.basis, tab().state.revision

    locked = [name for name in columns if name not in _TITLES]
    editor(f"morning.{now.past}.{store}", columns, read, save, source, locked=locked)


def _upload(table: str, key: str) -> None:
    if (upload := st.session_state[key]) is None:
        return
    st.session_state["uploads"] = st.session_state.get("uploads", 0) + 1  # Empties the uploader.

    def take(own: Mornings) -> None:
        try:
            taken, remarks = own.upload(table, {upload.name: upload.getvalue()})
            told = f"{upload.name} gave {count(taken, 'figure')}.", remarks, st.info
        except InputError as error:
            told = (
                f"{upload.name} cannot be read, and nothing was taken from it.",
                list(error.problems),
                st.error,
            )
        st.session_state[_TOLD] = (own.state.id, own.now().diary), *told

    act(take)


def _after_upload(now: Morning) -> None:
    about, lead, remarks, show = st.session_state.get(_TOLD, (None,) * 4)
    if about == (tab().state.id, now.diary):
        widgets.problems(lead, map(_remark, remarks), show, most=4)
    if now.diary.before_upload:
        st.button("Undo the upload", on_click=act, args=(Mornings.undo_upload,))


def _remark(remark: Problem | str) -> str:
    """Without the advice that is for the command line."""
    if isinstance(remark, str):
        return remark
    where = ", ".join(filter(None, [f"row {remark.row}" if remark.row else "", remark.column]))
    message = remark.message.partition(", or say which it is: --")[0].partition(" To read ")[0]
    return f"{where.capitalize()}: {message}" if where else message
