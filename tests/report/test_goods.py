"""A report on products, uncertain demand and a standing plan."""

import pytest

from dashboard.report.comparison import comparison_report
from dashboard.report.study import study_report
from engine.scenario import apply_overrides
from engine.service import Answer
from engine.studies import cost_plan
from tests.delivery.cases import line, plan_of
from tests.report.reading import Report
from tests.service.test_shelf_pages import VARYING, topped


def test_the_cost_lines_are_the_expected_ones_and_each_product_has_its_row():
    plan, daily = topped(18, 9), topped(24, 9, method="daily")
    profits = pytest.approx([each.accounts.expected.profit for each in (plan, daily)], abs=0.006)
    report = Report(study_report("Shop", Answer({None: plan}, baseline=daily))).check()
    assert report.amounts("Profit") == profits
    assert report.rows["Rolls"][2] == f"{plan.accounts.expected.fill_rates[0]:.1%}"
    for words in ("Daily top-up", "most at risk", "What to make or buy", "stops after day 2"):
        assert words in report.text
    assert Report(comparison_report(("A", "B"), (plan, daily))).check().amounts("Profit") == profits


def test_a_missed_target_is_not_called_a_plan_that_cannot_be_driven():
    missed = topped(12, 14, apply_overrides(VARYING, {"fill_rate_target": 0.97}))
    text = Report(study_report("Shop", Answer({None: missed}))).check().text
    assert "misses the fill-rate target" in text
    assert "cannot be carried out" not in text


def test_a_standing_plan_has_its_week_and_its_opening_stock():
    result = cost_plan("delivery", line([[10, 10]], ending="repeat"), plan_of((2, {"A": 20})))
    text = Report(study_report("Shop", Answer({None: result}))).check().text
    assert " · 20" in text.partition("The standing plan, by store")[2]
    assert "A\n10\n" in text.partition("Opening stock")[2]
