"""What every form of a demand table comes down to: entries of store, product, day and quantity."""

import re
from dataclasses import dataclass, field

from engine.files.columns import Layout
from engine.files.days import is_day
from engine.files.lookup import Lookup
from engine.files.sheet import (
    plain_name,
)
from engine.scenario import Input, Listing, Site, inputs_of
from engine.scenario.values import Cell

_SITE = inputs_of(Site)["id"]


QUANTITY = Input(
    "Quantity",
    "What the store sells on the day.",
    None,
    unit="units a day",
    synonyms=("demand", "qty", "units", "daily demand"),
    hints=(
        "units sold",
        "sales units",
        "sales qty",
        "sales quantity",
        "quantity sold",
        "qty sold",
        "order quantity",
        "order qty",
        "ordered qty",
        "ordered quantity",
        "qty ordered",
        "quantity ordered",
        "units ordered",
        "cases",
        "crates",
        "pieces",
        "pcs",
        "packs",
        "boxes",
        "cartons",
        "trays",
        "items",
        "menge",
        "forecast",
        "volume",
        "weight",
        "kg",
        "pallets",
        "value",
        "sales",
        "amount",
    ),
    name="quantity",
)

SPREAD = Input(
    "Spread",
    "The standard deviation of the day's demand.",
    None,
    unit="units a day",
    synonyms=("demand sd", "standard deviation", "std dev", "stdev", "demand std"),
    hints=("std", "stddev", "sigma"),
    name="sd",
)

DEMAND_COLUMNS = {
    "site": Input(
        "Site", "A store's id.", "", kind="text", synonyms=("id", *_SITE.synonyms), hints=_SITE.hints
    ),
    "name": inputs_of(Site)["name"],
    "day": Input(
        "Day",
        "A day number, a weekday or a date.",
        "",
        kind="text",
        synonyms=("date", "delivery date", "delivery day", "weekday", "period"),
        hints=(
            "ship date",
            "due date",
            "requested date",
            "sales date",
            "order date",
            "day of week",
            "datum",
            "ds",
        ),
    ),
    "quantity": QUANTITY,
    "product": inputs_of(Listing)["product"],
    "sd": SPREAD,
}


Entry = tuple[int, str, Cell, Cell, Cell, Cell]
"""Row number, column name, site, product, day and quantity. The day is None for a figure that holds on every day."""


@dataclass
class Form:
    """A table's entries, and the header and unit of its quantities. `lines` may add up to one day's demand.

    `spreads` are the entries of standard deviations.
    """

    entries: list[Entry]
    row: int
    header: str = ""
    unit: str = ""
    lines: bool = False
    by_product: bool = False
    spreads: list[Entry] = field(default_factory=list)


def column_of_sites(layout: Layout, sites: Lookup, otherwise: int) -> int:
    """The first column whose cells name sites."""
    for position, label in enumerate(layout.header[:40]):
        cells = layout.sample(position)
        taken = is_day(label) or position in layout.at.values() or position in layout.left_out
        if not taken and sum(sites.find(cell) is not None for cell in cells) > len(cells) / 2:
            return position
    return otherwise


def product_columns(layout: Layout) -> list[int]:
    """The columns that split a store's demand into lines."""
    forms = "product|sku|item|article|material|category"
    named = [at for at, cell in enumerate(layout.header[:40]) if re.match(forms, plain_name(cell))]
    return [*named, layout.at["product"]] if "product" in layout.at else named
