"""The columns of a plan's sheet, in the words that planners use, and an account of those passed over."""

from collections.abc import Mapping
from dataclasses import replace

from engine.files.records import Record, find_header, match_columns, read_records
from engine.files.sheet import Findings, Sheet, plain_name
from engine.scenario import Input, Site, inputs_of
from engine.scenario.values import Cell, as_text

PASSED_OVER = "This column was not read."
TRUCK_COLUMNS = ("vehicle", "vehicle_type", "truck")

_LOADS = ("crates", "cases", "trays", "boxes", "cartons", "totes", "cages", "roll cages", "pallets", "pieces")
_COUNTED = ("{}", "{} delivered", "delivered {}", "no of {}", "number of {}", "{} qty", "qty {}", "total {}")


def _text(label: str, *synonyms: str) -> Input:
    return Input(label, "", "", kind="text", synonyms=synonyms)


QUANTITY = Input(
    "Quantity",
    "",
    None,
    synonyms=(
        *("qty", "quantity delivered", "delivered quantity", "delivery quantity", "qty delivered"),
        *("delivered qty", "delivery qty", "drop qty"),
        *(form.format(load) for load in ("units", *_LOADS) for form in _COUNTED),
        *("delivered", "shipped", "order qty", "drop size", "amount", "load"),
    ),
)
COLUMNS = {
    "day": _text("Day", "weekday", "delivery day", "day of week", "days"),
    "date": _text("Date", "delivery date"),
    "route": _text(
        "Route",
        *(
            f"{word}{tail}"
            for word in ("route", "trip", "tour", "run", "round")
            for tail in ("", " id", " no", " number", " name")
        ),
    ),
    "depot": _text("Depot"),
    "vehicle": _text("Vehicle"),
    "vehicle_type": _text("Vehicle type", "truck type"),
    "truck": _text(
        "Truck",
        *("number plate", "plate", "licence plate", "license plate", "registration", "reg", "reg no"),
        *(
            "vehicle reg",
            "vehicle registration",
            "vehicle id",
            "vehicle no",
            "truck id",
            "truck no",
            "lorry",
            "van",
        ),
    ),
    "stop": Input(
        "Stop",
        "",
        None,
        synonyms=(
            "sequence",
            "seq",
            "stop no",
            "stop number",
            "stop order",
            "drop no",
            "drop order",
            "order",
        ),
    ),
    "site": _text(
        "Site", *inputs_of(Site)["id"].synonyms, "store", "shop", "customer", "branch", "outlet", "id"
    ),
    "name": inputs_of(Site)["name"],
    "quantity": QUANTITY,
}
"""Where a sheet has two spellings of one column, the earlier synonym wins: `Crates` before `Amount`."""


def header_of(sheet: Sheet, columns: Mapping[str, Input]) -> tuple[int, list[Cell], dict[str, Input]]:
    """The header's row and cells, and the columns, each narrowed to its best spelling in that header."""
    row, header = find_header(sheet, columns)
    present = {plain_name(cell) for cell in header}
    narrowed = {}
    for name, column in columns.items():
        best = next((word for word in (name, *column.synonyms) if plain_name(word) in present), None)
        narrowed[name] = column if best is None else replace(column, synonyms=(best,))
    return row, header, narrowed


def plan_records(
    sheet: Sheet, columns: Mapping[str, Input], findings: Findings, required: tuple[str, ...]
) -> list[Record]:
    """The sheet's rows. Each column that is not read gets the warning `PASSED_OVER`."""
    row, header, narrowed = header_of(sheet, columns)
    matched = match_columns(header, narrowed)
    for at, cell in enumerate(header):
        if as_text(cell) and at not in matched.values():
            findings.warn(PASSED_OVER, sheet.name, row, as_text(cell))
    if renamed := [
        (header[at], name) for name, at in matched.items() if plain_name(header[at]) != plain_name(name)
    ]:
        readings = ", ".join(f"'{as_text(cell)}' as {name.replace('_', ' ')}" for cell, name in renamed)
        findings.warn(f"Columns were read so: {readings}.", sheet.name)
    return read_records(sheet, narrowed, findings, required=required, warn_unknown=False)
