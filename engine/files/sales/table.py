"""The lines of a sales export, added up by store, product and day."""

import datetime as dt
import re
from dataclasses import dataclass, replace

import numpy as np

from engine.files.cells import DASHES, is_blank, read_cell, scale_of
from engine.files.column_report import report_columns
from engine.files.columns import Layout
from engine.files.demand.form import column_of_sites
from engine.files.demand.lines import quantity_unit, unit_of_lines
from engine.files.long_text import Column
from engine.files.sales.dates import is_cut_short, read_dates, strays
from engine.files.sales.drivers import driver_number
from engine.files.sales.form import SALES_COLUMNS, check_units, dates_across, sales_layout
from engine.files.sales.grids import Cells, read_drivers
from engine.files.sales.lines import Lines
from engine.files.sales.names import Known, ids_in
from engine.files.sheet import Findings, Sheet, says_total
from engine.forecast.history import Grid, Sales
from engine.scenario.limits import MAX_CELLS
from engine.scenario.values import Cell, as_text

TRADING_HOURS = 16
"""Hours out of stock count as a share of this many."""

_RETURN = re.compile(r"(?i)returns?|returned|refund(ed)?|credit note|retoure")
_VOID = re.compile(r"(?i)void(ed)?|cancell?ed|storno")


def read_export(sheet: Sheet, known: Known, findings: Findings) -> Sales | None:
    """Nothing if the table is empty or has errors."""
    errors, layout = len(findings.errors), sales_layout(sheet, findings)
    if not layout.header:
        return None
    if "site" not in layout.at and known.sites and (found := column_of_sites(layout, known.sites, -1)) >= 0:
        layout.take("site", found)
    lines, across = Lines.under(layout, findings), dates_across(layout)
    shown = replace(layout, at=dict(layout.at))
    if across:
        layout = _turned_down(layout, lines, across)
    _check_columns(layout, known, findings)
    sales, remarks = None, dict.fromkeys(across, "quantity")
    if len(findings.errors) == errors and len(lines.rows):
        sales = _Export(layout, lines, known, remarks).sales()
    report_columns(shown, findings, warn=False)
    by_title = {shown.title(at): remark for at, remark in remarks.items()}
    for column in sheet.report.columns:
        column.note = by_title.get(column.header, column.note)
        if column.note in ("driver", "quantity"):
            column.input, column.note = column.note, ""
    return sales if len(findings.errors) == errors else None


def _check_columns(layout: Layout, known: Known, findings: Findings) -> None:
    needed = {"date": "the dates", "site": "the stores", "quantity": "the units sold (money will not do)"}
    for name, what in needed.items():
        if name not in layout.at and (name != "site" or known.only_store is None):
            findings.error(layout.lacks(what, name), layout.sheet.name, layout.row)


def _turned_down(layout: Layout, lines: Lines, across: list[int]) -> Layout:
    """Make a table with a column for each day into lines, and give their layout."""
    count, names = len(lines.rows), [name for name in ("site", "product") if name in layout.at]
    kept = [lines.columns[layout.at[name]] for name in names]
    days = [lines.columns[at] for at in across]
    offsets = np.cumsum([0, *(len(day.cells) for day in days)])
    codes = np.concatenate([day.codes + offset for day, offset in zip(days, offsets, strict=False)])
    lines.columns = [
        *(Column(column.cells, np.tile(column.codes, len(across))) for column in kept),
        Column([layout.header[at] for at in across], np.repeat(np.arange(len(across)), count)),
        Column([cell for day in days for cell in day.cells], codes).recoded(lambda cell: cell),
    ]
    lines.rows = np.tile(lines.rows, len(across))
    turned = Layout(layout.sheet, SALES_COLUMNS, layout.row, [*names, "date", "quantity"])
    for at, name in enumerate([*names, "date", "quantity"]):
        turned.take(name, at)
    return turned


@dataclass
class _Export:
    layout: Layout
    lines: Lines
    known: Known
    remarks: dict[int, str]
    """By column, what became of one that is none of the inputs."""

    def sales(self) -> Sales | None:
        layout, lines, findings = self.layout, self.lines, self.lines.findings
        self._drop_totals_and_voids()
        days = self._days()
        units = self._units()
        if not len(days) or np.isnan(units).all():
            return None
        series, rows = self._series()
        start, width = dt.date.fromordinal(days.min()), int(np.ptp(days)) + 1
        if len(series) * width > MAX_CELLS:
            message = (
                f"{len(series):,} series over {width:,} days from {start} are more than {MAX_CELLS:,} figures"
            )
            findings.error(f"{message}, the limit. Export fewer years or products.", lines.table)
            return None
        cells = Cells(rows, days - days.min(), (len(series), width))
        quantity, empty = cells.total(units).round(9), self._out_of_stock(cells)
        if is_cut_short(lines.columns[layout.at["date"]], days):
            empty[:, -1] = 1
            last = dt.date.fromordinal(days.max())
            findings.warn(
                f"The lines of {last} end early, so that day's sales count as a lower bound.", lines.table
            )
        if len(dates := np.unique(days)) > 2 and np.diff(dates).min() >= 7:
            message = (
                "The dates lie a week or more apart, and each quantity was read as that one day's sales."
            )
            findings.warn(f"{message} If they are sums, export the sales by day.", lines.table)
        # A series that has drivers and no quantity, such as a product to come, has nothing to be forecast from.
        sold = np.flatnonzero(~np.isnan(quantity).all(axis=1))
        drivers = {n: g[sold] for n, g in read_drivers(layout, lines, cells, units, self.remarks).items()}
        sales = Sales(start, tuple(series[at] for at in sold), quantity[sold], empty[sold], drivers)
        self._tell(sales, units, int(np.isfinite(units).sum() - np.isfinite(quantity).sum()))
        return sales

    def _drop_totals_and_voids(self) -> None:
        layout, lines = self.layout, self.lines
        for name in {"site", "product"} & set(layout.at):
            lines.keep(~lines.columns[layout.at[name]].map(says_total, bool))
        for at in self._kind_columns(_VOID):
            void = lines.matching(at, _VOID)
            lines.findings.note(
                f"{void.sum():,} cancelled lines were left out.", lines.table, column=layout.title(at)
            )
            lines.keep(~void)

    def _kind_columns(self, pattern: re.Pattern[str]) -> list[int]:
        """The columns that say what kind of line it is, and have this kind."""
        few = (at for at in range(len(self.lines.columns)) if len(self.lines.columns[at].cells) < 12)
        spare = set(self.layout.spare())
        found = [at for at in few if at in spare and self.lines.matching(at, pattern).any()]
        self.remarks |= dict.fromkeys(found, "the kind of line")
        return found

    def _days(self) -> Grid:
        lines, title = self.lines, self.layout.title(self.layout.at["date"])
        days = read_dates(lines, self.layout.at["date"], title)
        stray = strays(days) if len(days) else np.zeros(0, bool)
        for line in np.flatnonzero(stray)[:20]:
            message = f"'{dt.date.fromordinal(days[line])}' lies far from all other dates, and the line is left out."
            lines.findings.warn(f"{message} Check the year.", lines.table, int(lines.rows[line]), title)
        lines.keep(~stray)
        return days[~stray]

    def _units(self) -> Grid:
        layout, lines, findings = self.layout, self.lines, self.lines.findings
        at, declared = layout.at["quantity"], SALES_COLUMNS["quantity"]
        title, cells = layout.title(at), lines.columns[at].cells
        if len(lines.rows):
            check_units(layout, lines.columns[at], findings)
        try:
            unit = quantity_unit(layout) or unit_of_lines(layout, findings)
            scale, layout.remarks["quantity"] = scale_of(declared, unit, title, lines.table, findings)
        except ValueError as error:
            findings.error(str(error), lines.table, layout.row, title)
            scale = 1.0
        mark = layout.sheet.decimal_mark(cells)

        def read(cell: Cell) -> float:
            if is_blank(cell):
                return 0.0 if cell in DASHES else np.nan
            return float(read_cell(declared, cell, mark, scale, findings.goods))

        units = lines.numbers(at, title, read)
        for kind in self._kind_columns(_RETURN):
            units = np.where(lines.matching(kind, _RETURN), -np.abs(units), units)
        return units

    def _series(self) -> tuple[list[tuple[str, str]], Grid]:
        """The series in order, and each line's."""
        sites = self._ids("site", self.known.only_store or "")
        products = self._ids("product", "")
        for name, column in (("site", sites), ("product", products)):
            if "" in column.cells and (len(column.cells) > 1 or (name == "site" and name in self.layout.at)):
                blank = column.codes == column.cells.index("")
                self.lines.refuse(blank, name, lambda _, noun=name: f"The {noun} is blank. Enter one.")  # type: ignore[misc]
        pairs, rows = np.unique(
            sites.codes.astype(np.int64) * len(products.cells) + products.codes, return_inverse=True
        )
        parts = zip(*np.divmod(pairs, len(products.cells)), strict=True)
        series = [(as_text(sites.cells[site]), as_text(products.cells[product])) for site, product in parts]
        order = sorted(range(len(series)), key=series.__getitem__)
        return [series[at] for at in order], np.argsort(order)[rows]

    def _ids(self, name: str, otherwise: str) -> Column:
        if name not in self.layout.at:
            return Column([otherwise], np.zeros(len(self.lines.rows), int))
        lookup = self.known.sites if name == "site" else self.known.products
        return ids_in(lookup, self.lines.columns[self.layout.at[name]])

    def _out_of_stock(self, cells: Cells) -> Grid:
        if (at := self.layout.at.get("out_of_stock")) is None:
            return np.zeros(cells.shape)
        title, mark = self.layout.title(at), self.layout.sheet.decimal_mark(self.lines.columns[at].cells)

        def read(cell: Cell) -> float:
            try:
                number = driver_number(cell, mark)
            except ValueError:
                number = -1
            if number < 0 or number > 24:
                raise ValueError(
                    f"'{as_text(cell)[:40]}' is neither yes nor no. Write yes, no, or the hours."
                )
            return number

        empty = np.nan_to_num(self.lines.numbers(at, title, read))
        if empty.max() > 1 or re.search(r"(?i)hour|\bhr?s?\b", title):
            self.layout.remarks["out_of_stock"] = f"hours, of a trading day of {TRADING_HOURS}"
            empty = np.minimum(empty / TRADING_HOURS, 1)
        return np.nan_to_num(cells.largest(empty))

    def _tell(self, sales: Sales, units: Grid, joined: int) -> None:
        self.layout.sheet.report.note = f"{len(sales.series):,} series, from {sales.start} to {sales.last}"
        if joined:
            message = (
                f"Lines for the same store, product and day were added up: {joined:,} joined an earlier one."
            )
            self.lines.findings.note(message, self.lines.table)
        if returns := int((units < 0).sum()):
            self.lines.findings.note(
                f"Returns were taken off the day's sales: {returns:,}.", self.lines.table
            )
