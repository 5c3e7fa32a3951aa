"""Planning deliveries again with the safety stock that reaches a fill rate under random demand."""

import math
import time
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from engine.scenario import InputError, Scenario
from engine.solving import Budget, Progress, Result, Watch
from engine.studies import cost_plan, run_study
from engine.whatif.stress import Stress, demand_spread, stress_test

_TRIALS = 7
_MOST_DEVIATIONS = 8.0


@dataclass(frozen=True, eq=False)
class Safety:
    """The old and the new plan on the same fresh draws, which had no part in choosing the safety stock.

    Both are costed on the planner's own scenario. `scenario` is that one with the safety stock as `min_stock`.
    """

    target: float
    deviations: float
    scenario: Scenario
    before: Stress
    after: Stress

    @property
    def reached(self) -> bool:
        return self.after.fill_rate >= self.target

    @property
    def price(self) -> float:
        """By how much the planned cost rises."""
        return self.after.planned.cost - self.before.planned.cost

    def summary(self) -> dict[str, Any]:
        figures = {
            "target": self.target,
            "reached": self.reached,
            "deviations": self.deviations,
            "price": self.price,
        }
        return figures | {"before": self.before.summary(), "after": self.after.summary()}


def with_safety_stock(scenario: Scenario, deviations: float, spread: float) -> Scenario:
    """Each store's minimum stock raised to so many deviations of a day's demand, as far as its storage allows."""
    daily = np.sqrt((demand_spread(scenario, scenario.demand, spread) ** 2).mean(axis=1))
    sites = list(scenario.sites)
    for store in scenario.active("store"):
        site = sites[store]
        units = min(deviations * daily[store], site.storage_capacity - scenario.demand[store].max())
        sites[store] = replace(
            site,
            min_stock=max(site.min_stock, round(units) if scenario.whole_units else round(float(units), 3)),
        )
    settings = replace(scenario.settings, whole_units=scenario.whole_units, lost_sales=False)
    return replace(scenario, sites=tuple(sites), settings=settings)


def plan_safety_stock(stress: Stress, target: float, *, budget: Budget, watch: Watch) -> Safety:
    """Search for the least safety stock that reaches the target, by doubling and halving. Each trial gets `budget`."""
    if stress.planned.study != "delivery" or not 0 < target < 1:
        raise InputError(
            "Safety stock is planned for the delivery study, to a fill rate between 0% and 100%."
        )
    scenario, began = stress.planned.scenario, time.perf_counter()

    def replayed(result: Result, seed: int) -> Stress:
        return stress_test(result, runs=len(stress.profit), seed=seed, spread=stress.spread)

    # Aiming a little high keeps the fresh draws from falling just short.
    aim = min(target + 3 * float(stress.fill_rates.std()) / math.sqrt(len(stress.profit)), (1 + target) / 2)
    best: tuple[float, Scenario, Stress] = (0.0, scenario, stress)
    low, high = 0.0, 0.0 if stress.fill_rate >= aim else math.inf
    for trial in range(_TRIALS):
        if high - low < 0.15 or low >= _MOST_DEVIATIONS or watch.stopped():
            break
        deviations = (low + high) / 2 if high < math.inf else max(2 * low, 1.0)
        watch.report(
            Progress(time.perf_counter() - began, trial / _TRIALS, label=f"Trying {deviations:g} deviations")
        )
        safer = with_safety_stock(scenario, deviations, stress.spread)
        found = run_study(
            "delivery", safer, budget=budget, seed=stress.seed, starts={None: best[2].planned.plan}
        )[None]
        tried = replayed(
            replace(cost_plan("delivery", scenario, found.plan, method="auto"), seed=found.seed), stress.seed
        )
        enough = tried.fill_rate >= aim
        low, high = (low, deviations) if enough else (deviations, high)
        if (tried.planned.feasible or not stress.planned.feasible) and (
            enough or best[2].fill_rate < tried.fill_rate < aim
        ):
            best = deviations, safer, tried
    fresh = stress.seed + 1
    return Safety(target, best[0], best[1], replayed(stress.planned, fresh), replayed(best[2].planned, fresh))
