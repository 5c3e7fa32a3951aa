"""A delivery plan from a route sheet, the product's own or one made elsewhere."""

from collections.abc import Mapping

from engine.delivery.model.plan import Batch, Plan, Route, Stop
from engine.delivery.model.production import with_production
from engine.files.lookup import Lookup
from engine.files.records import read_records
from engine.files.route_sheet import read_route_sheet
from engine.files.sheet import Findings, Sheet
from engine.scenario import Input, Scenario, refuse

PLAN_TABLES = {"route_sheet": ("routes sheet", "stops"), "production": ()}

_PRODUCTION = {
    "day": Input("Day", "", 0, kind="whole", low=1),
    "site": Input("Site", "", "", kind="text", synonyms=("depot",)),
    "quantity": Input("Quantity", "", 0.0),
}


def read_plan(scenario: Scenario, sheets: Mapping[str, Sheet], mode: str | None = None) -> Plan:
    """The plan in a route sheet. Without a production table, it gets the cheapest production for its routes."""
    routes = [
        Route(
            route.day,
            route.depot,
            route.vehicle,
            tuple(
                Stop(site, row.values["quantity"])
                for site, row in zip(route.sites, route.records, strict=True)
            ),
        )
        for route in read_route_sheet(scenario, sheets["route_sheet"], last_day=scenario.days)
    ]
    if "production" not in sheets:
        return with_production(scenario, routes)
    return Plan.of(routes, _read_production(scenario, sheets["production"]))


def _read_production(scenario: Scenario, sheet: Sheet) -> list[Batch]:
    findings, sites = Findings(), Lookup.of_sites(scenario.sites)
    batches = []
    for record in read_records(sheet, _PRODUCTION, findings, required=tuple(_PRODUCTION), warn_unknown=False):
        day, name, quantity = (record.values[column] for column in _PRODUCTION)
        if (site := sites.find(name)) is None:
            findings.error(sites.complaint(name), sheet.name, record.row, "site")
        elif not 1 <= day <= scenario.days and "day" not in record.failed:
            findings.error(f"Enter a day from 1 to {scenario.days}.", sheet.name, record.row, "day")
        elif quantity:
            batches.append(Batch(day, scenario.sites[site].id, quantity))
    refuse(findings.errors)
    return batches
