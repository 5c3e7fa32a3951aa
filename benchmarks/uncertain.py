"""Planning for uncertain demand on the flagship sample, against safety stock and the daily top-up."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

import engine
from benchmarks.harness import Row, gap
from engine.delivery.model.shelf import Stock
from engine.scenario import Scenario, apply_overrides
from engine.solving import Budget, Result
from engine.solving.draws import gamma_demand
from engine.studies import cost_plan, run_study
from engine.whatif.stress import stress_test

_TARGET, _TRIALS, _MOST_DEVIATIONS = 0.99, 7, 8.0
_RUNS, _FRESH_SEED, _ROUNDS = 4_000, 2_718, 4


def safety_stock_plan(scenario: Scenario, target: float, seconds: float) -> Result:
    """Fixed quantities for one product, planned for the mean demand, and costed on `scenario`.

    Each store's minimum stock is the same number of its daily deviations, as far as its storage allows. Doubling
    and halving finds the least number that reaches the fill rate `target`. Each trial is a search of `seconds`.
    """
    certain, goods = apply_overrides(scenario, {"uncertain_demand": "no"}), scenario.goods
    daily = np.sqrt((goods.demand_sd[0] ** 2).mean(axis=-1))
    spare = np.minimum(goods.storage_capacity[0], goods.storage_room) - goods.demand[0].max(axis=-1)
    best = stress_test(engine.solve("delivery", certain, time_limit=seconds), spread=0)
    aim = min(target + 3 * best.fill_rates.std() / math.sqrt(len(best.profit)), (1 + target) / 2)
    low, high = 0.0, 0.0 if best.fill_rate >= aim else math.inf
    for _ in range(_TRIALS):
        if high - low < 0.15 or low >= _MOST_DEVIATIONS:
            break
        deviations = (low + high) / 2 if high < math.inf else max(2 * low, 1.0)
        least = np.maximum(np.minimum(deviations * daily, spare), goods.min_stock[0])
        least = least.round(0 if scenario.whole_units else 3).tolist()
        sites = tuple(
            replace(site, min_stock=units) for site, units in zip(certain.sites, least, strict=True)
        )
        raised = replace(certain, sites=sites, settings=replace(certain.settings, lost_sales=False))
        found = run_study("delivery", raised, budget=Budget(seconds), starts={None: best.planned.plan})[None]
        tried = stress_test(cost_plan("delivery", certain, found.plan), spread=0)
        low, high = (low, deviations) if tried.fill_rate >= aim else (deviations, high)
        is_usable = tried.planned.feasible or not best.planned.feasible
        if is_usable and (tried.fill_rate >= aim or tried.fill_rate > best.fill_rate):
            best = tried
    return cost_plan("delivery", scenario, best.planned.plan)


def _plans(scenario: Scenario, seconds: float) -> Iterator[tuple[str, Result]]:
    yield "auto", engine.solve("delivery", scenario, time_limit=seconds)
    aimed = apply_overrides(scenario, {"fill_rate_target": _TARGET})
    yield f"auto, {_TARGET:.0%} target", engine.solve("delivery", aimed, time_limit=seconds)
    yield f"{_TARGET:.0%} safety stock", safety_stock_plan(scenario, _TARGET, seconds)
    yield "daily", engine.solve("delivery", scenario, method="daily", time_limit=seconds)


def _on_fresh_draws(result: Result, runs: int) -> Row:
    """`carried_over` is the credit for the stock that the plan leaves, which no profit holds."""
    fresh, expected = stress_test(result, runs=runs, seed=_FRESH_SEED, spread=0), result.accounts.expected
    figures = _against(expected.profit, fresh.profit.mean(), fresh.profit.std() / math.sqrt(runs))
    return figures | {
        "fill_rate": round(fresh.fill_rate, 4),
        "units_wasted": round(fresh.waste.mean(), 1),
        "carried_over": round(result.accounts.carried_over, 2),
        "feasible": result.feasible,
    }


def _against(stated: float, earned: float, error: float) -> Row:
    return {
        "stated_profit": round(stated, 2),
        "earned": round(earned, 2),
        "standard_error": round(error, 2),
        "gap": gap(earned, stated),
    }


def _from_empty_shelves(result: Result, runs: int) -> Iterator[Row]:
    """A cycle's last round: at mean demand against its `profit`, and on fresh draws against `expected.profit`."""
    scenario, accounts = result.scenario, result.accounts
    mean, deviation = (np.tile(each, _ROUNDS) for each in (scenario.goods.demand, scenario.goods.demand_sd))
    drawn = gamma_demand(np.random.default_rng(_FRESH_SEED), mean, deviation, runs)
    for name, demand, stated in (
        ("mean demand", mean[None], result.profit),
        ("fresh draws", drawn, accounts.expected.profit),
    ):
        lived = replace(accounts, opening=Stock.empty(scenario)).under(demand)
        profit = lived.revenue.sum(axis=(1, 2)) - sum(lived.costs.values())
        figures = _against(stated, profit.mean(), profit.std() / math.sqrt(len(profit)))
        yield {"test": f"round {_ROUNDS} from empty shelves, {name}"} | figures


def uncertain(quick: bool) -> Iterator[Row]:
    """All plans of one ending meet the same draws. Under `repeat`, none can live on the stock that it opens with."""
    flagship, runs = engine.load("grocer"), 200 if quick else _RUNS
    for ending in dict.fromkeys((flagship.settings.ending, "repeat")):
        scenario = apply_overrides(flagship, {"uncertain_demand": "yes", "ending": ending})
        for name, result in _plans(scenario, 0.5 if quick else 10):
            about = {"ending": ending, "plan": name}
            yield about | {"test": "fresh draws"} | _on_fresh_draws(result, runs)
            if (ending, name) == ("repeat", "auto"):
                yield from (about | row for row in _from_empty_shelves(result, runs // 2))


SUITES = {"uncertain": uncertain}
