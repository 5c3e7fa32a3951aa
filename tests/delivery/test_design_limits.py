"""A depot's most shipped a day, and a store's most days between visits."""

import itertools

import numpy as np
import pytest

from engine.delivery.model.ledger import ledger
from engine.delivery.model.plan import Plan, Route, Stop
from engine.delivery.model.visits import next_visit_by
from engine.scenario import Scenario, Settings, Site, Vehicle


def one_store(days=6, ending="free", depot=None, **store):
    sites = (
        Site(id="D", role="depot", x=0, y=0, **(depot or {})),
        Site(id="A", x=1, y=0, **{"demand": 1, **store}),
    )
    return Scenario(sites, (Vehicle(name="van"),), Settings(days=days, ending=ending, lost_sales=True))


def visits_on(days, quantity=1):
    return Plan.of(Route(day, "D", "van", (Stop("A", quantity),)) for day in days)


def messages(scenario, plan, rule):
    return [each.message for each in ledger(scenario, plan).violations if each.rule == rule]


def test_a_gap_is_named_once():
    scenario = one_store(max_days_between_visits=2)
    assert messages(scenario, visits_on([1, 6]), "visit_gap") == [
        "A gets no goods from day 2 to day 5, and must be visited at least every 2 days."
    ]
    assert not messages(scenario, visits_on([2, 4, 6]), "visit_gap")
    assert messages(scenario, visits_on([2, 4, 6], quantity=0), "visit_gap")


def test_closed_days_and_days_without_demand_are_excused():
    closed = one_store(max_days_between_visits=1, closed_days=(3, 4))
    assert not messages(closed, visits_on([1, 2, 5, 6]), "visit_gap")
    assert not messages(one_store(max_days_between_visits=1, demand=0), Plan(), "visit_gap")


def test_a_depot_ships_no_more_than_it_may():
    scenario = one_store(depot={"max_daily_shipment": 2})
    assert not messages(scenario, visits_on([1], 2), "shipment")
    assert messages(scenario, visits_on([1], 3), "shipment") == ["Day 1: D ships 3, and may ship 2 a day."]


@pytest.mark.parametrize("ending", ["free", "repeat"])
@pytest.mark.parametrize(
    ("most", "since", "closed"), [(1, 1, (2,)), (2, 1, (1, 5)), (3, 2, (2, 3, 4)), (7, 9, ())]
)
def test_the_searches_table_is_the_ledgers_rule(ending, most, since, closed):
    scenario = one_store(5, ending, max_days_between_visits=most, days_since_visit=since, closed_days=closed)
    due = next_visit_by(scenario)[1]
    for chosen in itertools.product((False, True), repeat=5):
        days = np.flatnonzero(chosen).tolist()
        then = days[0] + 5 if days and ending == "repeat" else 5
        keeps = all(after <= due[before + 1] for before, after in itertools.pairwise([-1, *days, then]))
        assert keeps == (not messages(scenario, visits_on(day + 1 for day in days), "visit_gap")), days
