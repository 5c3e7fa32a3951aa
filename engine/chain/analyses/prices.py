"""What a franchise earns at each wholesale price: the paper's table 8, as whole curves.

A store's profit is a straight line in the price for each of its cycles, so the prices at which it changes
its cycle or stops earning follow exactly.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from engine.chain.model.store import Store


@dataclass(frozen=True)
class Change:
    """Above `price` the store orders every `cycle` days; with no `cycle`, it stops earning there."""

    price: float
    site: str
    cycle: int | None


@dataclass(frozen=True)
class PricePoint:
    """Profits a day at one price. Those that need a plan are None where the calendar is past the limits.

    `problem` is the first reason, other than stores that lose money, why the franchise cannot run.
    """

    price: float
    stores_profit: float
    distributor_profit: float | None
    stores_losing: int
    problem: str = ""

    @property
    def chain_profit(self) -> float | None:
        return None if self.distributor_profit is None else self.stores_profit + self.distributor_profit

    @property
    def feasible(self) -> bool:
        return not self.problem and not self.stores_losing


@dataclass(frozen=True)
class PriceCurve:
    """Points by rising price, the scenario's own among them, and the stores' changes in that range."""

    points: tuple[PricePoint, ...]
    changes: tuple[Change, ...]

    def at(self, price: float) -> PricePoint:
        """The point nearest to a price."""
        return min(self.points, key=lambda point: abs(point.price - price))

    def best_for(self, profit: str) -> PricePoint | None:
        """The feasible point with the most `distributor_profit` or `chain_profit`.

        Among equals it has the highest price, which suits the distributor who sets it.
        """
        feasible = [point for point in reversed(self.points) if point.feasible]
        return max(feasible, key=lambda point: round(getattr(point, profit), 6), default=None)


def store_changes(store: Store, max_cycle: int) -> Iterator[tuple[float, int | None]]:
    """From a price of 0 upwards: each price at which a store takes a new cycle, and where it stops earning."""
    lines = {n: (store.daily_profit(n, 0.0), store.quantity(n) / n) for n in store.cycles_that_fit(max_cycle)}
    cycle = store.own_cycle(0.0, max_cycle)
    while True:
        height, slope = lines[cycle]
        flatter = [((height - h) / (slope - s), n) for n, (h, s) in lines.items() if s < slope * (1 - 1e-12)]
        if not flatter:
            break
        price, cycle = min(flatter)
        yield price, cycle
    yield max(height / slope for height, slope in lines.values()), None
