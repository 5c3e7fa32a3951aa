"""The depot's own tables: what to put on each truck, and what to make or buy for it."""

import numpy as np
import pandas as pd

from engine.delivery.model.accounts import DeliveryAccounts
from engine.delivery.model.expected import draws
from engine.scenario import Floats

_BUSY = 0.95
_ENOUGH_RUNS = 1_000


def pick_list(accounts: DeliveryAccounts, loads: pd.DataFrame, routes: pd.DataFrame) -> pd.DataFrame:
    """Each route's loads in the order of loading: zone by zone, and in each the last stop first."""
    scenario, goods = accounts.scenario, accounts.scenario.goods
    products = [goods.index[each] for each in loads["product"].tolist()]
    zones = [goods.zones[product] for product in products]
    table = loads.assign(
        zone=zones,
        name=[scenario.site(site).name for site in loads["site"].tolist()],
        product_name=[goods.names[product] for product in products],
        first_of_zone=list(map(goods.zones.index, zones)),
        position=products,
    ).merge(routes[["day", "route", "depot", "truck", "departs"]], on=["day", "route"])
    table = table.sort_values(
        ["day", "route", "first_of_zone", "stop", "position"], ascending=[True, True, True, False, True]
    )
    columns = (
        "day route depot truck departs zone stop site name product product_name packs quantity top_up_to"
    )
    return table[[name for name in columns.split() if name in table]].reset_index(drop=True)


def make_or_buy(accounts: DeliveryAccounts) -> pd.DataFrame:
    """A row for each day, depot and product that it handles.

    `quantity` is what the depot makes; or its standing supply; or, where its goods are unlimited, what it must buy.
    """
    scenario, goods, depots = accounts.scenario, accounts.scenario.goods, accounts.depots
    coming = np.where(goods.stocked[..., None], goods.daily_supply[..., None], depots.shipped)
    units = np.where(goods.made[..., None], depots.produced, coming)
    source = np.where(goods.made, "make", np.where(goods.stocked, "supplied", "buy"))
    busy = _busy_shipments(accounts) if accounts.expected else depots.shipped
    handled = np.broadcast_to((units + depots.shipped + busy).any(axis=-1, keepdims=True), units.shape)
    days, sites, products = np.nonzero(handled.T)
    cells, pack = (products, sites, days), np.where(goods.pack > 0, goods.pack, np.nan)
    table = pd.DataFrame(
        {
            "day": days + 1,
            "site": [scenario.sites[site].id for site in sites.tolist()],
            "product": [goods.ids[product] for product in products.tolist()],
            "product_name": [goods.names[product] for product in products.tolist()],
            "source": source[products, sites],
            "quantity": units[cells].round(9),
            "packs": (units[cells] / pack[products]).round(6),
            "shipped": depots.shipped[cells].round(9),
        }
    )
    return table.assign(shipped_high=busy[cells].round(3)) if accounts.expected else table


def _busy_shipments(accounts: DeliveryAccounts) -> Floats:
    """By product, site and day: what the top-ups take from a depot on all but one day in twenty."""
    scenario = accounts.scenario
    delivered = accounts.under(draws(scenario)[:_ENOUGH_RUNS]).shelves.delivered
    served = {depot: np.zeros(scenario.demand.shape) for depot in scenario.active("depot")}
    for _, trip in accounts.trips:
        stores = [scenario.index[stop.site] for stop in trip.route.stops]
        served[scenario.index[trip.route.depot]][stores, trip.route.day - 1] = 1.0
    busy = np.zeros(delivered.shape[1:])
    for depot, calls in served.items():
        shipped = np.einsum("rpsd,sd->rpd", delivered, calls)
        busy[:, depot] = np.quantile(shipped, _BUSY, axis=0, method="higher")
    return np.maximum(busy, accounts.depots.shipped)
