"""One store in the exact model: its receipts and its stock by age (Dolgui's constraints 14 to 18)."""

import math
from dataclasses import dataclass

import pulp

from engine.crossdock.model.network import Network

_LARGEST_RECEIPT = 1000
"""Times a store's whole need. Only a store with no storage limit, whose goods nearly all spoil, gets near it."""


@dataclass(frozen=True)
class Frame:
    """What the parts of one model share. Quantities in it are multiples of `unit`, to keep them near 100."""

    network: Network
    problem: pulp.LpProblem
    unit: float
    whole: bool

    def variable(self, name: str, most: float = math.inf, integer: bool = False) -> pulp.LpVariable:
        kind = pulp.LpInteger if integer else pulp.LpContinuous
        return self.problem.add_variable(name, 0, most if most < math.inf else None, kind)

    def units(self, value: float) -> float:
        """A solved quantity in the scenario's units, without the solver's noise."""
        digits = 0 if self.network.scenario.whole_units else 8 - round(math.log10(self.unit))
        return round(value * self.unit, digits) if value > 5e-7 else 0.0

    def require(self, constraint: pulp.LpConstraint) -> None:
        self.problem.addConstraint(constraint)


class StoreModel:
    """`received` and `ordered` have a variable a day; `held` has one for each day and age, after selling."""

    def __init__(
        self, frame: Frame, store: int, least: list[float] | None = None, limited: bool = True
    ) -> None:
        """`least` are receipts that a plan must be allowed. Without `limited`, storage is the caller's to bound."""
        network = frame.network
        self.frame, self.store, self.site = frame, store, network.sites[store]
        self.days = range(network.days)
        self.demand = [units / frame.unit for units in network.demand[store]]
        self.safety = [units / frame.unit for units in network.safety[store]]
        self.initial = network.initial[store] / frame.unit
        self.storage = self.site.storage_capacity / frame.unit if limited else math.inf
        # At one rate for all ages, one age stands for all, and the order of selling does not matter.
        self.ageless = network.shares[0] == network.shares[-1]
        self.most = [self._most_useful(day, least[day] / frame.unit if least else 0.0) for day in self.days]
        self.received = [
            frame.variable(f"received_{store}_{t}", self.most[t], frame.whole) for t in self.days
        ]
        self.ordered = [
            frame.variable(f"ordered_{store}_{t}", int(self.most[t] > 0), True) for t in self.days
        ]
        self.held: list[list[pulp.LpVariable]] = []
        self._sold: list[list[pulp.LpAffineExpression]] = []
        for day in self.days:
            self._add_day(day)

    def share(self, age: int) -> float:
        shares = self.frame.network.shares
        return shares[min(age, len(shares) - 1)]

    def _most_useful(self, day: int, least: float) -> float:
        """A receipt that alone meets all demand and safety stock while it lasts. More only adds cost."""
        sales, useful, surviving = 0.0, 0.0, 1.0
        ceiling = _LARGEST_RECEIPT * (sum(self.demand) + max(self.safety))
        for age, demand in enumerate(self.demand[day:]):
            sales += demand / surviving
            useful = min(max(useful, sales + self.safety[day + age] / surviving), ceiling)
            surviving *= 1 - self.share(age)
            if surviving < 1e-12 or useful >= min(self.storage, ceiling):
                break
        most = min(max(math.ceil(useful - 1e-9) if self.frame.whole else useful, least), self.storage)
        return math.floor(most + 1e-9) if self.frame.whole else most

    def _add_day(self, day: int) -> None:
        frame = self.frame
        before = enumerate(self.held[-1]) if day else ()
        survivors = [(1 - self.share(age)) * units for age, units in before if self.share(age) < 1]
        morning = [self.received[day] + (0.0 if day else self.initial), *survivors]
        if self.ageless:
            morning = [pulp.lpSum(morning)]
        held = [frame.variable(f"held_{self.store}_{day}_{age}") for age in range(len(morning))]
        sold = [before - after for before, after in zip(morning, held, strict=True)]
        for units in sold if len(sold) > 1 else ():
            frame.require(units >= 0)
        frame.require(pulp.lpSum(sold) == self.demand[day])
        frame.require(pulp.lpSum(held) >= self.safety[day])
        if self.storage < math.inf:
            frame.require(pulp.lpSum(held) <= self.storage)
        frame.require(self.received[day] <= self.most[day] * self.ordered[day])
        self.held.append(held)
        self._sold.append(sold)

    def sell_oldest_first(self) -> None:
        """Forbid selling a younger unit while an older one is left.

        The paper's property 1 says that a cheapest plan does so unasked. That fails where letting a unit spoil
        is cheaper than holding it, or makes room; only there is the rule worth its binary variables.
        """
        for day, (held, sold) in enumerate(zip(self.held, self._sold, strict=True)):
            for age in range(1, len(held)) if self.demand[day] else ():
                left = self.frame.variable(f"left_{self.store}_{day}_{age}", 1, True)
                most = min(self.storage, self.initial + sum(self.most[: day - age + 1]))
                self.frame.require(pulp.lpSum(held[age:]) <= most * left)
                self.frame.require(pulp.lpSum(sold[:age]) <= self.demand[day] * (1 - left))

    def cost(self) -> pulp.LpAffineExpression:
        """What the buyer pays here: orders, and equation 5."""
        waste, holding = self.frame.network.scenario.settings.waste_cost, self.site.holding_cost
        nights = [
            (units, self.frame.unit * (waste * self.share(age) + holding * (1 - self.share(age))))
            for held in self.held
            for age, units in enumerate(held)
        ]
        return pulp.LpAffineExpression(nights + [(ordered, self.site.order_cost) for ordered in self.ordered])
