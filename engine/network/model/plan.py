"""A design: the decisions of the network study."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class StockRule:
    """Order `order_quantity` units when stock on hand and on order falls to `reorder_point`: the paper's (s, Q)."""

    reorder_point: float
    order_quantity: float


@dataclass(frozen=True)
class Route:
    """A standing round that is driven every `interval` days. `stores` are ids, in driving order."""

    depot: str
    vehicle: str
    stores: tuple[str, ...]
    interval: int = 1


@dataclass(frozen=True)
class Design:
    """Routes, which also say who is served from where, and what the sites behind them do.

    A site is open if its status says so, if the design uses it, or if it is in `kept_open`. A depot that
    `plant_of` leaves out buys from the nearest plant. A site that `rules` leaves out follows its best rule.
    """

    routes: tuple[Route, ...] = ()
    plant_of: Mapping[str, str] = field(default_factory=dict)
    rules: Mapping[str, StockRule] = field(default_factory=dict)
    kept_open: tuple[str, ...] = ()

    @property
    def depot_of(self) -> dict[str, str]:
        """Each served store's depot."""
        return {store: route.depot for route in self.routes for store in route.stores}
