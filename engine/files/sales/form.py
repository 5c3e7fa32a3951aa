"""Which column of a sales export holds what."""

import re
from dataclasses import replace

from engine.files.columns import Layout, lay_out
from engine.files.demand.form import DEMAND_COLUMNS, QUANTITY
from engine.files.demand.lines import find_quantity
from engine.files.long_text import Column
from engine.files.names import CHOSEN, HINTED
from engine.files.sheet import Findings, Sheet, plain_name
from engine.scenario import Input
from engine.scenario.limits import MAX_AMOUNT
from engine.scenario.values import Cell, as_text, date_readings

DATE = Input(
    "Date",
    "The day, with or without a time.",
    "",
    kind="text",
    hints=(
        *("sale date", "sales date", "business date", "trading date", "transaction date", "timestamp"),
        *("date time", "sold at", "order date", "invoice date", "datum", "day", "ds", "dt", "time"),
    ),
)
_SITE = DEMAND_COLUMNS["site"]
SITE = replace(
    _SITE,
    synonyms=tuple(name for name in _SITE.synonyms if name != "id"),
    hints=(*_SITE.hints, "store name", "shop name", "site name", "branch name", "customer name", "filiale"),
)
PRODUCT = Input(
    "Product",
    "A product's id or name.",
    "",
    kind="text",
    synonyms=("product id", "sku", "item", "article"),
    hints=(
        *(
            f"{thing} {key}"
            for key in ("id", "code", "no", "nr", "number")
            for thing in ("product", "item", "article")
        ),
        *("sku id", "sku code", "plu", "ean", "barcode", "material", "artikel", "artikel nr"),
        *("product name", "item name", "article name", "description"),
    ),
)
SALES_COLUMNS = {
    "date": DATE,
    "site": SITE,
    "product": PRODUCT,
    "quantity": replace(
        QUANTITY,
        help="Units sold. A return is negative.",
        low=-MAX_AMOUNT,
        hints=("sold", "anzahl", *QUANTITY.hints),
    ),
    "out_of_stock": Input(
        "Out of stock",
        "Whether the shelf ran empty, or for how many hours.",
        "",
        kind="text",
        synonyms=("stockout", "sold out", "oos"),
        hints=(
            "stockout hours",
            "out of stock hours",
            "hours out of stock",
            "oos hours",
            "oos flag",
            "is stockout",
        ),
    ),
}

_MAY_BE_MONEY = ("sales", "amount", "value")


def is_date(cell: Cell) -> bool:
    return len(as_text(cell)) < 50 and any(date_readings(cell))


def sales_layout(sheet: Sheet, findings: Findings) -> Layout:
    layout = lay_out(sheet, SALES_COLUMNS, findings)
    find_quantity(layout)
    find_dates(layout)
    return layout


def find_dates(layout: Layout) -> None:
    """A column of dates is the date, whatever its name, sooner than one of weekdays or times."""

    def holds_dates(at: int) -> bool:
        # A receipt's number can pass for a spreadsheet's count of days.
        cells = [cell for cell in layout.sample(at, 20) if not re.fullmatch(r"\d{5}", as_text(cell))]
        return sum(map(is_date, cells)) > len(cells) / 2

    if "date" not in layout.at or (layout.ranks["date"] >= HINTED and not holds_dates(layout.at["date"])):
        for at in filter(holds_dates, layout.spare()):
            layout.take("date", at)
            break


def dates_across(layout: Layout) -> list[int]:
    """The columns of a table that has one for each day."""
    return [] if "date" in layout.at else [at for at, cell in enumerate(layout.header) if is_date(cell)]


def check_units(layout: Layout, column: Column, findings: Findings) -> None:
    """Refuse a quantity that is money."""
    at, table = layout.at["quantity"], layout.sheet.name
    title, texts = layout.title(at), [as_text(cell) for cell in column.cells]
    doubtful = layout.ranks["quantity"] != CHOSEN and not layout.units["quantity"]
    doubtful = doubtful and plain_name(title) in _MAY_BE_MONEY
    in_cents = column.map(lambda cell: bool(re.search(r"\d[.,]\d\d$", as_text(cell)))).mean() > 0.25
    if any(re.search("[£$€¥₹]", text) for text in texts) or (doubtful and in_cents):
        advice = f" If these are units, say so: --column '{title}=quantity'." if doubtful and in_cents else ""
        message = f"This column looks like money, and a forecast needs units. Export the units sold.{advice}"
        findings.error(message, table, layout.row, title)
    elif doubtful:
        message = "This column is read as units sold. If it is money, export the units in its place."
        findings.warn(message, table, layout.row, title)
