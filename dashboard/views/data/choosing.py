"""What an editor shows of its table: which columns, and which product."""

from collections.abc import Collection, Iterable, Mapping

import streamlit as st

from dashboard.session.current import kept, tab
from engine.scenario import Input
from engine.scenario.values import as_text
from engine.service.files import records


def columns_in_view(table: str, usual: Iterable[str]) -> set[str]:
    """The usual and the filled ones. One that the planner has emptied stays: its going would restart the editor."""
    seen: set[str] = st.session_state.setdefault(f"columns.{tab().state.id}.{table}", set())
    seen.update(usual, map(as_text, (tab().tables.get(table) or [[]])[0]))
    return seen


def more_columns(declared: Mapping[str, Input], seen: Collection[str], key: str) -> list[str]:
    with st.popover("More columns", icon=":material/view_column:"):
        hidden = [name for name in declared if name not in seen]
        return st.multiselect("Show", hidden, format_func=lambda name: declared[name].caption, key=key)


def labels(table: str) -> dict[str, str]:
    """Sites or products by id, from the tables themselves, so that a bad cell can be mended where it was typed."""
    named = ((as_text(row.get("id")), as_text(row.get("name"))) for row in records(tab().tables, table))
    return {own: own if name in ("", own) else f"{name} ({own})" for own, name in named if own}


def pick_product(table: str, *, every: str = "") -> str:
    """The id of the product whose rows to show. It is empty for `every` one, and where there are not several."""
    if len(products := labels("products")) < 2:
        return ""
    options = ({"": every} if every else {}) | products
    chosen = kept(f"data.{table}.product", next(iter(options)), options)
    return st.selectbox("Product", list(options), format_func=options.__getitem__, width=320, **chosen) or ""
