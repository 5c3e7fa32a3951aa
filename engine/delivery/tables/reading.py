"""A delivery plan from a route sheet, the product's own or one made elsewhere."""

import re
from collections.abc import Mapping
from functools import partial

from engine.delivery.model.cargo import tally
from engine.delivery.model.faults import faults
from engine.delivery.model.fleet import exceeds
from engine.delivery.model.plan import Batch, Plan, Route, has_levels
from engine.delivery.model.policy import at_mean
from engine.delivery.model.production import with_production
from engine.delivery.model.trips import drive
from engine.delivery.tables.loads import PRODUCT, SheetLoads, product_lookup, product_of
from engine.delivery.tables.shifts import DEPARTS, with_shifts
from engine.files.instances.solution import is_solution, solution_sheet
from engine.files.lookup import Lookup
from engine.files.route_sheet import SheetRoute, read_route_sheet
from engine.files.route_sheet.columns import plan_records
from engine.files.sheet import Findings, Sheet
from engine.files.source import Files, read_sheets
from engine.scenario import Input, Scenario, Vehicle, refuse
from engine.scenario.values import WEEKDAYS

PLAN_TABLES = {"route_sheet": ("routes sheet", "stops"), "production": (), "loads": ()}

_OF_THE_TYPE = ("capacity", "weight", "zone", "shift", "vehicle", "break")
_PRODUCTION = {
    "day": Input("Day", "", 0, kind="whole", low=1),
    "site": Input("Site", "", "", kind="text", synonyms=("depot",)),
    "quantity": Input("Quantity", "", 0.0),
}


def other_forms(scenario: Scenario, files: Files, findings: Findings) -> dict[str, Sheet]:
    """The routes as a VRPLIB solution, a sheet for each weekday, or loads alone; nothing if they are none of these."""
    if is_solution(files):
        return {"route_sheet": solution_sheet(scenario, files, findings)}
    by_day = dict(PLAN_TABLES) | {day: (day[:3], f"{day} routes", f"routes {day}") for day in WEEKDAYS}
    found = read_sheets(files, by_day, trial := Findings())
    by_weekday = found.keys() & set(WEEKDAYS)
    if "route_sheet" in found or not (by_weekday or "loads" in found):
        return {}
    if not by_weekday:
        found["route_sheet"] = found.pop("loads")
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
    loads = SheetLoads(scenario, sheets.get("loads"), findings)
    rows = read_route_sheet(
        scenario,
        *stops,
        findings=findings,
        extra=loads.extra | ({} if scenario.one_wave else {"departs": DEPARTS}),
        need_quantity=not loads.gives_quantities,
        weigh=partial(_weigh, scenario, loads),
    )
    routes = [
        Route(row.day, row.depot, row.vehicle, loads.stops(row, stops[0].name, findings)) for row in rows
    ]
    loads.note_unused(rows, findings)
    refuse(dict.fromkeys(findings.errors))
    rows, routes = with_shifts(scenario, rows, routes, stops[0].name, findings)
    _note_levels(scenario, routes, stops[0].name, findings)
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


def _note_levels(scenario: Scenario, routes: list[Route], table: str, findings: Findings) -> None:
    if not has_levels(routes):
        if scenario.settings.uncertain_demand and routes:
            findings.warn(
                "The plan has no levels to top up to, so its quantities are delivered whatever is sold.",
                table,
            )
    elif all(scenario.site(stop.site).takes_part for route in routes for stop in route.stops):
        given, by_levels = (tally(scenario, each)[0] for each in (routes, at_mean(scenario, routes)))
        if exceeds(abs(given - by_levels), 0.0).any():
            findings.warn(
                "Some quantities are not what their levels give at mean demand. Profit is for the quantities, and "
                "the expected figures are for the levels.",
                table,
            )


def _weigh(
    scenario: Scenario, loads: SheetLoads, row: SheetRoute, vehicle: Vehicle
) -> tuple[list[float], float]:
    trip = drive(scenario, Route(row.day, row.depot, vehicle.name, loads.stops(row, "", Findings())), vehicle)
    return [amount for rule, *_, amount in faults(scenario, trip) if rule in _OF_THE_TYPE], trip.cost


def _read_production(scenario: Scenario, sheet: Sheet, findings: Findings) -> list[Batch]:
    sites, products = Lookup.of_sites(scenario.sites), product_lookup(scenario)
    required = (*_PRODUCTION, *["product"] * (len(scenario.products) > 1))
    batches = []
    for record in plan_records(sheet, _PRODUCTION | {"product": PRODUCT}, findings, required):
        day, name, quantity = (record.values[column] for column in _PRODUCTION)
        if (site := sites.find(name)) is None:
            findings.error(sites.complaint(name), sheet.name, record.row, "site")
        elif not 1 <= day <= scenario.days and "day" not in record.failed:
            findings.error(f"Enter a day from 1 to {scenario.days}.", sheet.name, record.row, "day")
        elif quantity:
            product = product_of(scenario, products, record, sheet.name, findings)
            batches.append(Batch(day, scenario.sites[site].id, quantity, product))
    refuse(findings.errors)
    return batches
