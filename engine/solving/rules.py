"""What a study tells the shared frame about itself."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Generic

from engine.files.sheet import Sheet
from engine.files.source import TableNames
from engine.scenario import Floats, Problem, Scenario
from engine.solving.result import Accounts, AccountsT, Found, PlanT, Result

Draw = Callable[[Floats], Floats]
"""Random demand around a mean: from an array by site and day to one by run, site and day."""


@dataclass(frozen=True)
class Replay:
    """A fixed plan under random demand, on the ledger's rules and in the ledger's units of money.

    `revenue` and `cost` have a value for each run. The others have a row for each run and a column for each
    site of the scenario.
    """

    revenue: Floats
    cost: Floats
    demand: Floats
    lost: Floats
    wasted: Floats


def earns_more(one: Accounts, other: Accounts, mode: str | None) -> bool:
    """The usual preference between two feasible plans."""
    return one.profit > other.profit + 1e-9


@dataclass(frozen=True, kw_only=True)
class Rules(Generic[PlanT, AccountsT]):
    """A study apart from its methods. `mode` is None for a study that has none.

    A plan names sites and vehicles by id, so that `ledger` can cost it under a scenario with other amounts.
    """

    missing: Callable[[Scenario], Iterable[Problem]]
    """The inputs that the study needs and the scenario lacks, or that are past the study's limits."""
    ledger: Callable[[Scenario, PlanT, str | None], AccountsT]
    plan_tables: TableNames
    """The output tables that hold the plan, with other names for each. The main sheet comes first."""
    read_plan: Callable[[Scenario, Mapping[str, Sheet], str | None], PlanT]
    """The plan in those tables; the main one is always there. Raises `InputError` with every problem."""
    replay: Callable[[Scenario, PlanT, str | None, Draw], Replay]
    prefers: Callable[[AccountsT, AccountsT, Any], bool] = earns_more
    """Whether a mode would choose the first of two feasible plans."""
    compare: Callable[[Mapping[str, Result[PlanT, AccountsT]]], dict[str, Any]] | None = None
    """The comparison of all modes as plain JSON values, with a sentence under `verdict`."""
    settle: Callable[[Scenario, Mapping[str, Found[PlanT]]], Mapping[str, Found[PlanT]]] | None = None
    """After all modes have run, lets a mode take over another's plan where that is better for it."""
