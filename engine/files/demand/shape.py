"""Which form a demand table has."""

from itertools import islice

from engine.files.column_report import report_columns
from engine.files.columns import HEADER_ROWS, Layout, lay_out, match_columns
from engine.files.days import is_day
from engine.files.demand.form import DEMAND_COLUMNS, Form, column_of_sites
from engine.files.demand.grids import days_down, grid_form, heads_a_day, wide_header
from engine.files.demand.lines import find_quantity, long_form, products_across, quantity_unit, unit_of_lines
from engine.files.lookup import Lookup
from engine.files.products import ProductLookup, find_by_cells
from engine.files.sheet import (
    Findings,
    Sheet,
    bracketed_unit,
)
from engine.files.units import goods_in


def demand_unit(sheet: Sheet, findings: Findings) -> str:
    """The unit in which the table counts goods, if it names one."""
    layout = lay_out(sheet, DEMAND_COLUMNS, findings)
    find_quantity(layout)
    if "quantity" in layout.at:
        return quantity_unit(layout) or unit_of_lines(layout, Findings())
    return next((unit for cell in layout.header[:3] if goods_in(unit := bracketed_unit(cell))), "")


def form_of(sheet: Sheet, sites: Lookup, products: ProductLookup, findings: Findings) -> Form:
    top = list(islice(sheet.numbered(), HEADER_ROWS))
    if not top:
        return Form([], 1)
    layout = lay_out(sheet, DEMAND_COLUMNS, findings)
    # The header stands no lower than a row that names a column.
    if "quantity" not in layout.at and (
        down := days_down(top, layout.row if layout.at else top[-1][0], sites)
    ):
        return grid_form(sheet, *down, sites, products, findings, down=True)
    find_quantity(layout)
    across = sum(map(is_day, layout.header[:40]))
    if "quantity" in layout.at and ("day" in layout.at or not across):
        find_by_cells(layout, "product", products)
        return long_form(layout, sites, findings, one_product=not products.several)
    if products.several and (form := products_across(layout, sites, products, findings)):
        return form
    header_row, header = wide_header(top)
    if not any(map(heads_a_day, header[1:])) or ("day" in layout.at and not across):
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
    site = column_of_sites(wide, sites, first) if site is None else site
    return grid_form(sheet, header_row, header, site, sites, products, findings, down=False)
