"""From sheets to a scenario, with every problem reported at the row where the planner sees it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from engine.files.choices import not_followed
from engine.files.columns import Layout
from engine.files.demand import demand_unit, read_demand
from engine.files.lookup import Lookup
from engine.files.records import Record
from engine.files.report import TableReport, gathered
from engine.files.roads.tables import read_roads
from engine.files.settings import GivenSettings, read_settings
from engine.files.sheet import Findings, Sheet
from engine.files.sites import site_layout, site_records, vehicle_records
from engine.files.unit_advice import mixed_units
from engine.files.units import goods_in
from engine.scenario import InputError, Problem, Scenario, Settings, Site, Vehicle, inputs_of, refuse
from engine.scenario.advice import likely_mistakes
from engine.scenario.checks import FIRST_ROW
from engine.scenario.problems import listed
from engine.scenario.values import clock_text, date_readings

TABLES = {
    "sites": ("site", "stores", "locations", "customers"),
    "demand": ("demands",),
    "distances": ("distance", "distance matrix"),
    "travel_times": ("travel time", "times", "time matrix"),
    "vehicles": ("vehicle", "trucks", "fleet"),
    "settings": ("setting", "parameters"),
}
"""A scenario's tables, each with its other accepted names."""

_PLACE = {"lat", "lon", "x", "y"}
_MOST_WARNINGS_ALIKE = 10


@dataclass(frozen=True)
class Reading:
    """A scenario, the warnings and notes about how it was written, and how each file was understood."""

    scenario: Scenario
    warnings: tuple[Problem, ...] = ()
    notes: tuple[Problem, ...] = ()
    reports: tuple[TableReport, ...] = ()


def build_scenario(sheets: Mapping[str, Sheet], findings: Findings | None = None) -> Reading:
    """The scenario in `sheets`. Raises `InputError` with every problem at once."""
    findings = findings or Findings()
    if "sites" not in sheets:
        refuse(gathered(findings.errors) or [_no_sites(findings)])
    layout = site_layout(sheets["sites"], findings)
    counted = demand_unit(sheets["demand"], findings) if "demand" in sheets else ""
    findings.goods = goods_in(counted) or goods_in(layout.units.get("demand", ""))
    records = {"sites": site_records(layout, findings)}
    records["vehicles"] = vehicle_records(sheets["vehicles"], findings) if "vehicles" in sheets else []
    settings = read_settings(sheets["settings"], findings) if "settings" in sheets else GivenSettings()
    sites = [Site(**record.values) for record in records["sites"]]
    if not sites:
        empty = Problem("The table has no rows. List the depot and the stores.", "sites")
        refuse(gathered(findings.errors) or [empty])
    lookup = Lookup.of_sites(sites)
    tables = _read_demand(sheets.get("demand"), sites, lookup, settings, findings)
    tables |= read_roads(sheets, lookup, settings.values, findings)
    findings.errors += not_followed(findings)

    def depot_id(text: str) -> str:
        position = lookup.find(text)
        return text if position is None or not text else sites[position].id

    vehicles = [Vehicle(**record.values) for record in records["vehicles"]]
    try:
        scenario = Scenario(
            tuple(replace(s, supplied_by=depot_id(s.supplied_by)) if s.supplied_by else s for s in sites),
            tuple(replace(vehicle, depot=depot_id(vehicle.depot)) for vehicle in vehicles),
            Settings(**settings.values),
            **tables,
        )
    except InputError as error:
        findings.errors += _with_one_for_no_places(_at_file_rows(error.problems, records), layout, sheets)
    order = list(TABLES)
    findings.errors.sort(key=lambda p: (order.index(p.table) if p.table in order else -1, p.row or 0))
    refuse(gathered(findings.errors))
    _note_night(sites, scenario, findings)
    warnings = [*findings.warnings, *mixed_units(scenario, findings)]
    warnings += _at_file_rows(likely_mistakes(scenario), records)
    told = gathered(warnings, _MOST_WARNINGS_ALIKE)
    return Reading(scenario, tuple(told), tuple(findings.notes), tuple(findings.reports))


def _no_sites(findings: Findings) -> Problem:
    unread = [f"'{report.origin}'" for report in findings.reports if not report.table and report.readable]
    message = "This table is missing. Add sites.csv, or a sheet named sites."
    if unread:
        message += f" These were passed over: {listed(unread, 20)}. If one is the list of sites, "
        message += f"rename it, or give --column {unread[0][:-1]}=sites'."
    return Problem(message, "sites")


def _read_demand(
    sheet: Sheet | None, sites: list[Site], lookup: Lookup, given: GivenSettings, findings: Findings
) -> dict[str, Any]:
    """The demand table. What it tells about dates goes into the settings, and a steady figure into `sites`."""
    settings, doubtful, table = given.values, given.doubtful_start, None
    if sheet is not None:
        readings = date_readings(doubtful[1]) if doubtful else [settings.get("start_date")]
        weekday = settings.get("first_weekday")
        demand = read_demand(sheet, lookup, [date for date in readings if date], weekday, findings)
        settings["start_date"] = demand.days.start_date or settings.get("start_date")
        settings["first_weekday"] = demand.days.first_weekday or weekday
        table = demand.table
        for position, units in demand.steady.items():
            sites[position] = replace(sites[position], demand=units)
    if doubtful and not settings.get("start_date"):
        try:
            inputs_of(Settings)["start_date"].read(doubtful[1])
        except ValueError as error:
            findings.error(f"start_date: {error}", "settings", doubtful[0], "value")
    return {"demand_table": table}


def _at_file_rows(problems: Iterable[Problem], records: Mapping[str, list[Record]]) -> list[Problem]:
    """Move each problem to its row in the file, and drop those that only echo an unreadable cell."""
    moved = []
    for problem in problems:
        if problem.table not in records or problem.row is None:
            moved.append(problem)
            continue
        record = records[problem.table][problem.row - FIRST_ROW]
        if problem.column not in record.failed and not (problem.column in _PLACE and record.failed & _PLACE):
            moved.append(replace(problem, row=record.row))
    return moved


def _with_one_for_no_places(
    problems: list[Problem], layout: Layout, sheets: Mapping[str, Sheet]
) -> list[Problem]:
    """Where the header lacks a coordinate, say that once, and not of each site."""
    others = [problem for problem in problems if problem.table != "sites" or problem.column not in _PLACE]
    found = _PLACE & set(layout.at)
    if layout.sheet.clean or len(others) == len(problems) or found >= {"lat", "lon"} or found >= {"x", "y"}:
        return problems
    if not found and "distances" in sheets:
        return problems
    name = next(({"lat": "lon", "lon": "lat", "x": "y", "y": "x"}[name] for name in sorted(found)), "lat")
    what = (
        f"{name}, which the positions need"
        if found
        else "the positions: lat and lon, x and y, or a distances table"
    )
    return [Problem(layout.lacks(what, name), "sites", layout.row, name), *others]


def _times(site: Site) -> tuple[object, ...]:
    return site.earliest, site.latest, set(site.windows), site.ready


def _note_night(written: list[Site], scenario: Scenario, findings: Findings) -> None:
    pairs = zip(written, scenario.sites, strict=True)
    if moved := [b.label for a, b in pairs if _times(a) != _times(b)]:
        leaving = clock_text(scenario.settings.departure)
        message = f"Trucks leave at {leaving}, so these windows are taken to be on the next morning, or to run into it"
        findings.note(f"{message}: {listed(moved, 5)}.", "sites")
