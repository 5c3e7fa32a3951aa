"""Planning deliveries again with the safety stock that reaches a fill rate under random demand."""

import math
import time
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from engine.scenario import Floats, InputError, Listing, Scenario
from engine.scenario.values import amount_text
from engine.solving import Budget, Progress, Result, Watch
from engine.studies import cost_plan, find_study, run_study
from engine.whatif.stress import Stress, demand_spread

_TRIALS = 7
_MOST_DEVIATIONS = 8.0


@dataclass(frozen=True, eq=False)
class Safety:
    """The old and the new plan on the same fresh draws, which had no part in choosing the safety stock.

    Both are costed on the planner's own scenario. `scenario` is that one with the safety stock that the new plan
    holds as `min_stock`, and no other change but that the ending `empty` becomes `free`. `stopped` says that the
    search was cut short, and `exhausted` that it tried the most safety stock in vain.
    """

    target: float
    deviations: float
    scenario: Scenario
    before: Stress
    after: Stress
    stopped: bool = False
    exhausted: bool = False

    @property
    def reached(self) -> bool:
        return self.after.fill_rate >= self.target

    @property
    def price(self) -> float:
        """By how much the planned cost rises."""
        return self.after.planned.cost - self.before.planned.cost

    @property
    def changed(self) -> bool:
        """Whether there is a new plan."""
        return self.after.planned.plan != self.before.planned.plan

    @property
    def units(self) -> float:
        """The minimum stock that was added, over all stores."""
        return math.fsum((self.scenario.goods.min_stock - self.before.planned.scenario.goods.min_stock).flat)

    @property
    def verdict(self) -> str:
        """What was done and whether it was enough, in sentences for the planner."""
        rate, target = f"{self.after.fill_rate:.2%}", f"the target of {100 * self.target:g}%"
        if not self.changed:
            done = f"No safety stock was added. On fresh draws the fill rate is {rate}"
        else:
            plan = (
                f"With safety stock of {amount_text(self.units)} units"
                if self.units
                else "With other deliveries, but no stock that stays every night"
            )
            done = f"{plan}, the fill rate on fresh draws goes from {self.before.fill_rate:.2%} to {rate}"
        if self.scenario.settings.ending != self.before.planned.scenario.settings.ending:
            done = f"The plan no longer ends with empty shelves. {done}"
        if self.reached:
            early = " The search was stopped, so less may be enough." if self.stopped and self.changed else ""
            return f"{done}, which reaches {target}.{early}"
        if self.stopped:
            why = "The search was stopped before its end, so the target may still be within reach."
        elif self.exhausted:
            why = (
                "The search found no plan that reaches it within the storage, shelf life, supply and trucks."
            )
        else:
            why = "It was reached on the draws that the search used. Use more runs, or aim a little higher."
        return f"{done}, which misses {target}. {why}"

    def summary(self) -> dict[str, Any]:
        figures = {
            "target": self.target,
            "reached": self.reached,
            "stopped": self.stopped,
            "deviations": self.deviations,
            "units": self.units,
            "price": self.price,
            "verdict": self.verdict,
        }
        return figures | {"before": self.before.summary(), "after": self.after.summary()}


def with_safety_stock(scenario: Scenario, deviations: float, spread: float, for_all: bool) -> Scenario:
    """Each minimum stock raised to so many deviations of a day's demand, as far as the storage allows."""
    goods = scenario.goods
    daily = np.sqrt((demand_spread(scenario, goods.demand, spread, for_all) ** 2).mean(axis=-1))
    peak = goods.demand.max(axis=-1)
    units = np.clip(goods.storage_capacity - peak, 0.0, deviations * daily)
    if len(units) > 1:  # Goods that keep one day can hold none, and would take the others' room.
        units[goods.shelf_life == 1] = 0.0
    wanted, room = goods.size @ units, np.maximum(goods.storage_room - goods.size @ peak, 0.0)
    units *= np.divide(room, wanted, out=np.ones(len(room)), where=wanted > room)
    return _with_min_stock(scenario, units.round(0 if scenario.whole_units else 3))


def _with_min_stock(scenario: Scenario, units: Floats) -> Scenario:
    """`units` is by product and site."""
    sites, index, ids = list(scenario.sites), scenario.index, scenario.goods.ids
    rows = {(scenario.goods.index.get(row.product, 0), index[row.site]): row for row in scenario.assortment}
    for product, store in np.argwhere(units > scenario.goods.min_stock).tolist():
        least = units.item(product, store)
        if len(ids) > 1 or (product, store) in rows:
            row = rows.get((product, store), Listing(sites[store].id, ids[product]))
            rows[product, store] = replace(row, min_stock=least)
        else:
            sites[store] = replace(sites[store], min_stock=least)
    raised = replace(scenario, sites=tuple(sites), assortment=tuple(rows.values()))
    if raised.whole_units == scenario.whole_units:
        return raised
    return replace(raised, settings=replace(scenario.settings, whole_units=scenario.whole_units))


def _as_held(planned: Result, wanted: Scenario) -> Scenario:
    """The plan's scenario with as much of the wanted minimum stock as the plan holds on every night."""
    digits = 1 if planned.scenario.whole_units else 1000
    held = np.floor(planned.accounts.by_product.closing.min(axis=-1) * digits + 1e-7) / digits
    return _with_min_stock(planned.scenario, np.minimum(held, wanted.goods.min_stock))


def _with_ending_free(scenario: Scenario) -> Scenario:
    """Safety stock is still there on the last night, which `empty` forbids."""
    if scenario.settings.ending != "empty":
        return scenario
    return replace(scenario, settings=replace(scenario.settings, ending="free"))


def plan_safety_stock(stress: Stress, target: float, *, budget: Budget, watch: Watch) -> Safety:
    """Search for the least safety stock that reaches the target, by doubling and halving. Each trial gets `budget`."""
    if stress.planned.study != "delivery" or not 0 < target < 1:
        raise InputError(
            "Safety stock is planned for the delivery study, to a fill rate between 0% and 100%."
        )
    scenario, began = _with_ending_free(stress.planned.scenario), time.perf_counter()

    # Aiming a little high keeps the fresh draws from falling just short.
    aim = min(target + 3 * float(stress.fill_rates.std()) / math.sqrt(len(stress.profit)), (1 + target) / 2)
    best: tuple[float, Scenario, Stress] = (0.0, stress.planned.scenario, stress)
    low, high = 0.0, 0.0 if stress.fill_rate >= aim else math.inf
    stopped = False
    for trial in range(_TRIALS):
        if high - low < 0.15 or low >= _MOST_DEVIATIONS or (stopped := watch.stopped()):
            break
        deviations = (low + high) / 2 if high < math.inf else max(2 * low, 1.0)
        watch.report(
            Progress(
                time.perf_counter() - began, trial / _TRIALS, label=f"Trying safety stock, round {trial + 1}"
            )
        )
        wanted = with_safety_stock(scenario, deviations, stress.spread, stress.for_all)
        # Only for the search: a store with no room for safety stock should at least get its mean demand.
        strict = replace(wanted, settings=replace(wanted.settings, lost_sales=False))
        method = "daily" if find_study("delivery").refusals("auto", strict, {}) else "auto"
        starts: dict[str | None, Any] = {None: best[2].planned.plan}
        found = run_study("delivery", strict, method=method, budget=budget, seed=stress.seed, starts=starts)[
            None
        ]
        tried = stress.repeated(
            replace(cost_plan("delivery", scenario, found.plan, method=method), seed=found.seed), stress.seed
        )
        usable = tried.planned.feasible or not stress.planned.feasible
        enough = tried.fill_rate >= aim
        low, high = (low, deviations) if enough else (deviations, high)
        if usable and (enough or best[2].fill_rate < tried.fill_rate):
            best = deviations, _as_held(tried.planned, wanted), tried
    before, after = (stress.repeated(each.planned, stress.seed + 1) for each in (stress, best[2]))
    return Safety(
        target, best[0], best[1], before, after, stopped, not stopped and best[2].fill_rate < target
    )
