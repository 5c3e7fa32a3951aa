"""A depot's most shipped a day, and a store's most days between visits."""

import itertools
import random
from dataclasses import replace

import numpy as np
import pytest

from engine.delivery.methods import exact
from engine.delivery.model.ledger import ledger
from engine.delivery.model.plan import Plan, Route, Stop
from engine.delivery.model.visits import next_visit_by
from engine.delivery.study import against_sales, rolling
from engine.scenario import InputError, Scenario, Settings, Site, Vehicle
from engine.scenario.advice import likely_mistakes
from engine.solving import Budget, Run
from tests.delivery.cases import line, plan_of, solved
from tests.delivery.product_cases import random_products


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


def limited(scenario, seed):
    """With both limits, the depots' near their mean day."""
    chance, room = random.Random(seed), scenario.goods.size @ scenario.goods.demand.mean(axis=-1)
    sites = [
        replace(site, max_days_between_visits=chance.randint(1, 3), days_since_visit=chance.choice([None, 2]))
        if site.role == "store"
        else replace(site, max_daily_shipment=round(room.sum() * chance.uniform(0.8, 1.4), 1))
        for site in scenario.sites
    ]
    return replace(scenario, sites=sites)


def rules(result):
    return {violation.rule for violation in result.violations}


@pytest.mark.parametrize("method", ["daily", "direct"])
@pytest.mark.parametrize("ending", ["free", "empty", "repeat", "continue"])
def test_a_baseline_builds_up_for_the_peak_and_keeps_its_visits(method, ending):
    depot, store = {"max_daily_shipment": 12}, {"max_days_between_visits": 2, "storage_capacity": 12}
    scenario = line(
        [[6, 1, 1, 1, 12], [1, 1, 1, 1, 12]], depot=depot, store=store, ending=ending, shelf_life=3
    )
    result = solved(scenario, method, iterations=20)
    assert result.violations == ()
    assert result.accounts.shipped.max() == 12


@pytest.mark.parametrize("ending", ["free", "empty"])
def test_daily_visits_a_store_whose_stock_would_last(ending):
    store = {"max_days_between_visits": 2, "initial_stock": 8}
    result = solved(line([[2] * 6], store=store, ending=ending), "daily", iterations=20)
    assert result.violations == ()
    assert result.accounts.shelves.delivered[1].tolist() == [0, 1, 0, 1, 0, 2]


def test_a_depot_that_cannot_keep_up_is_named_before_and_after_the_search():
    scenario = line([[5, 9]], depot={"max_daily_shipment": 6})
    (advice,) = (each for each in likely_mistakes(scenario) if each.column == "max_daily_shipment")
    assert "need 14 by day 2, and it can ship 12 by then. Raise its limit to at least 7" in advice.message
    (violation,) = solved(scenario, "daily", iterations=20).violations
    assert violation.message == "Day 2: A is 2 short of its demand: D ships all that it may that day, 6."


@pytest.mark.parametrize("seed", range(12))
def test_daily_never_ships_too_much_whatever_is_sold(seed):
    uncertain = {"spread": 0.4, "uncertain_demand": True} if seed % 2 else {}
    scenario = limited(random_products(seed, **uncertain), seed)
    result = solved(scenario, "daily", iterations=20)
    assert not rules(result) & {"shipment", "storage"}
    _, busy = against_sales(scenario, result.plan, 2 * scenario.goods.demand)
    assert "shipment" not in rules(busy)


@pytest.mark.parametrize("seed", range(6))
def test_exact_finds_the_best_of_all_quantities(seed):
    chance = random.Random(seed)
    demand = [[chance.randint(0, 2) for _ in range(3)] for _ in range(2)]
    store = {"holding_cost": chance.choice([1, 30]), "max_days_between_visits": 2, "initial_stock": 1}
    scenario = line(demand, depot={"max_daily_shipment": 2.5}, store=store, price=60, lost_sales=True)
    loads = [{"A": a, "B": b} for a in range(3) for b in range(3 - a)]
    days = [[(day, {site: n for site, n in load.items() if n}) for load in loads] for day in (1, 2, 3)]
    costed = (ledger(scenario, plan_of(*routes)) for routes in itertools.product(*days))
    found = exact.solve_from(scenario, Run(Budget(iterations=1000)), Plan())
    assert found.optimal
    assert found.profit_bound == pytest.approx(max(each.profit for each in costed if each.feasible))


@pytest.mark.parametrize("method", ["genetic", "tabu"])
def test_the_papers_methods_refuse_the_limits_by_name(method):
    scenario = one_store(depot={"max_daily_shipment": 2}, max_days_between_visits=2)
    with pytest.raises(InputError, match=r"(?is)most days between visits.*most shipped a day"):
        solved(scenario, method)


def test_rolling_remembers_the_last_visit():
    scenario, plan = one_store(max_days_between_visits=3), visits_on([2, 5])
    since = [rolling.roll(scenario, plan, days).scenario.site("A").days_since_visit for days in range(6)]
    assert since == [None, 2, None, 2, 3, None]
    rest = rolling.roll(scenario, plan, 4)
    assert messages(rest.scenario, visits_on([2, 5]), "visit_gap") == [
        "A gets no goods on day 1, and must be visited at least every 3 days. Its last visit was 3 days before day 1."
    ]
    cycle = one_store(ending="repeat", max_days_between_visits=3, days_since_visit=9)
    assert rolling.out_of_cycle(cycle, visits_on([2, 5], 3)).site("A").days_since_visit == 2
