"""Entries added up into units by site and day."""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from engine.files.cells import DASHES, is_blank, read_cell, scale_of
from engine.files.days import Days, number_days
from engine.files.demand.form import QUANTITY, Form
from engine.files.demand.shape import form_of
from engine.files.lookup import Lookup
from engine.files.sheet import Findings, Sheet, says_total
from engine.scenario import Floats
from engine.scenario.limits import MAX_AMOUNT, MAX_DAYS
from engine.scenario.values import Cell, as_text

_SIGNED = replace(QUANTITY, low=-MAX_AMOUNT)
"""An order line may be a return."""


@dataclass(frozen=True)
class Demand:
    """Units by site and day, NaN where blank; or else units a day by site. `days` tells about day 1."""

    table: Floats | None = None
    steady: dict[int, float] = field(default_factory=dict)
    days: Days = field(default_factory=lambda: Days({}))


def read_demand(
    sheet: Sheet, sites: Lookup, starts: Sequence[dt.date], weekday: str | None, findings: Findings
) -> Demand:
    form = form_of(sheet, sites, findings)
    labels = list(dict.fromkeys(entry[3] for entry in form.entries))
    if not labels:
        sheet.report.note = "no quantities"
        return Demand()
    try:
        days = Days({None: 1}) if labels == [None] else number_days(labels, starts, weekday)
        _check_range(days)
    except ValueError as error:
        findings.error(str(error), sheet.name, form.row, form.entries[0][1])
        return Demand()
    numbers = sorted(set(days.numbers.values()))
    if numbers[0] < 1:
        findings.warn(f"Dates before the start date, {days.start_date}, were not read.", sheet.name)
    if len(numbers) > 1 and min(np.diff(numbers)) >= 7:
        message = "The days lie a week or more apart, and each quantity was read as that one day's demand."
        findings.warn(f"{message} Give every day, or a demand (per week) in the sites table.", sheet.name)
    table = _table(sheet, form, days, sites, findings)
    if labels == [None]:
        return Demand(steady={at: units for at, units in enumerate(table[:, 0].tolist()) if units == units})
    return Demand(table, days=days)


def _check_range(days: Days) -> None:
    first, last = min(days.numbers.values()), max(days.numbers.values())
    if last > MAX_DAYS:
        raise ValueError(f"The table runs to day {last:,}. The limit is {MAX_DAYS} days.")
    if last < 1 or (first < 1 and not days.start_date):
        raise ValueError("Days count from 1, the start date. Number the first day 1, or move the start date.")


def _table(sheet: Sheet, form: Form, days: Days, sites: Lookup, findings: Findings) -> Floats:
    totals: dict[tuple[int, int], float] = {}
    returns, added = {}, []
    for row, column, place, units in _quantities(sheet, form, days, sites, findings):
        if place in totals and not form.lines:
            cause = "rows, and no column holds the day" if None in days.numbers else "demands for one day"
            twice = f"'{sites.ids[place[0]]}' has two {cause}. Keep one, or add them up."
            findings.error(twice, sheet.name, row, "site")
        elif place in totals:
            added.append(row)
            units = float(f"{totals[place] + units:.13g}")
        totals[place] = units
        if units < 0:
            returns[place] = row, column
    for place, (row, column) in returns.items():
        if totals[place] < 0:
            findings.error(QUANTITY.fault(totals.pop(place)), sheet.name, row, column)
    if added:
        message = f"Lines for the same store and day were added up: {len(added):,} joined an earlier one."
        findings.note(message, sheet.name, added[0])
    table = np.full((len(sites.ids), max(days.numbers.values())), np.nan)
    for place, units in totals.items():
        table[place] = units
    return table


def _quantities(
    sheet: Sheet, form: Form, days: Days, sites: Lookup, findings: Findings
) -> Iterator[tuple[int, str, tuple[int, int], float]]:
    """Each quantity with its row, its column, and its site and day."""
    try:
        scale, remark = scale_of(QUANTITY, form.unit, form.header, sheet.name, findings)
    except ValueError as error:
        findings.error(str(error), sheet.name, form.row, form.header)
        return
    for report in sheet.report.columns:
        report.note = remark if report.header == form.header and remark else report.note
    mark = sheet.decimal_mark(entry[4] for entry in form.entries)
    strangers: set[Cell] = set()
    for row, column, name, label, cell in form.entries:
        site, day = sites.find(name), days.numbers[label] - 1
        if site is None:
            if name not in strangers and not says_total(name):
                findings.error(sites.complaint(name), sheet.name, row, "site")
            strangers.add(name)
        elif day < 0 or cell in (None, ""):
            continue
        elif cell in DASHES:  # As accounts write 0.
            yield row, column, (site, day), 0.0
        elif is_blank(cell):
            message = f"'{as_text(cell)}' is no quantity, so the store's usual demand stands in, or else 0."
            findings.warn(f"{message} Enter a number.", sheet.name, row, column)
        else:
            try:
                yield row, column, (site, day), read_cell(_SIGNED, cell, mark, scale, findings.goods)
            except ValueError as error:
                findings.error(str(error), sheet.name, row, column)
