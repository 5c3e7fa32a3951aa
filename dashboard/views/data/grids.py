"""The editors of demand, distances and travel times."""

from typing import Any

import numpy as np
import streamlit as st

from dashboard.components import widgets
from dashboard.components.editors import AS_TYPED, Edited, table_editor
from dashboard.session.current import tab
from dashboard.session.wording import TABLE_TITLES
from engine.scenario import Scenario
from engine.scenario.values import as_text
from engine.service.files import Row, Tables, records

_WHOLE_MATRIX = 40
"""With more sites than this, distances are edited one origin at a time."""


def _ids(role: str | None = None) -> dict[str, str]:
    """Names by id, from the tables themselves, so that a bad cell can be mended where it was typed."""
    rows = records(tab().tables, "sites")
    chosen = (row for row in rows if role in (None, row.get("role") or "store"))
    return {as_text(row.get("id")): as_text(row.get("name")) for row in chosen if as_text(row.get("id"))}


def _number(label: str) -> Any:
    return st.column_config.NumberColumn(label, format=AS_TYPED, min_value=0)


def demand() -> None:
    st.caption(
        "Units that each store sells on each day. A blank takes the store's Demand from the Sites table."
    )
    scenario, tables = tab().scenario, tab().tables
    given = len(tables["demand"][0]) - 1 if "demand" in tables else 0
    days = [str(day) for day in range(1, max(scenario.days if scenario else 0, given) + 1)]
    columns = {
        "site": st.column_config.TextColumn("Store", pinned=True),
        "name": st.column_config.TextColumn("Name"),
    }
    columns |= {day: _number(scenario.day_label(int(day) - 1) if scenario else f"Day {day}") for day in days}

    def read() -> list[Row]:
        saved = {as_text(row["site"]): row for row in records(tables, "demand")}
        return [
            saved.get(i, {}) | _repeated(scenario, i, given) | {"site": i, "name": n}
            for i, n in _ids("store").items()
        ]

    def apply(tables: Tables, edited: Edited) -> Tables:
        rows = [[row["site"], *(row.get(day) for day in days)] for _, row in edited if row]
        shown = {row[0] for row in rows}
        others = (row for row in records(tables, "demand") if as_text(row["site"]) not in shown)
        rows += [
            [row["site"], *(row.get(day) for day in days)] for row in others
        ]  # Such as a former store's.
        return tables | {
            "demand": [["site", *days], *(row for row in rows if any(c is not None for c in row[1:]))]
        }

    table_editor("demand", columns, read, apply, title="demand", locked=("site", "name"))


def _repeated(scenario: Scenario | None, site: str, given: int) -> Row:
    """The days past the table's end, for a store that repeats its row on them."""
    if scenario is None or not given or scenario.site(site).demand is not None:
        return {}
    return {
        str(day + 1): float(scenario.demand[scenario.index[site], day]) for day in range(given, scenario.days)
    }


def distances() -> None:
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
    scenario, ids = tab().scenario, list(_ids())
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
        f"to {site}": _number(site) for site in ids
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
    columns |= {"value": _number("Your value"), "used": _number("In use before these edits")}

    def read() -> list[Row]:
        own = _cells(tab().tables, table).get(ids[origin], {})
        used = np.round(
            (scenario.distance if table == "distances" else scenario.minutes())[origin], 2
        ).tolist()
        return [
            {"to": s.id, "name": s.name, "value": own.get(s.id), "used": u}
            for s, u in zip(scenario.sites, used, strict=True)
        ]

    def apply(tables: Tables, edited: Edited) -> Tables:
        own = {as_text(row["to"]): row["value"] for _, row in edited if row}
        return _with_cells(tables, table, ids, _cells(tables, table) | {ids[origin]: own})

    title = TABLE_TITLES[table].lower()
    table_editor(f"{table}.{origin}", columns, read, apply, title=title, locked=("to", "name", "used"))
