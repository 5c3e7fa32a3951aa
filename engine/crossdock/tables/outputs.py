"""The cross-dock study's output tables."""

import math
from typing import Any

import numpy as np
import pandas as pd

from engine.crossdock.model.accounts import CrossdockAccounts, Load

_SHIPMENT_COLUMNS = (
    "day from to quantity trucks truck_count fill truck_cost load_cost distance dispatch_day "
    "from_name to_name mode"
)


def output_tables(accounts: CrossdockAccounts) -> dict[str, pd.DataFrame]:
    network = accounts.network
    made = [
        (day + 1, network.sites[plant].id, float(accounts.sent[plant, day]), _earlier(accounts, day))
        for day in range(network.days)
        for plant in network.plants
        if accounts.sent[plant, day] > 0
    ]
    return {
        "shipments": pd.DataFrame(
            (_shipment(accounts, load) for load in accounts.loads), columns=_SHIPMENT_COLUMNS.split()
        ),
        "stock": pd.DataFrame(_stock(accounts)),
        "production": pd.DataFrame(made, columns=["day", "site", "quantity", "production_day"]),
    }


def _earlier(accounts: CrossdockAccounts, day: int) -> int:
    """The day, from 1, on which goods must be made and leave to arrive on `day`. Day 0 is the eve of day 1."""
    return day + 1 - math.ceil(accounts.network.scenario.settings.lead_time)


def _shipment(accounts: CrossdockAccounts, load: Load) -> tuple[Any, ...]:
    origin, destination = accounts.network.sites[load.origin], accounts.network.sites[load.destination]
    hired = zip(load.mix.counts, accounts.network.scenario.fleet, strict=True)
    room = accounts.room(load)
    return (
        load.day + 1,
        origin.id,
        destination.id,
        load.quantity,
        " + ".join(f"{count} x {vehicle.name}" for count, vehicle in hired if count),
        sum(load.mix.counts),
        round(load.quantity / room, 4) if room < math.inf else math.nan,
        load.mix.fixed_cost,
        round(load.mix.load_cost, 6),
        round(load.distance, 4) if load.distance < math.inf else math.nan,
        _earlier(accounts, load.day),
        origin.name,
        destination.name,
        accounts.mode,
    )


def _stock(accounts: CrossdockAccounts) -> dict[str, Any]:
    network, shelves = accounts.network, accounts.shelves
    safety = np.array([network.safety[store] for store in network.stores])
    units = {
        "delivered": shelves.received,
        "sold": shelves.sold,
        "lost": shelves.lost,
        "wasted": shelves.wasted,
        "closing": shelves.closing,
        "after_selling": shelves.held,
        "safety_stock": safety,
    } | {f"age_{age}": shelves.by_age[..., age] for age in range(shelves.by_age.shape[-1])}
    return {
        "day": np.repeat(np.arange(1, network.days + 1), len(network.stores)),
        "site": [network.sites[store].id for store in network.stores] * network.days,
    } | {name: np.round(column.T.ravel(), 6) + 0.0 for name, column in units.items()}
