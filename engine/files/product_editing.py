"""Edits to the products in a scenario's clean tables, carried into the tables that name them."""

from collections.abc import Iterable, Mapping

from engine.files.editing import Edits, Row, changed_ids, records, with_records, with_setting
from engine.files.sales.history import with_new_ids
from engine.files.tables import Tables
from engine.scenario import Listing, Product, Site, inputs_of
from engine.scenario.product import RECORDS, UNIT_COUNTS
from engine.scenario.values import as_text

_NAMING = ("demand", "assortment", "stock")


def product_ids(tables: Tables) -> list[str]:
    return [own for row in records(tables, "products") if (own := as_text(row.get("id")))]


def with_products(tables: Tables, edited: Edits) -> Tables:
    """The tables after one edit to the products. A product takes its rows to its new id, and away with it.

    The only product leaves its rows behind, as a scenario without products has one too. When a second one
    comes, all that named no product becomes the first one's.
    """
    earlier, changes = product_ids(tables), changed_ids(edited, "product")
    if len(earlier) == 1:
        changes = {old: new or "" for old, new in changes.items()}
    rows = [after for _, after in edited if after]
    tables = _with_product_ids(with_records(tables, "products", rows, list(inputs_of(Product))), changes)
    if len(now := product_ids(tables)) > 1 and len(earlier) < 2:
        first = next((own for old in earlier if (own := changes.get(old, old)) in now), now[0])
        tables = _with_product_ids(_counts_in_assortment(tables), {"": first})
    return tables


def _with_product_ids(tables: Tables, changes: Mapping[str, str | None]) -> Tables:
    """A product that maps to None was deleted."""
    tables = with_new_ids(tables, "product", changes)
    for table in (table for table in _NAMING if changes and tables.get(table)):
        named = ((row, as_text(row.get("product"))) for row in records(tables, table))
        rows = [
            row | {"product": new or None} for row, old in named if (new := changes.get(old, old)) is not None
        ]
        others = [name for name in map(as_text, tables[table][0]) if name not in ("site", "product")]
        columns = ["site", *["product"] * any(row["product"] for row in rows), *others]
        tables = tables | {table: [list(columns), *([row.get(name) for name in columns] for row in rows)]}
    chosen = next(
        (as_text(row["value"]) for row in records(tables, "settings") if row["name"] == "product"), ""
    )
    return with_setting(tables, "product", changes[chosen]) if chosen and chosen in changes else tables


def _counts_in_assortment(tables: Tables) -> Tables:
    """Move the units that `sites` counts. A value that the assortment has already held before, and stays."""
    sites = records(tables, "sites")
    if not any(site.get(name) is not None for site in sites for name in UNIT_COUNTS):
        return tables
    rows = {as_text(row.get("site")): row for row in records(tables, "assortment")}
    for site in sites:
        counts = {name: cell for name in UNIT_COUNTS if (cell := site.pop(name, None)) is not None}
        if counts and (own := as_text(site.get("id"))):
            given = {name: cell for name, cell in rows.get(own, {}).items() if cell is not None}
            rows[own] = {"site": own, **counts, **given}
    tables = with_records(tables, "sites", sites, list(inputs_of(Site)))
    return with_records(tables, "assortment", list(rows.values()), list(inputs_of(Listing)))


def with_pairs(tables: Tables, table: str, rows: Iterable[Row]) -> Tables:
    """The tables with the assortment or the stock replaced."""
    return with_records(tables, table, list(rows), list(inputs_of(RECORDS[table])))


def with_every_store(tables: Tables, products: Iterable[str]) -> Tables:
    """The tables with a row in the assortment for each store and each of these products."""
    rows, only = records(tables, "assortment"), next(iter(product_ids(tables)), "")
    given = {(as_text(row.get("site")), as_text(row.get("product")) or only) for row in rows}
    stores = [
        as_text(row.get("id")) for row in records(tables, "sites") if (row.get("role") or "store") == "store"
    ]
    pairs = ((store, product) for product in products for store in stores)
    rows += [{"site": store, "product": product} for store, product in pairs if (store, product) not in given]
    return with_pairs(tables, "assortment", rows)
