"""What the end of the plan adds round every method. A method itself sees only `free`, `empty` and `repeat`."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from engine.delivery.methods.emptying import emptied
from engine.delivery.model.cargo import spare_units
from engine.delivery.model.fleet import TOLERANCE
from engine.delivery.model.ledger import books, ledger, rank
from engine.delivery.model.plan import Locks, Plan
from engine.delivery.model.policy import at_mean
from engine.delivery.model.production import with_production
from engine.delivery.model.shelf import Stock
from engine.delivery.model.stock import run_shelves
from engine.scenario import NO_LIMIT, Scenario
from engine.solving import Found, Progress, Run, Watch

Search = Callable[[Scenario, Run], Found[Plan]]

_WEEK, _LONGEST_TAIL = 7, 14
_ROUNDS = 4


def with_ending(search: Search, scenario: Scenario, run: Run) -> Found[Plan]:
    if scenario.settings.ending == "continue":
        return _continued(search, scenario, run)
    found = search(scenario, run)
    if scenario.settings.ending == "empty":
        plan = _finished(
            scenario, found, lambda each: emptied(scenario, each, Locks.from_options(run.options))
        )
        if plan != found.plan:
            run.history.clear()  # Its plans kept no ending.
            return replace(found, plan=plan, optimal=False)
    if scenario.settings.ending == "repeat" and _settles_slowly(scenario, found.plan):
        note = (
            "The figures are those of the cycle's opening stock. From empty shelves, the stores do not come to hold "
            f"it by round {_ROUNDS}."
        )
        return replace(found, notes=(*found.notes, note))
    return found


def _finished(scenario: Scenario, found: Found[Plan], finish: Callable[[Plan], Plan]) -> Plan:
    plans = [finish(plan) for plan in (found.plan, found.spare) if plan is not None]
    return min(plans, key=lambda plan: rank(ledger(scenario, plan))) if len(plans) > 1 else plans[0]


def _settles_slowly(scenario: Scenario, plan: Plan) -> bool:
    if scenario.settings.uncertain_demand:
        return False
    accounts, stock = books(scenario, plan), Stock.empty(scenario)
    delivered = accounts.by_product.delivered
    for _ in range(_ROUNDS - 1):
        units = run_shelves(scenario, delivered, scenario.goods.demand, stock).closing[..., -1]
        stock = Stock.in_cycle(scenario, delivered, units, scenario.days)
    return accounts.feasible and not np.allclose(stock.units, accounts.opening.units, atol=TOLERANCE)


def tail_days(scenario: Scenario) -> int:
    """A day more than a delivery lasts at most stores, by shelf life, storage and the largest truck."""
    goods, stores = scenario.goods, scenario.active("store")
    daily = goods.demand[:, stores].mean(axis=-1)
    if not daily.any():
        return 0
    truckload = np.max([spare_units(scenario, vehicle) for vehicle in scenario.fleet], axis=0)
    with np.errstate(divide="ignore", invalid="ignore"):
        own = np.minimum(goods.storage_capacity[:, stores], truckload[:, None]) / daily
        own = np.where(daily > 0, np.minimum(own, goods.shelf_life[:, None]), NO_LIMIT).min(axis=0)
        lasts = np.minimum(own, goods.storage_room[stores] / (goods.size @ daily))[daily.any(axis=0)]
    rhythm = float(np.quantile(lasts, 0.9, method="higher"))
    wanted = _WEEK if rhythm == NO_LIMIT else math.ceil(rhythm) + 1
    return min(wanted, _LONGEST_TAIL, max(scenario.days, _WEEK), scenario.most_days - scenario.days)


def _supplied_days(longer: Scenario) -> int:
    """How long the depots' goods last. A search that went on past that could starve the days that count."""
    goods, days = longer.goods, np.arange(1, longer.days + 1)
    needed = np.maximum(
        goods.demand.cumsum(axis=-1) + (goods.min_stock - goods.initial_stock)[..., None], 0.0
    )
    enough = np.ones(longer.days, dtype=bool)
    for depot in longer.active("depot"):
        stores = [store for store, own in longer.depot_of.items() if own == depot]
        bought = goods.stocked[:, depot] & ~goods.made[:, depot]
        given = goods.initial_stock[:, depot, None] + goods.daily_supply[:, depot, None] * days
        enough &= (needed[:, stores].sum(axis=1) <= given + TOLERANCE)[bought].all(axis=0)
    return int(np.cumprod(enough).sum())


def _continued(search: Search, scenario: Scenario, run: Run) -> Found[Plan]:
    """Search a longer plan, and keep its first days. A bound on the longer plan says nothing of those."""
    days, notes = scenario.days, []
    longer = scenario.continued(days + tail_days(scenario))
    if days <= (supplied := _supplied_days(longer)) < longer.days:
        longer = scenario.continued(supplied)
        notes.append(f"The depots' goods last only until day {supplied}, so the plan looks no further ahead.")
    longer = replace(longer, settings=replace(longer.settings, ending="free"))
    watch = _Shorter(run.watch, float(scenario.demand.sum() / (longer.demand.sum() or 1.0)))
    own = run.watch, run.start
    run.watch, run.start = watch, run.start and _extended(longer, run.start, days)
    try:
        found = search(longer, run)
    finally:
        run.watch, run.start = own
    plan = _finished(scenario, found, partial(_first_days, scenario))
    if run.history:
        shift = books(scenario, plan).profit - watch.share * run.history[-1][1]
        run.history[:] = [(seconds, watch.share * profit + shift) for seconds, profit in run.history]
    if found.profit_bound is not None:
        notes.append(
            f"The plan is the first {days} of {longer.days} days that were searched, so it has no bound."
        )
    kept = found.notes if found.profit_bound is None and books(scenario, plan).feasible else ()
    return Found(
        plan, notes=(*(note for note in kept if "proven" not in note), *notes), details=found.details
    )


def _first_days(scenario: Scenario, longer: Plan) -> Plan:
    plan = Plan(
        tuple(at_mean(scenario, (route for route in longer.routes if route.day <= scenario.days))),
        tuple(batch for batch in longer.production if batch.day <= scenario.days),
    )
    if any(v.rule == "depot_stock" for v in books(scenario, plan).violations):
        return min(
            plan, with_production(scenario, plan.routes), key=lambda each: rank(ledger(scenario, each))
        )
    return plan


def _extended(longer: Scenario, start: Plan, days: int) -> Plan:
    """The start's last week again, or all of it if it is shorter."""
    routes, period = [route for route in start.routes if route.day <= days], min(days, _WEEK)
    for day in range(days + 1, longer.days + 1):
        routes += [replace(route, day=day) for route in routes if route.day == day - period]
    return Plan.of(routes, start.production)


@dataclass
class _Shorter(Watch):
    """Reports the `share` of a longer plan's figures that falls to the days that count."""

    watch: Watch
    share: float

    def report(self, progress: Progress) -> None:
        profit, cost = (figure and figure * self.share for figure in (progress.profit, progress.cost))
        self.watch.report(replace(progress, profit=profit, cost=cost))

    def deliver(self, part: Any) -> None:
        self.watch.deliver(part)

    def stopped(self) -> bool:
        return self.watch.stopped()
