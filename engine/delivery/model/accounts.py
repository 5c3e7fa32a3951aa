"""What the ledger makes of a delivery plan."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

from engine.delivery.model.stock import Shelves
from engine.delivery.model.trips import Shift, Trip
from engine.scenario import Floats, Scenario
from engine.solving import Accounts


@dataclass(frozen=True, kw_only=True, eq=False)
class DeliveryAccounts(Accounts):
    """Arrays are by site and day. `trips` has the plan's routes in order, each with its number for the day."""

    scenario: Scenario
    trips: tuple[tuple[int, Trip], ...]
    shifts: tuple[Shift, ...]
    """The same trips by truck and day."""
    shelves: Shelves
    produced: Floats
    shipped: Floats
    depot_stock: Floats

    @property
    def fill_rate(self) -> float:
        """The share of demand that is sold."""
        demand = self.shelves.demand.sum()
        return float(self.shelves.sold.sum() / demand) if demand else 1.0

    @property
    def distance(self) -> float:
        return sum(trip.distance for _, trip in self.trips)

    @property
    def peak_trucks(self) -> int:
        """The most trucks that work on one day."""
        return max(Counter(shift[0].route.day for shift in self.shifts).values(), default=0)

    def figures(self) -> dict[str, Any]:
        return {
            "days": self.scenario.days,
            "fill_rate": self.fill_rate,
            "routes": len(self.trips),
            "peak_trucks": self.peak_trucks,
            "distance": self.distance,
            "units_wasted": float(self.shelves.wasted.sum()),
        }
