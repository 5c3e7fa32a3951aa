"""The `demand` table, wide or long."""

import datetime as dt
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from engine.files.days import Days, is_day, number_days
from engine.files.lookup import Lookup
from engine.files.records import HEADER_ROWS, find_header, match_columns, read_cell
from engine.files.sheet import Findings, Sheet, cell_at, plain_name, report_unheaded, says_total
from engine.scenario import Floats, Input, Site, inputs_of
from engine.scenario.limits import MAX_DAYS
from engine.scenario.values import Cell, as_text

_SITE = inputs_of(Site)["id"]
_QUANTITY = Input("Quantity", "", None, synonyms=("demand", "qty", "units", "value", "sales", "amount"))
_LONG = {
    "site": Input("Site", "", "", kind="text", synonyms=("id", *_SITE.synonyms)),
    "name": inputs_of(Site)["name"],
    "day": Input("Day", "", "", kind="text", synonyms=("date", "weekday", "period")),
    "quantity": _QUANTITY,
}

_Entry = tuple[int, str, Cell, Cell, Cell]
"""Row number, column name, site, day and quantity."""


def read_demand(
    sheet: Sheet,
    sites: Lookup,
    count: int,
    starts: Sequence[dt.date],
    weekday: str | None,
    findings: Findings,
) -> tuple[Floats | None, Days]:
    """Units by site and day, NaN where blank, and what the day labels tell about day 1."""
    header_row, header = find_header(sheet, _LONG)
    matched = match_columns(header, _LONG)
    long = "day" in matched and "quantity" in matched
    entries = list(_long(sheet, header_row, matched, findings) if long else _wide(sheet, findings))
    labels = list(dict.fromkeys(entry[3] for entry in entries))
    if not labels:
        return None, Days({})
    try:
        days = number_days(labels, starts, weekday)
        _check_range(days)
    except ValueError as error:
        findings.error(str(error), sheet.name, entries[0][0] if long else header_row, entries[0][1])
        return None, Days({})
    if min(days.numbers.values()) < 1:
        findings.warn(f"Dates before the start date, {days.start_date}, were not read.", sheet.name)
    demand = np.full((count, max(days.numbers.values())), np.nan)
    seen = np.zeros(demand.shape, dtype=bool)
    mark = sheet.decimal_mark()
    reported = 0
    for row, column, name, label, cell in entries:
        site, day = sites.find(name), days.numbers[label] - 1
        if site is None or (day >= 0 and seen[site, day]):
            if row != reported and not (site is None and says_total(name)):
                twice = f"'{as_text(name)}' has two demands for day {day + 1}. Keep one, or add them up."
                findings.error(sites.complaint(name) if site is None else twice, sheet.name, row, "site")
            reported = row
        elif day >= 0:
            seen[site, day] = True
            try:
                demand[site, day] = read_cell(_QUANTITY, cell, mark)
            except ValueError as error:
                findings.error(str(error), sheet.name, row, column)
    return demand, days


def _check_range(days: Days) -> None:
    first, last = min(days.numbers.values()), max(days.numbers.values())
    if last > MAX_DAYS:
        raise ValueError(f"The table runs to day {last:,}. The limit is {MAX_DAYS} days.")
    if last < 1 or (first < 1 and not days.start_date):
        raise ValueError("Days count from 1, the start date. Number the first day 1, or move the start date.")


def _long(sheet: Sheet, header_row: int, matched: dict[str, int], findings: Findings) -> Iterator[_Entry]:
    site = matched.get("site", matched.get("name", 0))
    checked: dict[Cell, bool] = {}
    for number, row in sheet.numbered():
        name, day = cell_at(row, site), cell_at(row, matched["day"])
        if number <= header_row or (any(map(says_total, row[:2])) and not checked.get(day)):
            continue
        if day not in checked:
            checked[day] = is_day(day)
        if checked[day]:
            yield number, "quantity", name, day, cell_at(row, matched["quantity"])
        else:
            message = (
                f"'{as_text(day)}' is not a day. Write a day number up to {MAX_DAYS}, a weekday or a date."
            )
            findings.error(message, sheet.name, number, "day")


def _wide(sheet: Sheet, findings: Findings) -> Iterator[_Entry]:
    top = list(islice(sheet.numbered(), HEADER_ROWS))
    if not top:
        return
    header_row, header = _wide_header(top)
    matched = match_columns(header, _LONG)
    first_filled = min(
        next(at for at, cell in enumerate(row) if as_text(cell)) for n, row in top if n >= header_row
    )
    site = matched.get("site", matched.get("name", first_filled))
    columns = []
    for position, label in enumerate(header):
        if position != site and is_day(label):
            columns.append((position, label, as_text(label)))
        elif as_text(label) and position not in (site, *matched.values()) and not _is_summary(label):
            message = (
                f"This is not a day. Head it with a day number up to {MAX_DAYS} or a date, or remove it."
            )
            findings.error(message, sheet.name, header_row, as_text(label))
    report_unheaded(sheet, header_row, site, findings)
    if not columns:
        findings.error(
            "The table has no days. Give it site, then 1, 2, 3; or site, day, quantity.", sheet.name
        )
    for number, row in sheet.numbered():
        if number > header_row and row != header:
            if sheet.separator and any(row[len(header) :]):
                findings.error("The row has more cells than the header has days.", sheet.name, number)
            name = cell_at(row, site)
            yield from ((number, text, name, label, cell_at(row, at)) for at, label, text in columns)


def _wide_header(top: list[tuple[int, list[Cell]]]) -> tuple[int, list[Cell]]:
    """The first row that has a day and names the site column, else the first with a day after its first cell."""
    with_days = [(number, row) for number, row in top if any(map(is_day, row[1:12]))]
    named = [
        (number, row) for number, row in with_days if {"site", "name"} & set(match_columns(row[:12], _LONG))
    ]
    return (named or with_days or top)[0]


def _is_summary(label: Cell) -> bool:
    return says_total(label) or plain_name(label) in (
        "mean",
        "average",
        "notes",
        "note",
        "comment",
        "comments",
    )
