import pytest
from scipy import stats

from engine import load
from engine.files.reading import read_files
from engine.files.tables import tables_of
from engine.files.writing import csv_files
from engine.scenario import apply_overrides
from engine.solving import Budget, Watch
from engine.studies import cost_plan
from engine.whatif.safety import plan_safety_stock, with_target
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
    assert "needs last night's stock counts" in safety.verdict


def test_one_day_goods_get_the_least_safety_stock_that_reaches_the_target():
    scenario = line([[100]], store={"demand_sd": 30}, unit_cost=1, shelf_life=1)
    tested = stress_test(cost_plan("delivery", scenario, plan_of((1, {"A": 100}))), runs=40_000)
    safety = plan_safety_stock(tested, 0.98, budget=Budget(iterations=50), watch=Watch())
    demand = stats.gamma((100 / 30) ** 2, scale=9)
    least = next(n for n in range(130, 160) if demand.expect(lambda units, n=n: units - n, lb=n) <= 2)
    assert safety.reached
    assert least <= 100 + safety.units <= least + 5
    assert (safety.deviations, safety.price) == pytest.approx((safety.units / 30, safety.units))


def test_a_plan_that_reaches_the_target_stays_as_it_is():
    tested = stress_test(solved(load("bakery"), "direct"), runs=50)
    safety = plan_safety_stock(tested, 0.5, budget=Budget(iterations=1), watch=Watch())
    assert safety.after.planned is tested.planned
    assert (safety.reached, safety.units, safety.deviations, safety.price) == (True, 0, 0, 0)


@pytest.mark.parametrize("for_all", [False, True])
@pytest.mark.parametrize("days", [2, 3, 5])
def test_the_planned_scenario_has_the_tests_own_spreads_and_can_be_saved(for_all, days):
    scenario = apply_overrides(line([[10, 0, 30], [40, 50, 60]]), {"site[A].demand_sd": 7, "days": days})
    tested = stress_test(solved(scenario, "direct"), runs=5, spread=0.1, for_all=for_all)
    planned = with_target(tested, 0.9)
    own = [1, 0, 3, 1, 0] if for_all else [7, 0, 7, 7, 0]
    assert planned.goods.demand_sd[0, 1:].tolist() == [own[:days], [4, 5, 6, 4, 5][:days]]
    assert planned.continued(3).demand.tolist() == scenario.continued(3).demand.tolist()
    assert (planned.settings.uncertain_demand, planned.settings.fill_rate_target) == (True, 0.9)
    assert read_files(csv_files(tables_of(planned))).scenario == planned


def test_shelves_that_were_to_end_empty_no_longer_do():
    scenario = apply_overrides(load("supermarkets_small"), {"store.demand_sd": 3})
    tested = stress_test(solved(scenario), runs=200)
    safety = plan_safety_stock(tested, 0.99, budget=Budget(iterations=1000), watch=Watch())
    assert safety.after.fill_rate > safety.before.fill_rate
    changes = {"uncertain_demand": "yes", "fill_rate_target": 0.99, "ending": "free"}
    assert safety.scenario == apply_overrides(scenario, changes)
    assert "no longer ends with empty shelves" in safety.verdict


class Impatient(Watch):
    def stopped(self):
        return True


@pytest.mark.parametrize(
    ("store", "watch", "why"),
    [
        ({"storage_capacity": 50}, Watch, "stores that were full every morning would reach 92.05%"),
        ({"closed_days": (1,)}, Watch, "opening days, supply and trucks. The most sales are lost at A."),
        ({}, Impatient, "was stopped before its end"),
    ],
)
def test_a_missed_target_has_its_reason(store, watch, why):
    tested = stress_test(solved(line([[50, 50]], store=store), "direct"), runs=200)
    safety = plan_safety_stock(tested, 0.99, budget=Budget(iterations=100), watch=watch())
    assert (safety.reached, safety.stopped, safety.exhausted) == (False, watch is Impatient, watch is Watch)
    assert why in safety.verdict
