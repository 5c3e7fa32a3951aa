"""What a study tells the shared frame about itself."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, Generic

from engine.files.sheet import Sheet
from engine.files.source import TableNames
from engine.scenario import Floats, Problem, Scenario
from engine.scenario.problems import check_choice
from engine.solving.result import Accounts, AccountsT, Found, PlanT, Result
from engine.solving.run import Run

if TYPE_CHECKING:
    import pandas as pd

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


@dataclass(frozen=True)
class Method:
    """A way to search: the function `(scenario, run) -> Found`, as `module:name` in the study's `methods`."""

    function: str
    help: str


@dataclass(frozen=True, kw_only=True)
class Study(Generic[PlanT, AccountsT]):
    """A question about a scenario. `mode` is None for a study that has none.

    A plan names sites and vehicles by id, so that `ledger` can cost it under a scenario with other amounts.
    Methods are named and not imported, so that only the process that searches loads a solver.
    """

    name: str
    methods: Mapping[str, Method]
    warm_up: str | None = None
    """The function that compiles the study's kernels, named as a method's is."""
    baseline: str | None = None
    """The method that the study's page sets its answer against."""
    modes: tuple[str, ...] = ()
    audit_mode: str | None = None
    """The mode of a plan that does not name one."""
    order: tuple[str, ...] = ()
    """The order in which the modes are solved, where it is not theirs. Unused time goes to the later ones."""
    missing: Callable[[Scenario], Iterable[Problem]]
    """The inputs that the study needs and the scenario lacks, or that are past the study's limits."""
    ledger: Callable[[Scenario, PlanT, str | None], AccountsT]
    output_tables: Callable[[AccountsT], dict[str, "pd.DataFrame"]]
    """The tables by file name, without `.csv`. They hold the whole plan, so that it can be audited."""
    plan_tables: TableNames
    """The output tables that hold the plan, with other names for each. The main sheet comes first."""
    read_plan: Callable[[Scenario, Mapping[str, Sheet], str | None], PlanT]
    """The plan in those tables; the main one is always there. Raises `InputError` with every problem."""
    pack_plan: Callable[[PlanT], dict[str, Any]]
    unpack_plan: Callable[[Mapping[str, Any]], PlanT]
    replay: Callable[[Scenario, PlanT, str | None, Draw], Replay]
    prefers: Callable[[AccountsT, AccountsT, Any], bool] = earns_more
    """Whether a mode would choose the first of two feasible plans."""
    compare: Callable[[Mapping[str, Result[PlanT, AccountsT]]], dict[str, Any]] | None = None
    """The comparison of all modes as plain JSON values, with a sentence under `verdict`."""
    settle: Callable[[Scenario, Mapping[str, Found[PlanT]]], Mapping[str, Found[PlanT]]] | None = None
    """After all modes have run, lets a mode take over another's plan where that is better for it."""

    def method(self, name: str) -> Callable[[Scenario, Run], Found[PlanT]]:
        check_choice(f"a method of {self.name}", name, self.methods)
        return self.load(self.methods[name].function)

    def load(self, function: str) -> Callable[..., Any]:
        return resolve_name(f"engine.{self.name}.methods.{function}")
