"""Demand with days along one side and stores along the other."""

import re
from dataclasses import replace

from engine.files.choices import chosen_columns, column_key
from engine.files.column_report import warn_unread
from engine.files.columns import Layout, lay_out, match_columns
from engine.files.days import is_day
from engine.files.demand.form import DEMAND_COLUMNS, Entry, Form, product_columns
from engine.files.lookup import Lookup
from engine.files.products import find_by_cells
from engine.files.report import ColumnReport
from engine.files.sheet import (
    Findings,
    Sheet,
    bracketed_unit,
    cell_at,
    plain_name,
    report_unheaded,
    says_total,
)
from engine.files.units import terms_of
from engine.scenario.limits import MAX_DAYS
from engine.scenario.problems import listed
from engine.scenario.values import Cell, as_text

_SUMMARIES = ("mean", "average", "avg", "notes", "note", "comment", "comments")
_SPREAD = re.compile(r"sd[ _]+(.+)", re.IGNORECASE)
"""The header of a day's standard deviation, such as `sd 3`."""


def days_down(
    top: list[tuple[int, list[Cell]]], lowest: int, sites: Lookup
) -> tuple[int, list[Cell], int] | None:
    """The header's row and cells and the column of days, if the stores run across."""
    for place, (number, header) in enumerate(top[:-1]):
        stores = [at for at, cell in enumerate(header) if sites.find(cell) is not None]
        if not stores:
            continue
        if number > lowest or stores[0] == 0:
            return None
        named = match_columns(header[:40], DEMAND_COLUMNS)
        for position in dict.fromkeys((named.get("day", 0), *range(min(stores[0], 5)))):
            labels = [cell for _, row in top[place + 1 :] if not says_total(cell := cell_at(row, position))]
            if position in stores or sum(map(is_day, labels)) <= len(labels) / 2:
                continue
            # Where stores and days are both numbers, the corner decides.
            either_way = is_day(header[stores[0]]) and any(
                as_text(cell).isdecimal() or sites.find(cell) is not None for cell in labels
            )
            if named.get("day") == position or not either_way:
                return number, header, position
        return None
    return None


def _day_of_spread(label: Cell) -> str:
    match = _SPREAD.fullmatch(as_text(label))
    return match[1] if match and is_day(match[1]) else ""


def heads_a_day(label: Cell) -> bool:
    """Whether a header is that of a day's demand, or of its spread."""
    return is_day(label) or bool(_day_of_spread(label))


def wide_header(top: list[tuple[int, list[Cell]]]) -> tuple[int, list[Cell]]:
    """The first row that has a day and names the site column, else the first with a day after its first cell."""
    with_days = [(number, row) for number, row in top if any(map(heads_a_day, row[1:12]))]
    named = [
        (n, row) for n, row in with_days if {"site", "name"} & set(match_columns(row[:40], DEMAND_COLUMNS))
    ]
    return (named or with_days or top)[0]


def grid_form(
    sheet: Sheet,
    header_row: int,
    header: list[Cell],
    key: int,
    sites: Lookup,
    products: Lookup,
    findings: Findings,
    *,
    down: bool,
) -> Form:
    """A table with days along one side and stores along the other. `key` is the column of row labels."""
    layout, report = Layout(sheet, DEMAND_COLUMNS, header_row, header), sheet.report
    chosen = chosen_columns(sheet, header, DEMAND_COLUMNS, findings)
    report.note, report.inputs = (
        "days down, stores across" if down else "stores down, days across",
        DEMAND_COLUMNS,
    )
    layout.take("day" if down else "site", key)
    _find_product_and_spread(layout, sites, products, findings)
    named = {position: name for name, position in layout.at.items()}
    spreads: list[tuple[int, Cell, str]] = []
    columns, unread = [], []
    for position, label in enumerate(header):
        text, left_out = as_text(label), chosen.get(position, ("x",))[0] == ""
        free = position not in named and not left_out
        if free and (sites.find(label) is not None if down else is_day(label)):
            columns.append((position, label, text))
        elif free and not down and (day := _day_of_spread(label)):
            spreads.append((position, day, text))
        elif text or position == key:
            name = named.get(position, "")
            first = next(map(as_text, layout.sample(position, 5)), "")[:40]
            report.columns.append(
                ColumnReport(layout.title(position), column_key(sheet, position), name, "", first)
            )
            if name or left_out or says_total(label) or plain_name(label) in (*_SUMMARIES, "name"):
                continue
            if _is_a_slip(layout, position, sites, down):
                advice = (
                    f"This is not a day. Head it with a day number up to {MAX_DAYS} or a date, or remove it."
                )
                findings.error(sites.complaint(label) if down else advice, sheet.name, header_row, text)
            else:
                unread.append(text)
    report.note += f": {listed([text for _, _, text in columns], 7)}"
    warn_unread(unread, sheet.name, header_row, (), findings)
    report_unheaded(sheet, header_row, key, findings, header)
    if "sd" in layout.at and not spreads:  # One spread for all of a row's days.
        spreads = [(layout.at["sd"], label, "sd") for _, label, _ in columns]
    entries: list[Entry] = []
    deviations: list[Entry] = []
    totals = [*range(key + 1 if down else 0), *product_columns(layout)]
    for number, row in sheet.numbered():
        own = cell_at(row, key)
        if number <= header_row or row == header or any(says_total(cell_at(row, at)) for at in totals):
            continue
        if sheet.separator and any(row[len(header) :]):
            findings.error("The row has more cells than the header.", sheet.name, number)
        sold = cell_at(row, layout.at["product"]) if "product" in layout.at else None
        if not down:
            entries += [(number, text, own, sold, label, cell_at(row, at)) for at, label, text in columns]
            deviations += [(number, text, own, sold, label, cell_at(row, at)) for at, label, text in spreads]
        elif is_day(own):
            entries += [(number, text, label, sold, own, cell_at(row, at)) for at, label, text in columns]
        else:
            findings.error(
                f"'{as_text(own)}' is not a day. Write a date, or remove the row.", sheet.name, number, "day"
            )
    shared = {bracketed_unit(label) for _, label, _ in columns}
    unit = (
        chosen.get(key, ("", ""))[1]
        or bracketed_unit(header[key])
        or (shared.pop() if len(shared) == 1 else "")
    )
    unit = unit if any(term.kind for term in terms_of(unit)) and not re.search(r"(?i)dd|yy", unit) else ""
    lines, by_product = bool(product_columns(layout)), "product" in layout.at
    return Form(entries, header_row, layout.title(key), unit, lines, by_product, deviations)


def _find_product_and_spread(layout: Layout, sites: Lookup, products: Lookup, findings: Findings) -> None:
    down = "day" in layout.at
    matched = lay_out(
        replace(layout.sheet, rows=layout.sheet.rows[layout.row - 1 :]), DEMAND_COLUMNS, findings
    )
    layout.left_out = matched.left_out
    for name in ("product",) if down else ("product", "sd"):
        position = matched.at.get(name) if matched.row == 1 else None
        if position is None or position in layout.at.values() or _day_of_spread(layout.header[position]):
            continue
        if not down or sites.find(layout.header[position]) is None:
            layout.take(name, position, rank=matched.ranks[name])
    find_by_cells(layout, "product", products)


def _is_a_slip(layout: Layout, position: int, sites: Lookup, down: bool) -> bool:
    """Whether an unknown column holds quantities that would be lost, rather than something else."""
    text, cells = layout.title(position), layout.sample(position, 20)
    numeric = bool(cells) and all(re.fullmatch(r"[\d.,\s-]+", as_text(cell)) for cell in cells)
    if down:
        return numeric and not re.search(r"(?i)week|day|month|year|date", text)
    return numeric and bool(re.match(r"(?i)(day|d)?\W*\d|.*\d\W\d", text))
