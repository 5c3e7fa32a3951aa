"""Which of a scenario's tables a file holds, where its name is not the table's own."""

import re
from collections.abc import Collection, Sequence
from itertools import islice

from engine.files.columns import lay_out
from engine.files.days import is_day
from engine.files.demand import DEMAND_COLUMNS
from engine.files.names import Vocabulary
from engine.files.roads.lists import LIST_COLUMNS
from engine.files.sales.choosing import NAMED_SALES, holds_sales
from engine.files.sheet import Findings, Sheet
from engine.files.sites import site_layout
from engine.files.source import Page
from engine.files.units import words_of
from engine.scenario import Settings, Vehicle, inputs_of
from engine.scenario.product import RECORDS

_WORDS = {
    "travel_times": r"(travel|drive|driving|transit) ?times?|time ?matrix|durations?|^times?\b",
    "distances": r"distances?|dist|mileages?|od matrix|^matrix$",
    "demand": r"demands?|orders?|order ?lines|forecasts?",
    "vehicles": r"vehicles?|trucks?|fleet|vans|lorries",
    "settings": r"settings?|parameters?|params|config|assumptions",
    "sites": r"sites?|stores?|locations?|customers?|shops?|outlets?|branches|clients|nodes|addresses|stops",
}
"""The words in a name that tell its table. In `store_demand`, the one that stands first here decides."""
_PRODUCT_WORDS = {
    "stock": r"stocks?|inventory|on hand",
    "assortment": r"assortments?|range|listings?|planograms?|products?|items?|skus?",
    "products": r"products?|items?|skus?|articles?|catalog(ue)?",
}
_PUT_ASIDE = re.compile(r"\b(old|backup|bak|archive|previous|unused|template)\b")


def guess_tables(
    pages: Sequence[Page], taken: Collection[str], *, history: bool = False
) -> dict[str, tuple[Page, str]]:
    """For the tables not yet `taken`, the page that holds each, and what told so. `history` asks for sales."""
    claims: dict[str, list[tuple[Page, str]]] = {}
    # These change what the other tables mean, so beside a proper site list they need a sign that they are wanted.
    with_products = "sites" not in taken or "products" in taken or "assortment" in taken
    for page in pages:
        words = " ".join(words_of(page.name))
        if _PUT_ASIDE.search(words) and "sites" in taken:
            continue
        if with_products and (table := _on_products(words, page)):
            claims.setdefault(table, []).append((page, "by its name and columns"))
            continue
        ending = r"\b" if " " in words else "$"
        start = r"\b" if " " in words or len(words) < 10 else ""  # As in acmelocations.
        named = next((t for t, form in _WORDS.items() if re.search(rf"{start}({form}){ending}", words)), "")
        # Beside a proper site list, a file of another name is more likely something else than a table.
        held = by_content(page.glance()) if named or "sites" not in taken else ""
        if (
            not named
            and held in ("", "sites")
            and (history or NAMED_SALES.search(words))
            and _are_sales(page)
        ):
            claims.setdefault("sales", []).append((page, "by its name and columns"))
        elif held and (not named or (held != named and "sites" in (named, held))):
            claims.setdefault(held, []).append((page, "by its columns"))
        elif named:
            claims.setdefault(named, []).append((page, "by its name and columns" if held else "by its name"))
    guesses = {}
    for table, rivals in claims.items():
        surest = [claim for claim in rivals if claim[1] == "by its name and columns"] or rivals
        if table not in taken and len(surest) == 1:
            guesses[table] = surest[0]
    return guesses


def _are_sales(page: Page) -> bool:
    """Columns such as store, category and sales also fit a list of sites, but that has positions."""
    sheet = page.glance()
    return holds_sales(sheet) and not set(site_layout(sheet, Findings()).at) & {"lat", "x"}


def _on_products(words: str, page: Page) -> str:
    """The table on products that both a page's name and its columns tell, if any."""
    named = [table for table, form in _PRODUCT_WORDS.items() if re.search(rf"({form})\b", words)]
    if not named or re.search(r"\b(sales|history|demands?|orders?|forecasts?)\b", words):
        return ""
    sheet = page.glance()
    found = {table: set(lay_out(sheet, inputs_of(kind), Findings()).at) for table, kind in RECORDS.items()}
    if set(site_layout(sheet, Findings()).at) & {"lat", "x"}:
        return ""
    by_pair = found["assortment"] >= {"site", "product"}
    fits = {
        "stock": found["stock"] >= {"site", "quantity"} and (by_pair or "days_left" in found["stock"]),
        "assortment": by_pair,
        "products": not by_pair and found["products"] & {"id", "name"} and found["products"] - {"id", "name"},
    }
    return next((table for table in named if fits[table]), "")


def by_content(sheet: Sheet) -> str:
    findings = Findings()
    pairs, sites = set(lay_out(sheet, LIST_COLUMNS, findings).at), set(site_layout(sheet, findings).at)
    if pairs >= {"from", "to"} and pairs & {"distance", "time"}:
        return "distances" if "distance" in pairs else "travel_times"
    if sites >= {"lat", "lon"} or sites >= {"x", "y"} or ("role" in sites and sites >= {"id", "demand"}):
        return "sites"
    demand = lay_out(sheet, DEMAND_COLUMNS, findings)
    days = sum(map(is_day, demand.header[:40]))
    if demand.at.keys() & {"site", "name"} and (demand.at.keys() >= {"day", "quantity"} or days):
        return (
            ""
            if {"route", "stop"} & {word for cell in demand.header for word in words_of(str(cell))}
            else "demand"
        )
    trucks = set(lay_out(sheet, inputs_of(Vehicle), findings).at)
    if "capacity" in trucks and len(trucks) > 1:
        return "vehicles"
    settings = Vocabulary(inputs_of(Settings), generous=False)
    named = [bool(settings.meanings(row[0])) for _, row in islice(sheet.numbered(), 30)]
    return "settings" if named and sum(named) >= len(named) / 2 else ""
