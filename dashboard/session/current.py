"""The tab that this run of the script is drawing."""

from collections.abc import Collection
from typing import Any

import streamlit as st

from dashboard.session.desk import desk
from dashboard.session.tab import Tab


def tab() -> Tab:
    if "tab" not in st.session_state:
        wanted = st.query_params.get("scenario", "")
        st.session_state["tab"] = Tab(
            desk(), int(wanted) if wanted.isdecimal() and len(wanted) < 10 else None
        )
    return st.session_state["tab"]


def visit() -> int:
    """A number that changes each time that the planner comes to a page."""
    return st.session_state["visit"]


def go_to(page: str) -> None:
    """From a callback: show another page in the run that follows."""
    st.session_state["next_page"] = page


def kept(name: str, default: Any, among: Collection[Any] | None = None) -> dict[str, Any]:
    """Arguments that make a widget's value belong to the open scenario, and outlive a reload and a restart.

    The widget gets no default of its own. A value that is no longer `among` its options gives way to `default`.
    """
    own, key = tab(), f"choice.{tab().state.id}.{name}"
    value = st.session_state.get(key, own.choices.get(name, default))
    if among is not None and isinstance(default, list):
        value = [each for each in value if each in among]
    elif among is not None and value not in among:
        value = default
    st.session_state[key] = value  # At every run: a widget in a closed menu misses what it was told before.
    return {"key": key, "on_change": lambda: own.choose(name, st.session_state[key])}
