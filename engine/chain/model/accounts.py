"""What the ledger makes of a calendar. Money is a day's, averaged over the calendar."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from engine.chain.model.calendar import Span, has_single_closures, how_often
from engine.chain.model.purchases import Purchases
from engine.chain.model.store import Outcome, Store, exceeds
from engine.scenario import Scenario, Vehicle
from engine.solving import Accounts
from engine.solving.left_out import left_out
from engine.solving.standing import Drive

_POINTS_A_DAY = 8


class Delivery(NamedTuple):
    """All that a store gets on one day. `full` would last for as long as it can be sold."""

    day: int
    span: Span
    full: float
    outcome: Outcome

    @property
    def cycle(self) -> int:
        """The days until the store's next delivery."""
        return self.span.days

    @property
    def trimmed(self) -> float:
        """Units short of a full delivery."""
        return self.full - self.outcome.delivered if exceeds(self.full, self.outcome.delivered) else 0.0


@dataclass(frozen=True)
class Trip:
    """A route with its quantities. Sites are positions in the scenario; `number` counts within the day."""

    day: int
    number: int
    depot: int
    vehicle: Vehicle
    sites: tuple[int, ...]
    quantities: tuple[float, ...]
    drive: Drive

    @property
    def load(self) -> float:
        return math.fsum(self.quantities)

    @property
    def legs(self) -> list[tuple[int, int]]:
        return list(zip((self.depot, *self.sites), (*self.sites, self.depot), strict=True))


@dataclass(frozen=True)
class StoreAccount:
    """One store's deliveries, and its `units` and `profit` a day on the franchise's terms."""

    store: Store
    deliveries: tuple[Delivery, ...]
    units: Outcome
    profit: float

    @property
    def cycle(self) -> int | None:
        """The days between deliveries; the longest gap if they are uneven."""
        return max((delivery.cycle for delivery in self.deliveries), default=None)

    @property
    def first_day(self) -> int | None:
        return self.deliveries[0].day if self.deliveries else None

    @property
    def how_often(self) -> str:
        return how_often([delivery.cycle for delivery in self.deliveries])

    def stock_line(self, calendar_days: int, days: int) -> list[tuple[float, float]]:
        """Points (days since the start of day 1, units on the shelf) over the first `days` days."""
        points = []
        for calendar in range(-calendar_days, days, calendar_days):
            for delivery in self.deliveries:
                for after, stock in self._shelf(delivery):
                    time = calendar + delivery.day - 1 + after
                    if 0 <= time <= days and (time, after) not in ((0, delivery.cycle), (days, 0)):
                        points.append((time, stock))
        return points or [(0.0, 0.0), (float(days), 0.0)]

    def _shelf(self, delivery: Delivery) -> Iterator[tuple[float, float]]:
        """Points (days since the delivery, units on the shelf). The shelf stands still on a day without trade."""
        store, outcome, traded = self.store, delivery.outcome, 0
        for day in range(delivery.cycle):
            trades, fresh = store.days.trades(delivery.day - 1 + day), day < store.days.shelf_life
            runs_out = min(max(outcome.lasts - traded, 0.0), 1.0)
            for part in sorted({runs_out, *(step / _POINTS_A_DAY for step in range(_POINTS_A_DAY + 1))}):
                yield day + part, fresh * store.stock(outcome.delivered, traded + part * trades)
            traded += trades


@dataclass(frozen=True, kw_only=True, eq=False)
class ChainAccounts(Accounts):
    """The whole chain's revenue and costs, and how its profit divides.

    An owned chain has no wholesale price, royalty or fee. Its profit is divided on the franchise's terms, so that
    the two can be compared party by party.
    """

    scenario: Scenario = field(repr=False)
    mode: str
    cycle_days: int
    stores: Mapping[int, StoreAccount]
    trips: tuple[Trip, ...]
    purchases: Mapping[int, Purchases]

    @property
    def stores_profit(self) -> float:
        return math.fsum(account.profit for account in self.stores.values())

    @property
    def distributor_profit(self) -> float:
        return self.profit - self.stores_profit

    @property
    def royalties(self) -> float:
        return math.fsum(a.store.royalty * a.store.price * a.units.sold for a in self.stores.values())

    @property
    def fees(self) -> float:
        return math.fsum(account.store.fee for account in self.stores.values())

    def units(self, kind: str) -> float:
        """Units a day over all stores: `delivered`, `sold`, `wasted` or `lost`."""
        return math.fsum(getattr(account.units, kind) for account in self.stores.values())

    @cached_property
    def left_out(self) -> str:
        """A sentence on what the study cannot use."""
        scenario, also = self.scenario, []
        for site, account in self.stores.items():
            trading = scenario.demand[site, list(map(account.store.days.trades, range(scenario.days)))]
            if len(set(trading.tolist())) > 1:
                also = ["busy and quiet days (it plans for the mean)"]
        if has_single_closures(scenario):
            also.append("closed days that do not come every week")
        return left_out(scenario, "chain", also)

    def figures(self) -> dict[str, Any]:
        return {
            "cycle_days": self.cycle_days,
            "wholesale_price": self.scenario.settings.wholesale_price,
            "stores_profit": self.stores_profit,
            "distributor_profit": self.distributor_profit,
            "royalties": self.royalties,
            "fees": self.fees,
            "routes_a_day": len(self.trips) / self.cycle_days,
            "distance_a_day": math.fsum(trip.drive.distance for trip in self.trips) / self.cycle_days,
            **{f"units_{kind}_a_day": self.units(kind) for kind in ("sold", "wasted", "lost")},
            "left_out": self.left_out,
        }
