"""Planning deliveries again, for a fill rate under the random demand of a stress test."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import gammainc

from engine.scenario import Floats, InputError, Scenario
from engine.scenario.problems import listed
from engine.scenario.values import amount_text
from engine.solving import Budget, Result, Watch
from engine.studies import cost_plan, run_study
from engine.whatif.stress import Stress, demand_spread


@dataclass(frozen=True, eq=False)
class Safety:
    """The old and the new plan on the same fresh draws, which no search saw. Each is costed on its own scenario.

    `stopped` says that the search was cut short, and `exhausted` that it missed the target on its own draws too.
    """

    target: float
    before: Stress
    after: Stress
    stopped: bool = False
    exhausted: bool = False

    @property
    def scenario(self) -> Scenario:
        """What the new plan was made for: see `with_target`."""
        return self.after.planned.scenario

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
        """The safety stock that was added, over all stores and products."""
        added = _least_left(self.after.planned) - _least_left(self.before.planned)
        return round(math.fsum(np.maximum(added, 0.0).flat), 3)

    @property
    def deviations(self) -> float:
        """The same in standard deviations of a day's demand."""
        daily = np.sqrt((self.scenario.goods.demand_sd**2).mean(axis=-1)).sum()
        return float(self.units / daily) if daily else 0.0

    @property
    def verdict(self) -> str:
        """What was done and whether it was enough, in sentences for the planner."""
        rate = f"{math.floor(self.after.fill_rate * 1e4 + 1e-9) / 1e4:.2%}"  # A near miss must not read as a hit.
        outcome = f"which {'reaches' if self.reached else 'misses'} the target of {100 * self.target:g}%."
        if not self.changed:
            said = [f"No safety stock was added. On fresh draws the fill rate is {rate}, {outcome}"]
        else:
            means = f"safety stock of {amount_text(self.units)} units" if self.units else "other deliveries"
            said = [
                f"With {means}, the fill rate on fresh draws goes from {self.before.fill_rate:.2%} to {rate}, {outcome}"
            ]
        if not self.reached:
            said.append(self._why_missed())
        elif self.stopped and self.changed:
            said.append("The search was stopped, so a better plan may reach it too.")
        if self.changed:
            said.append("The new plan tops each store up to a level, so it needs last night's stock counts.")
            if self.scenario.settings.ending != self.before.planned.scenario.settings.ending:
                said.append("It no longer ends with empty shelves.")
            if (broken := self.after.planned.violations) and (
                self.reached or _broken_rules(self.after.planned)
            ):
                said.append(f"It does not keep every rule. {broken[0]}")
        return " ".join(said)

    def _why_missed(self) -> str:
        if (most := _with_full_shelves(self.before)) < self.target:
            return f"The storage is too small: stores that were full every morning would reach {most:.2%}."
        if self.stopped:
            return "The search was stopped before its end, so the target may still be within reach."
        if not self.exhausted:
            return "It was reached on the draws that the search used. Use more runs, or aim a little higher."
        short = self.after.stores.query("lost > 0").sort_values("lost", ascending=False, kind="stable")
        names = listed([self.scenario.site(site).label for site in short["site"].head(3)])
        return (
            "The search found no plan that reaches it within the storage, shelf life, opening days, supply and "
            f"trucks. The most sales are lost at {names}."
        )

    def on_given_scenario(self) -> Result:
        """The new plan as an audit finds it on the scenario that was tested."""
        return cost_plan("delivery", self.before.planned.scenario, self.after.planned.plan)

    def summary(self) -> dict[str, Any]:
        names = ("target", "reached", "stopped", "deviations", "units", "price", "verdict")
        figures = {name: getattr(self, name) for name in names}
        return figures | {"before": self.before.summary(), "after": self.after.summary()}


def _least_left(planned: Result) -> Floats:
    """By product and site: the least that is left after a day's sales, at mean demand."""
    shelves = planned.accounts.by_product
    return np.asarray((shelves.closing + shelves.wasted).min(axis=-1))


def _with_full_shelves(stress: Stress) -> float:
    """A ceiling on any plan's expected fill rate: no day sells more of a product than the store can hold."""
    scenario = stress.planned.scenario
    goods, sold = scenario.goods, scenario.goods.demand > 0
    with np.errstate(divide="ignore", invalid="ignore"):
        room = np.fmin(goods.storage_capacity, goods.storage_room / goods.size[:, None])
    mean, deviation = (
        goods.demand[sold],
        demand_spread(scenario, goods.demand, stress.spread, stress.for_all)[sold],
    )
    most = np.broadcast_to(np.maximum(room, goods.initial_stock)[..., None], sold.shape)[sold]
    most = np.minimum(most, 1e6 * mean)
    shape = (mean / np.maximum(deviation, 1e-6 * mean)) ** 2
    scaled = most * shape / mean
    sales = mean * gammainc(shape + 1, scaled) + most * (1 - gammainc(shape, scaled))
    return float(sales.sum() / mean.sum())


def with_target(stress: Stress, target: float) -> Scenario:
    """The tested scenario with uncertain demand, the test's own spreads, and a target for each product.

    Safety stock is still there on the last night, so the ending `empty` becomes `free`.
    """
    scenario = _with_spreads(stress)
    ending = "free" if scenario.settings.ending == "empty" else scenario.settings.ending
    settings = replace(scenario.settings, uncertain_demand=True, fill_rate_target=target, ending=ending)
    return replace(scenario, settings=settings)


def _with_spreads(stress: Stress) -> Scenario:
    """A spread that is a share of each day's demand has its place beside that demand, in the demand table."""
    scenario = stress.planned.scenario
    table = scenario.catalogue.demand_table
    whole = scenario.continued(max(scenario.days, 0 if table is None else table.shape[-1]))
    goods, inputs = whole.goods, whole.catalogue
    spreads = demand_spread(whole, goods.demand, stress.spread, stress.for_all)
    if np.array_equal(spreads, goods.demand_sd):
        return scenario
    spreads = np.where(goods.demand > 0, spreads.round(9), inputs.demand_sd)
    mean, deviation = (
        np.where(inputs.has_demand[..., None], each, np.nan) for each in (inputs.demand, spreads)
    )
    spread_out = replace(scenario, demand_table=None, product_demand_table=mean, demand_sd_table=deviation)
    if spread_out.whole_units == scenario.whole_units:  # A forecast's means are not whole.
        return spread_out
    return replace(spread_out, settings=replace(scenario.settings, whole_units=scenario.whole_units))


def plan_safety_stock(stress: Stress, target: float, *, budget: Budget, watch: Watch) -> Safety:
    """One search from the tested plan. That plan stays if it reaches the target, or if the new one sells no more."""
    old = stress.planned
    if old.study != "delivery" or not 0 < target < 1:
        raise InputError(
            "Safety stock is planned for the delivery study, to a fill rate between 0% and 100%."
        )
    before = stress.repeated(old, stress.seed + 1)
    if min(stress.fill_rate, before.fill_rate) >= target:
        return Safety(target, before, before)
    if watch.stopped():
        return Safety(target, before, before, stopped=True)

    # Aiming a little high keeps the fresh draws from falling just short.
    aim = min(target + 3 * float(stress.fill_rates.std()) / math.sqrt(len(stress.profit)), (1 + target) / 2)
    starts: dict[str | None, Any] = {None: old.plan}
    found = run_study(
        "delivery", with_target(stress, aim), budget=budget, seed=stress.seed, starts=starts, watch=watch
    )[None]
    new = cost_plan("delivery", with_target(stress, target), found.plan, method="auto")
    new = replace(new, seed=found.seed, seconds=found.seconds, notes=found.notes)
    tried, stopped = stress.repeated(new, stress.seed), watch.stopped()
    is_better = tried.fill_rate > stress.fill_rate + 1e-9 and _broken_rules(new) <= _broken_rules(old)
    best, after = (tried, stress.repeated(new, before.seed)) if is_better else (stress, before)
    return Safety(target, before, after, stopped, not stopped and best.fill_rate < target)


def _broken_rules(planned: Result) -> set[str]:
    """The target aside."""
    return {violation.rule for violation in planned.violations} - {"fill_rate"}
