"""One day of one side: its decision, and what came of it."""

from dataclasses import astuple, dataclass, field
from typing import TYPE_CHECKING, Any

from engine.backtest.period import Period
from engine.backtest.sides import Night, Promise, Rule, by_rule, by_search, lease_in
from engine.delivery.study import STUDY, Plan, later, rolling, stock_after
from engine.scenario import Lot
from engine.solving import Budget

if TYPE_CHECKING:
    from engine.forecast.model import Model


@dataclass(frozen=True)
class Day:
    """`dispatched` is a plan of one day, and `profit` the ledger's for it, before any lease.

    `stock` is what was left in the evening. Only the search has a `plan` for further days, and a `promise`.
    """

    dispatched: Plan
    profit: float
    stock: tuple[Lot, ...] = ()
    plan: Plan = field(default_factory=Plan)
    promise: Promise | None = None

    def packed(self) -> dict[str, Any]:
        """As plain JSON values."""
        return {
            "dispatched": STUDY.pack_plan(self.dispatched),
            "profit": self.profit,
            "stock": list(map(astuple, self.stock)),
            "plan": STUDY.pack_plan(self.plan),
            "promise": self.promise and list(self.promise),
        }

    @classmethod
    def unpacked(cls, packed: dict[str, Any]) -> "Day":
        return cls(
            STUDY.unpack_plan(packed["dispatched"]),
            float(packed["profit"]),
            tuple(Lot(*lot) for lot in packed["stock"]),
            STUDY.unpack_plan(packed["plan"]),
            packed["promise"] and Promise(*packed["promise"]),
        )


def live(period: Period, day: int, before: Day | None, by: "Rule | Model", budget: Budget, seed: int) -> Day:
    """A day counted from 0, after the one `before` it. It is decided `by` a rule, or by the search on a forecast."""
    morning = period.morning(day, before.stock if before else None)
    night = Night(period, day, morning, period.sales.known_on(period.date(day)), budget, seed + day)
    if isinstance(by, Rule):
        dispatched, plan, promise = by_rule(night, by), Plan(), None
    else:
        plan, promise = by_search(night, by, before.plan if before else Plan())
        # Last night's stock is known, so the first day's quantities are what its levels give.
        dispatched = rolling.without_levels(later.first_days(plan, 1))
    accounts = STUDY.ledger(period.as_it_was(morning, day, 1), dispatched, None)
    return Day(
        dispatched, accounts.profit + lease_in(accounts), tuple(stock_after(accounts, 1)), plan, promise
    )
