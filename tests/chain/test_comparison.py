import json

import pytest

from engine.chain.analyses.price_search import price_curve
from engine.scenario import apply_overrides
from engine.solving import Budget
from engine.studies import compare_modes
from tests.chain.cases import farm, pair, solve
from tests.chain.test_search import long_cycles


@pytest.fixture(scope="module")
def results():
    return solve(farm(), iterations=300)


def test_the_verdict_and_the_lines_that_lead_to_it(results):
    comparison = json.loads(json.dumps(compare_modes(results)))
    assert comparison["verdict"] == "An owned chain earns 2,049 (19.8%) more a day than a franchise."
    assert sum(comparison["changes"].values()) == pytest.approx(comparison["gain"])


def test_the_payments_leave_no_store_worse_off_and_the_rest_is_the_gain(results):
    comparison = compare_modes(results)
    after = [
        store["regular_profit"] + store["payment"] - store["franchise_profit"]
        for store in comparison["stores"]
    ]
    assert min(after) == pytest.approx(0, abs=1e-9)
    assert all(
        store["payment"] == 0 for store, gain in zip(comparison["stores"], after, strict=True) if gain > 1e-9
    )
    assert sum(after) == pytest.approx(comparison["gain_with_stores"])
    assert comparison["gain_with_stores"] + comparison["gain_with_distributor"] == pytest.approx(
        2048.98, abs=0.01
    )


@pytest.mark.parametrize(
    ("scenario", "better", "words"),
    [
        (pair(owned_order_cost=60), "franchise", "A franchise earns"),
        (pair(max_cycle=1, currency="€"), None, "Both modes earn the same: €"),
        (pair(wholesale_price=9.9), "regular", "Only an owned chain keeps every rule"),
        (pair(truck={"capacity": 12, "count": 1}, oddment_limit=0), None, "Neither mode"),
    ],
)
def test_other_verdicts(scenario, better, words):
    comparison = compare_modes(solve(scenario))
    assert comparison["better"] == better
    assert comparison["verdict"].startswith(words)


def test_the_price_curve_agrees_with_a_search_at_each_price(results):
    curve = price_curve(farm(), results["franchise"].plan, budget=Budget(iterations=30))
    assert curve.at(7.5).chain_profit == pytest.approx(results["franchise"].profit)
    for price in (4.0, 7.49, 8.4, 9.5):
        point, solved = (
            curve.at(price),
            solve(apply_overrides(farm(), {"wholesale_price": price}), "franchise"),
        )
        assert point.stores_profit == pytest.approx(solved.accounts.stores_profit)
        assert point.chain_profit == pytest.approx(solved.profit, rel=0.002)
        assert (point.feasible, point.stores_losing) == (solved.feasible, len(solved.violations))
    stopped = [change.price for change in curve.changes if change.orders is None]
    assert [sum(price < point.price for price in stopped) for point in curve.points] == [
        point.stores_losing for point in curve.points
    ]


def test_prices_whose_calendar_is_too_long_keep_the_stores_profit_and_say_why():
    scenario = apply_overrides(long_cycles([19, 23, 29]), {"spoilage_rate": 0.002, "store.demand": 1.5})
    curve = price_curve(scenario, solve(scenario, "regular", 1).plan, budget=Budget(iterations=1))
    unplanned = [point for point in curve.points if point.chain_profit is None]
    assert unplanned
    assert all("The limit is 420 days" in point.problem for point in unplanned)
