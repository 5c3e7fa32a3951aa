"""Demand with a row for each store and day, for each order line, or for each store."""

import re
from collections.abc import Iterator

from engine.files.column_report import report_columns
from engine.files.columns import Layout
from engine.files.days import is_day
from engine.files.demand.form import Form, column_of_sites, product_columns
from engine.files.lookup import Lookup
from engine.files.names import HINTED, unit_in
from engine.files.sheet import (
    Findings,
    bracketed_unit,
    cell_at,
    plain_name,
    says_total,
)
from engine.files.units import goods_in, words_of
from engine.scenario.limits import MAX_DAYS
from engine.scenario.values import Cell, as_text

_MAY_BE_MONEY = ("sales", "amount", "value")
_COUNTS = {"qty", "quantity", "units", "cases", "crates", "pieces", "volume", "demand"}
_OTHER_THINGS = {
    "price",
    "cost",
    "value",
    "stock",
    "total",
    "returned",
    "returns",
    "waste",
    "per",
    "sd",
    "std",
}


def find_quantity(layout: Layout) -> None:
    """A lone column such as `NET_QTY` is the quantity, sooner than one that may hold money."""
    taken = layout.at.get("quantity")
    if taken is not None and (
        layout.ranks["quantity"] < HINTED or plain_name(layout.header[taken]) not in _MAY_BE_MONEY
    ):
        return
    words = {at: set(words_of(layout.title(at))) for at in layout.spare()}
    counts = [at for at, some in words.items() if some & _COUNTS and not some & _OTHER_THINGS]
    if len(counts) == 1 and not (taken is not None and layout.units["quantity"]):
        layout.take("quantity", counts[0], bracketed_unit(layout.header[counts[0]]))
        layout.rivals |= {} if taken is None else {taken: "quantity"}


def quantity_unit(layout: Layout) -> str:
    named = unit_in(layout.header[layout.at["quantity"]])
    return layout.units["quantity"] or (named if plain_name(named) not in ("unit", "units") else "")


def _site_and_day(layout: Layout, sites: Lookup, findings: Findings) -> int | None:
    """Find the columns of both, and give that of the stores."""
    sheet = layout.sheet
    if not layout.at.keys() & {"site", "name"} and (found := column_of_sites(layout, sites, -1)) >= 0:
        layout.take("site", found)
    for position in () if "day" in layout.at else layout.spare():
        cells = layout.sample(position, 20)
        if re.search("date|day", plain_name(layout.header[position])) and cells and all(map(is_day, cells)):
            layout.take("day", position)
            break
    site = layout.at.get("site", layout.at.get("name"))
    if site is None:
        findings.error(layout.lacks("the stores", "site"), sheet.name, layout.row)
    sheet.report.note = "a row for each store and day" if "day" in layout.at else "one figure for each store"
    return site


def long_form(layout: Layout, sites: Lookup, findings: Findings, *, one_product: bool) -> Form:
    site, quantity = _site_and_day(layout, sites, findings), layout.at["quantity"]
    # Each of several products may be counted in a unit of its own.
    unit = quantity_unit(layout) or (unit_of_lines(layout, findings) if one_product else "")
    _doubt_money(layout, findings)
    lines = "day" in layout.at or bool(product_columns(layout))
    form = Form([], layout.row, layout.title(quantity), unit, lines, "product" in layout.at)
    product, spread = layout.at.get("product"), layout.at.get("sd")
    for number, row, store, day in _lines(layout, site, findings):
        sold = None if product is None else cell_at(row, product)
        form.entries.append((number, "quantity", store, sold, day, cell_at(row, quantity)))
        if spread is not None:
            form.spreads.append((number, "sd", store, sold, day, cell_at(row, spread)))
    report_columns(layout, findings)
    return form


def products_across(layout: Layout, sites: Lookup, products: Lookup, findings: Findings) -> Form | None:
    """A table with a column of quantities for each product, if it is one."""
    columns = [at for at in layout.spare() if products.find(layout.header[at]) is not None]
    if not columns or "product" in layout.at:
        return None
    if "day" not in layout.at and all(
        is_day(layout.header[at]) and products.find(1) is not None for at in columns
    ):
        return None  # Products numbered from 1 cannot be told from days, and days are the usual form.
    site, form = _site_and_day(layout, sites, findings), Form([], layout.row, lines=True, by_product=True)
    layout.sheet.report.note += ", and a column for each product"
    for number, row, store, day in _lines(layout, site, findings):
        form.entries += [
            (number, layout.title(at), store, layout.header[at], day, cell_at(row, at)) for at in columns
        ]
    report_columns(layout, findings, quiet=columns)
    reports = layout.sheet.report.columns
    reports[:] = [each for each in reports if each.header not in map(layout.title, columns)]
    return form


def unit_of_lines(layout: Layout, findings: Findings) -> str:
    """The unit that a column gives for each line. Lines in different units cannot be added up."""
    for position in layout.spare():
        if plain_name(layout.header[position]) in ("unit", "units", "uom", "unitofmeasure", "baseunit"):
            cells = layout.sample(position, len(layout.sheet.rows))
            words = sorted({goods.word for text in set(map(as_text, cells)) if (goods := goods_in(text))})
            if len(words) > 1:
                message = f"The lines count in different units: {', '.join(words)}. Convert them to one."
                findings.error(message, layout.sheet.name, layout.row, layout.title(position))
            elif words:
                return words[0]
    return ""


def _doubt_money(layout: Layout, findings: Findings) -> None:
    position = layout.at["quantity"]
    priced = any(re.search(r"[£$€]|\d[.,]\d\d?$", as_text(cell)) for cell in layout.sample(position))
    if priced and not layout.units["quantity"] and plain_name(layout.header[position]) in _MAY_BE_MONEY[:2]:
        message = (
            "This column is read as the units to deliver, but looks like money. Give the units a column."
        )
        findings.warn(message, layout.sheet.name, layout.row, layout.title(position))


def _lines(
    layout: Layout, site: int | None, findings: Findings
) -> Iterator[tuple[int, list[Cell], Cell, Cell]]:
    """Each row that holds demand, with its number, its store and its day."""
    if site is None:
        return
    sheet, checked = layout.sheet, dict[Cell, bool]()
    products = product_columns(layout)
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
            if not any(says_total(cell_at(row, at)) for at in products):
                yield number, row, cell_at(row, site), day
        elif not any(map(says_total, row)):
            message = (
                f"'{as_text(day)}' is not a day. Write a day number up to {MAX_DAYS}, a weekday or a date."
            )
            findings.error(message, sheet.name, number, "day")
