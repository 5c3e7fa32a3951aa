"""The tables `events` and `overrules`: what the planner knows of coming days."""

import datetime as dt
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from engine.files.cells import read_cell
from engine.files.column_report import report_columns
from engine.files.columns import Layout, lay_out
from engine.files.lookup import Lookup
from engine.files.sales.dates import read_dates
from engine.files.sales.drivers import driver_number, kind_name, why_no_driver
from engine.files.sales.form import DATE, PRODUCT, SITE, find_dates
from engine.files.sales.lines import Lines
from engine.files.sales.names import Known, id_in
from engine.files.sheet import Findings, Rows, Sheet, cell_at, plain_name
from engine.forecast.history import Event
from engine.forecast.result import Overrule
from engine.scenario import Input
from engine.scenario.values import Cell, as_text, date_readings

EVENT_COLUMNS = {
    "date": replace(
        DATE, help="The day, or the first of several.", hints=(*DATE.hints, "from", "start date", "start")
    ),
    "until": Input("Until", "The last of several days.", "", kind="text", synonyms=("to", "end", "end date")),
    "site": replace(SITE, help="A store's id, or blank for all."),
    "product": replace(PRODUCT, help="A product's id, or blank for all.", hints=PRODUCT.hints[:-1]),
}
OVERRULE_COLUMNS = {
    "date": Input("Date", "The day, or blank for all.", None, kind="date"),
    "site": EVENT_COLUMNS["site"],
    "product": EVENT_COLUMNS["product"],
    "quantity": Input("Quantity", "Your figure, in place of the forecast's mean.", None, unit="units a day"),
    "change": Input("Change", "A rise or fall, such as 20% or -10%.", 0.0, unit="share", low=-1),
}
_LONGEST_EVENT = 366
_FAILED = re.compile(r"(?i)#[a-z/0]+[!?]?|nan|-?inf")
"""What a formula leaves behind. Any other text switches a flag on."""


def read_events(
    sheet: Sheet, known: Known, drivers: Mapping[str, bool], findings: Findings
) -> tuple[Event, ...]:
    """`drivers` are those of the sales, and whether each is a flag."""
    layout = lay_out(sheet, EVENT_COLUMNS, findings)
    if not any(number > layout.row for number, _ in sheet.numbered()):
        return ()
    find_dates(layout)
    if "date" not in layout.at:
        findings.error(layout.lacks("the dates", "date"), sheet.name, layout.row)
        report_columns(layout, findings, warn=False)
        return ()
    lines = Lines.under(layout, findings)
    days = read_dates(lines, layout.at["date"], layout.title(layout.at["date"]))
    names = {plain_name(name): name for name in drivers}
    columns = [
        at
        for at in layout.spare()
        if plain_name(layout.title(at)) in names or not why_no_driver(layout.title(at))
    ]
    marks = {at: sheet.decimal_mark(lines.columns[at].cells) for at in columns}
    found = []
    for number, first in zip(lines.rows.tolist(), days.tolist(), strict=True):
        row = sheet.rows[number - 1]
        series = _series_in(layout, number, known, findings)
        for at in columns:
            title, cell = layout.title(at), cell_at(row, at)
            try:
                name, value = names.get(plain_name(title), title), driver_number(cell, marks[at])
            except ValueError as error:
                name, value = names.get(plain_name(title)) or kind_name(title, cell), 1.0
                if not drivers.get(name, True) or _FAILED.fullmatch(as_text(cell)):
                    findings.error(str(error), sheet.name, number, title)
            for day in () if np.isnan(value) else _days_in(layout, number, first, findings):
                found.append(Event(day, *series, name, value))
    report_columns(layout, findings, quiet=columns)
    for column in sheet.report.columns:
        column.input = column.input or ("driver" if column.header in map(layout.title, columns) else "")
    return tuple(found)


def _days_in(layout: Layout, number: int, first: int, findings: Findings) -> Iterator[dt.date]:
    cell = cell_at(layout.sheet.rows[number - 1], layout.at["until"]) if "until" in layout.at else None
    ends = [date.toordinal() for date in date_readings(cell) if date] if as_text(cell) else [first]
    # Of two readings, the shorter event is the one that goes with the first date's.
    last = min((end for end in ends if 0 <= end - first < _LONGEST_EVENT), default=None)
    if last is None:
        message = (
            f"'{as_text(cell)[:40]}' is no date within a year from the first day. Write it as 2027-03-01."
        )
        findings.error(message, layout.sheet.name, number, "until")
    return map(dt.date.fromordinal, range(first, (last or first) + 1))


def _series_in(layout: Layout, number: int, known: Known, findings: Findings) -> tuple[str, str]:
    def read(name: str, lookup: Lookup | None) -> str:
        cell = cell_at(layout.sheet.rows[number - 1], layout.at[name]) if name in layout.at else None
        if lookup is None or lookup.find(cell) is not None:
            return id_in(lookup, cell)
        if as_text(cell).lower() in ("", "all", "*"):
            return ""
        findings.error(lookup.complaint(cell), layout.sheet.name, number, name)
        return as_text(cell)

    return read("site", known.sites), read("product", known.products)


def event_rows(events: Sequence[Event]) -> Rows:
    drivers = sorted({event.driver for event in events})
    rows: dict[tuple[str, str, str], dict[str, Cell]] = {}
    for event in events:
        rows.setdefault((event.date.isoformat(), event.site, event.product), {})[event.driver] = event.value
    body = ([*(part or None for part in key), *map(values.get, drivers)] for key, values in rows.items())
    return [["date", "site", "product", *drivers], *body]


def read_overrules(sheet: Sheet, known: Known, findings: Findings) -> tuple[Overrule, ...]:
    layout, found = lay_out(sheet, OVERRULE_COLUMNS, findings), []
    report_columns(layout, findings)
    for number, row in ((number, row) for number, row in sheet.numbered() if number > layout.row):
        values = dict(zip(("site", "product"), _series_in(layout, number, known, findings), strict=True))
        for name in {"date", "quantity", "change"} & set(layout.at):
            cell = cell_at(row, layout.at[name])
            try:
                values[name] = value = read_cell(OVERRULE_COLUMNS[name], cell, sheet.decimal_mark())
                if name == "change" and value >= 2 and "%" not in as_text(cell):
                    raise ValueError(
                        f"'{as_text(cell)}' would add {value:.0%}. Write it with a percent sign."
                    )
            except ValueError as error:
                findings.error(str(error), sheet.name, number, name)
        found.append(Overrule(**values))  # type: ignore[arg-type]
    return tuple(each for each in found if each.quantity is not None or each.change)


def overrule_rows(overrules: Sequence[Overrule]) -> Rows:
    def row(each: Overrule) -> list[Cell]:
        change = f"{each.change * 100:.12g}%" if each.change else None
        return [
            each.date and each.date.isoformat(),
            each.site or None,
            each.product or None,
            each.quantity,
            change,
        ]

    return [list(OVERRULE_COLUMNS), *map(row, overrules)]
