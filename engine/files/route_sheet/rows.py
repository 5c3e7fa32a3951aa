"""A route sheet's rows as a planner means them: a day or route is written once, and holds below."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from engine.files.lookup import Lookup
from engine.files.records import Record, match_columns
from engine.files.route_sheet.columns import TRUCK_COLUMNS, header_of, plan_records
from engine.files.sheet import Findings, Sheet, cell_at
from engine.scenario import Input
from engine.scenario.values import WEEKDAYS, as_text, date_readings, weekday_of

_WHEN = ("day", "date")
_TOTAL = re.compile(r"\b(sub-?)?totals?\b", re.IGNORECASE)


def stop_records(
    sheet: Sheet, columns: Mapping[str, Input], sites: Lookup, findings: Findings, *, need_quantity: bool
) -> list[Record]:
    """A record for each stop, with its day, route, depot and truck filled in. Headings and totals are left out."""
    columns = _with_stop_as_site(sheet, columns, sites)
    header_row, header, narrowed = header_of(sheet, columns)
    found = match_columns(header, narrowed)
    route_by = next((name for name in ("route", "truck", "vehicle") if name in found), "route")
    required = (route_by, "name" if "name" in found else "site", *["quantity"] * need_quantity)
    headings = {} if found.keys() & set(_WHEN) else _day_headings(sheet, header_row, sites)
    totals = _totals(sheet, header_row, [found[name] for name in ("site", "name") if name in found], sites)
    rows = [[] if number in headings or number in totals else row for number, row in enumerate(sheet.rows, 1)]
    records = plan_records(replace(sheet, rows=rows), columns, findings, required)
    if headings:
        findings.warn(
            f"The days were taken from the headings: {', '.join(list(headings.values())[:7])}.", sheet.name
        )
    if totals:
        findings.warn(f"Rows of totals were passed over: {_listed(totals)}.", sheet.name)
    if route_by != "route":
        findings.warn("The sheet names no routes, so each truck's stops on a day make one route.", sheet.name)
    for record in records:
        record.values["route"] = record.values.get(route_by, "")
        if above := [number for number in headings if number < record.row]:
            record.values["day"] = headings[above[-1]]
        elif sheet.name in WEEKDAYS and not found.keys() & set(_WHEN):
            record.values["day"] = sheet.name
    if filled := _fill_down(records):
        findings.warn(f"A blank {' or '.join(filled)} was taken to be the one above it.", sheet.name)
    bare = {
        r.row for r in records if not r.failed and not any(map(r.values.get, ("site", "name", "quantity")))
    }
    if bare:
        findings.warn(
            f"Rows with no store and no quantity were taken for headings: {_listed(bare)}.", sheet.name
        )
    return [record for record in records if record.row not in bare]


def _with_stop_as_site(sheet: Sheet, columns: Mapping[str, Input], sites: Lookup) -> Mapping[str, Input]:
    """In a sheet with no other column for them, `Stop` may hold the stores, and not their order."""
    header_row, header, narrowed = header_of(sheet, columns)
    found = match_columns(header, narrowed)
    if "stop" not in found or found.keys() & {"site", "name"}:
        return columns
    cells = (as_text(cell_at(row, found["stop"])) for row in sheet.rows[header_row:])
    if all(cell.isdigit() or sites.find(cell) is None for cell in cells):
        return columns
    site = replace(columns["site"], synonyms=(as_text(header[found["stop"]]),))
    return {name: column for name, column in columns.items() if name != "stop"} | {"site": site}


def _day_headings(sheet: Sheet, header_row: int, sites: Lookup) -> dict[int, str]:
    """By row: a weekday or date that stands alone, or a weekday in a title above the header."""
    headings = {}
    for number, row in sheet.numbered():
        texts = set(filter(None, map(as_text, row)))  # A merged heading fills each of its cells.
        if len(texts) != 1 or sites.find(text := texts.pop()) is not None:
            continue
        named = [day for day in WEEKDAYS if re.search(rf"\b{day}\b", text, re.IGNORECASE)]
        if weekday_of(text.rstrip(":")) is not None or any(date_readings(text)):
            headings[number] = text.rstrip(":")
        elif len(named) == 1 and number < header_row:
            headings[number] = named[0]
    return headings


def _totals(sheet: Sheet, header_row: int, site_columns: Sequence[int], sites: Lookup) -> set[int]:
    """The rows that say Total, and name no site."""
    return {
        number
        for number, row in sheet.numbered()
        if number > header_row
        and any(isinstance(cell, str) and _TOTAL.search(cell) for cell in row)
        and all(
            not as_text(cell) or (sites.find(cell) is None and _TOTAL.search(as_text(cell)))
            for at, cell in enumerate(row)
            if at in site_columns
        )
    }


def _listed(numbers: set[int]) -> str:
    return ", ".join(map(str, sorted(numbers)[:8])) + (
        f" and {len(numbers) - 8} more" if len(numbers) > 8 else ""
    )


def _fill_down(records: Sequence[Record]) -> list[str]:
    """Fill each blank from the row above: a route within its day, a depot or truck within its route.

    Returns which of day and route were filled.
    """
    filled: dict[str, None] = {}
    for before, record in pairwise(records):
        above, own = before.values, record.values
        for names in (_WHEN, ("route",), ("depot",), TRUCK_COLUMNS):
            if any(own.get(name) and own[name] != above.get(name) for name in names):
                break
            for name in (name for name in names if above.get(name) and not own.get(name)):
                own[name] = above[name]
                if name in (*_WHEN, "route"):
                    filled[name] = None
    return list(filled)
