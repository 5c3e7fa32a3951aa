"""What a study tells the shared frame about itself."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import partial
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, Generic

from engine.files.sheet import Findings, Sheet
from engine.files.source import Files, TableNames
from engine.scenario import Floats, InputError, Problem, Scenario, Settings, inputs_of
from engine.scenario.problems import check_choice, nearest, refuse
from engine.solving.method import Method, filled_inputs
from engine.solving.options import Value, record_of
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


def _on_studied(rule: Callable[..., Any], scenario: Scenario, *others: Any) -> Any:
    return rule(scenario.studied, *others)


def earns_more(one: Accounts, other: Accounts, mode: str | None) -> bool:
    """The usual preference between two feasible plans."""
    return one.profit > other.profit + 1e-9


@dataclass(frozen=True, kw_only=True)
class Study(Generic[PlanT, AccountsT]):
    """A question about a scenario. `mode` is None for a study that has none.

    A plan names sites and vehicles by id, so that `ledger` can cost it under a scenario with other amounts.
    Methods are named and not imported, so that only the process that searches loads a solver.
    """

    name: str
    methods: Mapping[str, Method]
    """The first is the default."""
    option_labels: Mapping[str, str] = field(default_factory=dict)
    """The planner's words for those of the methods' options that a page sets."""
    warm_up: str | None = None
    """The function that compiles the study's kernels, named as a method's is."""
    variants: tuple[str, ...] = ()
    """Further forms of the kernels, each compiled only for a scenario that needs it. `warm_up` takes their names."""
    variant_of: Callable[[Scenario], str] = lambda scenario: ""
    baseline: str | None = None
    """The method that the study's page sets its answer against."""
    modes: tuple[str, ...] = ()
    audit_mode: str | None = None
    """The mode of a plan that does not name one."""
    order: tuple[str, ...] = ()
    """The order in which the modes are solved, where it is not theirs. Unused time goes to the later ones."""
    missing: Callable[[Scenario], Iterable[Problem]]
    """The inputs that the study needs and the scenario lacks, or that are past the study's limits."""
    too_large: Callable[[Scenario], Iterable[Problem]] = lambda scenario: ()
    """What keeps any method from searching a scenario, whose plans can still be costed."""
    ledger: Callable[[Scenario, PlanT, str | None], AccountsT]
    output_tables: Callable[[AccountsT], dict[str, "pd.DataFrame"]]
    """The tables by file name, without `.csv`. They hold the whole plan, so that it can be audited."""
    plan_tables: TableNames
    """The output tables that hold the plan, with other names for each. The main sheet comes first."""
    read_plan: Callable[[Scenario, Mapping[str, Sheet], str | None, Findings], PlanT]
    """The plan in those tables; the main one is always there. Raises `InputError` with every problem."""
    other_forms: Callable[[Scenario, Files, Findings], dict[str, Sheet]] | None = None
    """The sheets of a plan that comes in another form than its tables; nothing if it does not."""
    audit_notes: Callable[..., list[str]] | None = None
    """Sentences on what an audited sheet covers, from the result and whether the sheet is the product's `own`."""
    pack_plan: Callable[[PlanT], dict[str, Any]]
    unpack_plan: Callable[[Mapping[str, Any]], PlanT]
    replay: Callable[[Scenario, PlanT, str | None, Draw], Replay]
    prefers: Callable[[AccountsT, AccountsT, Any], bool] = earns_more
    """Whether a mode would choose the first of two feasible plans."""
    compare: Callable[[Mapping[str, Result[PlanT, AccountsT]]], dict[str, Any]] | None = None
    """The comparison of all modes as plain JSON values, with a sentence under `verdict`."""
    settle: Callable[[Scenario, Mapping[str, Found[PlanT]]], Mapping[str, Found[PlanT]]] | None = None
    """After all modes have run, lets a mode take over another's plan where that is better for it."""

    def __post_init__(self) -> None:
        for name in ("missing", "ledger", "read_plan", "replay") if self.takes_one_product else ():
            object.__setattr__(self, name, partial(_on_studied, getattr(self, name)))

    @property
    def takes_one_product(self) -> bool:
        return bool(inputs_of(Settings)["product"].roles_in(self.name))

    def view(self, scenario: Scenario) -> Scenario:
        """The scenario as this study works on it. Its rules take that view themselves."""
        return scenario.studied if self.takes_one_product else scenario.source

    def product_notes(self, scenario: Scenario) -> tuple[str, ...]:
        """Which of several products the study's figures are for."""
        products, chosen = scenario.source.products, scenario.source.settings.product
        if not self.takes_one_product or len(products) < 2:
            return ()
        if chosen:
            label = next(product.label for product in products if product.id == chosen)
            return (f"This study is for {label} alone, as if it had the trucks and the storage to itself.",)
        return (
            f"This study takes the {len(products):,} products as one average product, weighted by demand. "
            "To study one of them, name it in the settings.",
        )

    def method(self, name: str) -> Callable[[Scenario, Run], Found[PlanT]]:
        return self.load(self._declared(name).function)

    def refusals(self, method: str, scenario: Scenario, options: Mapping[str, Any]) -> list[Problem]:
        """Each filled input and each option that the method does not support, with a method that does."""
        chosen, methods, problems = (
            self._declared(method),
            self.methods.values(),
            [*self.too_large(self.view(scenario))],
        )
        if chosen.is_too_large(scenario):
            able = [other for other in methods if not other.is_too_large(scenario)]
            action = f"plan a case this large, with {len(scenario.active('store')):,} stores"
            problems.append(self._refusal(chosen, action, able, "make it smaller"))
        for key, label in filled_inputs(self.view(scenario), self.name):
            if not chosen.supports(key):
                able = [other for other in methods if other.supports(key)]
                problems.append(self._refusal(chosen, f"plan with '{label}'", able, "leave that input blank"))
        for name in (name for name in options if name not in chosen.options and name not in chosen.tunable):
            if words := self.option_labels.get(name):
                able = [other for other in methods if name in other.options]
                problems.append(self._refusal(chosen, f"keep {words}", able, "remove them"))
            else:
                problems.append(self._unknown_option(chosen, name))
        return problems

    def read_options(self, method: str, given: Mapping[str, Any] | None) -> dict[str, Value]:
        """A planner's options for a method, as numbers or as typed, checked. Raises `InputError` with every fault."""
        declared, values, problems = self._declared(method), {}, []
        if not isinstance(given or {}, Mapping):
            raise InputError("Give the options by name, such as {'population': 20}.")
        for name, value in (given or {}).items():
            if name not in declared.tunable:
                problems.append(self._unknown_option(declared, str(name)))
                continue
            try:
                values[name] = declared.tunable[name].read(name, value)
            except InputError as error:
                problems += error.problems
        refuse(problems)
        for record in declared.tuned_by.values():
            record_of(record, values)  # A record refuses values that contradict one another.
        return dict(sorted(values.items()))

    def _unknown_option(self, method: Method, name: str) -> Problem:
        own = f"it takes {', '.join(method.tunable)}" if method.tunable else "it has none"
        able = [other for other in self.methods.values() if name in other.tunable]
        refusal = self._refusal(method, f"take the option '{name[:40]}' ({own})", able, "leave it out")
        return Problem(refusal.message + nearest(name, method.tunable))

    def method_notes(self, method: str, scenario: Scenario, *, has_start: bool = False) -> tuple[str, ...]:
        """Sentences on what the method is given, and accepts, but does not use to choose its plan."""
        chosen, notes = self._declared(method), []
        charged = [
            f"'{label}'"
            for key, label in filled_inputs(self.view(scenario), self.name)
            if key in chosen.charged_for
        ]
        if charged:
            notes.append(
                f"'{chosen.title}' does not optimise for {', '.join(charged)}. "
                "Its plan is still costed and checked with every input."
            )
        if has_start and not chosen.uses_start:
            notes.append(f"'{chosen.title}' starts afresh, and not from the earlier plan.")
        return tuple(notes)

    def _declared(self, method: str) -> Method:
        check_choice(f"a method of {self.name}", method, self.methods)
        return self.methods[method]

    def _refusal(self, method: Method, action: str, able: list[Method], way_out: str) -> Problem:
        advice = way_out.capitalize()
        if able:
            default = " (the default)" if able[0] is next(iter(self.methods.values())) else ""
            advice = f"Choose the method '{able[0].title}'{default}, or {way_out}"
        return Problem(f"'{method.title}' cannot {action}. {advice}.")

    def load(self, function: str) -> Callable[..., Any]:
        return resolve_name(f"engine.{self.name}.methods.{function}")
