from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.chain.model.purchases import LONGEST_WAIT_DAYS, plan_purchases
from engine.scenario import Site

LOADS = st.lists(st.sampled_from([0, 0, 10, 35, 120]), min_size=1, max_size=4).filter(any)


def depot(order_cost, holding_cost=1.0):
    return Site(id="0", role="depot", order_cost=order_cost, holding_cost=holding_cost)


def daily_cost(site, sent, buys):
    """Walk back from each day to the last purchase."""
    waits = [next(back for back in range(len(buys)) if buys[day - back]) for day in range(len(buys))]
    held = sum(wait * sent[day % len(sent)] for day, wait in enumerate(waits))
    return (site.order_cost * sum(buys) + site.holding_cost * held) / len(buys)


@given(LOADS, st.sampled_from([0, 15, 90, 250]))
def test_any_day_is_no_dearer_than_any_pattern_of_up_to_eight_days(sent, order_cost):
    site, found = depot(order_cost), plan_purchases(depot(order_cost), sent, "any_day")
    periods = range(len(sent), 9, len(sent))
    patterns = (buys for period in periods for buys in product((0, 1), repeat=period) if any(buys))
    assert found.cost <= min(daily_cost(site, sent, buys) for buys in patterns) + 1e-6
    own = [day + 1 in found.days for day in range(found.period)]
    assert found.cost == pytest.approx(daily_cost(site, sent, own))
    assert sum(found.quantities) == pytest.approx(sum(sent) * found.period / len(sent))


@given(LOADS, st.sampled_from([0, 90, 2000]))
def test_whole_cycles_buys_on_day_one_of_the_best_number_of_calendars(sent, order_cost):
    site, found = depot(order_cost), plan_purchases(depot(order_cost), sent, "whole_cycles")
    costs = [daily_cost(site, sent, [1] + [0] * (k * len(sent) - 1)) for k in range(1, 25)]
    assert found.days == (1,)
    assert found.cost == pytest.approx(min(costs))
    assert plan_purchases(site, sent, "any_day").cost <= found.cost + 1e-6


def test_purchases_may_drift_through_the_calendar():
    found = plan_purchases(depot(45), [10, 10], "any_day")  # The economic order lasts 3 days.
    assert (found.period, len(found.days), found.cost) == (6, 2, 25)


@pytest.mark.parametrize("rule", ["any_day", "whole_cycles"])
def test_free_holding_buys_once_a_year_and_an_idle_depot_never(rule):
    assert plan_purchases(depot(100, 0), [5, 1], rule).cost == pytest.approx(100 / LONGEST_WAIT_DAYS)
    assert plan_purchases(depot(100), [0, 0], rule).cost == 0
