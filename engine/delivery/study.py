"""The delivery study's rules: what it needs, how its plan is read, and how it is replayed."""

from collections.abc import Iterator, Mapping

import numpy as np

from engine.delivery.ledger import ledger
from engine.delivery.plan import Batch, Plan, Route, Stop
from engine.delivery.production import with_production
from engine.delivery.stock import run_shelves, shelf_money
from engine.files.lookup import Lookup
from engine.files.records import read_records
from engine.files.route_sheet import read_route_sheet
from engine.files.sheet import Findings, Sheet
from engine.scenario import Input, Problem, Scenario, refuse
from engine.solving import Replay, Rules
from engine.solving.rules import Draw

_PRODUCTION = {
    "day": Input("Day", "", 0, kind="whole", low=1),
    "site": Input("Site", "", "", kind="text", synonyms=("depot",)),
    "quantity": Input("Quantity", "", 0.0),
}


def missing(scenario: Scenario) -> Iterator[Problem]:
    if not scenario.active("depot"):
        yield Problem("There is no open depot. Add a site with the role depot.", "sites", column="role")
    if not (stores := scenario.active("store")):
        yield Problem("There is no open store. Add a site with the role store.", "sites", column="role")
    elif scenario.demand_table is None and all(scenario.sites[store].demand is None for store in stores):
        yield Problem(
            "No store has a demand. Fill in this column, or add a demand table.", "sites", column="demand"
        )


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


def replay(scenario: Scenario, plan: Plan, mode: str | None, draw: Draw) -> Replay:
    """The same routes and quantities under random demand. What a full store cannot take stays on the truck."""
    planned = ledger(scenario, plan)
    shelves = run_shelves(
        scenario, planned.shelves.delivered, draw(planned.shelves.demand), refuse_excess=True
    )
    revenue, lines = shelf_money(scenario, shelves)
    fixed = sum(amount for line, amount in planned.costs.items() if line not in lines)
    cost = np.sum(list(lines.values()), axis=(0, -1)) + fixed
    return Replay(
        revenue.sum(axis=-1),
        cost,
        *(units.sum(axis=-1) for units in (shelves.demand, shelves.lost, shelves.wasted)),
    )


RULES = Rules(
    missing=missing,
    ledger=ledger,
    plan_tables={"route_sheet": ("routes sheet", "stops"), "production": ()},
    read_plan=read_plan,
    replay=replay,
)
