"""Back-tests on a real bakery chain's sales, against the planner's rule and against that rule tuned in hindsight."""

import datetime as dt
import os
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import numpy as np

import engine
from benchmarks.forecast import REAL
from benchmarks.harness import Row, gap
from engine.backtest.period import Period
from engine.backtest.result import Backtest
from engine.backtest.running import run_backtests
from engine.backtest.sides import Rule
from engine.delivery.model.accounts import TRANSPORT_LINES
from engine.delivery.model.packs import packs_up
from engine.delivery.model.shelf import Shelf, Stock
from engine.delivery.model.stock import shelf_money
from engine.forecast.history import Sales
from engine.forecast.learners import usual_sales
from engine.kernels.cache import cache_folder
from engine.scenario import Scenario
from engine.solving import Budget, Watch
from engine.studies import warm_up

FIRSTS = dt.date(2018, 5, 7), dt.date(2018, 10, 1), dt.date(2018, 11, 5)
"""Whatever was tuned was tuned on 2017."""
CAKES = "109"
_MARGINS = np.arange(-30, 201, 5) / 100


def alone(scenario: Scenario, product: str) -> Scenario:
    """As if the chain sold nothing else, so that the forecast too has only these sales."""
    sales = scenario.sales
    assert sales is not None
    rows = [at for at, (_, own) in enumerate(sales.series) if own == product]
    series, drivers = (
        tuple(sales.series[at] for at in rows),
        {n: grid[rows] for n, grid in sales.drivers.items()},
    )
    return replace(
        scenario,
        products=tuple(each for each in scenario.products if each.id == product),
        sales=Sales(sales.start, series, sales.quantity[rows], sales.out_of_stock[rows], drivers),
    )


def best_in_hindsight(test: Backtest) -> Rule:
    """The margins under which the shelves earn most, less what more room on the vans cost the rule on these days."""
    period, scenario, goods = test.period, test.scenario, test.scenario.goods
    morning, known = period.morning(0, None), map(period.sales.before, test.dates)
    usual = [
        np.nan_to_num(period.table(morning, k, k.series, usual_sales(k, range(1))))[..., 0] for k in known
    ]
    shelf = Shelf(scenario, Stock.given(scenario), test.days, (len(_MARGINS),))
    for day, mean in enumerate(usual):
        lack = np.maximum(mean * (1 + _MARGINS[:, None, None]) - shelf.units, 0.0)
        shelf.live(packs_up(lack, goods.pack[:, None]), goods.demand[..., day])
    shelves = shelf.record(goods.demand)
    revenue, costs = shelf_money(scenario, shelves)
    room = goods.size * shelves.delivered.sum(axis=(2, 3))
    earned = (revenue - sum(costs.values())).sum(axis=2) - _cost_of_room(test) * room
    classes = goods.shelf_life == 1, goods.shelf_life > 1
    best = (_MARGINS[earned[:, own].sum(axis=1).argmax()] if own.any() else 0.0 for own in classes)
    return Rule(*map(float, best))


def _cost_of_room(test: Backtest) -> float:
    """The slope of a day's transport cost on the room that was moved, over the days on which most shops were served."""
    accounts, costs, stops = test.rule.accounts, np.zeros(test.days), np.zeros(test.days)
    for _, trip in accounts.trips:
        costs[trip.route.day - 1] += sum(trip.costs.get(line, 0.0) for line in TRANSPORT_LINES)
        stops[trip.route.day - 1] += len(trip.route.stops)
    room, full = (
        test.scenario.goods.size @ accounts.by_product.delivered.sum(axis=1),
        stops >= 0.9 * stops.max(),
    )
    return max(float(np.polyfit(room[full], costs[full], 1)[0]), 0.0) if full.sum() > 2 else 0.0


def figures(test: Backtest) -> Row:
    """The tuned rule is the better of the test's rules, so it is never behind the usual one."""
    plan, rule = test.plan, test.rule
    margins, tuned = max(test.rules.items(), key=lambda each: each[1].profit)
    return {
        "from": test.period.first,
        "feasible": all(result.feasible for result in test.sides.values()),
        "profit": round(plan.profit),
        "rule_profit": round(rule.profit),
        "gain": gap(plan.profit, rule.profit),
        "tuned_margins": f"{margins.one_day:.0%} {margins.longer:.0%}",
        "tuned_profit": round(tuned.profit),
        "gain_on_tuned": gap(plan.profit, tuned.profit),
        "promise_over_outcome": gap(test.promised_profit, plan.profit),
        "fill_rate": round(plan.accounts.fill_rate, 4),
        "rule_fill_rate": round(rule.accounts.fill_rate, 4),
        "wasted": round(plan.accounts.shelves.wasted.sum()),
        "rule_wasted": round(rule.accounts.shelves.wasted.sum()),
    }


def backtest(quick: bool) -> Iterator[Row]:
    """The first period runs alone and is timed, with no forecast cached. The others then share the cores."""
    if not REAL.is_dir():
        print(f"Skipped: no real sales in {REAL}.", file=sys.stderr)
        return
    warm_up("delivery", "goods")
    bakery = engine.load(REAL / "bakery_chain")
    cases = {"all products": bakery, "cakes alone": alone(bakery, CAKES)}
    firsts, days, budget = (FIRSTS[:1], 5, Budget(0.5)) if quick else (FIRSTS, 28, Budget(2.0))
    named = [(case, Period(scenario, first, days)) for case, scenario in cases.items() for first in firsts]
    periods, compiled = (
        [period for _, period in named],
        cache_folder(Path(engine.__file__).parent / "delivery/methods"),
    )
    with tempfile.TemporaryDirectory() as folder:
        kept = {"NUMBA_CACHE_DIR": str(compiled.parent)} if compiled else {}

        def run(rules: list[list[Rule]]) -> list[Backtest]:
            with patch.dict(os.environ, kept, XDG_CACHE_HOME=folder):
                tests = run_backtests(
                    periods[: len(rules)], rules, budget, watch=Watch(), journal=Path(folder)
                )
            return list(filter(None, tests))

        began = time.perf_counter()
        run([[Rule()]])
        seconds: list[float | None] = [round(time.perf_counter() - began, 1), *[None] * (len(periods) - 1)]
        tests = run([[Rule(), best_in_hindsight(test)] for test in run([[Rule()]] * len(periods))])
    for (case, _), test, spent in zip(named, tests, seconds, strict=True):
        yield {"case": case, **figures(test), "wall_seconds": spent}


SUITES = {"backtest": backtest}
