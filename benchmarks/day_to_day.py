"""From day to day: weeks that are rolled against one long plan, and repairs after extra orders or a breakdown."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

import engine
from benchmarks.harness import Row, gap
from benchmarks.recipes import region
from engine.delivery.study import Plan, Replanned, Start, later, repairs
from engine.files.tallies import Tally
from engine.replanning import replan
from engine.scenario import Scenario
from engine.solving import Budget, Result
from engine.studies import cost_plan, run_study

WEEKS = 4


def _planned(scenario: Scenario, budget: Budget, workers: int | None) -> Result:
    return run_study("delivery", scenario, budget=budget, workers=workers)[None]


def _goods_aside(result: Result) -> float:
    return result.cost - result.costs["goods"]


def rolled_weeks(week: Scenario, budget: Budget, long_budget: Budget, workers: int | None = None) -> Row:
    """Both plans go on past their ends, and both are costed by one ledger over the same days."""
    week = later.with_settings(week, ending="continue")
    whole, joined, now, weekly = week.continued(WEEKS * week.days), Plan(), week, 0.0
    for number in range(WEEKS):
        result = _planned(now, budget, workers)
        joined, weekly = later.spliced(joined, number * week.days, result.plan), weekly + _goods_aside(result)
        now = engine.roll(now, result, days=week.days).scenario
    rolled, long = cost_plan("delivery", whole, joined), _planned(whole, long_budget, workers)
    return {
        "feasible": rolled.feasible and long.feasible,
        "sum_of_weeks": round(weekly, 2),
        "rolled": round(_goods_aside(rolled), 2),
        "one_plan": round(_goods_aside(long), 2),
        "gap": gap(_goods_aside(rolled), _goods_aside(long)),
        "rolled_stock_left": round(rolled.accounts.shelves.closing[:, -1].sum()),
        "one_plan_stock_left": round(long.accounts.shelves.closing[:, -1].sum()),
    }


def rolling(quick: bool) -> Iterator[Row]:
    """The long plan has as much search time as the four weeks together."""
    seconds = 1 if quick else 5
    cases = {"region 40": region(40, 7)}
    if not quick:
        known = later.with_settings(engine.load("grocer"), uncertain_demand=False)
        cases |= {"region 20": region(20, 7, 1), "grocer": known}
    for name, week in cases.items():
        yield {"scenario": name, "limit": seconds} | rolled_weeks(
            week, Budget(seconds), Budget(WEEKS * seconds)
        )


def _repaired(scenario: Scenario, before: Result, budget: Budget, workers: int | None) -> Replanned:
    start = Start(before.plan, scenario.days, repairs.usual_change_cost(before.accounts))
    return replan(scenario, start, budget=budget, workers=workers)


def _figures(result: Replanned) -> Row:
    return {
        "feasible": result.feasible,
        "visits": sum(len(route.stops) for route in result.start.plan.routes),
        "change_cost": result.start.change_cost,
        "changes": len(result.changes),
        "cost": round(result.cost, 2),
        "seconds": round(result.seconds, 1),
    }


def extra_orders(before: Result, seed: int, budget: Budget, workers: int | None = None) -> Row:
    """Two stores order a day's demand more, each on a day on which no truck was to call."""
    scenario, chance = before.scenario, np.random.default_rng(seed)
    visited = {(route.day, stop.site) for route in before.plan.routes for stop in route.stops}
    orders = []
    for store in chance.choice(scenario.active("store"), 2, replace=False).tolist():
        site = scenario.sites[store].id
        days = [day for day in range(1, scenario.days + 1) if (day, site) not in visited]
        orders.append(Tally(int(chance.choice(days or [1])), site, "", round(scenario.mean_demand[store])))
    return _figures(_repaired(later.written_out(scenario, orders), before, budget, workers))


def truck_out(before: Result, budget: Budget, workers: int | None = None) -> Row:
    """The day with the most routes, after the first, loses one of its trucks.

    A route is kept if all its stops stay on it. The same day is also planned afresh, with no cost for a change.
    """
    plan, days = before.plan, [route.day for route in before.plan.routes if route.day > 1]
    day = max(days, key=days.count)
    vehicle = next(route.vehicle for route in plan.routes if route.day == day)
    uncounted = tuple(replace(each, count=np.inf) for each in before.scenario.fleet)
    short = repairs.with_trucks_out(replace(before.scenario, vehicles=uncounted), plan, [(day, vehicle)])
    result = _repaired(short, before, budget, workers)
    touched = {change.old.route for change in result.changes if change.old and change.old.day == day}
    afresh = Replanned.of(_planned(short, budget, workers), result.start)
    return _figures(result) | {
        "other_routes": days.count(day) - 1,
        "other_routes_kept": days.count(day) - len(touched),
        "changes_afresh": len(afresh.changes),
        "cost_afresh": round(afresh.cost, 2),
    }


def forty_stores(seed: int) -> Scenario:
    """With trucks so small that a day has several routes."""
    scenario = region(40, 7, seed)
    return replace(scenario, vehicles=(replace(scenario.vehicles[0], capacity=400),))


def repairing(quick: bool) -> Iterator[Row]:
    for seed in range(1 if quick else 5):
        before = _planned(forty_stores(seed), Budget(2 if quick else 5), None)
        case: Row = {"draw": seed, "cost_before": round(before.cost, 2)}
        yield case | {"event": "two orders"} | extra_orders(before, seed, Budget(3))
        yield case | {"event": "truck out"} | truck_out(before, Budget(3))


SUITES = {"rolling": rolling, "repairs": repairing}
