"""Two scenarios are set against each other only where that means something."""

import pytest

from dashboard.headlines.comparison import headline
from engine.scenario import apply_overrides
from engine.studies import cost_plan, run_study
from tests.service.office import QUICK, SMALL


def daily(**changes):
    return run_study("delivery", apply_overrides(SMALL, changes), method="daily", budget=QUICK)[None]


def test_priced_plans_differ_by_profit_and_unpriced_ones_by_cost():
    assert (
        headline(("A", "B"), (daily(price=21), daily())).sentence
        == "'A' earns 39.00 more than 'B' in 3 days."
    )
    free, dear = daily(price=0), daily(price=0, unit_cost=2)
    brief = headline(("A", "B"), (free, dear))
    assert brief.sentence == "'A' costs 78.00 less than 'B' in 3 days."
    assert (brief.figures[0].change, brief.figures[0].better) == ("-78.00", "less")
    assert "the same as" in headline(("A", "B"), (free, free)).sentence


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"currency": "€"}, "the currencies differ (none and €)"),
        ({"days": 2}, "the plans differ in length (3 days and 2 days)"),
        ({"price": 0}, "only 'A' has prices"),
        ({"vehicles.capacity": 1}, "the plan for 'B' breaks rules"),
    ],
)
def test_what_is_not_comparable_is_not_subtracted(changes, reason):
    first = daily()
    if "vehicles.capacity" in changes:
        second = cost_plan("delivery", apply_overrides(SMALL, changes), first.plan)
    else:
        second = daily(**changes)
    brief = headline(("A", "B"), (first, second))
    assert brief.more == (f"No difference is given, because {reason}.",)
    assert " than " not in brief.sentence
    assert not any(figure.change for figure in brief.figures)
