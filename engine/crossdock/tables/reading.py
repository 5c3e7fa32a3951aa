"""Reading a shipment sheet, the product's own or one made elsewhere."""

from collections.abc import Mapping

from engine.crossdock.model.plan import Plan, Shipment
from engine.files.lookup import Lookup
from engine.files.records import read_records
from engine.files.route_sheet import day_numbers
from engine.files.sheet import Findings, Sheet
from engine.scenario import Input, Scenario, refuse

PLAN_TABLES = {"shipments": ("shipment sheet", "shipment", "flows", "plan")}

_COLUMNS = {
    "day": Input("Day", "", "", kind="text", synonyms=("arrival day", "day of arrival", "period", "weekday")),
    "date": Input("Date", "", "", kind="text", synonyms=("arrival date",)),
    "from": Input("From", "", "", kind="text", synonyms=("origin", "source", "from site", "from id")),
    "to": Input("To", "", "", kind="text", synonyms=("destination", "to site", "to id")),
    "quantity": Input("Quantity", "", None, synonyms=("qty", "units", "amount", "shipped")),
}


def read_plan(scenario: Scenario, sheets: Mapping[str, Sheet], mode: str | None = None) -> Plan:
    """The shipments in the sheet. Its trucks are not read: the ledger gives each lane the cheapest mix."""
    sheet, findings, sites = sheets["shipments"], Findings(), Lookup.of_sites(scenario.sites)
    records = read_records(sheet, _COLUMNS, findings, required=("from", "to", "quantity"), warn_unknown=False)
    days = day_numbers(scenario, records, scenario.days, sheet.name, findings) if records else {}
    shipments = []
    for record in records:
        ends = []
        for column in ("from", "to"):
            if (site := sites.find(record.values[column])) is None:
                findings.error(sites.complaint(record.values[column]), sheet.name, record.row, column)
            else:
                ends.append(scenario.sites[site].id)
        quantity = record.values["quantity"]
        if quantity is None and "quantity" not in record.failed:
            message = "The quantity is blank. Enter one, or remove the row."
            findings.error(message, sheet.name, record.row, "quantity")
        if quantity and len(ends) == 2 and record.row in days:
            shipments.append(Shipment(days[record.row], ends[0], ends[1], quantity))
    refuse(sorted(findings.errors, key=lambda problem: problem.row or 0))
    return Plan(tuple(shipments))
