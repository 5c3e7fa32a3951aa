"""What is wrong with the open scenario's tables, and the way to the rows that are meant."""

from collections.abc import Callable, Sequence
from typing import Any

import streamlit as st

from dashboard.components import widgets
from dashboard.session.current import kept, tab, visit
from dashboard.session.wording import TABLE_TITLES, problem_text, rows_of
from dashboard.text import count
from engine.scenario import Problem

PRODUCT_VIEWS = {"products": "Products", "assortment": "Assortment", "stock": "Opening stock"}
"""The tables that share the tab Products. `VIEW` names the planner's choice among them."""
VIEW = "data.products"
_NARROWED = "data.narrowed"


def show(lead: str, problems: Sequence[Problem], notice: Callable[[str], Any]) -> None:
    if not problems:
        return
    widgets.problems(lead, (problem_text(problem, tab().tables) for problem in problems), notice)
    for table in ("sites", "vehicles", *PRODUCT_VIEWS):
        own = [problem for problem in problems if problem.table == table]
        if (rows := sorted({row for problem in own for row in rows_of(problem)})) and rows != _chosen(table)[
            0
        ]:
            st.button(
                f"Show {'these rows' if rows[1:] else 'this row'} of {(TABLE_TITLES | PRODUCT_VIEWS)[table]}",
                key=f"narrow.{table}.{lead}",
                on_click=_narrow,
                args=(table, rows, [problem.column for problem in own]),
            )


def _place(table: str) -> tuple[object, ...]:
    """Rows are known by their position, which holds only while none comes or goes."""
    return visit(), tab().state.id, table, len(tab().tables.get(table, ()))


def _narrow(table: str, rows: list[int], columns: list[str]) -> None:
    title = "Products" if table in PRODUCT_VIEWS else TABLE_TITLES[table]
    st.session_state.update({_NARROWED: (_place(table), rows, columns), "data.next_tab": title})
    if table in PRODUCT_VIEWS:
        st.session_state[kept(VIEW, table)["key"]] = table


def _chosen(table: str) -> tuple[list[int] | None, list[str]]:
    place, rows, columns = st.session_state.get(_NARROWED) or (None, None, [])
    return (rows, columns) if place == _place(table) else (None, [])


def narrowed(table: str) -> tuple[list[int] | None, list[str]]:
    """The only rows to show of a table, if the planner asked for some, and the columns at fault. Draws the way back."""
    rows, columns = _chosen(table)
    with st.container():
        if rows:
            with st.container(horizontal=True, vertical_alignment="center"):
                st.markdown(
                    f"Showing {len(rows):,} of {count(len(tab().tables[table]) - 1, 'row')}.", width="content"
                )
                st.button("Show all rows", on_click=st.session_state.pop, args=(_NARROWED, None))
    return rows, columns
