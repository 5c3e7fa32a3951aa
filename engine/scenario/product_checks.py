"""The faults in products, assortment and stock. Rows are numbered as in a clean file."""

from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from engine.scenario.catalogue import Catalogue
from engine.scenario.checks import FIRST_ROW, at_site, record_faults, table_faults
from engine.scenario.goods import Goods
from engine.scenario.limits import MAX_DAYS, MAX_PRODUCT_DAYS, MAX_PRODUCTS
from engine.scenario.problems import Problem, listed, nearest
from engine.scenario.product import UNIT_COUNTS, Listing, Lot, Product
from engine.scenario.values import amount_text
from engine.scenario.vehicle import Vehicle
from engine.scenario.zones import room_by_zone

FEWER_PRODUCTS = "Plan like products as one group."
WHICH_PRODUCT = "With several products, the demand must say which is sold. Add a product column"
_SLACK = 1e-9
_MOST_ALIKE = 200


def size_faults(products: int, sites: int, days: int) -> Iterator[Problem]:
    if products > MAX_PRODUCTS:
        message = f"There are {products:,} products, and the limit is {MAX_PRODUCTS:,}."
        yield Problem(f"{message} {FEWER_PRODUCTS}", "products")
    elif products * sites * days > MAX_PRODUCT_DAYS:
        message = f"{products:,} products at {sites:,} sites over {days} days are {products * sites * days:,} figures"
        advice = "Plan fewer days, or like products as one group."
        yield Problem(f"{message}, and the limit is {MAX_PRODUCT_DAYS:,}. {advice}", "products")


def unknown_product(text: str, ids: Sequence[str]) -> str:
    """Why `text` names none of the products, whose `ids` are empty without a `products` table."""
    if not text:
        return "The product is blank. With several products, each row names one."
    if not any(ids):
        return f"'{text[:60]}' is not a product. Add a products table that lists it, or leave this blank."
    return f"'{text[:60]}' is not a product. Enter an id from the products table.{nearest(text, ids[:200])}"


def written_faults(
    catalogue: Catalogue, vehicles: Sequence[Vehicle], *, has_products: bool
) -> Iterator[Problem]:
    """What is wrong with the tables as they stand. Without these faults, the catalogue can be read."""
    products, (count, sites) = catalogue.products, catalogue.shape
    if has_products:
        yield from record_faults("products", products, "id")
    yield from record_faults("assortment", catalogue.assortment)
    yield from record_faults("stock", catalogue.stock)
    yield from islice(_strangers("assortment", catalogue.assortment, catalogue), _MOST_ALIKE)
    yield from islice(_strangers("stock", catalogue.stock, catalogue), _MOST_ALIKE)
    ids, chosen = [product.id for product in products], catalogue.settings.product
    if has_products and chosen and chosen not in ids:
        yield Problem(f"product: {unknown_product(chosen, ids)}", "settings", column="value")
    for row, vehicle in enumerate(vehicles, FIRST_ROW):
        try:
            room_by_zone(vehicle.zones, (product.zone for product in products))
        except ValueError as error:
            yield Problem(str(error), "vehicles", row, "zones")
    for table in (catalogue.demand_table if count > 1 else None, catalogue.sd_table):
        if table is not None and (table.ndim != 3 or table.shape[:2] != (count, sites)):
            message = (
                f"The table's shape, {table.shape}, does not fit the {count} products and {sites} sites."
            )
            yield Problem(message, "demand")
        elif table is not None:
            rows = table.reshape(count * sites, -1)
            yield from table_faults("demand", rows, len(rows), range(1, MAX_DAYS + 1))
    for position, site in enumerate(catalogue.sites if count > 1 else ()):
        for name in UNIT_COUNTS:
            if getattr(site, name):
                message = f"With several products, {site.label} cannot have one {name} for all of them."
                yield at_site(position, name, f"{message} Give it for each product, in the assortment table.")


def _strangers(table: str, rows: Sequence[Listing | Lot], catalogue: Catalogue) -> Iterator[Problem]:
    """Rows for an unknown site or product, and two listings of one pair."""
    sites, ids = [site.id for site in catalogue.sites], [product.id for product in catalogue.products]
    known_sites, seen = set(sites), set()
    known = {each: each for each in ids} | ({"": ids[0]} if len(ids) == 1 else {})
    for row, record in enumerate(rows, FIRST_ROW):
        if record.site not in known_sites:
            cause = f"'{record.site[:60]}' is not a site" if record.site else "The site is blank"
            advice = f"Enter an id from the sites table.{nearest(record.site, sites[:200])}"
            yield Problem(f"{cause}. {advice}", table, row, "site")
        elif record.product not in known:
            yield Problem(unknown_product(record.product, ids), table, row, "product")
        elif table == "assortment" and (record.site, known[record.product]) in seen:
            what = f" for '{record.product}'" if record.product else ""
            yield Problem(f"'{record.site}' has two rows{what}. Keep one.", table, row, "site")
        else:
            seen.add((record.site, known[record.product]))


def contradictions(catalogue: Catalogue, goods: Goods, fleet: Sequence[Vehicle]) -> Iterator[Problem]:
    """Values that are right one by one, and cannot hold together."""
    yield from islice(_stock_faults(catalogue, goods), _MOST_ALIKE)
    yield from islice(_minimum_faults(catalogue, goods), _MOST_ALIKE)
    rooms = [room_by_zone(vehicle.zones, goods.zones) for vehicle in fleet]
    for at, product in enumerate(catalogue.products):
        if product.pack and catalogue.settings.whole_units and product.pack % 1:
            message = (
                f"A pack of {product.pack:g} is no whole number of units. Round it, or set whole_units to no."
            )
            yield Problem(message, "products", at + FIRST_ROW, "pack")
        elif goods.demand[at].any():
            zone_rooms = [each[goods.zones[at]] for each in rooms]
            fault = _off_truck(product, goods.pack[at], fleet, zone_rooms) or _off_shelf(catalogue, goods, at)
            if fault:
                yield Problem(fault[1], "products", at + FIRST_ROW, fault[0])


def _stock_faults(catalogue: Catalogue, goods: Goods) -> Iterator[Problem]:
    products, sites = catalogue.listings
    stocked = {
        (product, site)
        for product, site, row in zip(products.tolist(), sites.tolist(), catalogue.assortment, strict=True)
        if row.initial_stock
    }
    for row, (product, site, lot) in enumerate(zip(*catalogue.lots, catalogue.stock, strict=True), FIRST_ROW):
        if (product, site) in stocked or catalogue.sites[site].initial_stock:
            other = "assortment" if (product, site) in stocked else "sites"
            message = (
                f"{catalogue.sites[site].label} has this stock twice: here, and as initial_stock in {other}."
            )
            yield Problem(f"{message} Keep one.", "stock", row, "quantity")
        elif (lot.days_left or 0) > (life := goods.shelf_life[product]):
            message = f"{lot.days_left} days is more than the shelf life, {life:g}."
            yield Problem(f"{message} Lower it, or raise the shelf life.", "stock", row, "days_left")


def _minimum_faults(catalogue: Catalogue, goods: Goods) -> Iterator[Problem]:
    over = (goods.min_stock > goods.storage_capacity)[catalogue.listings]
    for row in np.flatnonzero(over).tolist():
        message = "The minimum stock is more than the storage holds. Lower it, or raise the storage."
        yield Problem(message, "assortment", row + FIRST_ROW, "min_stock")
    room = goods.size @ goods.min_stock
    for site in np.flatnonzero(room > goods.storage_room + _SLACK).tolist():
        message = (
            f"The minimum stock at {catalogue.sites[site].label} takes {amount_text(room[site])} of room"
        )
        yield at_site(
            site, "storage_capacity", f"{message}, more than it has. Lower it, or raise the storage."
        )


def _least(product: Product) -> str:
    return f"A {'pack' if product.pack else 'unit'} of {product.label}"


def _off_truck(
    product: Product, pack: float, fleet: Sequence[Vehicle], zone_rooms: Sequence[float]
) -> tuple[str, str] | None:
    """The column and the reason, if no truck takes the least delivery."""
    if not any(zone_rooms):
        return (
            "zone",
            f"No truck carries the zone '{product.zone}' of {product.label}. Add it to a vehicle's zones.",
        )
    room, weight = pack * product.size, pack * product.weight
    able = [(truck, min(truck.capacity, most)) for truck, most in zip(fleet, zone_rooms, strict=True) if most]
    roomy = [truck for truck, most in able if room <= most + _SLACK]
    if not roomy:
        most = max(most for _, most in able)
        where = f" for '{product.zone}'" if most < max(truck.capacity for truck in fleet) else ""
        message = f"{_least(product)} takes {amount_text(room)} of room, and no truck has more than"
        advice = "Lower the pack or the size, or add a larger truck."
        return "pack" if product.pack else "size", f"{message} {amount_text(most)}{where}. {advice}"
    if weight > (most := max(truck.max_weight for truck in roomy)) + _SLACK:
        message = f"{_least(product)} weighs {amount_text(weight)} kg, and no truck with room for it carries more than"
        advice = "Lower the pack or the weight, or raise max_weight."
        return "pack" if product.pack else "weight", f"{message} {amount_text(most)} kg. {advice}"
    return None


def _off_shelf(catalogue: Catalogue, goods: Goods, at: int) -> tuple[str, str] | None:
    product = catalogue.products[at]
    holds = np.minimum(goods.storage_capacity[at], goods.storage_room / product.size)
    # No storage at all is a way to say that the store takes none.
    small = np.flatnonzero(goods.demand[at].any(axis=1) & (holds > 0) & (holds + _SLACK < goods.pack[at]))
    if not len(small):
        return None
    stores = listed([catalogue.sites[store].label for store in small.tolist()], 3)
    advice = "Lower the pack or the size, or raise the storage."
    return (
        "pack" if product.pack else "size",
        f"{_least(product)} is more than the storage holds at {stores}. {advice}",
    )
