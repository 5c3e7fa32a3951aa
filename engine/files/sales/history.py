"""The three tables together, as the fields of a scenario."""

from collections.abc import Mapping, Sequence
from typing import Any

from engine.files.lookup import Lookup
from engine.files.sales.events import event_rows, overrule_rows, read_events, read_overrules
from engine.files.sales.names import Known
from engine.files.sales.packed import packed, unpacked
from engine.files.sales.table import read_export
from engine.files.sheet import Findings, Rows, Sheet
from engine.forecast.drivers import is_flag
from engine.scenario import Product, Scenario, Site
from engine.scenario.values import as_text

HISTORY_TABLES = ("sales", "events", "overrules")
EARLIER_SALES = "earlier sales"
"""A clean sheet of this name holds the sales to which those of an upload are added."""


def history_parts(
    sheets: Mapping[str, Sheet], sites: Sequence[Site], products: Sequence[Product], findings: Findings
) -> dict[str, Any]:
    """`sites` and `products` may be empty, and the sales then say which there are."""
    stores = [site.id for site in sites if site.role == "store"]
    named = [(site.id, site.name) for site in sites], [(product.id, product.name) for product in products]
    sheet, sales = sheets.get("sales"), None
    if sheet and sheet.clean:
        sales = unpacked(sheet.rows)
    elif sheet:
        only_store = "" if not sites else stores[0] if len(stores) == 1 else None
        sales = read_export(
            sheet, Known(_lookup(named[0], "site"), _lookup(named[1], "product"), only_store), findings
        )
    if EARLIER_SALES in sheets and (earlier := unpacked(sheets[EARLIER_SALES].rows)):
        sales = earlier.joined(sales) if sales else earlier
    for listed, sold in zip(named, zip(*sales.series, strict=True) if sales else ((), ()), strict=True):
        listed += [(each, "") for each in sorted(set(sold) - {"", *dict(listed)})]
    known = Known(_lookup(named[0], "site"), _lookup(named[1], "product"))
    drivers = {name: is_flag(grid) for name, grid in sales.drivers.items()} if sales else {}
    return {
        "sales": sales,
        "events": read_events(sheets["events"], known, drivers, findings) if "events" in sheets else (),
        "overrules": read_overrules(sheets["overrules"], known, findings) if "overrules" in sheets else (),
    }


def _lookup(named: list[tuple[str, str]], noun: str) -> Lookup | None:
    return Lookup([each for each, _ in named], [name for _, name in named], noun=noun) if named else None


def history_tables(scenario: Scenario) -> dict[str, Rows]:
    """Those that hold anything. The sales are packed: `for_files` turns them into lines."""
    tables = {"sales": packed(scenario.sales)} if scenario.sales else {}
    tables |= {"events": event_rows(scenario.events)} if scenario.events else {}
    return tables | ({"overrules": overrule_rows(scenario.overrules)} if scenario.overrules else {})


def with_new_ids(tables: dict[str, Rows], column: str, changes: Mapping[str, str | None]) -> dict[str, Rows]:
    """Carry the new ids of sites or products into the three tables. One that maps to None leaves them.

    An id that takes over sales which are already there leaves its own behind, so that two series never mix.
    """
    changed = dict(tables)
    for table in (table for table in HISTORY_TABLES if column in (tables.get(table) or [[]])[0]):
        header, *body = tables[table]
        at, is_sales = header.index(column), table == "sales"
        taken = {as_text(row[at]) for row in body} if is_sales else set()
        # Elsewhere a blank stands for all, and stays so.
        moves = {
            old: new for old, new in changes.items() if (old or is_sales) and new != "" and new not in taken
        }
        rows = ((row, moves.get(as_text(row[at]), row[at] or "")) for row in body)
        changed[table] = [
            header,
            *([*row[:at], new or row[at], *row[at + 1 :]] for row, new in rows if new is not None),
        ]
    return changed
