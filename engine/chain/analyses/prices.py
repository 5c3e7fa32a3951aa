"""What a franchise earns at each wholesale price: the paper's table 8, as whole curves.

A store's profit is a straight line in the price for each of its cycles, so the prices at which it changes
its cycle or stops earning follow exactly.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from engine.chain.model.franchisee import Habit, daily_profit, habits_that_fit, own_habit
from engine.chain.model.store import Store, exceeds


@dataclass(frozen=True)
class Change:
    """Above `price` the store `orders` so often, in words; with none, it stops earning there."""

    price: float
    site: str
    orders: str | None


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


def store_changes(store: Store) -> Iterator[tuple[float, Habit | None]]:
    """From a price of 0 upwards: each price at which a store takes a new habit, and where it stops earning."""

    def line(habit: Habit) -> tuple[float, float]:
        bought = sum(store.quantity(span.selling) for span in habit.spans)
        return daily_profit(store, habit.spans, 0.0), bought / sum(habit.gaps)

    lines = {habit: line(habit) for habit in habits_that_fit(store)}
    height, slope = line(own_habit(store, 0.0))
    while flatter := {
        each: (height - h) / (slope - s) for each, (h, s) in lines.items() if s < slope * (1 - 1e-12)
    }:
        # Several lines may meet at one price. Past it, the flattest is the highest.
        price = min(flatter.values())
        habit = min(
            (each for each, at in flatter.items() if not exceeds(at, price)), key=lambda e: lines[e][1]
        )
        yield price, habit
        height, slope = lines[habit]
    yield max(height / slope for height, slope in lines.values()), None
