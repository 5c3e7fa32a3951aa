"""Entries added up into units by product, site and day."""

import datetime as dt
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np

from engine.files.cells import DASHES, is_blank, read_cell, scale_of
from engine.files.days import Days, number_days
from engine.files.demand.form import QUANTITY, SPREAD, Entry, Form
from engine.files.demand.shape import form_of
from engine.files.lookup import Lookup
from engine.files.products import ProductLookup
from engine.files.sheet import Findings, Sheet, says_total
from engine.scenario import Floats, Input, refuse
from engine.scenario.limits import MAX_AMOUNT, MAX_DAYS
from engine.scenario.product_checks import WHICH_PRODUCT, size_faults
from engine.scenario.values import Cell, as_text

_SIGNED = replace(QUANTITY, low=-MAX_AMOUNT)
"""An order line may be a return."""

Place = tuple[int, int, int]
"""The positions of a product, a site and a day."""


@dataclass(frozen=True)
class Demand:
    """Units and their standard deviation by product, site and day, NaN where blank. `days` tells about day 1.

    A `steady` table names no day: it has one, which holds for all.
    """

    table: Floats | None = None
    sd: Floats | None = None
    steady: bool = False
    days: Days = field(default_factory=lambda: Days({}))


def read_demand(
    sheet: Sheet,
    sites: Lookup,
    products: ProductLookup,
    starts: Sequence[dt.date],
    weekday: str | None,
    findings: Findings,
) -> Demand:
    form = form_of(sheet, sites, products, findings)
    labels = list(dict.fromkeys(entry[4] for entry in (*form.entries, *form.spreads)))
    if not labels:
        sheet.report.note = "no quantities"
        return Demand()
    if products.several and not form.by_product:
        if not all(is_blank(entry[5]) for entry in form.entries):
            message = WHICH_PRODUCT + (
                "." if sheet.clean else ", or say which it is: --column 'HEADER=product'."
            )
            findings.error(message, sheet.name, form.row, "product")
        return Demand()
    try:
        days = Days({None: 1}) if labels == [None] else number_days(labels, starts, weekday)
        _check_range(days)
    except ValueError as error:
        findings.error(str(error), sheet.name, form.row, (form.entries or form.spreads)[0][1])
        return Demand()
    numbers = sorted(set(days.numbers.values()))
    refuse(size_faults(len(products.ids), len(sites.ids), numbers[-1]))
    if numbers[0] < 1:
        findings.warn(f"Dates before the start date, {days.start_date}, were not read.", sheet.name)
    if len(numbers) > 1 and min(np.diff(numbers)) >= 7:
        message = "The days lie a week or more apart, and each quantity was read as that one day's demand."
        findings.warn(f"{message} Give every day, or a demand (per week) in the sites table.", sheet.name)
    if not products.ids and len(named := {as_text(entry[3]) for entry in form.entries} - {""}) > 1:
        message = f"There is no products table, so the {len(named):,} products here count as one."
        findings.note(f"{message} Add that table to plan each of them.", sheet.name)
    reader = _Reader(sheet, form, days, sites, products, findings)
    return Demand(reader.demand(), reader.spread(), labels == [None], days)


def _check_range(days: Days) -> None:
    first, last = min(days.numbers.values()), max(days.numbers.values())
    if last > MAX_DAYS:
        raise ValueError(f"The table runs to day {last:,}. The limit is {MAX_DAYS} days.")
    if last < 1 or (first < 1 and not days.start_date):
        raise ValueError("Days count from 1, the start date. Number the first day 1, or move the start date.")


@dataclass
class _Reader:
    sheet: Sheet
    form: Form
    days: Days
    sites: Lookup
    products: ProductLookup
    findings: Findings
    _strangers: set[tuple[str, Cell]] = field(default_factory=set)

    def __post_init__(self) -> None:
        sheet, form = self.sheet, self.form
        self._scale: float | None = None
        try:
            self._scale, remark = scale_of(QUANTITY, form.unit, form.header, sheet.name, self.findings)
        except ValueError as error:
            self.findings.error(str(error), sheet.name, form.row, form.header)
            return
        for report in sheet.report.columns:
            report.note = remark if report.header == form.header and remark else report.note

    def demand(self) -> Floats | None:
        name, findings = self.sheet.name, self.findings
        totals: dict[Place, float] = {}
        returns, added = {}, []
        for row, column, place, units in self._amounts(self.form.entries, _SIGNED):
            if place in totals and not self.form.lines:
                cause = (
                    "rows, and no column holds the day"
                    if None in self.days.numbers
                    else "demands for one day"
                )
                twice = f"'{self.sites.ids[place[1]]}' has two {cause}. Keep one, or add them up."
                findings.error(twice, name, row, "site")
            elif place in totals:
                added.append(row)
                units = float(f"{totals[place] + units:.13g}")
            totals[place] = units
            if units < 0:
                returns[place] = row, column
        for place, (row, column) in returns.items():
            if totals[place] < 0:
                findings.error(QUANTITY.fault(totals.pop(place)), name, row, column)
        if added:
            same = "store, product and day" if self.products.several else "store and day"
            message = f"Lines for the same {same} were added up: {len(added):,} joined an earlier one."
            findings.note(message, name, added[0])
        return self._table(self.form.entries, totals)

    def spread(self) -> Floats | None:
        """Lines vary independently, so their variances add up."""
        totals: dict[Place, float] = {}
        for _, _, place, units in self._amounts(self.form.spreads, SPREAD):
            totals[place] = math.hypot(totals.get(place, 0.0), units)
        return self._table(self.form.spreads, totals)

    def _table(self, entries: Sequence[Entry], totals: dict[Place, float]) -> Floats | None:
        if not totals:
            return None
        width = max(self.days.numbers[entry[4]] for entry in entries)
        table = np.full((len(self.products.ids) or 1, len(self.sites.ids), width), np.nan)
        table[tuple(np.array(list(totals)).T)] = list(totals.values())
        return table

    def _amounts(self, entries: Sequence[Entry], declared: Input) -> Iterator[tuple[int, str, Place, float]]:
        """Each amount with its row, its column and its place."""
        table, findings, scale = self.sheet.name, self.findings, self._scale
        if scale is None:
            return
        mark = self.sheet.decimal_mark(entry[5] for entry in entries)

        @lru_cache(maxsize=1 << 16, typed=True)
        def amount(cell: Cell) -> float | None:
            # A dash is how accounts write 0.
            return 0.0 if cell in DASHES else read_cell(declared, cell, mark, scale, findings.goods)

        @lru_cache(maxsize=1 << 16, typed=True)
        def pair(store: Cell, sold: Cell) -> tuple[int | None, int | None]:
            return self.products.find(sold) if self.products.ids else 0, self.sites.find(store)

        for row, column, store, sold, label, cell in entries:
            (product, site), day = pair(store, sold), self.days.numbers[label] - 1
            if site is None:
                self._complain(self.sites, store, row, "site")
            elif day < 0 or cell in (None, ""):
                continue
            elif product is None:
                self._complain(self.products, sold, row, "product")
            else:
                try:
                    if (units := amount(cell)) is not None:
                        yield row, column, (product, site, day), units
                    elif declared is _SIGNED:
                        message = f"'{as_text(cell)}' is no quantity, so the store's usual demand stands in, or else 0."
                        findings.warn(f"{message} Enter a number.", table, row, column)
                except ValueError as error:
                    findings.error(str(error), table, row, column)

    def _complain(self, known: Lookup, cell: Cell, row: int, column: str) -> None:
        if (column, cell) not in self._strangers and not says_total(cell):
            self.findings.error(known.complaint(cell), self.sheet.name, row, column)
        self._strangers.add((column, cell))
