"""The ledger's figures for one plan, and the tables that are written from them."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from engine.crossdock.network import Network
from engine.crossdock.shelf import Shelves
from engine.crossdock.trucks import Mix
from engine.scenario import Floats
from engine.solving import Accounts

if TYPE_CHECKING:
    import pandas as pd

LINES = {"vendor": ("setup", "handling", "load", "trucks"), "buyer": ("ordering", "waste", "holding")}
"""The cost lines that each side pays."""

_SHIPMENT_COLUMNS = (
    "day from to quantity trucks truck_count fill truck_cost load_cost distance dispatch_day "
    "from_name to_name mode"
)


@dataclass(frozen=True)
class Load:
    """One lane on one day, with its trucks. Sites are positions, and the day counts from 0."""

    day: int
    origin: int
    destination: int
    quantity: float
    distance: float
    mix: Mix


@dataclass(frozen=True, kw_only=True, eq=False)
class CrossdockAccounts(Accounts):
    """`sent` is units by site and day. `shelves` and `store_costs` have a row for each of `network.stores`."""

    mode: str
    network: Network
    loads: tuple[Load, ...]
    sent: Floats
    shelves: Shelves
    store_costs: Floats

    def paid_by(self, side: str) -> float:
        """The cost to the `vendor`, to the `buyer`, or else to both."""
        return math.fsum(self.costs[line] for line in LINES[side]) if side in LINES else self.cost

    @property
    def vendor_cost(self) -> float:
        return self.paid_by("vendor")

    @property
    def buyer_cost(self) -> float:
        return self.paid_by("buyer")

    def room(self, load: Load) -> float:
        """What a lane's trucks could carry."""
        fleet = self.network.scenario.fleet
        return sum(
            count * vehicle.capacity for count, vehicle in zip(load.mix.counts, fleet, strict=True) if count
        )

    def figures(self) -> dict[str, Any]:
        room = sum(map(self.room, self.loads))
        return {
            "vendor_cost": self.vendor_cost,
            "buyer_cost": self.buyer_cost,
            "trucks": sum(sum(load.mix.counts) for load in self.loads),
            "truck_fill": sum(load.quantity for load in self.loads) / room if 0 < room < math.inf else None,
            "deliveries": int(np.count_nonzero(self.shelves.received)),
            "units_wasted": float(self.shelves.wasted.sum()),
            "units_short": round(float(self.shelves.lost.sum()), 6),
        }

    def tables(self) -> dict[str, "pd.DataFrame"]:
        import pandas as pd

        network = self.network
        made = [
            (day + 1, network.sites[plant].id, float(self.sent[plant, day]), self._earlier(day))
            for day in range(network.days)
            for plant in network.plants
            if self.sent[plant, day] > 0
        ]
        return {
            "shipments": pd.DataFrame(map(self._shipment, self.loads), columns=_SHIPMENT_COLUMNS.split()),
            "stock": pd.DataFrame(self._stock()),
            "production": pd.DataFrame(made, columns=["day", "site", "quantity", "production_day"]),
        }

    def _earlier(self, day: int) -> int:
        """The day, from 1, on which goods must be made and leave to arrive on `day`. Day 0 is the eve of day 1."""
        return day + 1 - math.ceil(self.network.scenario.settings.lead_time)

    def _shipment(self, load: Load) -> tuple[Any, ...]:
        origin, destination = self.network.sites[load.origin], self.network.sites[load.destination]
        hired = zip(load.mix.counts, self.network.scenario.fleet, strict=True)
        room = self.room(load)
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
            self._earlier(load.day),
            origin.name,
            destination.name,
            self.mode,
        )

    def _stock(self) -> dict[str, Any]:
        network, shelves = self.network, self.shelves
        safety = np.repeat([[network.safety[store]] for store in network.stores], network.days, axis=1)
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
