"""The forms of a demand table: long, days across, days down, or one figure a store."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from engine.files.choices import chosen_columns, column_key
from engine.files.column_report import report_columns, warn_unread
from engine.files.columns import HEADER_ROWS, Layout, lay_out, match_columns
from engine.files.days import is_day
from engine.files.lookup import Lookup
from engine.files.names import unit_in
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
from engine.files.units import goods_in, terms_of
from engine.scenario import Input, Site, inputs_of
from engine.scenario.limits import MAX_DAYS
from engine.scenario.problems import listed
from engine.scenario.values import Cell, as_text

_SITE = inputs_of(Site)["id"]
QUANTITY = Input(
    "Quantity",
    "What the store sells on the day.",
    None,
    unit="units a day",
    synonyms=("demand", "qty", "units", "daily demand"),
    hints=(
        "units sold", "sales units", "sales qty", "sales quantity", "quantity sold", "qty sold", "order quantity",
        "order qty", "ordered qty", "ordered quantity", "qty ordered", "quantity ordered", "units ordered", "cases",
        "crates", "pieces", "menge", "forecast", "volume", "weight", "kg", "pallets", "value", "sales", "amount",
    ),
    name="quantity",
)  # fmt: skip
DEMAND_COLUMNS = {
    "site": Input(
        "Site", "A store's id.", "", kind="text", synonyms=("id", *_SITE.synonyms), hints=_SITE.hints
    ),
    "name": inputs_of(Site)["name"],
    "day": Input(
        "Day",
        "A day number, a weekday or a date.",
        "",
        kind="text",
        synonyms=("date", "delivery date", "delivery day", "weekday", "period"),
        hints=(
            "ship date",
            "due date",
            "requested date",
            "sales date",
            "order date",
            "day of week",
            "datum",
            "ds",
        ),
    ),
    "quantity": QUANTITY,
}
_SUMMARIES = ("mean", "average", "avg", "notes", "note", "comment", "comments")

Entry = tuple[int, str, Cell, Cell, Cell]
"""Row number, column name, site, day and quantity. The day is None for a figure that holds on every day."""


@dataclass
class Form:
    """A table's entries, and the header and unit of its quantities. `lines` may add up to one day's demand."""

    entries: list[Entry]
    row: int
    header: str = ""
    unit: str = ""
    lines: bool = False


def demand_unit(sheet: Sheet, findings: Findings) -> str:
    """The unit in which the table counts goods, if it names one."""
    layout = lay_out(sheet, DEMAND_COLUMNS, findings)
    if "quantity" in layout.at:
        return _quantity_unit(layout)
    return next((unit for cell in layout.header[:1] if goods_in(unit := bracketed_unit(cell))), "")


def _quantity_unit(layout: Layout) -> str:
    named = unit_in(layout.header[layout.at["quantity"]])
    return layout.units["quantity"] or (named if plain_name(named) not in ("unit", "units") else "")


def form_of(sheet: Sheet, sites: Lookup, findings: Findings) -> Form:
    top = list(islice(sheet.numbered(), HEADER_ROWS))
    if not top:
        return Form([], 1)
    layout = lay_out(sheet, DEMAND_COLUMNS, findings)
    # The header stands no lower than a row that names a column.
    if "quantity" not in layout.at and (
        down := _days_down(top, layout.row if layout.at else top[-1][0], sites)
    ):
        return _grid(sheet, *down, sites, findings, down=True)
    across = sum(map(is_day, layout.header[:40]))
    if "quantity" in layout.at and ("day" in layout.at or not across):
        return _long(layout, sites, findings)
    header_row, header = _wide_header(top)
    if not any(map(is_day, header[1:])) or ("day" in layout.at and not across):
        needed = "the quantity" if layout.at.keys() & {"day", "site", "name"} else "the days or the quantity"
        findings.error(layout.lacks(needed, "quantity"), sheet.name, layout.row)
        report_columns(layout, findings, warn=False)
        return Form([], layout.row)
    wide = Layout(sheet, DEMAND_COLUMNS, header_row, header)
    matched = layout.at if layout.row == header_row else match_columns(header, DEMAND_COLUMNS)
    first = min(
        next(at for at, cell in enumerate(row) if cell not in (None, "")) for n, row in top if n >= header_row
    )
    site = matched.get("site", matched.get("name"))
    site = _column_of_sites(wide, sites, first) if site is None else site
    return _grid(sheet, header_row, header, site, sites, findings, down=False)


def _column_of_sites(layout: Layout, sites: Lookup, otherwise: int) -> int:
    """The first column whose cells name sites."""
    for position, label in enumerate(layout.header[:40]):
        cells = layout.sample(position)
        taken = is_day(label) or position in layout.at.values() or position in layout.left_out
        if not taken and sum(sites.find(cell) is not None for cell in cells) > len(cells) / 2:
            return position
    return otherwise


def _long(layout: Layout, sites: Lookup, findings: Findings) -> Form:
    sheet = layout.sheet
    if not layout.at.keys() & {"site", "name"} and (found := _column_of_sites(layout, sites, -1)) >= 0:
        layout.take("site", found)
    for position in () if "day" in layout.at else layout.spare():
        cells = layout.sample(position, 20)
        if re.search("date|day", plain_name(layout.header[position])) and cells and all(map(is_day, cells)):
            layout.take("day", position)
            break
    site, quantity = layout.at.get("site", layout.at.get("name")), layout.at["quantity"]
    if site is None:
        findings.error(layout.lacks("the stores", "site"), sheet.name, layout.row)
    sheet.report.note = "a row for each store and day" if "day" in layout.at else "one figure for each store"
    entries = [] if site is None else list(_long_entries(layout, site, quantity, findings))
    report_columns(layout, findings)
    return Form(
        entries,
        layout.row,
        layout.title(quantity),
        _quantity_unit(layout),
        "day" in layout.at or _has_products(layout.header),
    )


def _has_products(header: list[Cell]) -> bool:
    return any(
        re.match("product|sku|item|article|material|category", plain_name(cell)) for cell in header[:40]
    )


def _long_entries(layout: Layout, site: int, quantity: int, findings: Findings) -> Iterator[Entry]:
    sheet, checked = layout.sheet, dict[Cell, bool]()
    for number, row in sheet.numbered():
        day = cell_at(row, layout.at["day"]) if "day" in layout.at else None
        if number <= layout.row or row == layout.header:
            continue
        if day not in checked:
            checked[day] = "day" not in layout.at or is_day(day)
        if sheet.separator and any(row[len(layout.header) :]):
            findings.error(
                "The row has more cells than the header. Put quotes round the number.", sheet.name, number
            )
        elif checked[day]:
            # A subtotal among order lines would count them twice.
            if not any(says_total(cell) for at, cell in enumerate(row) if at != site):
                yield number, "quantity", cell_at(row, site), day, cell_at(row, quantity)
        elif not any(map(says_total, row)):
            message = (
                f"'{as_text(day)}' is not a day. Write a day number up to {MAX_DAYS}, a weekday or a date."
            )
            findings.error(message, sheet.name, number, "day")


def _days_down(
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
            either_way = is_day(header[stores[0]]) and all(as_text(cell).isdecimal() for cell in labels)
            if named.get("day") == position or not either_way:
                return number, header, position
        return None
    return None


def _wide_header(top: list[tuple[int, list[Cell]]]) -> tuple[int, list[Cell]]:
    """The first row that has a day and names the site column, else the first with a day after its first cell."""
    with_days = [(number, row) for number, row in top if any(map(is_day, row[1:12]))]
    named = [
        (n, row) for n, row in with_days if {"site", "name"} & set(match_columns(row[:40], DEMAND_COLUMNS))
    ]
    return (named or with_days or top)[0]


def _grid(
    sheet: Sheet,
    header_row: int,
    header: list[Cell],
    key: int,
    sites: Lookup,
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
    columns, unread = [], []
    for position, label in enumerate(header):
        text, left_out = as_text(label), chosen.get(position, ("x",))[0] == ""
        if position != key and not left_out and (sites.find(label) is not None if down else is_day(label)):
            columns.append((position, label, text))
        elif text or position == key:
            name = ("day" if down else "site") if position == key else ""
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
    entries: list[Entry] = []
    for number, row in sheet.numbered():
        own = cell_at(row, key)
        if (
            number <= header_row
            or row == header
            or any(says_total(c) for at, c in enumerate(row[:5]) if down or at != key)
        ):
            continue
        if sheet.separator and any(row[len(header) :]):
            findings.error("The row has more cells than the header.", sheet.name, number)
        if not down:
            entries += [(number, text, own, label, cell_at(row, at)) for at, label, text in columns]
        elif is_day(own):
            entries += [(number, text, label, own, cell_at(row, at)) for at, label, text in columns]
        else:
            findings.error(
                f"'{as_text(own)}' is not a day. Write a date, or remove the row.", sheet.name, number, "day"
            )
    unit = chosen.get(key, ("", ""))[1] or bracketed_unit(header[key])
    unit = unit if any(term.kind for term in terms_of(unit)) and not re.search(r"(?i)dd|yy", unit) else ""
    return Form(entries, header_row, layout.title(key), unit, _has_products(header))


def _is_a_slip(layout: Layout, position: int, sites: Lookup, down: bool) -> bool:
    """Whether an unknown column holds quantities that would be lost, rather than something else."""
    text, cells = layout.title(position), layout.sample(position, 20)
    numeric = bool(cells) and all(re.fullmatch(r"[\d.,\s-]+", as_text(cell)) for cell in cells)
    if down:
        return numeric and not re.search(r"(?i)week|day|month|year|date", text)
    return numeric and bool(re.match(r"(?i)(day|d)?\W*\d|.*\d\W\d", text))
