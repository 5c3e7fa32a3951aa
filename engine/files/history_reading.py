"""Reading only what a forecast needs, so that a lone sales export will do, and so will stores without positions."""

import os
from dataclasses import dataclass

from engine.files.choices import not_followed
from engine.files.parts import base_records
from engine.files.reading import path_of, scenario_sheets
from engine.files.report import gathered
from engine.files.sales.history import history_parts
from engine.files.settings import GivenSettings, read_settings
from engine.files.sheet import Findings
from engine.files.sites import site_layout
from engine.files.source import files_at
from engine.forecast.history import in_order
from engine.scenario import Problem, Product, Settings, Site, refuse
from engine.scenario.model import DEFAULT_DAYS
from engine.scenario.outlook import History
from engine.scenario.values import read_date

_NO_SALES = (
    "There are none to forecast from. Add sales.csv, with the columns date, site, product and quantity, "
    "or say which file it is: --column 'FILE=sales'."
)


@dataclass(frozen=True)
class HistoryReading:
    """`days` are those of the plan."""

    history: History
    days: int
    warnings: tuple[Problem, ...]
    notes: tuple[Problem, ...]


def read_history(source: str | os.PathLike[str], findings: Findings) -> HistoryReading:
    passed_over: list[str] = []
    sheets = scenario_sheets(files_at(path_of(source), passed_over), findings, passed_over, history=True)
    if "sales" not in sheets:
        refuse(gathered(findings.errors) or [Problem(_NO_SALES, "sales")])
    records = (
        base_records(sheets, site_layout(sheets["sites"], findings), findings) if "sites" in sheets else {}
    )
    sites = [Site(**record.values) for record in records.get("sites", ())]
    products = [Product(**record.values) for record in records.get("products", ())]
    given = read_settings(sheets["settings"], findings) if "settings" in sheets else GivenSettings()
    if given.doubtful_start:
        try:
            read_date(given.doubtful_start[1])
        except ValueError as error:
            findings.error(f"start_date: {error}", "settings", given.doubtful_start[0], "value")
    parts, settings = history_parts(sheets, sites, products, findings), Settings(**given.values)
    refuse(gathered([*findings.errors, *not_followed(findings)]))
    refuse([] if parts["sales"] else [Problem(_NO_SALES, "sales")])
    history = History(parts["sales"], in_order(parts["events"]), parts["overrules"], settings)
    refuse(history.faults())
    warnings = gathered([*findings.warnings, *history.doubts()])
    return HistoryReading(history, settings.days or DEFAULT_DAYS, tuple(warnings), tuple(findings.notes))
