"""How an upload's files and columns were understood, and the fields that correct it."""

from collections.abc import Callable, Sequence

import streamlit as st

from dashboard.text import line_name, md
from engine.service.files import IGNORE, TABLES, ColumnReport, TableReport

_NOT_READ = "Not read"
_DRIVER = "driver"
_MOST_COLUMNS = 60


def show(
    reports: Sequence[TableReport], choices: dict[str, str], keep: Callable[[], None], *, unfold: bool
) -> None:
    """A section for each file or sheet. A correction goes into `choices`, and then `keep` is called."""
    if reports:
        st.markdown("**Check how your files were understood.** Under each column is its first value.")
    for report in reports:
        if not report.readable:
            st.caption(md(f"{report.origin}: not read ({report.note})."))
            continue
        with st.container(border=True):
            left, right = st.columns([2, 1], vertical_alignment="center")
            left.markdown(
                f"**{md(report.origin)}**"
                + (f"  \n{md(report.note[:1].upper() + report.note[1:])}" if report.note else "")
            )
            with right:
                _table_field(report, choices, keep)
            if report.columns:
                worth_a_look = unfold or any(column.note or not column.input for column in report.columns)
                with st.expander(
                    "Columns" if report.table != "settings" else "Settings", expanded=worth_a_look
                ):
                    _column_fields(report, choices, keep)

    def undo() -> None:
        choices.clear()
        keep()

    if choices:
        st.button("Undo my corrections", on_click=undo)


def _table_field(report: TableReport, choices: dict[str, str], keep: Callable[[], None]) -> None:
    def choose(table: str) -> None:
        # Corrections of columns belong to the tables as they were.
        for key in [key for key in choices if key.startswith((f"{report.table}:", f"{table}:"))]:
            del choices[key]
        for key in [key for key, chosen in choices.items() if chosen == table != IGNORE]:
            del choices[key]
        choices[report.origin] = table
        keep()

    options = {table: line_name(table) for table in TABLES}
    _field(f"Table in {report.origin}", report.origin, report.table, options, choose, hidden=True)


def _column_fields(report: TableReport, choices: dict[str, str], keep: Callable[[], None]) -> None:
    options = {name: declared.label for name, declared in report.inputs.items()}
    for number, column in enumerate(report.columns[:_MOST_COLUMNS]):
        if number % 4 == 0:
            places = st.columns(4)

        def choose(name: str, column: ColumnReport = column) -> None:
            for other in report.columns:  # An input has one column.
                if name != IGNORE and choices.get(other.key) == name:
                    del choices[other.key]
            choices[column.key] = name
            keep()

        with places[number % 4]:
            own = options | ({_DRIVER: "A driver of demand"} if column.input == _DRIVER else {})
            _field(column.header, f"{report.origin}.{column.key}", column.input, own, choose)
            st.caption(md("; ".join(filter(None, (column.sample, column.note))) or "Empty"))
    if rest := report.columns[_MOST_COLUMNS:]:
        st.caption(
            md(
                "Further columns: "
                + ", ".join(f"{c.header} ({options.get(c.input, 'not read')})" for c in rest)
            )
        )


def _field(
    label: str,
    key: str,
    now: str,
    options: dict[str, str],
    choose: Callable[[str], None],
    *,
    hidden: bool = False,
) -> None:
    """A select box that always shows what the reader did, which a correction elsewhere may change."""
    key, names = f"match.{key}", {IGNORE: _NOT_READ} | options
    st.session_state[key] = now or IGNORE
    st.selectbox(
        md(label),
        list(names),
        format_func=names.__getitem__,
        key=key,
        on_change=lambda: choose(st.session_state[key]),
        label_visibility="collapsed" if hidden else "visible",
    )
