"""Table editors that save each edit at once."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd
import streamlit as st

from dashboard.session.current import tab, visit
from dashboard.session.wording import plain
from engine.scenario import Input, InputError
from engine.scenario.declare import choice_name
from engine.scenario.values import as_text
from engine.service.files import Row, Tables

AS_TYPED = "%.12g"
"""A number's format. Streamlit's own "plain" shows 103 as 103.00000000000001."""

_MANY_CELLS = 4
"""Fewer may be quick typing, which can arrive as one edit."""
_EMPTY_ROWS = 8
"""The height of an empty table, which does not grow while it is typed in."""

Edited = list[tuple[Row | None, Row | None]]
"""Each row before and after the last edit: no `before` for an added row, and no `after` for a deleted one."""


@dataclass
class _Base:
    """What an editor started from. Streamlit keeps edits as changes to it, so it must not move under them."""

    stamp: object
    rows: list[Row]
    now: list[Row | None]
    """`rows` as they stand after the edits so far."""
    source: object
    number: int


def column_of(declared: Input, *, pinned: bool = False) -> Any:
    """The editor's column for an input."""
    shared: dict[str, Any] = {
        "label": declared.caption,
        "help": plain(declared.help),
        "pinned": pinned,
    }
    if declared.kind in ("number", "whole") and not declared.by_day:
        return st.column_config.NumberColumn(format=AS_TYPED, **shared)
    if declared.kind in ("choice", "yes_no"):
        return st.column_config.SelectboxColumn(
            options=declared.choices or ("yes", "no"), format_func=choice_name, **shared
        )
    return st.column_config.TextColumn(**shared)


def amount_column(label: str) -> Any:
    return st.column_config.NumberColumn(label, format=AS_TYPED, min_value=0)


def table_editor(
    key: str,
    columns: Mapping[str, Any],
    read: Callable[[], list[Row]],
    apply: Callable[[Tables, Edited], Tables],
    *,
    title: str,
    asks: Callable[[Tables], str] = lambda tables: "",
    **details: Any,
) -> None:
    """An editor of the scenario's tables. `apply` makes an edit to them, or refuses it with `InputError`.

    Deleting rows, and pasting over or clearing many cells, is proposed first. So is an edit of whose tables
    `asks` says what it does.
    """

    def save(edited: Edited) -> bool:
        try:
            tables = apply(tab().tables, edited)
        except InputError as error:
            tab().notice = f"That edit was not made. {error}"
            return False
        cells = sum(old.get(name) != new[name] for old, new in edited if old and new for name in new)
        rows = sum(any(map(as_text, new.values())) for _, new in edited if new)
        if note := asks(tables):
            tab().propose_tables(tables, note)
        elif details.get("grows") and rows < len(read()):
            tab().propose_tables(tables, f"Delete from the {title}")
        elif cells >= _MANY_CELLS:
            tab().propose_tables(tables, f"Change {cells:,} cells of the {title}")
        else:
            tab().save(tables, f"Edited the {title}")
            return True
        return False

    editor(key, columns, read, save, lambda: tab().tables, **details)


def editor(
    key: str,
    columns: Mapping[str, Any],
    read: Callable[[], list[Row]],
    save: Callable[[Edited], bool],
    source: Callable[[], object],
    *,
    grows: bool = False,
    locked: Sequence[str] = (),
    only: Sequence[int] | None = None,
) -> None:
    """Show the rows from `read`, or `only` those at some positions, and `save` each edit.

    The rows are read again when an edit is refused, and when something else has changed what `source` gives.
    """
    stamp = visit(), tab().state.id, key, tuple(columns), only
    base: _Base | None = st.session_state.get("editor")
    # An editor forgets its edits when it is not drawn, so it then comes back under a new key.
    gone = base is None or f"editor.{key}.{base.number}" not in st.session_state
    if base is None or gone or base.stamp != stamp or base.source != source():
        rows = read()
        base = st.session_state["editor"] = _Base(
            stamp, rows, [*rows], source(), base.number + 1 if base else 0
        )
    widget = f"editor.{key}.{base.number}"
    shown = range(len(base.rows)) if only is None else only

    def changed() -> None:
        now, added = _edited(base.rows, shown, st.session_state[widget])
        if save([*zip(base.now, now, strict=True), *((None, row) for row in added)]):
            base.now, base.source = now, source()
        else:
            base.stamp = None

    rows = [base.rows[at] for at in shown]
    frame = pd.DataFrame({name: _series(rows, name, config) for name, config in columns.items()})
    st.data_editor(
        frame,
        key=widget,
        column_config=columns,
        on_change=changed,
        hide_index=True,
        placeholder="",
        disabled=locked,
        num_rows="dynamic" if grows else "fixed",
        height=min(38 + 35 * (len(frame) + 2 * grows if rows else _EMPTY_ROWS), 563),
    )


def _series(rows: list[Row], name: str, config: Any) -> pd.Series:
    cells = [row.get(name) for row in rows]
    if config["type_config"]["type"] == "number":
        return pd.Series(cells, dtype=float)
    return pd.Series([as_text(cell) or None for cell in cells], dtype="str")


def _edited(
    rows: list[Row], shown: Sequence[int], changes: Mapping[str, Any]
) -> tuple[list[Row | None], list[Row]]:
    """The first rows as they now stand, and the added ones."""
    deleted, edits = (
        {shown[at] for at in changes["deleted_rows"]},
        {shown[int(at)]: edit for at, edit in changes["edited_rows"].items()},
    )
    kept = [None if at in deleted else row | edits.get(at, {}) for at, row in enumerate(rows)]
    return kept, [dict(row) for row in changes["added_rows"]]
