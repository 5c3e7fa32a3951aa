"""From sheets to a scenario, with every problem reported at the row where the planner sees it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from engine.files.choices import not_followed
from engine.files.columns import Layout
from engine.files.parts import base_records, scenario_parts
from engine.files.records import Record
from engine.files.report import TableReport, gathered
from engine.files.settings import GivenSettings, read_settings
from engine.files.sheet import Findings, Sheet
from engine.files.sites import site_layout
from engine.files.unit_advice import mixed_units
from engine.scenario import (
    InputError,
    Problem,
    Scenario,
    Site,
    refuse,
)
from engine.scenario.advice import likely_mistakes
from engine.scenario.checks import FIRST_ROW, waiting_for_places
from engine.scenario.problems import listed
from engine.scenario.values import clock_text

TABLES = {
    "sites": ("site", "stores", "locations", "customers"),
    "demand": ("demands",),
    "distances": ("distance", "distance matrix"),
    "travel_times": ("travel time", "times", "time matrix"),
    "lane_costs": ("lane cost", "lane rates"),
    "vehicles": ("vehicle", "trucks", "fleet"),
    "settings": ("setting", "parameters"),
    "products": ("product", "product list"),
    "assortment": ("assortments",),
    "stock": ("opening stock",),
    "sales": ("sales history",),
    "events": (),
    "overrules": (),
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
    unplaced: tuple[int, ...] = ()
    """The sites that wait for their address to be looked up. Only to be read, the scenario has them at 0, 0."""


def build_scenario(
    sheets: Mapping[str, Sheet], findings: Findings | None = None, *, keep_unplaced: bool = False
) -> Reading:
    """The scenario in `sheets`. Raises `InputError` with every problem at once.

    With `keep_unplaced`, a site that has an address and no position is no fault: see `Reading.unplaced`.
    """
    findings = findings or Findings()
    if "sites" not in sheets:
        refuse(gathered(findings.errors) or [_no_sites(findings)])
    layout = site_layout(sheets["sites"], findings)
    records = base_records(sheets, layout, findings)
    settings = read_settings(sheets["settings"], findings) if "settings" in sheets else GivenSettings()
    parts = scenario_parts(sheets, records, settings, findings)
    findings.errors += not_followed(findings)
    unplaced = waiting_for_places(parts["sites"], parts.get("distance_table")) if keep_unplaced else []
    written = list(parts["sites"])
    for position in unplaced:
        parts["sites"][position] = replace(written[position], lat=0.0, lon=0.0)
    try:
        scenario = Scenario(**parts)
    except InputError as error:
        findings.errors += _with_one_for_no_places(_at_file_rows(error.problems, records), layout, sheets)
    order = list(TABLES)
    findings.errors.sort(key=lambda p: (order.index(p.table) if p.table in order else -1, p.row or 0))
    refuse(gathered(findings.errors))
    _note_night(written, scenario, findings)
    warnings = [*findings.warnings, *mixed_units(scenario, findings)]
    warnings += [] if unplaced else _at_file_rows(likely_mistakes(scenario), records)
    warnings += scenario.outlook.doubts() if scenario.outlook else []
    told = gathered(warnings, _MOST_WARNINGS_ALIKE)
    return Reading(scenario, tuple(told), tuple(findings.notes), tuple(findings.reports), tuple(unplaced))


def _no_sites(findings: Findings) -> Problem:
    unread = [f"'{report.origin}'" for report in findings.reports if not report.table and report.readable]
    message = "This table is missing. Add sites.csv, or a sheet named sites."
    if unread:
        message += f" These were passed over: {listed(unread, 20)}. If one is the list of sites, "
        message += f"rename it, or give --column {unread[0][:-1]}=sites'."
    return Problem(message, "sites")


def _at_file_rows(problems: Iterable[Problem], records: Mapping[str, list[Record]]) -> list[Problem]:
    """Move each problem to its row in the file, and drop those that only echo an unreadable cell."""
    moved = []
    for problem in problems:
        if problem.table not in records or problem.row is None:
            moved.append(problem)
            continue
        if problem.row - FIRST_ROW >= len(records[problem.table]):  # A row that the demand table added.
            moved.append(replace(problem, table="demand", row=None))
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
