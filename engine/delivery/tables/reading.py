"""A delivery plan from a route sheet, the product's own or one made elsewhere."""

import re
from collections.abc import Mapping
from functools import partial

from engine.delivery.model.faults import faults
from engine.delivery.model.plan import Batch, Plan, Route, Stop
from engine.delivery.model.production import with_production
from engine.delivery.model.trips import drive
from engine.delivery.tables.shifts import DEPARTS, with_shifts
from engine.files.instances.solution import is_solution, solution_sheet
from engine.files.lookup import Lookup
from engine.files.route_sheet import SheetRoute, read_route_sheet
from engine.files.route_sheet.columns import plan_records
from engine.files.sheet import Findings, Sheet
from engine.files.source import Files, read_sheets
from engine.scenario import Input, Scenario, Vehicle, refuse
from engine.scenario.values import WEEKDAYS

PLAN_TABLES = {"route_sheet": ("routes sheet", "stops"), "production": ()}

_OF_THE_TYPE = ("capacity", "shift", "vehicle", "break")
_PRODUCTION = {
    "day": Input("Day", "", 0, kind="whole", low=1),
    "site": Input("Site", "", "", kind="text", synonyms=("depot",)),
    "quantity": Input("Quantity", "", 0.0),
}


def other_forms(scenario: Scenario, files: Files, findings: Findings) -> dict[str, Sheet]:
    """The routes as a VRPLIB solution, or as a sheet for each weekday; nothing if they are neither."""
    if is_solution(files):
        return {"route_sheet": solution_sheet(scenario, files, findings)}
    by_day = dict(PLAN_TABLES) | {day: (day[:3], f"{day} routes", f"routes {day}") for day in WEEKDAYS}
    found = read_sheets(files, by_day, trial := Findings())
    if "route_sheet" in found or not found.keys() & set(WEEKDAYS):
        return {}
    refuse(trial.errors)
    findings.warnings += trial.warnings
    return {name: found[name] for name in (*WEEKDAYS, *PLAN_TABLES) if name in found}


def read_plan(
    scenario: Scenario, sheets: Mapping[str, Sheet], mode: str | None = None, findings: Findings | None = None
) -> Plan:
    """The plan in a route sheet, or in one for each weekday.

    Without a production table, it gets the cheapest production for its routes.
    """
    findings = findings or Findings()
    stops = [sheets[name] for name in ("route_sheet", *WEEKDAYS) if name in sheets]
    extra = {} if scenario.one_wave else {"departs": DEPARTS}
    rows = read_route_sheet(scenario, *stops, findings=findings, extra=extra, weigh=partial(_weigh, scenario))
    rows, routes = with_shifts(
        scenario, rows, [_route(row, row.vehicle) for row in rows], stops[0].name, findings
    )
    numbered = zip(Plan.of(routes).numbered(), rows, strict=True)
    if moved := [
        (number, row) for (number, _), row in numbered if re.findall(r"[1-9]\d*", row.label) != [str(number)]
    ]:
        number, row = moved[0]
        example = f"'{row.label}' is route {number} of day {row.day}"
        findings.warn(f"Each day's routes are numbered in the sheet's order: {example}.", stops[0].name)
    if "production" not in sheets:
        return with_production(scenario, routes)
    return Plan.of(routes, _read_production(scenario, sheets["production"], findings))


def _route(row: SheetRoute, vehicle: str) -> Route:
    quantities = (record.values["quantity"] for record in row.records)
    return Route(row.day, row.depot, vehicle, tuple(map(Stop, row.sites, quantities)))


def _weigh(scenario: Scenario, row: SheetRoute, vehicle: Vehicle) -> tuple[list[float], float]:
    trip = drive(scenario, _route(row, vehicle.name), vehicle)
    return [amount for rule, *_, amount in faults(scenario, trip) if rule in _OF_THE_TYPE], trip.cost


def _read_production(scenario: Scenario, sheet: Sheet, findings: Findings) -> list[Batch]:
    sites = Lookup.of_sites(scenario.sites)
    batches = []
    for record in plan_records(sheet, _PRODUCTION, findings, tuple(_PRODUCTION)):
        day, name, quantity = (record.values[column] for column in _PRODUCTION)
        if (site := sites.find(name)) is None:
            findings.error(sites.complaint(name), sheet.name, record.row, "site")
        elif not 1 <= day <= scenario.days and "day" not in record.failed:
            findings.error(f"Enter a day from 1 to {scenario.days}.", sheet.name, record.row, "day")
        elif quantity:
            batches.append(Batch(day, scenario.sites[site].id, quantity))
    refuse(findings.errors)
    return batches
