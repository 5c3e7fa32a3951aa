"""Sweeps, fleets, stress tests and locks, with uncertain demand and with products."""

from dataclasses import replace

import pytest

from dashboard.headlines import fleet as fleet_words
from dashboard.headlines import what_if as words
from dashboard.text import money
from engine.delivery.analyses import overrule
from engine.delivery.methods.held_loads import with_held_loads
from engine.delivery.model.plan import Locks, Plan
from engine.scenario import Vehicle, apply_overrides
from engine.service.expected import gain
from engine.solving import Budget, Found, Run, Watch
from engine.studies import cost_plan
from engine.whatif.fleet_search import advise_fleet
from engine.whatif.fleets import with_fleet
from engine.whatif.points import Point
from engine.whatif.stress import stress_test
from engine.whatif.sweep import sweep_rows
from engine.whatif.tornado import swings
from tests.delivery.cases import line, plan_of
from tests.delivery.product_cases import loads_plan, shop
from tests.service.test_shelf_pages import SHOP, VARYING, topped


def test_a_sweep_keeps_its_profit_column_and_is_judged_by_the_expected_one():
    changes = [{}, {"store.demand_sd": "-50%"}, {"store.demand_sd": "+50%"}]
    results = [topped(18, 9, apply_overrides(VARYING, each)) for each in changes]
    points = [Point(n, changes[n], None).costed(r.plan, r.accounts) for n, r in enumerate(results)]
    expected = [each.accounts.expected.profit for each in results]
    header, row, _ = sweep_rows(points[1:])
    assert (row[header.index("profit")], row[header.index("expected_profit")]) == (
        results[1].profit,
        expected[1],
    )
    assert f"-50%: it is expected to earn {money(VARYING, expected[1])}" in words.sweep(
        points[1:], VARYING, priced=True
    )
    assert swings(points)[0].width == pytest.approx(expected[1] - expected[2])


def test_the_fewest_trucks_still_serve_uncertain_demand_and_have_expected_figures():
    scenario = line(
        [[8]] * 2, store={"demand_sd": 2}, price=9, unit_cost=3, shelf_life=1, uncertain_demand=True
    )
    scenario = replace(scenario, vehicles=(Vehicle("van", capacity=12, cost_per_distance=0.1),))
    advice = advise_fleet(scenario, "daily", Budget(iterations=30), watch=Watch())
    costed = advice.tried[advice.best]
    expected = cost_plan("delivery", with_fleet(scenario, advice.best), costed.plan).accounts.expected
    assert advice.best == (2,)
    assert (costed.profit, costed.fill_rate) == pytest.approx((expected.profit, expected.fill_rate))
    assert money(scenario, expected.profit_low) in fleet_words.headline(advice, None).more[1]


def test_a_stress_test_of_one_product_varies_and_counts_that_one_alone():
    planned = topped(18, 9)
    tested, expected = stress_test(planned, runs=20_000, product=0), planned.accounts.expected
    assert tested.fill_rate == pytest.approx(expected.fill_rates[0], abs=0.003)
    assert tested.waste.mean() == pytest.approx(expected.wasted[0], rel=0.02)
    other, both = (stress_test(planned, runs=20_000, product=product).profit.var() for product in (1, None))
    assert tested.profit.var() + other == pytest.approx(both, rel=0.05)


def test_two_plans_that_leave_the_same_stock_differ_by_their_own_days():
    scenario = line([[10, 10, 10]], store={"initial_stock": 10}, ending="continue")
    once = cost_plan("delivery", scenario, plan_of((2, {"A": 20})))
    twice = cost_plan("delivery", scenario, plan_of((2, {"A": 10}), (3, {"A": 10})))
    assert gain(once, twice) == pytest.approx(once.profit - twice.profit)


def visit(rolls, milk):
    return loads_plan((1, {"A": {"rolls": rolls, "milk": milk}}))


def test_locking_each_product_locks_the_visit_and_a_lock_follows_its_stop():
    plan = visit(12, 5)
    stop = plan.routes[0].stops[0]
    one = overrule.toggle_load(SHOP, Locks(), 1, stop, "milk")
    assert [overrule.is_locked(one, 1, stop, each) for each in ("milk", "rolls", None)] == [
        True,
        False,
        False,
    ]
    assert Locks.from_options(one.as_options()) == one
    assert (
        overrule.toggle_load(SHOP, one, 1, stop, "rolls")
        == overrule.toggle_visit(one, 1, stop)
        == Locks(((1, stop),))
    )
    assert not overrule.toggle_load(SHOP, one, 1, stop, "milk")
    assert overrule.with_stop_moved(SHOP, (plan, one), 0, 0, 2, None)[1].held(2, "A") == ["milk"]


@pytest.mark.parametrize(("capacity", "rolls"), [(40, 12), (14, 6)])
def test_a_locked_product_stays_and_the_others_change_if_they_fit(capacity, rolls):
    scenario = shop({"rolls": 12, "milk": 5}, days=1, truck={"capacity": capacity}, lost_sales=True)
    locks = overrule.toggle_load(scenario, Locks(), 1, visit(6, 10).routes[0].stops[0], "milk")

    def search(_, run):
        """The best plan, but for a visit that is locked."""
        route, locked = visit(12, 5).routes[0], Locks.from_options(run.options).visits
        return Found(Plan((replace(route, stops=(locked[0][1],)) if locked else route,)))

    plan = with_held_loads(search, scenario, Run(Budget(iterations=9), options=locks.as_options())).plan
    assert {load.product: load.quantity for load in plan.routes[0].stops[0].loads} == {
        "milk": 10,
        "rolls": rolls,
    }
