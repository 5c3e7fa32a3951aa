"""One store's shelf between two deliveries (Liao, equations 4, 5 and 9).

Stock I falls at the rate B + (α + θ)·I: base demand, the extra sales of a full shelf, and spoilage.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

from engine.chain.model.calendar import Days, Span, days_of_stores
from engine.scenario import Scenario

SLACK = 1e-9
"""The share by which two amounts may differ through rounding alone."""

_LARGEST_EXPONENT = 200.0
"""Keeps an absurd cycle finite. No store or truck holds such a delivery."""


def exceeds(amount: float, limit: float) -> bool:
    return amount > limit + SLACK * max(abs(limit), 1.0)


def _growth(x: float) -> float:
    """(e^x − 1)/x, which is 1 at 0."""
    return math.expm1(min(x, _LARGEST_EXPONENT)) / x if x else 1.0


def _second_growth(x: float) -> float:
    """(e^x − 1 − x)/x². Near 0 the subtraction would lose every digit, so the series takes over."""
    return (_growth(x) - 1) / x if x > 1e-3 else 1 / 2 + x / 6 + x * x / 24 + x**3 / 120


class Outcome(NamedTuple):
    """What becomes of one delivery, in units. `held` is in unit-days, and `lasts` in days. `wasted` includes `left`."""

    delivered: float
    sold: float
    wasted: float
    lost: float
    held: float
    lasts: float
    left: float = 0.0


@dataclass(frozen=True)
class Store:
    """The inputs that decide what a store sells and earns. `demand` is that of a day on which it trades."""

    demand: float
    display_effect: float = 0.0
    spoilage_rate: float = 0.0
    price: float = 0.0
    holding_cost: float = 0.0
    shortage_cost: float = 0.0
    waste_cost: float = 0.0
    order_cost: float = 0.0
    storage: float = math.inf
    salvage_value: float = 0.0
    running_cost: float = 0.0
    royalty: float = 0.0
    fee: float = 0.0
    days: Days = Days()  # noqa: RUF009

    @property
    def decay(self) -> float:
        """g = θ + α: the share of stock that leaves a day on top of base demand."""
        return self.spoilage_rate + self.display_effect

    def quantity(self, days: float) -> float:
        """The delivery that lasts this long: Q = B(e^{gt} − 1)/g."""
        return self.demand * days * _growth(self.decay * days)

    def lasts(self, quantity: float) -> float:
        """The days until a delivery is gone; the inverse of `quantity`."""
        if not self.demand:
            return math.inf
        x = self.decay * quantity / self.demand
        return quantity / self.demand * (math.log1p(x) / x if x else 1.0)

    def stock(self, quantity: float, after_days: float) -> float:
        """What is left of a delivery after some time."""
        x = -self.decay * after_days
        return max(quantity * math.exp(x) - self.demand * after_days * _growth(x), 0.0)

    def outcome(self, quantity: float, cycle: int, empty: int = 0) -> Outcome:
        """A delivery that sells for `cycle` days, and then leaves the shelf `empty`. What is left is thrown away."""
        surplus = quantity - self.quantity(cycle)
        lasts = cycle if surplus >= 0 else self.lasts(quantity)
        held = self.demand * lasts**2 * _second_growth(self.decay * lasts)  # A = (Q − Bt)/g
        left = 0.0
        if surplus > 0:
            held += surplus * cycle * _growth(-self.decay * cycle)
            left = surplus * math.exp(-self.decay * cycle)
        wasted = self.spoilage_rate * held + left
        lost = self.demand * (cycle + empty - lasts)
        return Outcome(quantity, quantity - wasted, wasted, lost, held, lasts, left)

    def earnings(self, quantity: float, cycle: int, unit_price: float, empty: int = 0) -> float:
        """The profit on one delivery whose units cost the store `unit_price` each."""
        outcome = self.outcome(quantity, cycle, empty)
        return (
            self.price * outcome.sold
            + self.salvage_value * outcome.left
            - unit_price * quantity
            - self.waste_cost * outcome.wasted
            - self.holding_cost * outcome.held
            - self.shortage_cost * outcome.lost
            - self.order_cost
        )

    def own_earnings(self, quantity: float, span: Span, wholesale_price: float) -> float:
        """What a franchised store keeps over a delivery's span."""
        dues = (self.running_cost + self.fee) * span.days
        if self.royalty:
            dues += self.royalty * self.price * self.outcome(quantity, span.selling).sold
        return self.earnings(quantity, span.selling, wholesale_price, span.empty) - dues


def stores_of(scenario: Scenario, *, owned: bool, whole_weeks: bool = True) -> dict[int, Store]:
    """Each active store by its position. An owned store pays the owned chain's costs, where those are given.

    A store without demand does not trade, and pays nothing.
    """
    settings = scenario.settings
    owned_cost, owned_running = (
        (settings.owned_order_cost, settings.owned_running_cost) if owned else (None, None)
    )
    return {
        position: Store(
            demand=_trading_demand(scenario, position, days),
            display_effect=site.display_effect,
            spoilage_rate=settings.spoilage_rate,
            price=scenario.price(position),
            holding_cost=site.holding_cost,
            shortage_cost=site.shortage_cost,
            waste_cost=settings.waste_cost,
            order_cost=site.order_cost if owned_cost is None else owned_cost,
            storage=site.storage_capacity,
            salvage_value=settings.salvage_value,
            running_cost=trades * (site.running_cost if owned_running is None else owned_running),
            royalty=settings.royalty,
            fee=trades * settings.franchise_fee,
            days=days,
        )
        for position, days in days_of_stores(scenario, whole_weeks=whole_weeks).items()
        for site, trades in [(scenario.sites[position], bool(scenario.mean_demand[position]))]
    }


def _trading_demand(scenario: Scenario, store: int, days: Days) -> float:
    trading = sum(map(days.trades, range(scenario.days))) if days.idle else scenario.days
    return float(scenario.mean_demand[store]) * (scenario.days / max(trading, 1))
