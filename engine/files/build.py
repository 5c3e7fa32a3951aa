"""From sheets to a scenario, with every problem reported at the row where the planner sees it."""

import datetime as dt
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from engine.files.demand import read_demand
from engine.files.lookup import Lookup
from engine.files.matrices import UNITS, read_matrix
from engine.files.records import Record, find_header, match_columns, names_of, read_cell, read_records
from engine.files.sheet import Findings, Sheet, cell_at, plain_name, says_total
from engine.scenario import Input, InputError, Problem, Scenario, Settings, Site, Vehicle, inputs_of, refuse
from engine.scenario.advice import likely_mistakes
from engine.scenario.checks import FIRST_ROW
from engine.scenario.limits import MAX_SITES
from engine.scenario.problems import nearest
from engine.scenario.values import Cell, as_text, date_readings

TABLES = {
    "sites": ("site", "stores", "locations", "customers"),
    "demand": ("demands",),
    "distances": ("distance", "distance matrix"),
    "travel_times": ("travel time", "times", "time matrix"),
    "vehicles": ("vehicle", "trucks", "fleet"),
    "settings": ("setting", "parameters"),
}
"""A scenario's tables, each with its other accepted names."""

_PAIR = {
    "name": Input("Name", "", "", kind="text", synonyms=("setting", "parameter", "key")),
    "value": Input("Value", "", "", kind="text"),
}
_ROLE_WORDS = {"warehouse": "depot", "dc": "depot", "shop": "store", "retailer": "store", "factory": "plant"}
_UNIT_SPELLINGS = {"kilometres": "km", "kilometers": "km", "min": "minutes"}


@dataclass(frozen=True)
class Reading:
    """A scenario, and the warnings about how it was written."""

    scenario: Scenario
    warnings: tuple[Problem, ...] = ()


def build_scenario(sheets: Mapping[str, Sheet], findings: Findings | None = None) -> Reading:
    """The scenario in `sheets`. Raises `InputError` with every problem at once."""
    findings = findings or Findings()
    if "sites" not in sheets:
        refuse(
            findings.errors
            or [Problem("This table is missing. Add sites.csv, or a sheet named sites.", "sites")]
        )
    records = {
        "sites": read_site_records(sheets["sites"], findings),
        "vehicles": _vehicle_records(sheets.get("vehicles"), findings),
    }
    sites = [Site(**record.values) for record in records["sites"]]
    lookup = Lookup.of_sites(sites)
    settings, start_cell = _read_settings(sheets.get("settings"), findings)
    if not sites:
        refuse(findings.errors or [Problem("The table has no rows. List the depot and the stores.", "sites")])
    tables = _read_tables(sheets, lookup, len(sites), settings, start_cell, findings)

    def depot_id(text: str) -> str:
        position = lookup.find(text)
        return text if position is None or not text else sites[position].id

    vehicles = [Vehicle(**record.values) for record in records["vehicles"]]
    try:
        scenario = Scenario(
            tuple(replace(s, supplied_by=depot_id(s.supplied_by)) if s.supplied_by else s for s in sites),
            tuple(replace(vehicle, depot=depot_id(vehicle.depot)) for vehicle in vehicles),
            Settings(**settings),
            **tables,
        )
    except InputError as error:
        findings.errors += _at_file_rows(error.problems, records)
    order = list(TABLES)
    refuse(
        sorted(findings.errors, key=lambda p: (order.index(p.table) if p.table in order else -1, p.row or 0))
    )
    return Reading(scenario, (*findings.warnings, *_at_file_rows(likely_mistakes(scenario), records)))


def read_site_records(
    sheet: Sheet, findings: Findings, matched: Mapping[str, int] | None = None
) -> list[Record]:
    """The rows of a site list. A list with names and no ids takes its names for ids."""
    if sum(1 for _ in sheet.numbered()) > MAX_SITES + 100:
        refuse([Problem(f"There are more than {MAX_SITES:,} sites, the limit. Split the scenario.", "sites")])
    columns = inputs_of(Site)
    header_row, header = find_header(sheet, columns)
    found = match_columns(header, columns) if matched is None else matched
    if "role" in found:
        for row in sheet.rows[header_row:]:
            if (role := _ROLE_WORDS.get(plain_name(cell_at(row, found["role"])))) is not None:
                row[found["role"]] = role
    key = "name" if "name" in found and "id" not in found else "id"
    records = read_records(sheet, columns, findings, required=(key,), matched=matched)
    return [replace(record, values={"id": record.values[key]} | record.values) for record in records]


def _vehicle_records(sheet: Sheet | None, findings: Findings) -> list[Record]:
    if sheet is None:
        return []
    columns = inputs_of(Vehicle)
    header_row, header = find_header(sheet, columns)
    if header and not match_columns(header, columns):
        findings.error("The header names no known column. Start with name, capacity.", sheet.name, header_row)
        return []
    records = read_records(sheet, columns, findings)
    for number, record in enumerate(records, 1):
        record.values["name"] = record.values.get("name") or (
            "truck" if len(records) == 1 else f"truck {number}"
        )
    return records


def _read_settings(sheet: Sheet | None, findings: Findings) -> tuple[dict[str, Any], tuple[int, Cell] | None]:
    """The settings, and the start date's row and cell if that can be read two ways."""
    settings: dict[str, Any] = {}
    doubtful_start = None
    if sheet is None:
        return settings, None
    columns, known = inputs_of(Settings), names_of(inputs_of(Settings))
    header_row, header = find_header(sheet, _PAIR)
    at = match_columns(header, _PAIR)
    if len(at) < 2:  # No header: the first column that holds anything has the names.
        first = min(
            (next(i for i, c in enumerate(row) if as_text(c)) for _, row in sheet.numbered()), default=0
        )
        header_row, at = header_row if at else 0, {"name": first, "value": first + 1}
    for number, row in sheet.numbered():
        label, cell = cell_at(row, at["name"]), cell_at(row, at["value"])
        name = known.get(plain_name(label))
        if number <= header_row or says_total(label) or not as_text(cell):
            continue
        if name is None:
            message = f"'{as_text(label)}' is not a setting, and was not read."
            findings.warn(message + nearest(as_text(label).lower(), columns), sheet.name, number, "name")
            continue
        if name in UNITS:
            cell = UNITS[name].get(plain_name(cell), _UNIT_SPELLINGS.get(plain_name(cell), cell))
        if name == "start_date" and len(set(date_readings(cell)) - {None}) == 2:
            doubtful_start = number, cell
            continue
        try:
            if sheet.separator and any(row[max(len(header), 2) :]) and len(at) == 2 and header_row:
                raise ValueError(
                    f"The value is split over cells. Put quotes round a value that holds '{sheet.separator}'."
                )
            value = read_cell(columns[name], cell, sheet.decimal_mark())
            if settings.setdefault(name, value) != value:
                raise ValueError("It is set twice, to different values. Keep one.")
        except ValueError as error:
            findings.error(f"{name}: {error}", sheet.name, number, "value")
    return settings, doubtful_start


def _read_tables(
    sheets: Mapping[str, Sheet],
    lookup: Lookup,
    count: int,
    settings: dict[str, Any],
    doubtful_start: tuple[int, Cell] | None,
    findings: Findings,
) -> dict[str, Any]:
    """The three tables. What their headers tell about dates and units goes into `settings`."""
    tables: dict[str, Any] = {}
    if "demand" in sheets:
        readings = date_readings(doubtful_start[1]) if doubtful_start else [settings.get("start_date")]
        starts: list[dt.date] = [date for date in readings if date]
        weekday = settings.get("first_weekday")
        tables["demand_table"], days = read_demand(sheets["demand"], lookup, count, starts, weekday, findings)
        settings["start_date"] = days.start_date or settings.get("start_date")
        settings["first_weekday"] = days.first_weekday or weekday
    if doubtful_start and not settings.get("start_date"):
        try:
            inputs_of(Settings)["start_date"].read(doubtful_start[1])
        except ValueError as error:
            findings.error(f"start_date: {error}", "settings", doubtful_start[0], "value")
    for table, part, unit in (
        ("distances", "distance_table", "distance_unit"),
        ("travel_times", "time_table", "time_unit"),
    ):
        if table in sheets:
            tables[part], word = read_matrix(sheets[table], lookup, count, findings)
            if word in UNITS[unit] and settings.setdefault(unit, UNITS[unit][word]) != UNITS[unit][word]:
                findings.error(f"The header says {word}, but {unit} is {settings[unit]}. Correct one.", table)
    return tables


def _at_file_rows(problems: Iterable[Problem], records: Mapping[str, list[Record]]) -> list[Problem]:
    """Move each problem to its row in the file, and drop those that only echo an unreadable cell."""
    moved = []
    for problem in problems:
        if problem.table not in records or problem.row is None:
            moved.append(problem)
            continue
        record = records[problem.table][problem.row - FIRST_ROW]
        place = {"lat", "lon", "x", "y"}
        if problem.column not in record.failed and not (problem.column in place and record.failed & place):
            moved.append(replace(problem, row=record.row))
    return moved
