"""The output tables by product: loads, stock and production."""

from collections.abc import Mapping
from dataclasses import asdict

import numpy as np
import pandas as pd

from engine.delivery.model.accounts import DeliveryAccounts
from engine.delivery.model.cargo import loads_of, measures
from engine.delivery.model.lots import stock_after
from engine.delivery.model.plan import has_levels
from engine.scenario import Floats, Scenario
from engine.scenario.catalogue import Flags


def goods_tables(accounts: DeliveryAccounts) -> dict[str, pd.DataFrame]:
    """Production only where it is decided, and the stock of each depot that holds any."""
    scenario, goods, depots = accounts.scenario, accounts.scenario.goods, accounts.depots
    tables = {"loads": loads(accounts), "stock": store_stock(accounts)}
    if goods.made.any():
        # A decision keeps every digit, so that the sheet audits to the same figures.
        tables["production"] = _by_day(scenario, goods.made, {"quantity": depots.produced}, exact=True)
    if goods.stocked.any():
        supplied = np.broadcast_to(goods.daily_supply[..., None], depots.closing.shape)
        columns = {"supplied": supplied} | {n: getattr(depots, n) for n in ("produced", "shipped", "closing")}
        table = _by_day(scenario, goods.stocked, columns)
        tables["depot_stock"] = table if scenario.products else table.drop(columns="product")
    if scenario.settings.ending == "repeat":
        lots = pd.DataFrame(
            map(asdict, stock_after(accounts, 0)), columns=["site", "product", "quantity", "days_left"]
        )
        tables["opening_stock"] = lots.astype({"days_left": float})
    return tables


def loads(accounts: DeliveryAccounts) -> pd.DataFrame:
    """A row for each product of each stop. `packs` is blank for a product that comes in any amount."""
    scenario, goods, index = accounts.scenario, accounts.scenario.goods, measures(accounts.scenario).index
    rows = [
        (trip.route.day, number, position, stop.site, index[load.product], load.quantity, load.top_up_to)
        for number, trip in accounts.trips
        for position, stop in enumerate(trip.route.stops, 1)
        for load in loads_of(stop)
    ]
    table = pd.DataFrame(rows, columns=["day", "route", "stop", "site", "product", "quantity", "top_up_to"])
    products, levels = table["product"].to_numpy(int), table.pop("top_up_to").astype(float)
    table["product"] = np.array(goods.ids, dtype=object)[products]
    table["packs"] = (
        table["quantity"].astype(float) / np.where(goods.pack > 0, goods.pack, np.nan)[products]
    ).round(6)
    if scenario.settings.uncertain_demand or has_levels(trip.route for _, trip in accounts.trips):
        table["top_up_to"] = levels
    return table


def store_stock(accounts: DeliveryAccounts) -> pd.DataFrame:
    """A row for each day, store and product that it sells."""
    shelves, listed = accounts.by_product, accounts.scenario.goods.listed
    columns = {name: getattr(shelves, name) for name in ("delivered", "sold", "lost", "wasted", "closing")}
    if expected := accounts.expected:
        columns |= {
            "closing_low": expected.stock_low.round(3),
            "closing_high": expected.stock_high.round(3),
            "risk": expected.product_risk.round(4),
        }
    return _by_day(accounts.scenario, listed | shelves.delivered.any(axis=-1), columns)


def _by_day(
    scenario: Scenario, pairs: Flags, columns: Mapping[str, Floats], *, exact: bool = False
) -> pd.DataFrame:
    """`pairs` says, by product and site, which have rows. The product comes last, so that no column moves."""
    sites, products = np.nonzero(pairs.T)
    values = {name: units[products, sites].T.ravel() for name, units in columns.items()}
    return pd.DataFrame(
        {
            "day": np.repeat(np.arange(1, scenario.days + 1), len(sites)),
            "site": [scenario.sites[site].id for site in sites.tolist()] * scenario.days,
            **{name: units if exact else units.round(9) + 0.0 for name, units in values.items()},
            "product": [scenario.goods.ids[product] for product in products.tolist()] * scenario.days,
        }
    )
