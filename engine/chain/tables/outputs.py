"""A calendar's output tables."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from engine.chain.model.accounts import ChainAccounts
from engine.chain.model.replay import base_demand, live_through
from engine.files.driver_sheets import leg_length
from engine.scenario.values import clock_text

_ROUTE_SHEET = (
    "day route depot vehicle stop site name arrival quantity trimmed lasts_days every_days calendar_days mode "
    "leaves distance departs returns home_distance"
)
_STOCK = ("delivered", "sold", "lost", "wasted", "closing")
_STORES = "site name every_days first_day quantity sold lost wasted profit"
_PURCHASES = "day site quantity repeats_after_days"


def output_tables(accounts: ChainAccounts) -> dict[str, pd.DataFrame]:
    return {
        "route_sheet": pd.DataFrame(_stops(accounts), columns=_ROUTE_SHEET.split()),
        "stock": _stock(accounts),
        "stores": pd.DataFrame(_stores(accounts), columns=_STORES.split()).astype(
            {"every_days": "Int64", "first_day": "Int64"}
        ),
        "purchases": pd.DataFrame(_purchases(accounts), columns=_PURCHASES.split()),
    }


def _stops(accounts: ChainAccounts) -> Iterator[tuple[Any, ...]]:
    scenario = accounts.scenario
    deliveries = {(site, d.day): d for site, account in accounts.stores.items() for d in account.deliveries}
    told = set()
    for trip in accounts.trips:
        legs, drive = [leg_length(scenario.lengths.item(*leg)) for leg in trip.legs], trip.drive
        reachable = trip.legs.index(drive.no_road[0]) if drive.no_road else len(legs)
        times = [
            [clock_text(time) if at < reachable else "" for time in own]
            for at, own in enumerate(zip(drive.arrivals, drive.leaves, strict=True))
        ]
        ends = clock_text(drive.departs), "" if drive.no_road else clock_text(drive.returns), legs[-1]
        for stop, (position, quantity) in enumerate(zip(trip.sites, trip.quantities, strict=True), 1):
            site, delivery = scenario.sites[position], deliveries[position, trip.day]
            arrival, leaves = times[stop - 1]
            trimmed = 0.0 if (position, trip.day) in told else delivery.trimmed  # Once for a split delivery.
            told.add((position, trip.day))
            yield (
                *(trip.day, trip.number, scenario.sites[trip.depot].id, trip.vehicle.name),
                *(stop, site.id, site.name, arrival, quantity, trimmed, round(delivery.outcome.lasts, 4)),
                *(delivery.cycle, accounts.cycle_days, accounts.mode, leaves, legs[stop - 1], *ends),
            )


def _stock(accounts: ChainAccounts) -> pd.DataFrame:
    scenario, stores = accounts.scenario, list(accounts.stores)
    demand = base_demand(accounts, accounts.cycle_days)[None]
    amounts = np.zeros((len(_STOCK), accounts.cycle_days, len(scenario.sites)))
    for day in live_through(accounts, demand):
        amounts[:, day.day, np.arange(len(scenario.sites))] = [getattr(day, name)[0] for name in _STOCK]
    return pd.DataFrame(
        {
            "day": np.repeat(np.arange(1, accounts.cycle_days + 1), len(stores)),
            "site": [scenario.sites[site].id for site in stores] * accounts.cycle_days,
            **{name: amounts[at][:, stores].ravel().round(9) + 0.0 for at, name in enumerate(_STOCK)},
        }
    )


def _stores(accounts: ChainAccounts) -> Iterator[tuple[Any, ...]]:
    for position, account in accounts.stores.items():
        site, units = accounts.scenario.sites[position], account.units
        mean_delivery = units.delivered * accounts.cycle_days / max(len(account.deliveries), 1)
        yield (
            *(site.id, site.name, account.cycle, account.first_day, mean_delivery),
            *(units.sold, units.lost, units.wasted, account.profit),
        )


def _purchases(accounts: ChainAccounts) -> Iterator[tuple[Any, ...]]:
    for depot, purchases in accounts.purchases.items():
        for day, quantity in zip(purchases.days, purchases.quantities, strict=True):
            yield day, accounts.scenario.sites[depot].id, quantity, purchases.period
