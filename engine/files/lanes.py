"""The table `lane_costs`."""

from engine.files.column_report import report_columns
from engine.files.columns import lay_out
from engine.files.lookup import Lookup
from engine.files.records import Record, records_in
from engine.files.sheet import Findings, Sheet
from engine.scenario import LaneCost, inputs_of
from engine.scenario.lane import ENDS


def lane_records(sheet: Sheet, sites: Lookup, findings: Findings) -> list[Record]:
    """The rows, with both ends under their proper ids."""
    layout = lay_out(sheet, inputs_of(LaneCost), findings)
    lacking = {end: f"the lanes' {end}s" for end in ENDS if end not in layout.at}
    if not layout.at.keys() - set(ENDS):
        lacking["cost_per_load_distance"] = "a load cost or a toll"
    if sheet.clean:  # An editor leaves out a column that is still empty.
        lacking = {}
    for name, what in lacking.items() if any(number > layout.row for number, _ in sheet.numbered()) else ():
        findings.error(layout.lacks(what, name), sheet.name, layout.row, name)
    records = [] if lacking else records_in(layout, findings)
    report_columns(layout, findings)
    for record in records:
        for end in ENDS:
            if (text := record.values.get(end)) and (position := sites.find(text)) is not None:
                record.values[end] = sites.ids[position]
    return records
