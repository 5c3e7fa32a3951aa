"""Reading a shipment sheet, the product's own or one made elsewhere."""

from collections.abc import Mapping

from engine.crossdock.model.plan import Plan, Shipment
from engine.files.lookup import Lookup
from engine.files.route_sheet.columns import QUANTITY, plan_records
from engine.files.route_sheet.days import dated_records
from engine.files.sheet import Findings, Sheet
from engine.scenario import Input, Scenario, refuse

PLAN_TABLES = {"shipments": ("shipment sheet", "shipment", "flows", "plan")}

_COLUMNS = {
    "day": Input("Day", "", "", kind="text", synonyms=("arrival day", "day of arrival", "period", "weekday")),
    "date": Input("Date", "", "", kind="text", synonyms=("arrival date",)),
    "from": Input("From", "", "", kind="text", synonyms=("origin", "source", "from site", "from id")),
    "to": Input("To", "", "", kind="text", synonyms=("destination", "to site", "to id")),
    "quantity": QUANTITY,
}


def read_plan(
    scenario: Scenario, sheets: Mapping[str, Sheet], mode: str | None = None, findings: Findings | None = None
) -> Plan:
    """The shipments in the sheet. Its trucks are not read: the ledger gives each lane the cheapest mix."""
    sheet, findings, sites = sheets["shipments"], findings or Findings(), Lookup.of_sites(scenario.sites)
    records = plan_records(sheet, _COLUMNS, findings, ("from", "to", "quantity"))
    lanes = {}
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
        if quantity and len(ends) == 2:
            lanes[record.row] = ends[0], ends[1], quantity
    dated = dated_records(scenario, records, sheet.name, findings)
    refuse(sorted(findings.errors, key=lambda problem: problem.row or 0))
    return Plan(tuple(Shipment(day, *lanes[record.row]) for day, record in dated if record.row in lanes))
