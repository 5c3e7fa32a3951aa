"""An upload: files and the planner's choices in; how they were understood, and what to keep, out."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import reduce
from pathlib import PurePosixPath
from typing import Literal

from engine.files.build import Reading, build_scenario
from engine.files.editing import with_setting
from engine.files.instances import is_instance
from engine.files.reading import read_files, scenario_sheets
from engine.files.report import TableReport, gathered
from engine.files.sales.choosing import NAMED_SALES
from engine.files.sales.history import EARLIER_SALES
from engine.files.sheet import Findings, Sheet
from engine.files.sites import site_layout, site_records
from engine.files.source import Files
from engine.files.tables import NEW_SETTINGS, Tables, clean_sheets, record_rows, tables_of
from engine.files.units import words_of
from engine.scenario import InputError, Problem, Site
from engine.scenario.checks import waiting_for_places
from engine.scenario.problems import listed

Purpose = Literal["scenario", "sites", "tables"]
"""A whole scenario, a lone list of sites, or tables that replace those of the open scenario."""
_LOOK_UP = "Open the scenario all the same, and then look their addresses up on the page Roads."
_AS_NEW = (
    "It will be planned for demand that varies, and for trade that goes on after the last day. "
    "You can change both under Costs and settings."
)


@dataclass(frozen=True)
class Upload:
    """What some files hold. `tables` is what to create or save, and is empty while there are `errors`."""

    purpose: Purpose
    title: str
    tables: Tables
    reports: tuple[TableReport, ...]
    errors: tuple[Problem, ...] = ()
    warnings: tuple[Problem, ...] = ()
    notes: tuple[Problem, ...] = ()
    days: int = 0
    newer_sales: bool = False
    """Whether it brings sales to a scenario that has some."""

    @property
    def sites(self) -> int:
        return len(self.tables["sites"]) - 1

    @property
    def products(self) -> int:
        return len(self.tables.get("products", ())[1:])


def examine(
    files: Files,
    current: Tables,
    choices: Mapping[str, str] | None = None,
    *,
    keep_fleet: bool = False,
    history: bool = False,
    extend: bool = False,
) -> Upload:
    """Read an upload in full; nothing is raised. `current` are the open scenario's tables.

    `choices` maps a report's `origin` to a table, or a column's `key` to an input; either may be `IGNORE`.
    With `keep_fleet`, a lone list of sites takes the vehicles and settings of `current`. Without, it gets a new
    scenario's settings, as do sites that come with sales and no settings.
    `history` says that sales are asked for. With `extend`, they are added to those of `current`.
    """
    title, findings = PurePosixPath(next(iter(files))).stem, Findings(choices=choices or {})
    purpose: Purpose = "scenario"
    try:
        if is_instance(files):
            return _of_reading(purpose, title, read_files(files))
        more = "sales" in current and any(NAMED_SALES.search(" ".join(words_of(name))) for name in files)
        sheets = scenario_sheets(files, findings, history=history or more)
        if list(sheets) == ["sites"]:
            purpose = "sites"
            kept = _fleet_of(current) if keep_fleet else _new_settings(findings)
            return _site_list(title, sheets["sites"], kept, findings)
        if {"sites", "sales"} <= sheets.keys() and not sheets.keys() & {"settings", "demand"}:
            sheets = sheets | clean_sheets(_new_settings(findings))
        if sheets and "sites" not in sheets:
            purpose, title, sheets = "tables", ", ".join(sheets), clean_sheets(current) | sheets
        newer = purpose == "tables" and bool(current.get("sales")) and not sheets["sales"].clean
        sheets |= clean_sheets({EARLIER_SALES: current["sales"]} if newer and extend else {})
        upload = _of_reading(purpose, title, build_scenario(sheets, findings, keep_unplaced=True))
        return replace(upload, newer_sales=newer)
    except InputError as error:
        return Upload(
            purpose, title, {}, tuple(findings.reports), error.problems, tuple(gathered(findings.warnings))
        )


def _of_reading(purpose: Purpose, title: str, reading: Reading) -> Upload:
    scenario = reading.scenario
    title = title if purpose == "tables" else scenario.settings.title or title
    tables, warnings = tables_of(scenario), reading.warnings
    if reading.unplaced:
        sites = list(scenario.sites)
        for position in reading.unplaced:
            sites[position] = replace(sites[position], lat=None, lon=None)
        tables["sites"] = record_rows(Site, sites, always=("id", "role"))
        names = listed([sites[position].label for position in reading.unplaced], 3)
        warnings = (Problem(f"These have no position yet: {names}. {_LOOK_UP}", "sites"), *warnings)
    return Upload(purpose, title, tables, reading.reports, (), warnings, reading.notes, scenario.days)


def _new_settings(findings: Findings) -> Tables:
    findings.note(_AS_NEW, "settings")
    return {"settings": [["name", "value"], *([name, value] for name, value in NEW_SETTINGS.items())]}


def _fleet_of(tables: Tables) -> Tables:
    kept = {name: rows for name, rows in tables.items() if name in ("vehicles", "settings")}
    return reduce(
        lambda rest, name: with_setting(rest, name, None), ("title", "description", "product"), kept
    )


def _site_list(title: str, sheet: Sheet, kept: Tables, findings: Findings) -> Upload:
    """Only its cells have to be readable: the Data page asks for whatever else a scenario needs."""
    sites = [Site(**record.values) for record in site_records(site_layout(sheet, findings), findings)]
    if findings.errors or not sites:
        raise InputError(gathered(findings.errors) or "The list has no rows under its header.")
    tables = kept | {"sites": record_rows(Site, sites, always=("id", "role"))}
    if waiting_for_places(sites, None):
        findings.warn(f"Some sites have no position yet. {_LOOK_UP}", "sites")
    elif not any(site.lat is not None or site.x is not None for site in sites):
        findings.warn(
            "No column holds the positions. Match lat and lon below, or add distances later.", "sites"
        )
    return Upload(
        "sites", title, tables, tuple(findings.reports), (), tuple(findings.warnings), tuple(findings.notes)
    )
