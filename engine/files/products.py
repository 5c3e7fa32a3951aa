"""The `products`, `assortment` and `stock` tables."""

import re
from collections.abc import Sequence
from dataclasses import replace

from engine.files.cells import is_blank
from engine.files.column_report import report_columns
from engine.files.columns import Layout, lay_out
from engine.files.lookup import Lookup
from engine.files.names import CHOSEN
from engine.files.records import Record, records_in
from engine.files.sheet import Findings, Sheet, cell_at, plain_name
from engine.files.units import Term, goods_in
from engine.scenario import Problem, Product, inputs_of, refuse
from engine.scenario.limits import MAX_PRODUCTS
from engine.scenario.product import RECORDS
from engine.scenario.product_checks import FEWER_PRODUCTS, unknown_product
from engine.scenario.values import Cell, as_text

_NEEDED = {"assortment": {"site": "the sites"}, "stock": {"site": "the sites", "quantity": "the quantities"}}
_OUTPUT = {"day", "site", "delivered", "sold", "closing"}
"""The columns by which a plan's `stock.csv` is told from a scenario's."""
_DATED = re.compile(r"expir|usebyd?|bestbefore|sellby")


class ProductLookup(Lookup):
    """Finds the product that a cell names. A blank is the only product, of a table or of a scenario without one."""

    def __init__(self, products: Sequence[Product]) -> None:
        super().__init__([each.id for each in products], [each.name for each in products], noun="product")
        self.several = len(products) > 1

    def find(self, cell: Cell) -> int | None:
        return super().find(cell) if self.several or as_text(cell) else 0

    def complaint(self, cell: Cell) -> str:
        return super().complaint(cell) if self.ids and as_text(cell) else unknown_product(as_text(cell), ())


def product_layout(sheet: Sheet, findings: Findings) -> Layout:
    if sum(1 for _ in sheet.numbered()) > MAX_PRODUCTS + 100:
        refuse(
            [
                Problem(
                    f"There are more than {MAX_PRODUCTS:,} products, the limit. {FEWER_PRODUCTS}", "products"
                )
            ]
        )
    return lay_out(sheet, inputs_of(Product), findings)


def room_unit(layout: Layout) -> Term | None:
    """What the sizes are measured in, if their header says. Trucks and storage are converted to it."""
    named = goods_in(layout.units.get("size", ""))
    return named if named and named.word != "unit" else None


def product_records(layout: Layout, findings: Findings) -> list[Record]:
    """A list with names and no ids takes its names for ids."""
    key, records = "id" if "id" in layout.at else "name", []
    if key in layout.at:
        records = records_in(replace(layout, units=layout.units | {"size": ""}), findings)
    elif layout.header:
        findings.error(layout.lacks("the products' ids", "id"), layout.sheet.name, layout.row, "id")
    if key == "name":
        layout.remarks["name"] = "also the id"
    report_columns(layout, findings)
    for record in records:
        record.values.setdefault("id", record.values[key])
    return records


def pair_records(sheet: Sheet, sites: Lookup, products: ProductLookup, findings: Findings) -> list[Record]:
    """The rows of `assortment` or `stock`, with sites and products under their proper ids."""
    layout = lay_out(sheet, inputs_of(RECORDS[sheet.name]), findings)
    if {plain_name(cell) for cell in layout.header} >= _OUTPUT:
        sheet.report.table, sheet.report.note = "", "a plan's stock by day"
        findings.warn("This is a plan's stock by day, and not opening stock. It was not read.", sheet.name)
        return []
    find_by_cells(layout, "site", sites)
    find_by_cells(layout, "product", products)
    needed = _NEEDED[sheet.name] | ({"product": "the products"} if products.several else {})
    lacking = [name for name in needed if name not in layout.at and not sheet.clean]
    for name in lacking if any(number > layout.row for number, _ in sheet.numbered()) else ():
        findings.error(layout.lacks(needed[name], name), sheet.name, layout.row, name)
    records = [] if lacking else records_in(layout, findings)
    _doubt_dates(layout, findings)
    report_columns(layout, findings)
    for record in records:
        if "quantity" in layout.at and is_blank(cell_at(sheet.rows[record.row - 1], layout.at["quantity"])):
            findings.warn(
                "No quantity is given, so it counts as 0. Enter one.", sheet.name, record.row, "quantity"
            )
        for name, lookup in (("site", sites), ("product", products)):
            if (text := record.values.get(name)) and (position := lookup.find(text)) is not None:
                record.values[name] = lookup.ids[position]
    return records


def find_by_cells(layout: Layout, name: str, known: Lookup) -> None:
    """Where no column of a known name holds the ids, take the first spare one whose cells do."""

    def fits(position: int) -> bool:
        cells = layout.sample(position)
        return sum(known.find(cell) is not None for cell in cells) > len(cells) / 2

    if (
        layout.sheet.clean
        or layout.ranks.get(name) == CHOSEN
        or (name in layout.at and fits(layout.at[name]))
    ):
        return
    for position in layout.spare():
        # Small numbers may be ids or amounts, so a column of them needs a name like that of an id.
        worded = any(re.search(r"[^\W\d]", as_text(cell)) for cell in layout.sample(position, 20))
        like_an_id = re.search(r"(id|code|no|nr|num|number|ref|key)$", plain_name(layout.header[position]))
        if (worded or like_an_id or layout.rivals.get(position) == name) and fits(position):
            layout.take(name, position)
            return


def _doubt_dates(layout: Layout, findings: Findings) -> None:
    for position in layout.spare() if "days_left" in layout.columns and "days_left" not in layout.at else ():
        if _DATED.search(plain_name(layout.header[position])):
            message = "A date of expiry is not read, so all of this stock counts as fresh."
            advice = "Add a column days_left, with 1 for what sells on day 1 only."
            findings.warn(f"{message} {advice}", layout.sheet.name, layout.row, layout.title(position))
