"""Shelf life, hours and the busiest day."""

from dataclasses import replace

import numpy as np
import pytest

from engine.network.methods.auto.pricing import Pricer
from engine.network.methods.candidates import Candidates
from engine.network.model.ledger import ledger
from engine.network.model.peaks import load_table, peak_demand
from engine.network.model.plan import Design, Route
from engine.scenario import apply_overrides
from engine.solving import Budget, Run
from tests.network.brute_force import best_of_all
from tests.network.cases import changed, line, random_case, solve

BOTH = pytest.mark.parametrize("method", ["auto", "iterative"])


def with_days(scenario, *rows):
    table = np.full((len(scenario.sites), len(rows[0])), np.nan)
    table[scenario.active("store")] = rows
    return replace(scenario, demand_table=table, settings=replace(scenario.settings, days=len(rows[0])))


def busy_saturday():
    return with_days(line(), [5, 5, 20], [10, 10, 25], [2, 2, 11])


@BOTH
def test_no_route_or_store_order_outlasts_the_goods(method):
    scenario = apply_overrides(line(), {"store.order_cost": 50, "store.holding_cost": 0.1})
    assert {route.interval for route in solve(scenario, method, 300).plan.routes} == {2}
    result = solve(apply_overrides(scenario, {"shelf_life": 1}), method, 300)
    assert {route.interval for route in result.plan.routes} == {1}
    assert all(store.stock.rule.order_quantity <= store.flow + 1e-9 for store in result.accounts.stores)


def test_trucks_and_depots_that_hold_only_the_mean_break_rules():
    accounts = ledger(busy_saturday(), Design((Route("A", "van", ("1", "2", "3"), 2),)))
    assert {v.rule: v.amount for v in accounts.violations} == {"throughput": 6, "truck_capacity": 13}
    assert "passes 56 units on the busiest day" in accounts.violations[0].message


@BOTH
def test_a_busy_day_opens_a_second_depot(method):
    steady, busy = solve(line(), method, 600), solve(busy_saturday(), method, 600)
    assert (len(steady.accounts.depots), len(busy.accounts.depots), busy.feasible) == (1, 2, True)
    assert method != "auto" or busy.profit == pytest.approx(best_of_all(busy_saturday()))


def test_stores_that_peak_on_different_days_share_a_depot():
    scenario = with_days(line(), [30, 2], [2, 30], [5, 5])
    assert [depot.peak for depot in solve(scenario, iterations=600).accounts.depots] == [37]


@pytest.mark.parametrize("days", [1, 5, 7, 17])
def test_the_searchs_loads_are_exact_for_a_week_and_never_too_low(days):
    scenario = with_days(line(), *np.random.default_rng(days).uniform(0, 9, (3, days)))
    for interval, loads in enumerate(load_table(scenario, [3, 4, 5], 9).sum(axis=0), 1):
        daily = np.tile(scenario.demand.sum(axis=0), 10)
        most = max(daily[day : day + interval].sum() for day in range(days))
        assert peak_demand(scenario, [3, 4, 5], interval) == pytest.approx(most)
        assert loads.max() == pytest.approx(most) if days <= 7 else loads.max() >= most - 1e-9


@pytest.mark.parametrize("seed", range(4))
def test_the_searchs_clock_and_peaks_are_the_ledgers(seed):
    scenario, random = random_case(seed, 12, 2), np.random.default_rng(seed)
    changes = {
        "store.status": "open",
        "store.opening_cost": 0,
        "latest_departure": "14:00",
        "depot.latest": "20:00",
    }
    changes |= {
        "vehicles.cost_per_hour": 20,
        "vehicles.overtime_after_minutes": 200,
        "vehicles.overtime_cost": 9,
    }
    scenario = apply_overrides(
        scenario, changes | {"vehicles.day_cost": 5, "vehicles.max_shift_minutes": 500}
    )
    afternoon = {f"S{n}": {"earliest": 780, "latest": 960} for n in range(0, 12, 3)}
    scenario = with_days(changed(scenario, **afternoon), *random.uniform(4, 22, (12, 7)))
    pricer = Pricer(Candidates(scenario))
    priced = pricer.price((0, 0), (), 1.0, Run(Budget(iterations=500)))
    priced = pricer.costed(pricer.used(priced), priced.circuits)
    accounts = ledger(scenario, pricer.design(priced))
    assert priced.cost * scenario.days == pytest.approx(accounts.network_cost, rel=2e-3)
    assert (priced.violation == 0) == accounts.feasible


def test_routes_that_take_turns_share_one_lease():
    routes = Route("A", "van", ("1", "2"), 2), Route("B", "van", ("3",), 2)
    scenario = apply_overrides(line(), {"vehicles.lease_cost": 7})
    assert [ledger(scenario, Design(own)).costs["lease"] for own in (routes, routes[:1])] == [70, 70]


@BOTH
def test_a_store_gets_no_more_days_than_its_storage_holds(method):
    scenario = changed(line(), **{"2": {"storage_capacity": 29}})
    assert [v.rule for v in ledger(scenario, solve(line(), method, 300).plan).violations] == ["storage"]
    assert solve(scenario, method, 300).feasible
