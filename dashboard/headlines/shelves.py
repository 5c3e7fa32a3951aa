"""A delivery plan by product, by store and by truck, as rows for the page and the report."""

from collections import Counter, defaultdict
from functools import lru_cache

import numpy as np
import pandas as pd

from engine.scenario import Scenario
from engine.scenario.values import amount_text, clock_text
from engine.service.delivery import DeliveryAccounts, forcing_product, stock_after, truck_labels

LEAST_RISK = 0.01


@lru_cache(maxsize=4)
def forcing_products(accounts: DeliveryAccounts) -> dict[int, int]:
    """By store: the product whose shelf life or space keeps its visits from being fewer, where one does."""
    found = {store: forcing_product(accounts, store) for store in accounts.scenario.active("store")}
    return {store: product for store, product in found.items() if product is not None}


def by_product(accounts: DeliveryAccounts) -> pd.DataFrame:
    """Units over all stores and days. Under uncertain demand they are the expected ones."""
    goods, figures = accounts.scenario.goods, accounts.expected or accounts
    shelves = accounts.expected.shelves if accounts.expected else accounts.by_product
    sold, lost, wasted = (units.sum(axis=(1, 2)) for units in (shelves.sold, shelves.lost, shelves.wasted))
    forces = Counter(forcing_products(accounts).values())
    frame = pd.DataFrame(
        {
            "Product": goods.names,
            "Zone": goods.zones,
            "Sold": sold,
            "Lost sales": lost,
            "Fill rate": figures.fill_rates,
            "Thrown away": wasted,
            "Share wasted": wasted / np.maximum(sold + wasted, 1e-300),
            "Stores whose visits it forces": [forces[product] for product in range(len(goods.ids))],
        }
    )
    return frame if any(goods.zones) else frame.drop(columns="Zone")


def at_risk(accounts: DeliveryAccounts, product: int | None = None) -> pd.DataFrame:
    """Under uncertain demand: the stores and days that may run out, those that lose most units first."""
    scenario, expected = accounts.scenario, accounts.expected
    assert expected is not None
    lost = expected.shelves.lost.sum(axis=0) if product is None else expected.shelves.lost[product]
    risk = expected.risk if product is None else expected.product_risk[product]
    stores, days = np.nonzero(risk >= LEAST_RISK)
    frame = pd.DataFrame(
        {
            "Store": [scenario.sites[store].label for store in stores.tolist()],
            "Day": [scenario.day_label(day) for day in days.tolist()],
            "Chance of running out": risk[stores, days],
            "Expected lost units": lost[stores, days],
        }
    )
    if product is None and len(scenario.goods.ids) > 1:
        worst = expected.shelves.lost[:, stores, days].argmax(axis=0)
        frame.insert(2, "Mostly of", [scenario.goods.names[each] for each in worst.tolist()])
    return frame.sort_values("Expected lost units", ascending=False, kind="stable", ignore_index=True)


def truck_fills(accounts: DeliveryAccounts) -> pd.DataFrame:
    """A row for each route, with the share that it takes of each limit that any truck has."""
    labels = truck_labels(accounts.scenario, [trip.route for _, trip in accounts.trips])
    rows = [
        {"day": trip.route.day, "route": number, "truck": label, "Room": fill.room.share}
        | {"Weight": fill.weight.share}
        | {f"Room for {zone}": usage.share for zone, usage in fill.zones.items()}
        for (number, trip), label, fill in zip(accounts.trips, labels, accounts.fills, strict=True)
    ]
    if not rows:
        return pd.DataFrame(columns=["day", "route", "truck"])
    frame = pd.DataFrame(rows).dropna(axis="columns", how="all")
    return frame.astype(dict.fromkeys(frame.columns[3:], float))


def standing_week(accounts: DeliveryAccounts) -> pd.DataFrame:
    """A row for each store: on each day, when its delivery comes and how many units it usually has."""
    scenario, calls = accounts.scenario, defaultdict(list)
    for _, trip in accounts.trips:
        for stop, arrival in zip(trip.route.stops, trip.arrivals, strict=True):
            when = clock_text(trip.departs + arrival.unloading_starts)
            calls[stop.site, trip.route.day - 1].append(f"{when} · {amount_text(stop.quantity)}")
    days = range(scenario.days)
    stores = (scenario.sites[store] for store in scenario.active("store"))
    return pd.DataFrame(
        [[site.label, *(", ".join(calls[site.id, day]) for day in days)] for site in stores],
        columns=["Store", *map(scenario.day_label, days)],
    )


def opening_stock(accounts: DeliveryAccounts) -> pd.DataFrame:
    """What each site holds on the first morning, by age."""
    scenario, goods = accounts.scenario, accounts.scenario.goods
    rows = [
        (scenario.site(lot.site).label, goods.names[goods.index[lot.product]], lot.quantity, lot.days_left)
        for lot in stock_after(accounts, 0)
    ]
    frame = pd.DataFrame(rows, columns=["Site", "Product", "Units", "Days left"]).astype({"Days left": float})
    return frame if scenario.products else frame.drop(columns="Product")


def by_day(scenario: Scenario, make_or_buy: pd.DataFrame, column: str) -> pd.DataFrame:
    """One column of that table, with a row for each depot and product, and the days across."""
    first = make_or_buy[make_or_buy["day"] == 1]
    amounts = make_or_buy[column].to_numpy().reshape(scenario.days, len(first)).T
    frame = pd.DataFrame(
        {
            "Depot": [scenario.site(site).label for site in first["site"]],
            "Product": first["product_name"].tolist(),
            "How": first["source"].str.capitalize().tolist(),
            **{scenario.day_label(day): amounts[:, day] for day in range(scenario.days)},
            "In all": amounts.sum(axis=1),
        }
    )
    if not scenario.products:
        return frame.drop(columns="Product")
    return frame if scenario.active("depot")[1:] else frame.drop(columns="Depot")
