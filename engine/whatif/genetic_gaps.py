"""How far Park's genetic algorithm falls short as four inputs change: figure 3 of the paper."""

from dataclasses import dataclass
from functools import cache

from engine.scenario import InputError, Key, Overrides, Scenario, apply_overrides, refuse
from engine.solving import Budget, Watch
from engine.studies import find_study, run_study
from engine.whatif.inputs import is_filled, park_price
from engine.whatif.methods import Stages

KEYS = ("store.holding_cost", "vehicles.cost_per_distance", "store.storage_capacity", "vehicles.capacity")
CHANGES = (-50, 0, 50, 100)
"""In percent."""


@dataclass(frozen=True)
class Gap:
    """Each method's profit with one input changed by a percentage; None for a plan that breaks a rule."""

    key: str
    change: float
    genetic: float | None
    auto: float | None

    @property
    def percent(self) -> float | None:
        """The paper's error rate, with `auto` for its exact model."""
        if self.genetic is None or not self.auto:
            return None
        return 100 * (self.auto - self.genetic) / abs(self.auto)


def cases(scenario: Scenario) -> list[tuple[str, int]]:
    """Each of the inputs that are filled in, with each change. Refuses what the algorithm cannot plan."""
    refuse(find_study("delivery").refusals("genetic", scenario, {}))
    return [(key, change) for key in KEYS if is_filled(scenario, Key.parse(key)) for change in CHANGES]


def _overrides(key: str, change: float) -> Overrides:
    """A larger truck is dearer, in the proportions of the paper's prices."""
    changes = {key: change}
    if key == "vehicles.capacity":
        changes["vehicles.fixed_cost"] = park_price(100 + change) - 100
    return {name: f"{percent:+g}%" for name, percent in changes.items() if change}


def genetic_gaps(scenario: Scenario, genetic: Budget, auto: Budget, *, watch: Watch) -> list[Gap]:
    """Both methods search each case afresh, on one core. After a stop, the unfinished cases are missing."""
    todo = cases(scenario)
    stages, gaps = Stages(watch, len(todo)), []

    @cache
    def profit(changed: Scenario, method: str, budget: Budget) -> float | None:
        result = run_study("delivery", changed, method=method, budget=budget, workers=1, watch=stages.inner)[
            None
        ]
        return result.profit if result.feasible else None

    for key, change in todo:
        if not stages.begin(f"{Key.parse(key).label} {change:+g}%"):
            break
        try:
            changed = apply_overrides(scenario, _overrides(key, change))
        except InputError:  # As where half the storage is less than the minimum stock.
            gap = Gap(key, change, None, None)
        else:
            gap = Gap(key, change, profit(changed, "genetic", genetic), profit(changed, "auto", auto))
        if not watch.stopped():
            gaps.append(gap)
            watch.deliver(gap)
    return gaps
