"""The editors of distances and travel times."""

import numpy as np
import streamlit as st

from dashboard.components import widgets
from dashboard.components.editors import Edited, amount_column, table_editor
from dashboard.session.current import tab
from dashboard.session.wording import TABLE_TITLES
from dashboard.views.data.choosing import labels
from engine.scenario import Scenario
from engine.scenario.values import as_text
from engine.service.files import Row, Tables, origin_cells, with_origin

_WHOLE_MATRIX = 40
"""With more sites than this, distances are edited one origin at a time."""


def show() -> None:
    table = (
        st.segmented_control(
            "Table",
            ("distances", "travel_times"),
            default="distances",
            format_func=TABLE_TITLES.__getitem__,
            required=True,
            label_visibility="collapsed",
        )
        or "distances"
    )
    source = "the coordinates" if table == "distances" else "distance over speed"
    st.caption(
        f"From row to column. A blank takes the opposite direction, or else {source}. Infinity means no road."
    )
    scenario, ids = tab().scenario, list(labels("sites"))
    if len(ids) <= _WHOLE_MATRIX:
        _whole_matrix(table, ids)
    elif scenario:
        _one_origin(table, scenario, widgets.pick_site(scenario, "From", range(len(ids)), "data.origin"))
    else:
        st.info("Mend the errors above first.")


def _cells(tables: Tables, table: str) -> dict[str, Row]:
    """The table's rows by origin, each by destination."""
    header, *body = tables.get(table) or [[None]]
    return {as_text(row[0]): dict(zip(map(as_text, header[1:]), row[1:], strict=False)) for row in body}


def _with_cells(tables: Tables, table: str, ids: list[str], cells: dict[str, Row]) -> Tables:
    filled = [site for site in ids if any(cell is not None for cell in cells.get(site, {}).values())]
    if not filled:
        return {name: rows for name, rows in tables.items() if name != table}
    return tables | {table: [["from", *ids], *([site, *map(cells[site].get, ids)] for site in filled)]}


def _whole_matrix(table: str, ids: list[str]) -> None:
    columns = {"from": st.column_config.TextColumn("From", pinned=True)} | {
        f"to {site}": amount_column(site) for site in ids
    }

    def read() -> list[Row]:
        cells = _cells(tab().tables, table)
        return [
            {"from": site} | {f"to {to}": value for to, value in cells.get(site, {}).items()} for site in ids
        ]

    def apply(tables: Tables, edited: Edited) -> Tables:
        cells = {
            as_text(row["from"]): {site: row.get(f"to {site}") for site in ids} for _, row in edited if row
        }
        return _with_cells(tables, table, ids, cells)

    table_editor(table, columns, read, apply, title=TABLE_TITLES[table].lower(), locked=("from",))


def _one_origin(table: str, scenario: Scenario, origin: int) -> None:
    ids = [site.id for site in scenario.sites]
    columns = {"to": st.column_config.TextColumn("To"), "name": st.column_config.TextColumn("Name")}
    columns |= {"value": amount_column("Your value"), "used": amount_column("In use before these edits")}

    def read() -> list[Row]:
        own = origin_cells(tab().tables, table, ids[origin])
        used = np.round(
            (scenario.distance if table == "distances" else scenario.minutes())[origin], 2
        ).tolist()
        return [
            {"to": s.id, "name": s.name, "value": own.get(s.id), "used": u}
            for s, u in zip(scenario.sites, used, strict=True)
        ]

    def apply(tables: Tables, edited: Edited) -> Tables:
        own = {as_text(row["to"]): row["value"] for _, row in edited if row}
        return with_origin(tables, table, ids[origin], own)

    title = TABLE_TITLES[table].lower()
    table_editor(f"{table}.{origin}", columns, read, apply, title=title, locked=("to", "name", "used"))
