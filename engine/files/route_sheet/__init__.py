"""Reading a route sheet: a row for each stop, gathered into routes."""

import unicodedata
from collections.abc import Mapping

from engine.files.lookup import Lookup
from engine.files.records import Record
from engine.files.route_sheet.columns import COLUMNS
from engine.files.route_sheet.days import dated_records
from engine.files.route_sheet.route import SheetRoute
from engine.files.route_sheet.rows import stop_records
from engine.files.route_sheet.sharing import Weigh
from engine.files.route_sheet.trucks import named_truck, with_types
from engine.files.sheet import Findings, Sheet
from engine.scenario import Input, Scenario, refuse

__all__ = ["SheetRoute", "read_route_sheet", "route_key"]


def route_key(label: str) -> str:
    """The form in which two spellings of one route agree."""
    return " ".join(unicodedata.normalize("NFKC", label).casefold().split())


def read_route_sheet(
    scenario: Scenario,
    *sheets: Sheet,
    findings: Findings,
    last_day: int | None = None,
    extra: Mapping[str, Input] | None = None,
    need_quantity: bool = True,
    weigh: Weigh | None = None,
) -> list[SheetRoute]:
    """The routes by day, in the sheets' order. Raises `InputError` with every problem.

    `findings` gets a warning for each thing that was assumed or passed over. `last_day` is for a calendar that
    is not the scenario's. A blank depot is the first stop's own. Rows that name a depot as a stop, as drivers'
    sheets do at each end, are passed over.
    """
    sites, routes = Lookup.of_sites(scenario.sites), []
    for sheet in sheets:
        records = stop_records(
            sheet, COLUMNS | dict(extra or {}), sites, findings, need_quantity=need_quantity
        )
        stores = {r.row: _store(scenario, sites, r, need_quantity, sheet.name, findings) for r in records}
        grouped: dict[tuple[int, int | str | None, str], list[tuple[int, Record]]] = {}
        for day, record in dated_records(scenario, records, sheet.name, findings, last_day):
            if (store := stores[record.row]) is not None:
                depot, label = record.values.get("depot", ""), record.values["route"]
                known = sites.find(depot)
                key = day, depot if known is None else known, route_key(label)
                grouped.setdefault(key, []).append((store, record))
        routes += [
            _route(scenario, sites, key[0], stops, sheet.name, findings) for key, stops in grouped.items()
        ]
    refuse(sorted(dict.fromkeys(findings.errors), key=lambda problem: (problem.table, problem.row or 0)))
    return with_types(scenario, sorted(routes, key=lambda route: route.day), weigh, sheets[0].name, findings)


def _store(
    scenario: Scenario, sites: Lookup, record: Record, need_quantity: bool, table: str, findings: Findings
) -> int | None:
    """The store that a row delivers to; nothing for a depot's row, or one with an error."""
    name = record.values.get("site") or record.values.get("name")
    site = sites.find(name)
    if site is None:
        findings.error(sites.complaint(name), table, record.row, "site")
    elif scenario.sites[site].role == "depot":
        pass
    elif scenario.sites[site].role != "store":
        findings.error(f"'{name}' is not a store. A route stops at stores only.", table, record.row, "site")
    elif need_quantity and record.values["quantity"] is None and "quantity" not in record.failed:
        findings.error("The quantity is blank. Enter one, or remove the stop.", table, record.row, "quantity")
    elif not record.values["route"]:
        findings.error("The route is blank. Name the route on its first row.", table, record.row, "route")
    else:
        return site
    return None


def _route(
    scenario: Scenario,
    sites: Lookup,
    day: int,
    stops: list[tuple[int, Record]],
    table: str,
    findings: Findings,
) -> SheetRoute:
    if all(record.values.get("stop") is not None for _, record in stops):
        stops = sorted(stops, key=lambda stop: stop[1].values["stop"])
    records = tuple(record for _, record in stops)
    depot_name = records[0].values.get("depot", "")
    depot = sites.find(depot_name) if depot_name else scenario.depot_of.get(stops[0][0], _any_depot(scenario))
    if depot is None or scenario.sites[depot].role != "depot":
        findings.error(f"'{depot_name}' is not a depot. Enter a depot's id.", table, records[0].row, "depot")
    vehicle, plate = named_truck(scenario, records, table, findings)
    ids = tuple(scenario.sites[site].id for site, _ in stops)
    return SheetRoute(
        day, records[0].values["route"], scenario.sites[depot or 0].id, vehicle, ids, records, plate
    )


def _any_depot(scenario: Scenario) -> int | None:
    """A closed store has no depot of its own. The ledger names the store, which is the real fault."""
    return next(iter(scenario.active("depot")), None)
