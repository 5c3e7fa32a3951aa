"""The benchmarks of rolling and of repairs, on a small scale."""

import pytest

from benchmarks.day_to_day import extra_orders, forty_stores, rolled_weeks, truck_out
from benchmarks.recipes import region
from engine.solving import Budget
from tests.delivery.cases import solved

QUICK = Budget(iterations=2000)


def test_four_rolled_weeks_join_into_one_plan_of_the_same_cost():
    """Their gap to a plan of 28 days is the benchmark's to measure: in searches this short it is noise."""
    row = rolled_weeks(region(10, 7), QUICK, QUICK, workers=1)
    assert row["feasible"]
    assert row["sum_of_weeks"] == pytest.approx(row["rolled"])


@pytest.fixture(scope="module")
def before():
    return solved(forty_stores(0), iterations=4000)


def test_two_orders_change_few_visits(before):
    row = extra_orders(before, 0, QUICK, workers=1)
    assert row["feasible"]
    assert row["changes"] <= 8


def test_a_truck_that_is_out_leaves_the_other_routes(before):
    row = truck_out(before, QUICK, workers=1)
    assert row["feasible"]
    assert row["other_routes_kept"] == row["other_routes"] > 0
    assert row["changes"] < row["changes_afresh"] / 2
