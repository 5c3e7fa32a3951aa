import pytest
from scipy import stats

from engine import load
from engine.solving import Budget, Watch
from engine.studies import cost_plan
from engine.whatif.safety import plan_safety_stock
from engine.whatif.stress import stress_test
from tests.delivery.cases import line, plan_of, solved


def test_with_no_spread_every_run_is_the_plan():
    planned = solved(load("supermarkets_small"), iterations=200)
    tested = stress_test(planned, runs=5, spread=0)
    assert tested.profit == pytest.approx([planned.profit] * 5)
    assert (tested.cost_ratio, tested.fill_rate) == pytest.approx((1, planned.accounts.fill_rate))


def test_one_day_agrees_with_the_newsvendor_formula():
    scenario = line([[100], [100]], store={"demand_sd": 30}, price=1, shelf_life=1)
    tested = stress_test(cost_plan("delivery", scenario, plan_of((1, {"A": 150, "B": 110}))), runs=40_000)
    demand = stats.gamma((100 / 30) ** 2, scale=9)
    lost = demand.expect(lambda units: units - 110, lb=110)
    worst = tested.stores.iloc[0]
    assert worst["site"] == "B"
    assert (worst["lost"], worst["wasted"], worst["chance_of_shortage"]) == pytest.approx(
        (lost, 10 + lost, demand.sf(110)), rel=0.03
    )


def test_the_same_seed_gives_the_same_runs():
    planned = solved(load("bakery"), "direct")
    first, again, other = (stress_test(planned, runs=9, seed=seed).cost.tolist() for seed in (1, 1, 2))
    assert first == again != other


def test_safety_stock_reaches_the_fill_rate_on_fresh_draws_at_a_price():
    tested = stress_test(solved(load("bakery")), runs=500)
    safety = plan_safety_stock(tested, 0.99, budget=Budget(iterations=2000), watch=Watch())
    assert safety.after.seed != tested.seed
    assert safety.before.fill_rate < 0.99 <= safety.after.fill_rate
    assert safety.after.planned.feasible
    assert safety.price > 0
