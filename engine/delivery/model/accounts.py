"""What the ledger makes of a delivery plan."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from engine.delivery.model.cargo import FIRST_ZONE, ROOM, WEIGHT, limits, measures, taken_by
from engine.delivery.model.depots import Depots
from engine.delivery.model.expected import (
    Expected,
    Runs,
    draws,
    expectation,
    fill_rate_target,
    fill_rates,
    live_runs,
)
from engine.delivery.model.policy import Policy
from engine.delivery.model.shelf import Shelves, Stock
from engine.delivery.model.trips import Shift, Trip
from engine.scenario import NO_LIMIT, Floats, Scenario
from engine.solving import Accounts

TRANSPORT_LINES = (
    *("unloading", "trucks", "driving", "hours", "load", "staleness", "dock_queue"),
    *("truck_days", "overtime", "lateness"),
)
"""A lease is none of them: it goes by the busiest day of the whole plan."""


class Usage(NamedTuple):
    used: float
    limit: float

    @property
    def share(self) -> float | None:
        """Nothing where there is no limit, or no room at all."""
        return self.used / self.limit if 0 < self.limit < NO_LIMIT else None


class Fill(NamedTuple):
    """How full a truck leaves."""

    room: Usage
    weight: Usage
    zones: dict[str, Usage]


@dataclass(frozen=True, kw_only=True, eq=False)
class DeliveryAccounts(Accounts):
    """`trips` has the plan's routes in order, each with its number for the day. All is at mean demand but `expected`.

    `shelves`, `produced`, `shipped` and `depot_stock` are all products together, by site and day.
    """

    scenario: Scenario
    trips: tuple[tuple[int, Trip], ...]
    shifts: tuple[Shift, ...]
    """The same trips by truck and day."""
    opening: Stock
    by_product: Shelves
    depots: Depots

    @cached_property
    def shelves(self) -> Shelves:
        return self.by_product.total()

    @cached_property
    def produced(self) -> Floats:
        return self.depots.produced.sum(axis=0)

    @cached_property
    def shipped(self) -> Floats:
        return self.depots.shipped.sum(axis=0)

    @cached_property
    def depot_stock(self) -> Floats:
        return self.depots.closing.sum(axis=0)

    @cached_property
    def fills(self) -> tuple[Fill, ...]:
        """One for each of `trips`."""
        fills, zones = [], measures(self.scenario).zones
        for _, trip in self.trips:
            taken, most = taken_by(self.scenario, trip.route.stops), limits(self.scenario, trip.vehicle)
            own = list(map(Usage, taken.tolist(), most.tolist()))
            fills.append(Fill(own[ROOM], own[WEIGHT], dict(zip(zones, own[FIRST_ZONE:], strict=True))))
        return tuple(fills)

    @property
    def fill_rate(self) -> float:
        """The share of demand that is sold."""
        demand = self.shelves.demand.sum()
        return float(self.shelves.sold.sum() / demand) if demand else 1.0

    @property
    def fill_rates(self) -> Floats:
        """The same by product."""
        return fill_rates(self.by_product)

    @property
    def distance(self) -> float:
        return sum(trip.distance for _, trip in self.trips)

    @property
    def peak_trucks(self) -> int:
        """The most trucks that work on one day."""
        return max(Counter(shift[0].route.day for shift in self.shifts).values(), default=0)

    def under(self, demand: Floats) -> Runs:
        """The plan lived by its levels under other demands, by run, product, site and day."""
        trips = [trip for _, trip in self.trips]
        return live_runs(self.scenario, trips, self.opening, self.depots, self.costs, demand, self._policy)

    @cached_property
    def _policy(self) -> Policy:
        return Policy(self.scenario, [trip.route for _, trip in self.trips], self.depots)

    @cached_property
    def expected(self) -> Expected | None:
        """Only under uncertain demand."""
        return (
            expectation(self.under(draws(self.scenario))) if self.scenario.settings.uncertain_demand else None
        )

    @property
    def stock_ahead(self) -> float:
        """Where trade goes on: the gain in stock that can still sell, in room. No more is lost than the plan moves."""
        goods, shelves = self.scenario.goods, self.by_product
        if self.scenario.settings.ending != "continue":
            return 0.0
        sells = (
            goods.demand.mean(axis=-1)
            * np.minimum(goods.shelf_life - 1, max(self.scenario.days, 14))[:, None]
        )
        gained = np.minimum(shelves.closing[..., -1], sells) - np.minimum(self.opening.units, sells)
        return float(max(goods.size @ gained.sum(axis=1), -self._moved))

    @property
    def _moved(self) -> float:
        return float(self.scenario.goods.size @ self.by_product.delivered.sum(axis=(1, 2)))

    @property
    def transport_rate(self) -> float:
        """The plan's cost of transport for each unit of room that it moves."""
        transport = sum(self.costs.get(line, 0.0) for line in TRANSPORT_LINES)
        return transport / self._moved if self._moved else 0.0

    @property
    def carried_over(self) -> float:
        """The transport that the plan has done ahead for later days, less what it found done."""
        return ahead * self.transport_rate if (ahead := self.stock_ahead) else 0.0

    @property
    def merit(self) -> float:
        return (self.expected or self).profit + self.carried_over

    def figures(self) -> dict[str, Any]:
        figures: dict[str, Any] = {
            "days": self.scenario.days,
            "fill_rate": self.fill_rate,
            "routes": len(self.trips),
            "peak_trucks": self.peak_trucks,
            "distance": self.distance,
            "units_wasted": float(self.shelves.wasted.sum()),
        }
        if self.scenario.products:
            figures["products"] = self._of_products(self.by_product)
        if self.expected:
            figures["expected"] = self.expected.figures() | {
                "fill_rate_target": fill_rate_target(self.scenario)
            }
            if self.scenario.products:
                figures["expected"]["products"] = self._of_products(self.expected.shelves)
        return figures

    def _of_products(self, shelves: Shelves) -> dict[str, dict[str, float]]:
        rows = zip(fill_rates(shelves).tolist(), shelves.wasted.sum(axis=(1, 2)).tolist(), strict=True)
        return {
            product: {"fill_rate": rate, "units_wasted": wasted}
            for product, (rate, wasted) in zip(self.scenario.goods.ids, rows, strict=True)
        }
