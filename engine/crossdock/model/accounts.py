"""The ledger's figures for one plan."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from engine.crossdock.model.network import Network
from engine.crossdock.model.shelf import Shelves
from engine.crossdock.model.trucks import Mix
from engine.scenario import Floats
from engine.solving import Accounts
from engine.solving.left_out import left_out

LINES = {
    "vendor": ("setup", "handling", "load", "trucks", "driving", "driver_hours"),
    "buyer": ("ordering", "waste", "holding"),
}
"""The cost lines that each side pays."""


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

    @cached_property
    def left_out(self) -> str:
        """A sentence on what the study cannot use."""
        return left_out(self.network.scenario, "crossdock")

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
            "left_out": self.left_out,
        }
