"""What the stores report while a plan runs: the units that they sold, and the stock that they counted."""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from engine.files.cells import DASHES, is_blank, read_cell, scale_of
from engine.files.columns import Layout, lay_out
from engine.files.days import is_day, number_days
from engine.files.demand.form import DEMAND_COLUMNS, QUANTITY, Form
from engine.files.demand.lines import find_quantity, long_form, products_across
from engine.files.demand.shape import form_of
from engine.files.lookup import Lookup
from engine.files.products import ProductLookup, find_by_cells
from engine.files.sheet import Findings, Sheet, cell_at, says_total
from engine.files.source import Files, read_sheets
from engine.scenario import Input, Lot, Scenario, inputs_of, refuse
from engine.scenario.limits import MAX_AMOUNT
from engine.scenario.problems import listed
from engine.scenario.values import Cell, as_text, date_readings

_LOT = inputs_of(Lot)
_SOLD = replace(QUANTITY, low=-MAX_AMOUNT, synonyms=("sold", "qty", "units", *QUANTITY.hints[:6]))
_COUNTED = replace(
    _LOT["quantity"],
    default=None,
    synonyms=("count", "counted", "counted stock", "stock count", "closing", "closing stock", "qty", "units"),
    hints=("stock", "on hand", "left", "left over", "in stock", "bestand", *_LOT["quantity"].hints),
)
_SHARED = {name: DEMAND_COLUMNS[name] for name in ("site", "name", "day", "product")}
_COLUMNS = {
    "sales": _SHARED | {"quantity": replace(_SOLD, hints=(*QUANTITY.hints[6:], "demand"))},
    "counts": _SHARED | {"quantity": _COUNTED, "days_left": _LOT["days_left"]},
}


class Tally(NamedTuple):
    """Units of a product at a site. `day` counts from 1. A count is of its closing stock, so day 0 is the opening."""

    day: int
    site: str
    product: str
    quantity: float
    days_left: int | None = None


def read_tallies(
    table: str, files: Files, scenario: Scenario, days: int, findings: Findings, *, nightly: bool = False
) -> list[Tally]:
    """The `sales` or the `counts` of the first `days`, added up. A blank gives nothing. Raises `InputError`.

    A count that names no day is the last night's. Sales must name theirs, unless there is only one, or they
    come in `nightly`.
    """
    sheet = read_sheets(files, {table: ()}, findings).get(table)
    if sheet is None and not findings.errors:
        findings.error(f"No table was found. Give one CSV file, or a workbook with a sheet '{table}'.", table)
    refuse(findings.errors)
    is_last = nightly or days == 1 or table == "counts"
    found = (
        _Reader(sheet, scenario, days, is_last, findings).tallies() if sheet and any(sheet.numbered()) else []
    )
    refuse(dict.fromkeys(findings.errors))
    return found


@dataclass
class _Reader:
    sheet: Sheet
    scenario: Scenario
    days: int
    undated_is_last: bool
    findings: Findings

    def __post_init__(self) -> None:
        self._sites = Lookup.of_sites(self.scenario.sites)
        self._products = ProductLookup(self.scenario.products)
        self._table, self._is_count = self.sheet.name, self.sheet.name == "counts"
        self._strangers: dict[tuple[str, Cell], int] = {}

    def tallies(self) -> list[Tally]:
        layout = lay_out(self.sheet, _COLUMNS[self._table], self.findings)
        form = self._form(layout)
        if self._products.several and form.entries and not form.by_product:
            self.findings.error(layout.lacks("the products", "product"), self._table, form.row, "product")
        refuse(self.findings.errors)
        form.entries = [entry for entry in form.entries if as_text(entry[5]) and not says_total(entry[2])]
        try:
            numbers = self._day_numbers(list(dict.fromkeys(entry[4] for entry in form.entries)))
            declared = _COLUMNS[self._table]["quantity"]
            scale = scale_of(declared, form.unit, form.header, self._table, self.findings)[0]
        except ValueError as error:
            self.findings.error(str(error), self._table, form.row)
            return []
        totals: dict[Tally, float] = {}
        for line in self._lines(form, numbers, declared, scale, layout.at.get("days_left")):
            key = line._replace(quantity=0.0)
            totals[key] = float(f"{totals.get(key, 0.0) + line.quantity:.13g}")
        self._name_strangers(has_others=bool(totals))
        if any(units < 0 for units in totals.values()):
            self.findings.warn("Where returns outweigh a day's sales, those count as 0.", self._table)
        if not totals and not self.findings.errors:
            self.findings.warn("No quantity is filled in, so the plan's own figures stand.", self._table)
        return [key._replace(quantity=max(units, 0.0)) for key, units in totals.items()]

    def _name_strangers(self, *, has_others: bool) -> None:
        """A till also sells goods that the plan does not deliver."""
        unplanned = []
        for (title, name), row in self._strangers.items():
            if title == "product" and as_text(name) and has_others and not self._is_count:
                unplanned.append(f"'{as_text(name)[:40]}'")
            else:
                known = self._sites if title == "site" else self._products
                self.findings.error(known.complaint(name), self._table, row, title)
        if unplanned:
            message = f"These are not among the products, and were left out: {listed(unplanned, 8)}."
            self.findings.warn(message, self._table)

    def _form(self, layout: Layout) -> Form:
        """Lines, a column for each product, or for sales any grid that a demand table may be."""
        sites, products, findings = self._sites, self._products, self.findings
        find_quantity(layout)
        is_across = "day" not in layout.at and any(is_day(layout.header[at]) for at in layout.spare())
        if "quantity" in layout.at and (self._is_count or not is_across):
            find_by_cells(layout, "product", products)
            return long_form(layout, sites, findings, one_product=not products.several)
        if not self._is_count:
            return form_of(self.sheet, sites, products, findings)
        if products.ids and (form := products_across(layout, sites, products, findings)):
            return form
        findings.error(layout.lacks("the counted units", "quantity"), self._table, layout.row)
        return Form([], layout.row)

    def _day_numbers(self, labels: Sequence[Cell]) -> dict[Cell, int]:
        """Of the labels that lie within the days. Raises `ValueError` if none does."""
        scenario, last = self.scenario, self.days
        if labels and not (last or self._is_count):
            raise ValueError("No day has passed, so nothing can have been sold.")
        if labels in ([], [None]):
            if labels and not self.undated_is_last:
                raise ValueError(f"No column holds the day, and {last} days have passed. Add a column 'day'.")
            return {None: last}
        numbers = self._dated(labels) or number_days(labels, (), scenario.weekday(0)).numbers
        if self._is_count and set(numbers.values()) == {last + 1}:  # Counted this morning, before any sale.
            return dict.fromkeys(numbers, last)
        within = {label: day for label, day in numbers.items() if 1 - self._is_count <= day <= last}
        passed = f"{scenario.date(0)} to {scenario.date(last - 1)}" if scenario.date(0) else f"1 to {last}"
        if not within:
            passed = f"the days that have passed, {passed}" if last else "the night before day 1"
            raise ValueError(f"No row lies in {passed}. The first is for '{as_text(labels[0])}'.")
        if len(within) < len(numbers):
            self.findings.note(f"Only the rows of the days {passed} were read.", self._table)
        return within

    def _dated(self, labels: Sequence[Cell]) -> dict[Cell, int]:
        """Nothing unless all labels are dates. Day first or month first: whichever puts more of them in the plan."""
        ways = [way for way in dict.fromkeys(zip(*map(date_readings, labels), strict=True)) if all(way)]
        readings = [[date for date in way if date] for way in ways]
        if not readings:
            return {}
        start = self.scenario.settings.start_date or self._likely_start(readings)
        dates = max(readings, key=lambda way: sum(0 <= (date - start).days <= self.days for date in way))
        return {label: (date - start).days + 1 for label, date in zip(labels, dates, strict=True)}

    def _likely_start(self, readings: Sequence[Sequence[dt.date]]) -> dt.date:
        """For a scenario without dates: by the weekday, or else where the dates just span the days."""
        dates, weekday = (
            min(readings, key=lambda way: max(way) - min(way)),
            self.scenario.settings.first_weekday,
        )
        starts = [max(dates) - dt.timedelta(back) for back in range(self.days + self._is_count)]
        starts = [start for start in starts if start <= min(dates)]
        fitting = [start for start in starts if f"{start:%A}" == weekday]
        if len(fitting) != 1:
            is_whole = (max(dates) - min(dates)).days + 1 == self.days or (
                self._is_count and len(set(dates)) == 1
            )
            if not is_whole:
                raise ValueError(
                    "The rows have dates, and the scenario has none. Give it a start_date, or number the days from 1."
                )
            fitting = [max(dates) - dt.timedelta(self.days - 1)]
        self.findings.note(
            f"The scenario has no start date, so day 1 is taken to be {fitting[0]}.", self._table
        )
        return fitting[0]

    def _lines(
        self, form: Form, numbers: dict[Cell, int], declared: Input, scale: float, ages: int | None
    ) -> Iterator[Tally]:
        sheet, findings, ids = self.sheet, self.findings, self.scenario.goods.ids
        mark, strangers = sheet.decimal_mark(entry[5] for entry in form.entries), self._strangers
        for row, column, store, sold, label, cell in form.entries:
            if label not in numbers or (is_blank(cell) and cell not in DASHES):
                continue
            site, product = self._sites.find(store), self._products.find(sold) if self._products.ids else 0
            if site is None or product is None:
                title, name = ("site", store) if site is None else ("product", sold)
                strangers.setdefault((title, name), row)
                continue
            try:
                units = 0.0 if cell in DASHES else read_cell(declared, cell, mark, scale, findings.goods)
                column, age = "days_left", None if ages is None else cell_at(sheet.rows[row - 1], ages)
                left = read_cell(_LOT["days_left"], age, mark)
            except ValueError as error:
                findings.error(str(error), sheet.name, row, column)
            else:
                yield Tally(numbers[label], self._sites.ids[site], ids[product], units, left)
