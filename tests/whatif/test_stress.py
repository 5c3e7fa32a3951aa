import pytest
from scipy import stats

from engine import load
from engine.scenario import apply_overrides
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


@pytest.mark.parametrize("target", [0.95, 0.999])
def test_the_kept_scenario_differs_only_in_minimum_stock_and_the_plan_keeps_its_rules(target):
    scenario = load("supermarkets_small")
    tested = stress_test(solved(scenario), runs=200)
    safety = plan_safety_stock(tested, target, budget=Budget(iterations=2000), watch=Watch())
    assert safety.after.fill_rate > safety.before.fill_rate
    assert apply_overrides(safety.scenario, {"store.min_stock": 0, "ending": "empty"}) == scenario
    assert "no longer ends with empty shelves" in safety.verdict
    assert cost_plan("delivery", safety.scenario, safety.after.planned.plan).violations == ()


def test_a_stopped_search_is_told_from_a_target_out_of_reach():
    class Impatient(Watch):
        def stopped(self):
            return True

    tested = stress_test(solved(line([[50, 50]], store={"storage_capacity": 50}), "direct"), runs=200)
    stopped, finished = (
        plan_safety_stock(tested, 0.99, budget=Budget(iterations=100), watch=watch)
        for watch in (Impatient(), Watch())
    )
    assert [(each.reached, each.stopped, each.exhausted) for each in (stopped, finished)] == [
        (False, True, False),
        (False, False, True),
    ]
    assert "was stopped" in stopped.verdict
    assert "storage" not in stopped.verdict
    assert finished.verdict.startswith("No safety stock was added")
