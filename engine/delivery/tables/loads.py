"""The products and levels of a sheet's stops: from a `loads` table, or from the sheet's own `product` column."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby

from engine.delivery.model.fleet import exceeds
from engine.delivery.model.plan import Load, Stop
from engine.files.lookup import Lookup
from engine.files.records import Record, match_columns
from engine.files.route_sheet import SheetRoute, route_key
from engine.files.route_sheet.columns import COLUMNS, header_of, plan_records
from engine.files.route_sheet.days import dated_records
from engine.files.sheet import Findings, Sheet
from engine.scenario import Input, Scenario
from engine.scenario.values import amount_text

PRODUCT = Input(
    "Product", "", "", kind="text", synonyms=("product id", "product code", "sku", "item", "article")
)
_LEVEL = Input("Top up to", "", None, synonyms=("order up to", "level", "par level"))
_COLUMNS = {name: COLUMNS[name] for name in ("day", "date", "route", "stop", "site", "quantity")}


def product_of(scenario: Scenario, products: Lookup, record: Record, table: str, findings: Findings) -> str:
    """The id of a row's product. An only product may be left out, and without a table of them any name is it."""
    ids, name = scenario.goods.ids, record.values.get("product")
    if not scenario.products or (len(ids) == 1 and not name):
        return ids[0]
    if (product := products.find(name)) is None:
        findings.error(products.complaint(name), table, record.row, "product")
    return ids[product or 0]


def product_lookup(scenario: Scenario) -> Lookup:
    return Lookup(scenario.goods.ids, scenario.goods.names, noun="product")


class SheetLoads:
    """With several products the loads hold, and the sheet's totals are checked. With one, the sheet holds."""

    def __init__(self, scenario: Scenario, sheet: Sheet | None, findings: Findings) -> None:
        self._scenario, self._products = scenario, product_lookup(scenario)
        self._is_several = len(scenario.goods.ids) > 1
        self.has_table = sheet is not None
        self.extra = {"product": PRODUCT} if scenario.products and not sheet else {}
        """The columns to read in the route sheet."""
        if scenario.settings.uncertain_demand and not sheet:
            self.extra["top_up_to"] = _LEVEL
        self._given: dict[tuple[int, str], dict[tuple[str, float | None], list[Load]]] = defaultdict(dict)
        if sheet and self._is_several:
            self._read(sheet, findings)
        elif sheet:  # With one product, a table of this name may be something else altogether.
            self._read(sheet, trial := Findings())
            if trial.errors and "top_up_to" in match_columns(*header_of(sheet, {"top_up_to": _LEVEL})[1:]):
                findings.errors += trial.errors
            elif trial.errors:
                self._given.clear()
                findings.warn(
                    "The table of loads was not read: the sheet's quantities were taken.", sheet.name
                )

    @property
    def gives_quantities(self) -> bool:
        return self.has_table and self._is_several

    def _read(self, sheet: Sheet, findings: Findings) -> None:
        scenario, sites = self._scenario, Lookup.of_sites(self._scenario.sites)
        columns = _COLUMNS | {"product": PRODUCT, "top_up_to": _LEVEL}
        records = plan_records(
            sheet, columns, findings, ("site", "quantity", *["product"] * self._is_several)
        )
        for day, record in dated_records(scenario, records, sheet.name, findings):
            if (site := sites.find(record.values["site"])) is None:
                findings.error(sites.complaint(record.values["site"]), sheet.name, record.row, "site")
            else:
                place = route_key(record.values.get("route", "")), record.values.get("stop")
                own = self._given[day, scenario.sites[site].id].setdefault(place, [])
                own.append(self._load(record, sheet.name, findings))

    def _load(self, record: Record, table: str, findings: Findings) -> Load:
        product = product_of(self._scenario, self._products, record, table, findings)
        return Load(product, record.values.get("quantity") or 0.0, record.values.get("top_up_to"))

    def _listed(self, row: SheetRoute, site: str, record: Record) -> list[Load]:
        """A stop's rows. Its route and number count only where the store has several stops that day."""
        places = self._given.get((row.day, site), {})
        on_route = {place: own for place, own in places.items() if place[0] == route_key(row.label)}
        fitting = on_route or (places if len(places) == 1 else {})
        numbered = [own for (_, number), own in fitting.items() if number == record.values.get("stop")]
        return next(iter(numbered or fitting.values()), [])

    def stops(self, row: SheetRoute, table: str, findings: Findings) -> tuple[Stop, ...]:
        pairs = list(zip(row.sites, row.records, strict=True))
        if "product" in row.records[0].values:  # A store's rows that follow each other are one stop.
            return tuple(
                _stop(site, [self._load(record, table, findings) for _, record in own])
                for site, own in groupby(pairs, key=lambda pair: pair[0])
            )
        return tuple(self._row_stop(row, site, record, table, findings) for site, record in pairs)

    def _row_stop(self, row: SheetRoute, site: str, record: Record, table: str, findings: Findings) -> Stop:
        total, listed = record.values.get("quantity"), _stop(site, self._listed(row, site, record))
        agrees = total is None or not exceeds(abs(total - listed.quantity), 0.0)
        if self.has_table and agrees:
            return listed
        where = f"Day {row.day}, {self._scenario.site(site).label}"
        if listed.loads and self._is_several:
            differ = f"the loads add up to {amount_text(listed.quantity)}, not {amount_text(total or 0.0)}"
            findings.warn(f"{where}: {differ}. The loads were taken.", table, record.row)
            return listed
        if self._is_several and total:
            message = f"{where} has no loads. Add a row to loads.csv for each of its products."
            if not self.has_table:
                message = (
                    "The scenario has several products, and the sheet does not say which each stop gets. Give the "
                    "folder or workbook that also holds loads.csv, or add a product column, with a row for each."
                )
            findings.error(message, table, record.row if self.has_table else None, "quantity")
        elif listed.quantity or listed.loads:
            findings.warn(
                "Where the loads differ from the sheet, its quantity was taken, with no level.", table
            )
        return Stop(site, 0.0) if self._is_several else _stop(site, [self._load(record, table, findings)])

    def note_unused(self, rows: Sequence[SheetRoute], findings: Findings) -> None:
        if self._is_several and (
            unused := self._given.keys() - {(r.day, site) for r in rows for site in r.sites}
        ):
            day, site = min(unused)
            example = f"{self._scenario.site(site).label} on day {day}"
            findings.warn(
                f"Loads for stops that are on no route were passed over, such as {example}.", "loads"
            )


def _stop(site: str, loads: Sequence[Load]) -> Stop:
    """Rows of one product add up."""
    by_product: dict[str, list[Load]] = defaultdict(list)
    for load in loads:
        by_product[load.product].append(load)
    merged = (
        Load(
            product,
            math.fsum(load.quantity for load in own),
            max((load.top_up_to for load in own if load.top_up_to is not None), default=None),
        )
        for product, own in by_product.items()
    )
    return Stop.of(site, (load for load in merged if load.quantity or load.top_up_to is not None))
