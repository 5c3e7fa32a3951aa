"""`auto` with several products, the four endings, uncertain demand, and a plan to repair."""

import random
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from benchmarks.recipes import region, split_in_three
from engine import load
from engine.delivery.analyses import overrule
from engine.delivery.methods.auto.encode import Encoding
from engine.delivery.methods.auto.goods.encode import GoodsEncoding
from engine.delivery.methods.auto.goods.gamma import shortage
from engine.delivery.methods.variants import variant_of
from engine.delivery.model.plan import Locks
from engine.kernels.compiled import compiled
from engine.scenario import Product, apply_overrides
from engine.whatif.stress import stress_test
from tests.delivery.cases import annealed, every_input, line, random_scenario, solved
from tests.delivery.product_cases import random_products, shop, unlike_products

ENDINGS = ("free", "empty", "repeat")


@pytest.mark.parametrize("seed", range(60))
def test_the_searchs_running_cost_is_the_ledgers(seed):
    scenario = random_products(seed, 6, 5) if seed % 4 else random_scenario(seed, 6, 5)
    scenario = apply_overrides(scenario, {"ending": ENDINGS[seed % 3]})
    searcher, accounts, gained = annealed(GoodsEncoding(scenario, Locks()), seed)
    assert (searcher.best_is_feasible(), gained) == (accounts.feasible, pytest.approx(0, abs=1e-4))
    assert "packs" not in {violation.rule for violation in accounts.violations}


@pytest.mark.parametrize("seed", range(15))
def test_so_is_that_for_one_product_that_must_end_empty(seed):
    scenario = apply_overrides(random_scenario(seed, 6, 5), {"ending": "empty"})
    searcher, accounts, gained = annealed(Encoding(scenario, Locks()), seed)
    assert (searcher.best_is_feasible(), gained) == (accounts.feasible, pytest.approx(0, abs=1e-4))
    assert "ending" not in {violation.rule for violation in accounts.violations}


@pytest.mark.parametrize("seed", range(12))
def test_auto_is_within_a_percent_of_the_proven_optimum(seed):
    scenario = unlike_products(seed, 3, 3) if seed < 3 else random_products(seed, 2, 3, 2, 5)
    found, proven = solved(scenario, iterations=4000), solved(scenario, "exact", 10_000)
    assert found.feasible == proven.feasible
    if proven.optimal:
        assert found.profit >= proven.profit - 0.01 * (proven.cost - proven.costs["goods"])


def test_products_of_equal_cost_reach_the_optimum_of_one(shared):
    result = solved(split_in_three(load(shared / "benchmarks/irp/S_abs1n5_2_H3.dat")))
    assert (result.feasible, result.cost) == (True, pytest.approx(2027.75, rel=0.002))


def test_one_product_with_known_demand_needs_no_second_search():
    plain = line([[5, 5]], shelf_life=2, store={"initial_stock": 3})
    assert not variant_of(plain)
    assert not variant_of(replace(plain, products=(Product("bread"),)))
    assert variant_of(replace(plain, products=(Product("bread", pack=4),)))


@pytest.mark.parametrize("seed", range(18))
def test_locks_keep_their_loads_and_levels(seed):
    scenario, chance = random_products(seed, 5, 4, spread=0.3 * (seed % 2)), random.Random(seed)
    plan, locks = solved(scenario, iterations=100).plan, Locks()
    for route in plan.routes:
        if chance.random() < 0.3:
            locks = overrule.toggle_route(locks, route)
        elif len(route.stops) > 1 and chance.random() < 0.5:
            locks = overrule.toggle_visit(locks, route.day, chance.choice(route.stops))
    changed = apply_overrides(scenario, {"vehicles.fixed_cost": "+200%"})
    again = solved(changed, iterations=500, seed=1, starts={None: plan}, options=locks.as_options()).plan

    def decided(day, stop):
        return (
            day,
            stop.site,
            [load.quantity if load.top_up_to is None else -load.top_up_to for load in stop.loads],
        )

    kept = [[decided(route.day, stop) for stop in route.stops] for route in again.routes]
    assert all([decided(route.day, stop) for stop in route.stops] in kept for route in locks.routes)
    assert all(any(decided(*visit) in stops for stops in kept) for visit in locks.visits)


def test_the_gamma_tail_and_loss_are_scipys():
    call = compiled(lambda mean, variance, stock: shortage(mean, variance, stock))
    for mean, deviation in ((0.4, 1.0), (5, 4), (60, 10), (900, 30)):
        demand = stats.gamma((mean / deviation) ** 2, scale=deviation**2 / mean)
        for stock in demand.ppf([0.05, 0.5, 0.9, 0.999]):
            lost, chance = call(float(mean), float(deviation**2), float(stock))
            assert chance == pytest.approx(demand.sf(stock), abs=1e-4)
            assert lost == pytest.approx(
                demand.expect(lambda units, s=stock: units - s, lb=stock), abs=1e-3 * deviation
            )


@pytest.mark.parametrize(("deviation", "price"), [(20, 3), (60, 1.5), (45, 9)])
def test_goods_that_keep_one_day_get_the_newsvendors_quantity(deviation, price):
    given = {"price": price, "unit_cost": 1, "waste_cost": 0.2, "shelf_life": 1, "uncertain_demand": True}
    scenario = line([[100, 100]], store={"demand_sd": deviation}, truck={"cost_per_distance": 0.1}, **given)
    wanted = stats.gamma((100 / deviation) ** 2, scale=deviation**2 / 100).ppf((price - 1) / (price + 0.2))
    levels = [route.stops[0].loads[0].top_up_to for route in solved(scenario, iterations=50).plan.routes]
    assert levels == pytest.approx([wanted] * 2, rel=0.01)


@pytest.mark.parametrize("seed", range(16))
def test_under_uncertain_demand_auto_keeps_the_rules_and_keeps_up_with_a_daily_top_up(seed):
    scenario = random_products(seed, 6, 5, spread=0.35, ending=(*ENDINGS, "continue")[seed % 4])
    found, daily = solved(scenario, iterations=1500), solved(scenario, "daily", 20)
    assert found.feasible or not daily.feasible
    assert not daily.feasible or found.accounts.merit >= 0.995 * daily.accounts.merit


@pytest.mark.parametrize("seed", range(10))
def test_and_so_it_does_with_the_drivers_day(seed):
    scenario = apply_overrides(every_input(seed, 6, 4, 9), {"uncertain_demand": "yes", "store.demand_sd": 2})
    broken = {violation.rule for violation in solved(scenario, iterations=800).violations}
    assert broken <= {"min_stock", "fill_rate"}


@pytest.mark.parametrize(("price", "target"), [(0, None), (0, 0.9), (20, 0.999)])
def test_a_fill_rate_is_met_on_fresh_draws_without_much_to_spare(price, target):
    scenario = apply_overrides(region(12, 5), {"store.demand_sd": 5, "store.storage_capacity": 400})
    settings = replace(
        scenario.settings, uncertain_demand=True, price=price, unit_cost=0.9 * price, fill_rate_target=target
    )
    result = solved(replace(scenario, settings=settings), iterations=3000)
    fresh, allowed = stress_test(result, runs=4000, seed=7), 1 - (target or 0.98)
    assert result.feasible
    assert 0.4 * allowed <= 1 - fresh.fill_rate <= allowed
    assert fresh.profit.mean() == pytest.approx(result.accounts.expected.profit, rel=0.01)


def test_trucks_keep_room_for_a_busy_day():
    def spare(deviation):
        scenario = shop(
            {"milk": 30},
            stores=6,
            truck={"capacity": 100, "fixed_cost": 1, "cost_per_distance": 0.01},
            days=4,
        )
        listed = [
            replace(row, demand_sd=deviation, storage_capacity=50, price=60) for row in scenario.assortment
        ]
        settings = replace(scenario.settings, uncertain_demand=True, ending="repeat")
        routes = solved(replace(scenario, assortment=listed, settings=settings), iterations=3000).plan.routes
        return 100 - np.mean([route.load for route in routes])

    assert spare(12) > spare(0.5) + 10
