"""All that a ledger or a method needs to know of the products, as arrays."""

from dataclasses import dataclass, fields

import numpy as np

from engine.scenario.catalogue import Catalogue, Flags, column
from engine.scenario.travel import Floats
from engine.scenario.zones import zone_key


@dataclass(frozen=True, eq=False)
class Goods:
    """At least one product: without a `products` table, one with the id "".

    The arrays are read-only, and zero for a site that is closed or has another role. Amounts are in units of
    the product, and room is in the unit of `size`. Infinity is no limit.
    """

    ids: tuple[str, ...]
    names: tuple[str, ...]
    """The id, for a product without a name."""
    zones: tuple[str, ...]
    """Each product's zone, in one spelling for each zone; empty if any truck will do."""
    index: dict[str, int]

    # By product.
    unit_cost: Floats
    waste_cost: Floats
    shelf_life: Floats
    pack: Floats
    """What a delivery is a multiple of; 0 for any amount."""
    size: Floats
    weight: Floats

    # By product and site.
    price: Floats
    holding_cost: Floats
    shortage_cost: Floats
    initial_stock: Floats
    min_stock: Floats
    storage_capacity: Floats
    """A limit on this product alone. `storage_room` holds as well, also for an only product."""
    listed: Flags
    """Whether the store sells it."""
    daily_supply: Floats
    daily_capacity: Floats
    """A limit on this product alone. `daily_room` holds as well."""
    setup_cost: Floats
    stocked: Flags
    """False where the depot has unlimited goods."""
    made: Flags
    """Whether the depot's production is a decision."""

    # By site, shared by all products.
    storage_room: Floats
    daily_room: Floats

    # By product, site and day.
    demand: Floats
    demand_sd: Floats
    expiring: Floats
    """A store's opening units whose last day of sale that is. Stock that outlives the plan is in none."""

    def __post_init__(self) -> None:
        for part in fields(self):
            if isinstance(array := getattr(self, part.name), np.ndarray):
                array.flags.writeable = False


def goods_of(catalogue: Catalogue, *, whole_units: bool) -> Goods:
    products, sites = catalogue.products, catalogue.sites
    stores, depots = (
        np.array([site.role == role and site.takes_part for site in sites]) for role in ("store", "depot")
    )

    def at(chosen: Flags, name: str) -> Floats:
        values = catalogue.by_pair(name)
        return np.where(chosen & ~np.isnan(values), values, 0.0)

    spelling = {zone_key(product.zone): product.zone for product in reversed(products)}
    daily_room = column(sites, "daily_capacity")
    made = depots & (np.isfinite(catalogue.by_pair("daily_capacity")) | np.isfinite(daily_room))
    held = ~np.isnan(catalogue.by_pair("initial_stock")) | ~np.isnan(catalogue.by_pair("daily_supply"))
    return Goods(
        ids=tuple(product.id for product in products),
        names=tuple(product.name or product.id for product in products),
        zones=tuple(spelling[zone_key(product.zone)] for product in products),
        index={product.id: position for position, product in enumerate(products)},
        unit_cost=catalogue.by_product("unit_cost"),
        waste_cost=catalogue.by_product("waste_cost"),
        shelf_life=catalogue.by_product("shelf_life"),
        pack=np.nan_to_num(catalogue.by_product("pack"), nan=float(whole_units)),
        size=catalogue.by_product("size"),
        weight=catalogue.by_product("weight"),
        price=at(stores, "price"),
        holding_cost=at(stores | depots, "holding_cost"),
        shortage_cost=at(stores, "shortage_cost"),
        initial_stock=at(stores | depots, "initial_stock"),
        min_stock=at(stores, "min_stock"),
        storage_capacity=at(stores, "storage_capacity"),
        listed=stores & catalogue.listed,
        daily_supply=at(depots, "daily_supply"),
        daily_capacity=at(depots, "daily_capacity"),
        setup_cost=at(depots, "setup_cost"),
        stocked=made | (depots & held),
        made=made,
        storage_room=np.where(stores, column(sites, "storage_capacity"), 0.0),
        daily_room=np.where(depots, daily_room, 0.0),
        demand=catalogue.demand * stores[:, None],
        demand_sd=catalogue.demand_sd * stores[:, None],
        expiring=catalogue.expiring() * stores[:, None],
    )
