"""What a method finds, what a ledger makes of it, and the two together."""

import math
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from engine.scenario import Scenario
from engine.scenario.usage import ignored_inputs

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Violation:
    """A broken rule. `message` is a whole sentence; `day` counts from 1; `amount` is by how much."""

    rule: str
    message: str
    day: int | None = None
    site: str | None = None
    amount: float = 0.0

    def __str__(self) -> str:
        return self.message


@dataclass(frozen=True, kw_only=True, eq=False)
class Accounts:
    """A ledger's verdict on a plan. Each study extends it with its own stock levels and routes."""

    revenue: float
    costs: Mapping[str, float]
    violations: tuple[Violation, ...] = ()

    @property
    def cost(self) -> float:
        return math.fsum(self.costs.values())

    @property
    def profit(self) -> float:
        return self.revenue - self.cost

    @property
    def merit(self) -> float:
        """What two plans of one scenario are compared by: the profit, unless a study knows better."""
        return self.profit

    @property
    def feasible(self) -> bool:
        return not self.violations

    def figures(self) -> dict[str, Any]:
        """What the study adds to `summary.json`, as plain JSON values."""
        return {}


PlanT = TypeVar("PlanT")
AccountsT = TypeVar("AccountsT", bound=Accounts)


@dataclass(frozen=True)
class Found(Generic[PlanT]):
    """What a method returns.

    `profit_bound` is a proven ceiling on profit, and `optimal` says that the plan is proven to reach it.
    `notes` are sentences for the planner. `details` are the method's own records, as plain JSON values.
    `spare` is a second plan, which may turn out the better once the study has put its last touches to both.
    """

    plan: PlanT
    profit_bound: float | None = None
    optimal: bool = False
    notes: tuple[str, ...] = ()
    details: Mapping[str, Any] = field(default_factory=dict)
    spare: PlanT | None = None


@dataclass(frozen=True, kw_only=True, eq=False)
class Result(Generic[PlanT, AccountsT]):
    """A plan with its ledger's figures, and how it was found."""

    study: str
    mode: str | None
    method: str
    seed: int | None
    scenario: Scenario = field(repr=False)
    plan: PlanT = field(repr=False)
    accounts: AccountsT = field(repr=False)
    tabulate: Callable[[AccountsT], dict[str, "pd.DataFrame"]] = field(repr=False)
    options: Mapping[str, Any] = field(default_factory=dict)
    """Those of the method's options that were set."""
    seconds: float = 0.0
    profit_bound: float | None = None
    optimal: bool = False
    notes: tuple[str, ...] = ()
    details: Mapping[str, Any] = field(default_factory=dict, repr=False)
    history: tuple[tuple[float, float], ...] = field(default=(), repr=False)

    @property
    def revenue(self) -> float:
        return self.accounts.revenue

    @property
    def cost(self) -> float:
        return self.accounts.cost

    @property
    def profit(self) -> float:
        return self.accounts.profit

    @property
    def costs(self) -> Mapping[str, float]:
        return self.accounts.costs

    @property
    def feasible(self) -> bool:
        return self.accounts.feasible

    @property
    def violations(self) -> tuple[Violation, ...]:
        return self.accounts.violations

    def tables(self) -> dict[str, "pd.DataFrame"]:
        """The output tables, such as `route_sheet` and `stock`."""
        return self.tabulate(self.accounts)

    def summary(self) -> dict[str, Any]:
        """The content of `summary.json`."""
        return {
            "study": self.study,
            "mode": self.mode,
            "method": self.method,
            "seed": self.seed,
            **({"options": dict(self.options)} if self.options else {}),
            "feasible": self.feasible,
            "revenue": float(self.revenue),
            "cost": self.cost,
            "profit": float(self.profit),
            "costs": {line: float(amount) for line, amount in self.costs.items()},
            "profit_bound": self.profit_bound,
            "optimal": self.optimal,
            "violations": [violation.message for violation in self.violations],
            "violation_details": [asdict(violation) for violation in self.violations],
            "ignored_inputs": ignored_inputs(self.scenario, self.study),
            "notes": list(self.notes),
            "seconds": round(self.seconds, 3),
            **self.accounts.figures(),
        }
