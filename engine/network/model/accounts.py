"""What the ledger makes of a design, site by site and route by route."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from engine.network.model.plan import Route, StockRule
from engine.network.model.trips import trucks_needed
from engine.network.model.trunks import TrunkRoute
from engine.scenario import Scenario, Site, Vehicle
from engine.solving import Accounts
from engine.solving.left_out import left_out
from engine.solving.standing import Drive


@dataclass(frozen=True)
class Stock:
    """A site's stock under its rule, in units. Without demand there is no rule and no stock."""

    rule: StockRule | None = None
    average: float = 0.0
    peak: float = 0.0
    fill_rate: float = 1.0
    daily_costs: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class SiteAccount:
    """An open site. `flow` and `sd` are its units a day; `costs` are the chain's lines there, for the period.

    `peak` is what its capacity must cover: a depot's busiest day. A plant fills the depots' stock, so it has its mean.
    """

    site: Site
    position: int
    supplier: str
    flow: float
    sd: float
    stock: Stock
    costs: Mapping[str, float]
    peak: float = 0.0

    @property
    def running_cost(self) -> float:
        """All of `costs` but the goods."""
        return math.fsum(cost for line, cost in self.costs.items() if line != "goods")


@dataclass(frozen=True)
class RouteAccount:
    """A route's `costs` for the period. `quantities` (a mean trip's) and `shares` (of the cost) are by stop."""

    route: Route
    number: int
    first_day: int
    vehicle: Vehicle
    trip: Drive
    quantities: tuple[float, ...]
    peak_load: float
    costs: Mapping[str, float]
    shares: tuple[float, ...]

    @property
    def load(self) -> float:
        return math.fsum(self.quantities)

    @property
    def cost(self) -> float:
        return math.fsum(self.costs.values())


@dataclass(frozen=True, kw_only=True, eq=False)
class NetworkAccounts(Accounts):
    """`stores`, `depots` and `plants` hold the open sites, in the scenario's order."""

    scenario: Scenario = field(repr=False)
    routes: tuple[RouteAccount, ...]
    stores: tuple[SiteAccount, ...]
    depots: tuple[SiteAccount, ...]
    plants: tuple[SiteAccount, ...]
    trunks: tuple[TrunkRoute, ...]

    @cached_property
    def open_sites(self) -> dict[str, SiteAccount]:
        """Plants, depots and stores, by id."""
        return {account.site.id: account for account in (*self.plants, *self.depots, *self.stores)}

    @property
    def network_cost(self) -> float:
        """The cost without the goods, which no choice of depots changes."""
        return self.cost - self.costs["goods"]

    @property
    def store_stock_cost(self) -> float:
        """What the stores pay for their own stock over the period. It is no part of `cost`."""
        return math.fsum(sum(store.stock.daily_costs.values()) for store in self.stores) * self.scenario.days

    @property
    def daily_distance(self) -> float:
        return math.fsum(each.trip.distance / each.route.interval for each in self.routes)

    @property
    def trucks(self) -> int:
        """Trucks needed a day."""
        return sum(trucks_needed(each.route for each in self.routes).values())

    @cached_property
    def left_out(self) -> str:
        """A sentence on what the study cannot use."""
        return left_out(self.scenario, "network")

    def figures(self) -> dict[str, Any]:
        return {
            "days": self.scenario.days,
            "open_depots": [depot.site.id for depot in self.depots],
            "open_plants": [plant.site.id for plant in self.plants],
            "stores_served": sum(bool(store.supplier) for store in self.stores),
            "routes": len(self.routes),
            "trucks": self.trucks,
            "distance_a_day": self.daily_distance,
            "network_cost": self.network_cost,
            "store_stock_cost": self.store_stock_cost,
            "left_out": self.left_out,
        }
