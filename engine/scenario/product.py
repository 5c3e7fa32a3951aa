"""Rows of the `products`, `assortment` and `stock` tables."""

from dataclasses import dataclass
from typing import Any

from engine.scenario.declare import NO_LIMIT, declare, inputs_of
from engine.scenario.site import Site

_SELLING = "delivery chain network"
_PRODUCT_IDS = ("product id", "product code", "sku", "item", "item id", "item code", "article")
_PRODUCT_HINTS = (
    *(
        f"{thing} {word}"
        for thing in ("product", "item", "article", "sku")
        for word in ("no", "number", "id", "code")
    ),
    *("material", "plu", "ean", "gtin", "artikel"),
)


@dataclass(frozen=True)
class Product:
    """Something that the stores sell. None leaves a value to the site or the settings."""

    id: str = declare(
        "Id",
        "A short text that no other product has.",
        "",
        kind="text",
        synonyms=("product", "code", *_PRODUCT_IDS),
        hints=(*_PRODUCT_HINTS, "number", "no", "nr", "ref", "key"),
    )
    name: str = declare(
        "Name",
        "Shown on pages, pick lists and route sheets.",
        "",
        kind="text",
        synonyms=("product name", "item name", "article name"),
        hints=("description", "product description", "item description", "title"),
    )
    price: float | None = declare(
        "Price",
        "What a store gets for a unit. Blank for the store's price, or the general one.",
        None,
        unit="per unit",
        used_by=_SELLING,
        synonyms=("selling price",),
        hints=("unit price", "retail price", "sales price", "sale price", "sell price", "rrp"),
    )
    unit_cost: float | None = declare(
        "Unit cost",
        "What a unit costs to buy or make. Blank for the general one.",
        None,
        unit="per unit",
        used_by=_SELLING,
        synonyms=("cost price", "purchase price"),
        hints=("cost", "buying price", "purchase cost", "cogs"),
    )
    waste_cost: float | None = declare(
        "Waste cost",
        "The cost of throwing a unit away, on top of its unit cost. Blank for the general one.",
        None,
        unit="per unit",
        used_by="delivery chain crossdock",
        hints=("disposal cost",),
    )
    holding_cost: float | None = declare(
        "Holding cost",
        "The cost of keeping stock. Blank for each site's own.",
        None,
        unit="per unit and day",
        synonyms=("carrying cost",),
        hints=("inventory cost", "storage cost"),
    )
    shelf_life: int | None = declare(
        "Shelf life",
        "How long a unit sells, counting the day of delivery. Blank for the general one.",
        None,
        kind="whole",
        unit="days",
        low=1,
        high=1e6,
        is_limit=True,
        used_by="delivery",
        hints=("life", "keeps", "keeps for", "product life", "best before"),
    )
    pack: float | None = declare(
        "Pack",
        "A delivery is a multiple of this. Blank for any amount.",
        None,
        unit="units",
        positive=True,
        used_by="delivery",
        synonyms=(
            "pack size",
            "case size",
            "case pack",
            "units per pack",
            "units per case",
            "order multiple",
        ),
        hints=("pack qty", "pack quantity", "case qty", "units per tray", "units per crate", "units per box"),
    )
    size: float = declare(
        "Size",
        "The room that a unit takes, in whatever trucks' capacity and sites' storage are counted in.",
        1.0,
        unit="room per unit",
        positive=True,
        synonyms=("unit size", "room"),
        hints=("space", "volume", "unit volume", "cube"),
    )
    weight: float = declare(
        "Weight",
        "What a unit weighs.",
        unit="kg",
        synonyms=("unit weight",),
        hints=("gross weight", "net weight", "mass"),
    )
    zone: str = declare(
        "Zone",
        "The part of a truck that it needs, such as chilled. Blank if any truck will do.",
        "",
        kind="text",
        synonyms=("temperature zone", "temp zone"),
        hints=("temperature", "temp", "compartment", "regime", "storage type"),
    )

    @property
    def label(self) -> str:
        """The product as a sentence names it."""
        return f"{self.name} ({self.id})" if self.name and self.name != self.id else self.id


def _site() -> Any:
    known = inputs_of(Site)["id"]
    others = tuple(name for name in known.synonyms if name != "code")
    return declare(
        "Site",
        "The id of a store or a depot.",
        "",
        kind="text",
        synonyms=others,
        hints=("store name", "site name", "customer", *known.hints, "id", "code"),
    )


def _product() -> Any:
    return declare(
        "Product",
        "The id of a product. It may be blank when there is only one.",
        "",
        kind="text",
        synonyms=_PRODUCT_IDS,
        hints=(*_PRODUCT_HINTS, "product name", "item name"),
    )


def _as_at_site(name: str, help: str, *more_hints: str) -> Any:
    """A column of `sites`, for one product."""
    known = inputs_of(Site)[name]
    return declare(
        known.label,
        help,
        None,
        unit=known.unit,
        is_limit=known.default == NO_LIMIT,
        used_by=known.used_by,
        synonyms=known.synonyms,
        hints=(*(hint for hint in known.hints if hint != "weight"), *more_hints),
    )


@dataclass(frozen=True)
class Listing:
    """A row of `assortment`: one product at one site. None leaves a value to the product or the site."""

    site: str = _site()
    product: str = _product()
    demand: float | None = _as_at_site(
        "demand", "What the store sells on a day that the demand table leaves blank."
    )
    demand_sd: float | None = _as_at_site(
        "demand_sd", "The standard deviation of a day's demand.", "sd", "std"
    )
    price: float | None = _as_at_site(
        "price", "This store's price for the product.", "unit price", "retail price"
    )
    initial_stock: float | None = _as_at_site(
        "initial_stock",
        "On hand before day 1, and fresh. A depot with no stock, supply or capacity of a product has no end of it.",
    )
    min_stock: float | None = _as_at_site("min_stock", "The least that the store may hold at closing.", "min")
    storage_capacity: float | None = _as_at_site(
        "storage_capacity",
        "The most of this product that the store can hold after a delivery.",
        "capacity",
        "max",
    )
    holding_cost: float | None = _as_at_site("holding_cost", "The cost of keeping this product here.")
    shortage_cost: float | None = _as_at_site(
        "shortage_cost", "The cost of a lost sale, on top of its margin."
    )
    daily_supply: float | None = _as_at_site("daily_supply", "What reaches the depot each morning.")
    daily_capacity: float | None = _as_at_site(
        "daily_capacity", "The most of this product that the depot makes."
    )
    setup_cost: float | None = _as_at_site(
        "setup_cost", "Charged for each day on which this product is made."
    )


@dataclass(frozen=True)
class Lot:
    """A row of `stock`: opening units of one age."""

    site: str = _site()
    product: str = _product()
    quantity: float = declare(
        "Quantity",
        "On hand before day 1.",
        unit="units",
        used_by="delivery crossdock",
        synonyms=("qty", "units", "stock", "on hand", "initial stock", "opening stock"),
        hints=(
            "stock on hand",
            "current stock",
            "count",
            "counted",
            "inventory",
            "cases",
            "crates",
            "pieces",
        ),
    )
    days_left: int | None = declare(
        "Days left",
        "How many more days these units sell: 1 for day 1 only. Blank for fresh goods.",
        None,
        kind="whole",
        unit="days",
        low=1,
        high=1e6,
        used_by="delivery",
        synonyms=("days remaining", "remaining days", "days to expiry"),
        hints=("life left", "remaining life", "remaining shelf life", "shelf life left", "expires in"),
    )


RECORDS: dict[str, type] = {"products": Product, "assortment": Listing, "stock": Lot}
"""The record of each of these tables."""

UNIT_COUNTS = ("demand", "demand_sd", "initial_stock", "min_stock", "daily_supply")
"""The columns of `sites` that count units, and so mean nothing for several products."""
