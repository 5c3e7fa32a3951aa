"""Reading a route sheet: a row for each stop, gathered into routes."""

from collections.abc import Mapping
from dataclasses import dataclass

from engine.files.days import is_day, number_days
from engine.files.lookup import Lookup
from engine.files.records import Record, read_records
from engine.files.sheet import Findings, Sheet
from engine.scenario import Input, Scenario, Site, inputs_of, refuse
from engine.scenario.values import Cell

_COLUMNS = {
    "day": Input("Day", "", "", kind="text", synonyms=("weekday",)),
    "date": Input("Date", "", "", kind="text"),
    "route": Input("Route", "", "", kind="text", synonyms=("route id", "route no", "trip", "tour")),
    "depot": Input("Depot", "", "", kind="text"),
    "vehicle": Input("Vehicle", "", "", kind="text", synonyms=("vehicle type", "truck", "truck type")),
    "stop": Input("Stop", "", None, synonyms=("sequence", "seq", "stop no", "order")),
    "site": Input("Site", "", "", kind="text", synonyms=("id", *inputs_of(Site)["id"].synonyms)),
    "name": inputs_of(Site)["name"],
    "quantity": Input("Quantity", "", None, synonyms=("qty", "units", "delivered", "amount")),
}


@dataclass(frozen=True)
class SheetRoute:
    """One route as the sheet has it. `depot`, `vehicle` and `sites` are the scenario's own ids and names.

    `records` has a row for each of `sites`, in driving order, with its `quantity` and any extra columns.
    """

    day: int
    label: str
    depot: str
    vehicle: str
    sites: tuple[str, ...]
    records: tuple[Record, ...]


def read_route_sheet(
    scenario: Scenario,
    sheet: Sheet,
    *,
    last_day: int,
    extra: Mapping[str, Input] | None = None,
    need_quantity: bool = True,
) -> list[SheetRoute]:
    """The routes by day, in the sheet's order. Raises `InputError` with every problem.

    A blank depot is the first stop's own, and a blank vehicle is the smallest that holds the load. Rows that
    name a depot as a stop, as drivers' sheets do at each end, are passed over.
    """
    findings = Findings()
    required = ("route", "quantity") if need_quantity else ("route",)
    records = read_records(
        sheet, _COLUMNS | dict(extra or {}), findings, required=required, warn_unknown=False
    )
    days = day_numbers(scenario, records, last_day, sheet.name, findings)
    sites = Lookup.of_sites(scenario.sites)
    grouped: dict[tuple[int, str, str], list[tuple[int, Record]]] = {}
    for record in records:
        name = record.values.get("site") or record.values.get("name")
        site = sites.find(name)
        if site is None:
            findings.error(sites.complaint(name), sheet.name, record.row, "site")
        elif scenario.sites[site].role == "depot":
            continue
        elif scenario.sites[site].role != "store":
            findings.error(
                f"'{name}' is not a store. A route stops at stores only.", sheet.name, record.row, "site"
            )
        elif need_quantity and record.values["quantity"] is None and "quantity" not in record.failed:
            findings.error(
                "The quantity is blank. Enter one, or remove the stop.", sheet.name, record.row, "quantity"
            )
        elif not record.values["route"]:
            findings.error(
                "The route is blank. Name the route on each of its rows.", sheet.name, record.row, "route"
            )
        elif record.row in days:
            key = days[record.row], record.values.get("depot", ""), record.values["route"]
            grouped.setdefault(key, []).append((site, record))
    routes = [_route(scenario, sites, key, stops, sheet.name, findings) for key, stops in grouped.items()]
    refuse(sorted(findings.errors, key=lambda problem: problem.row or 0))
    return sorted(routes, key=lambda route: route.day)


def day_numbers(
    scenario: Scenario, records: list[Record], last_day: int, table: str, findings: Findings
) -> dict[int, int]:
    """Each record's day, by row."""
    labels: dict[int, Cell] = {r.row: r.values.get("day") or r.values.get("date") or "" for r in records}
    if last_day == 1 and not any(labels.values()):
        return dict.fromkeys(labels, 1)
    readable = [label for label in dict.fromkeys(labels.values()) if is_day(label)]
    start = scenario.settings.start_date
    try:
        numbers = number_days(readable, [start] if start else [], scenario.weekday(0)).numbers
    except ValueError as error:
        findings.error(str(error), table, column="day")
        return {}
    for row, label in labels.items():
        if not 1 <= numbers.get(label, 0) <= last_day:
            findings.error(
                f"'{label}' is not a day of the plan. Enter a day from 1 to {last_day}.", table, row, "day"
            )
    return {row: numbers[label] for row, label in labels.items() if label in numbers}


def _route(
    scenario: Scenario,
    sites: Lookup,
    key: tuple[int, str, str],
    stops: list[tuple[int, Record]],
    table: str,
    findings: Findings,
) -> SheetRoute:
    day, depot_name, label = key
    if all(record.values.get("stop") is not None for _, record in stops):
        stops = sorted(stops, key=lambda stop: stop[1].values["stop"])
    records = tuple(record for _, record in stops)
    depot = sites.find(depot_name) if depot_name else scenario.depot_of.get(stops[0][0])
    if depot is None or scenario.sites[depot].role != "depot":
        findings.error(f"'{depot_name}' is not a depot. Enter a depot's id.", table, records[0].row, "depot")
    depot_id = scenario.sites[depot or 0].id
    vehicle = _vehicle(scenario, depot_id, records, table, findings)
    return SheetRoute(
        day, label, depot_id, vehicle, tuple(scenario.sites[site].id for site, _ in stops), records
    )


def _vehicle(
    scenario: Scenario, depot: str, records: tuple[Record, ...], table: str, findings: Findings
) -> str:
    named = [record for record in records if record.values.get("vehicle")]
    if not named:
        load = sum(record.values.get("quantity") or 0.0 for record in records)
        at_hand = [vehicle for vehicle in scenario.fleet if vehicle.depot in ("", depot)] or scenario.fleet
        return min(at_hand, key=lambda v: (v.capacity < load, abs(v.capacity - load))).name
    types = Lookup([vehicle.name for vehicle in scenario.fleet], noun="vehicle type")
    first = types.find(named[0].values["vehicle"])
    for record in named:
        name = record.values["vehicle"]
        if types.find(name) is None:
            findings.error(types.complaint(name), table, record.row, "vehicle")
        elif first is not None and types.find(name) != first:
            findings.error(
                "One route has two vehicle types. Give each truck its own route.",
                table,
                record.row,
                "vehicle",
            )
    return scenario.fleet[first or 0].name
