"""Table editors that save each edit at once."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd
import streamlit as st

from dashboard.session import current as state
from engine.files.editing import Row
from engine.files.tables import Tables
from engine.scenario import Input
from engine.scenario.values import as_text

AS_TYPED = "%.12g"
"""A number's format. Streamlit's own "plain" shows 103 as 103.00000000000001."""

Edited = list[tuple[Row | None, Row | None]]
"""Each row before and after: no `before` for an added row, and no `after` for a deleted one."""


@dataclass
class _Base:
    """What an editor started from. Streamlit keeps edits as changes to it, so it must not move under them."""

    stamp: object
    tables: Tables
    rows: list[Row]
    latest: Tables
    number: int


def column_of(declared: Input, *, pinned: bool = False) -> Any:
    """The editor's column for an input."""
    shared: dict[str, Any] = {
        "label": declared.caption,
        "help": f"`{declared.name}`: {declared.help}",
        "pinned": pinned,
    }
    if declared.kind in ("number", "whole"):
        return st.column_config.NumberColumn(format=AS_TYPED, **shared)
    if declared.kind in ("choice", "yes_no"):
        return st.column_config.SelectboxColumn(options=declared.choices or ("yes", "no"), **shared)
    return st.column_config.TextColumn(**shared)


def editor(
    key: str,
    columns: Mapping[str, Any],
    read: Callable[[], list[Row]],
    apply: Callable[[Tables, Edited], Tables],
    *,
    note: str,
    grows: bool = False,
    locked: Sequence[str] = (),
) -> None:
    """Show the rows from `read`. After each edit, save `apply(tables at the start, all edits so far)`."""
    tables, stamp = (
        state.current().tables,
        (state.visit(), st.session_state.get("data.tab"), key, tuple(columns)),
    )
    base: _Base | None = st.session_state.get("editor")
    if base is None or base.stamp != stamp or base.latest is not tables:
        base = st.session_state["editor"] = _Base(
            stamp, tables, read(), tables, base.number + 1 if base else 0
        )
    widget = f"editor.{key}.{base.number}"

    def save() -> None:
        state.save(apply(base.tables, _edited(base.rows, st.session_state[widget])), note)
        base.latest = state.current().tables

    frame = pd.DataFrame({name: _series(base.rows, name, config) for name, config in columns.items()})
    st.data_editor(
        frame,
        key=widget,
        column_config=columns,
        on_change=save,
        hide_index=True,
        placeholder="",
        disabled=locked,
        num_rows="dynamic" if grows else "fixed",
        height=min(38 + 35 * (len(frame) + 2 * grows), 563),
    )


def _series(rows: list[Row], name: str, config: Any) -> pd.Series:
    cells = [row.get(name) for row in rows]
    if config["type_config"]["type"] == "number":
        return pd.Series(cells, dtype=float)
    return pd.Series([as_text(cell) or None for cell in cells], dtype="str")


def _edited(rows: list[Row], changes: Mapping[str, Any]) -> Edited:
    deleted, edits = (
        set(changes["deleted_rows"]),
        {int(at): edit for at, edit in changes["edited_rows"].items()},
    )
    kept: Edited = [(row, None if at in deleted else row | edits.get(at, {})) for at, row in enumerate(rows)]
    return [*kept, *((None, dict(row)) for row in changes["added_rows"])]
