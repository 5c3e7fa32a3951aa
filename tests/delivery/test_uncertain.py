"""The top-up rule, and what a plan is expected to earn."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import engine
from engine.delivery.analyses import overrule
from engine.delivery.model.cargo import tally
from engine.delivery.model.ledger import books, ledger, rank
from engine.delivery.model.lots import stock_after
from engine.delivery.model.plan import Load, Locks, Plan
from engine.delivery.model.policy import at_mean
from engine.delivery.model.production import with_production
from engine.delivery.model.replay import against_sales
from engine.scenario import InputError, Lot
from engine.solving import Budget, Watch
from engine.solving.draws import gamma_demand
from engine.whatif.safety import plan_safety_stock
from engine.whatif.stress import stress_test
from tests.delivery.cases import line, solved
from tests.delivery.product_cases import MILK, ROLLS, loads_plan, random_products, shop


def by_levels(scenario, *days):
    """A route a day, given as {store: {product: level}}."""
    routes = (
        (day, {site: {product: (0, level) for product, level in own.items()} for site, own in stops.items()})
        for day, stops in enumerate(days, 1)
    )
    return with_production(scenario, at_mean(scenario, loads_plan(*routes).routes))


def quantities(plan):
    return [load.quantity for route in plan.routes for stop in route.stops for load in stop.loads]


def test_a_load_is_its_level_less_last_nights_stock_in_whole_packs():
    scenario = shop({"milk": 4}, products=[replace(MILK, pack=5)], days=3, stock=[Lot("A", "milk", 6, 1)])
    plan = by_levels(scenario, *[{"A": {"milk": 9}}] * 3)
    assert quantities(plan) == [5, 5, 5]
    driven, accounts = against_sales(scenario, plan, np.array([[[0, 0], [1, 0]]], dtype=float))
    assert quantities(driven) == [5, 5, 0]
    assert accounts.by_product.wasted[0, 1].tolist() == [5, 0, 1]
    assert stock_after(accounts, 2) == [Lot("A", "milk", 5, 2), Lot("A", "milk", 5, 1)]


@pytest.mark.parametrize(
    "limit", [{"truck": {"capacity": 13}}, {"store": {"storage_capacity": 13}}, {"truck": {"max_weight": 46}}]
)
def test_what_does_not_fit_is_cut_where_it_earns_least(limit):
    """Milk earns twice as much a unit, and takes the same room as two rolls but more weight than that."""
    scenario = shop({"rolls": 12, "milk": 10}, products=[replace(ROLLS, price=1.2), MILK], days=1, **limit)
    assert quantities(by_levels(scenario, {"A": {"rolls": 12, "milk": 10}})) == [6, 10]


def test_a_cut_takes_the_safety_stock_of_all_stores_first():
    scenario = shop(
        {"milk": 20}, products=[MILK], stores=3, days=1, listing={"demand_sd": 5}, truck={"capacity": 66}
    )
    assert quantities(by_levels(scenario, {"A": {"milk": 30}, "B": {"milk": 21}, "C": {"milk": 30}})) in (
        [22, 21, 23],
        [23, 21, 22],
    )


def test_a_depot_makes_what_a_busy_day_needs_as_far_as_it_can():
    scenario = line([[10, 10, 10]], depot={"daily_capacity": 15}, uncertain_demand=True)
    plan = by_levels(scenario, *[{"A": {"": 15}}] * 3)
    driven, accounts = against_sales(scenario, plan, np.array([[[0, 0], [3, 40]]], dtype=float))
    assert quantities(plan) == [15, 10, 10]
    assert quantities(driven) == accounts.produced[0].tolist() == [15, 3, 15]


@pytest.mark.parametrize("seed", range(16))
def test_the_rule_keeps_every_limit_whatever_is_sold_and_the_folder_audits(seed, tmp_path, monkeypatch):
    monkeypatch.setattr("engine.delivery.model.expected._CELLS", 20_000)
    monkeypatch.setattr("engine.delivery.methods.levels._CELLS", 5_000)
    ending = ("free", "empty", "continue", "repeat")[seed % 4]
    scenario = random_products(seed, stores=4, days=3, spread=0.5, ending=ending)
    result = solved(scenario, "daily", 20)
    allowed = {violation.rule for violation in result.violations}
    assert allowed <= {"min_stock", "depot_stock"} | ({"ending"} if ending == "repeat" else set())
    assert at_mean(scenario, result.plan.routes) == list(result.plan.routes)
    demands = gamma_demand(np.random.default_rng(seed), scenario.goods.demand, scenario.goods.demand_sd, 4)
    runs = result.accounts.under(demands)
    for run, demand in enumerate(demands):
        driven, accounts = against_sales(scenario, result.plan, demand)
        assert {v.rule for v in accounts.violations} <= allowed | {"min_stock", "ending"}
        assert tally(scenario, driven.routes)[0] == pytest.approx(runs.shelves.delivered[run])
        lines = {line: amounts[run] for line, amounts in runs.costs.items()}
        assert lines == pytest.approx(accounts.costs | {"production": result.costs["production"]})
    if seed < 4:
        engine.write(result, tmp_path)
        audited = engine.audit("delivery", scenario, tmp_path)
        assert (audited.plan, audited.notes) == (result.plan, ())
        assert audited.summary()["expected"] == result.summary()["expected"]


NEWSSTAND = line(
    [[100]], store={"demand_sd": 30}, price=5, unit_cost=1.5, shelf_life=1, uncertain_demand=True
)
GAMMA = stats.gamma((100 / 30) ** 2, scale=9)


def test_one_day_goods_get_the_newsvendors_quantity_and_its_figures():
    result = solved(NEWSSTAND, "daily", 5)
    (level,), expected = quantities(result.plan), result.accounts.expected
    assert level == pytest.approx(GAMMA.ppf(0.7), abs=0.6)
    sold = GAMMA.expect(lambda demand: demand, ub=level) + level * GAMMA.sf(level)
    assert expected.profit == pytest.approx(5 * sold - 1.5 * level - 20, rel=0.005)
    assert expected.profit_low == pytest.approx(5 * GAMMA.ppf(0.05) - 1.5 * level - 20, rel=0.04)
    assert expected.profit_high == pytest.approx(3.5 * level - 20)
    assert (expected.fill_rate, expected.units_wasted) == pytest.approx((sold / 100, level - sold), rel=0.02)
    assert expected.risk[1, 0] == pytest.approx(GAMMA.sf(level), abs=0.01)
    assert result.profit == 500 - 1.5 * level - 20


def test_the_band_holds_nine_nights_in_ten():
    keeping = replace(NEWSSTAND, settings=replace(NEWSSTAND.settings, shelf_life=5))
    expected = ledger(keeping, by_levels(keeping, {"A": {"": 200}})).expected
    band = expected.stock_low[0, 1, 0], expected.stock_high[0, 1, 0]
    assert band == pytest.approx(200 - GAMMA.ppf([0.95, 0.05]), abs=1)


def test_a_lost_sale_is_a_cost_and_plans_rank_by_expected_profit():
    lean, safe, short = (
        ledger(NEWSSTAND, by_levels(NEWSSTAND, {"A": {"": level}})) for level in (100, 113, 50)
    )
    assert short.feasible
    assert lean.profit > safe.profit
    assert rank(safe) < rank(lean)


def test_expected_figures_wait_until_they_are_asked_for():
    accounts = ledger(NEWSSTAND, Plan())
    assert "expected" not in vars(accounts)
    assert set(accounts.figures()["expected"]) >= {
        "profit",
        "profit_low",
        "profit_high",
        "fill_rate",
        "units_wasted",
    }
    assert "expected" not in books(line([[5]]), Plan()).figures()


@pytest.mark.parametrize("life", [1, 3])
def test_without_prices_the_fill_rate_reaches_98_percent_or_is_said_to_miss(life):
    scenario = line(
        [[40] * 4] * 2, store={"demand_sd": 15, "holding_cost": 1}, shelf_life=life, uncertain_demand=True
    )
    result = solved(scenario, "daily", 5)
    assert result.feasible
    assert 0.98 <= stress_test(result, runs=4000).fill_rate < 0.99
    small = replace(scenario, sites=[replace(site, storage_capacity=42) for site in scenario.sites])
    (violation,) = solved(small, "daily", 5).violations
    assert "misses the target of 98%" in violation.message


def test_each_product_must_reach_the_target():
    scenario = shop(
        {"rolls": 30, "milk": 20}, listing={"demand_sd": 8}, uncertain_demand=True, fill_rate_target=0.95
    )
    (violation,) = ledger(scenario, by_levels(scenario, *[{"A": {"rolls": 30, "milk": 60}}] * 2)).violations
    assert "The expected fill rate of Rolls is" in violation.message
    assert solved(scenario, "daily", 5).accounts.expected.fill_rates.min() >= 0.95


@pytest.mark.parametrize("ending", ["free", "repeat"])
def test_fresh_draws_agree_and_a_stress_test_follows_the_levels(ending):
    scenario = shop(
        {"rolls": 60, "milk": 40},
        stores=3,
        days=5,
        listing={"demand_sd": 14},
        uncertain_demand=True,
        ending=ending,
    )
    result = solved(scenario, "daily", 20)
    fresh, expected = stress_test(result, runs=3000, seed=5), result.accounts.expected
    assert fresh.profit.mean() == pytest.approx(expected.profit, rel=0.005)
    assert fresh.fill_rate == pytest.approx(expected.fill_rate, abs=0.003)
    certain = replace(scenario, settings=replace(scenario.settings, uncertain_demand=False))
    assert expected.profit > 1.01 * ledger(scenario, solved(certain, "daily", 20).plan).expected.profit


def test_a_quantity_that_is_set_loses_its_level_and_later_loads_follow():
    scenario = line([[10, 10]], uncertain_demand=True)
    before = by_levels(scenario, *[{"A": {"": 15}}] * 2), Locks()
    plan = overrule.with_quantity(scenario, before, 0, 0, 18)[0]
    assert [route.stops[0].loads for route in plan.routes] == [(), (Load("", 7, 15),)]
    assert quantities(overrule.with_level(scenario, before, 0, 0, 12)[0]) == [12, 13]


@pytest.mark.parametrize("method", ["genetic", "tabu", "exact"])
def test_a_method_for_known_demand_says_so(method):
    with pytest.raises(InputError, match="cannot plan with 'Uncertain demand'"):
        solved(NEWSSTAND, method)


def test_safety_stock_is_planned_for_products_and_for_shelves_that_were_to_end_empty():
    scenario = shop({"rolls": 30, "milk": 20}, products=[replace(ROLLS, shelf_life=4), MILK], ending="empty")
    stress = stress_test(solved(scenario, "daily", 5), runs=200)
    safety = plan_safety_stock(stress, 0.98, budget=Budget(iterations=200), watch=Watch())
    assert safety.reached
    assert safety.after.planned.feasible
    assert (safety.after.planned.accounts.expected.fill_rates >= 0.98).all()
