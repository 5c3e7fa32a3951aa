from dataclasses import replace

import numpy as np
import pytest

from benchmarks.network import read_prodhon
from engine.files import load
from engine.network.methods.auto.pricing import Pricer
from engine.network.methods.candidates import Candidates
from engine.network.model.ledger import ledger
from engine.network.model.scenarios import as_today
from engine.scenario import Scenario, Settings, Site, Vehicle, apply_overrides
from engine.solving import Budget, Run, Watch
from engine.studies import run_study
from tests.network.brute_force import best_by_assignment, best_of_all
from tests.network.cases import changed, line, random_case, solve

BOTH = pytest.mark.parametrize("method", ["auto", "iterative"])


@pytest.mark.parametrize("seed", range(12))
def test_auto_matches_brute_force_and_is_never_behind_the_loop(seed):
    scenario = random_case(seed, *((4, 2), (3, 3))[seed % 2])
    best, found, paper = best_by_assignment(scenario), solve(scenario), solve(scenario, "iterative")
    assert found.feasible == (best is not None)
    assert best is None or found.profit == pytest.approx(best)
    assert not paper.feasible or found.profit >= paper.profit - 1e-6


@pytest.mark.parametrize("capacity", [20, 32, 45])
def test_auto_matches_brute_force_with_few_trucks(capacity):
    scenario = apply_overrides(
        line(), {"vehicles.count": 1, "vehicles.capacity": capacity, "site[B].opening_cost": 0}
    )
    scenario = replace(scenario, vehicles=(*scenario.vehicles, Vehicle("hired", 1, 25, 90, 2)))
    assert solve(scenario).profit == pytest.approx(best_of_all(scenario))


@pytest.mark.parametrize("seed", range(8))
def test_the_searchs_own_cost_is_the_ledgers(seed):
    scenario = apply_overrides(random_case(seed, 20, 3), {"store.status": "open", "store.opening_cost": 0})
    pricer = Pricer(Candidates(scenario))
    priced = pricer.price((0, 0, 0), (), 1.0, Run(Budget(iterations=500)))
    priced = pricer.costed(pricer.used(priced), priced.circuits)
    accounts = ledger(scenario, pricer.design(priced))
    assert priced.cost * scenario.days == pytest.approx(accounts.network_cost, rel=2e-3)
    assert (priced.violation == 0) == accounts.feasible


@BOTH
def test_the_same_seed_gives_the_same_design(method):
    scenario = random_case(3, 14, 3)
    first, second = (solve(scenario, method, 1500, workers=2) for _ in range(2))
    assert first.plan == second.plan


@BOTH
def test_too_little_capacity_gives_the_nearest_design_and_the_shortfall(method):
    result = solve(apply_overrides(line(), {"depot.daily_capacity": 12}), method)
    assert (result.violations[0].rule, result.violations[0].amount) == ("capacity_shortfall", 6)
    assert set(result.plan.depot_of) == {"1", "2", "3"}


@BOTH
@pytest.mark.parametrize(
    ("overrides", "rule"),
    [
        ({"vehicles.capacity": 12}, "truck_capacity"),
        ({"site[3].latest": "06:01"}, "latest"),
        ({"vehicles.count": 0}, "unserved fleet"),
        ({"depot.daily_capacity": 0}, "capacity_shortfall"),
        ({"plant.min_throughput": 99}, "min_throughput"),
    ],
)
def test_what_cannot_be_done_is_a_violation(method, overrides, rule):
    assert solve(apply_overrides(line(), overrides), method, 500).violations[0].rule in rule.split()


@BOTH
def test_missing_roads_are_driven_round(method):
    table = np.full((4, 4), np.nan)
    for origin, end in ((0, 1), (1, 2), (2, 3), (3, 0)):
        table[origin, end] = 10
    sites = (Site("D", role="depot"), *(Site(name, demand=1) for name in "abc"))
    result = solve(
        Scenario(sites, (Vehicle("van", cost_per_distance=1),), Settings(days=4), distance_table=table),
        method,
    )
    assert (result.feasible, result.cost) == (True, pytest.approx(40))


@BOTH
@pytest.mark.parametrize("unit", [1e-4, 1e7])
def test_the_size_of_a_unit_changes_nothing(method, unit):
    plain = apply_overrides(
        line(),
        {
            "site.holding_cost": 0,
            "site.order_cost": 0,
            "site.handling_cost": 0,
            "trunk_cost": 0,
            "unit_cost": 0,
        },
    )
    plain = apply_overrides(plain, {"depot.daily_capacity": 25})
    factor = f"{(unit - 1) * 100:+f}%"
    scaled = apply_overrides(
        plain, dict.fromkeys(["demand", "depot.daily_capacity", "vehicles.capacity"], factor)
    )
    assert solve(scaled, method).cost == pytest.approx(solve(plain, method).cost)


@BOTH
def test_a_bare_scenario_and_one_where_nothing_pays(method):
    bare = Scenario((Site("D", role="depot", x=0, y=0), Site("S", x=3, y=4, demand=2)))
    assert solve(bare, method, 100).plan.depot_of == {"S": "D"}
    idle = solve(apply_overrides(line(), {"store.status": "optional", "price": 6.5}), method, 500)
    assert (idle.feasible, idle.plan.routes, idle.profit) == (True, (), 0)


def test_stores_that_pay_only_together_are_served():
    stores = [Site(f"S{n}", x=100, y=n, demand=10, status="optional") for n in range(4)]
    sites = Site("D", role="depot", x=0, y=0, status="optional", opening_cost=50), *stores
    result = solve(
        Scenario(sites, (Vehicle("van", cost_per_distance=1),), Settings(days=1, price=8, max_cycle=1))
    )
    assert len(result.plan.depot_of) == 4


@BOTH
def test_a_search_can_start_from_a_design_that_no_longer_fits(method):
    before = solve(line())
    assert set(before.plan.depot_of.values()) == {"A"}
    scenario = replace(
        changed(line(), A={"status": "closed"}, **{"2": {"status": "closed"}}), vehicles=(Vehicle("new"),)
    )
    after = solve(scenario, method, starts={None: before.plan})
    assert (after.feasible, after.plan.depot_of) == (True, {"1": "B", "3": "B"})


@BOTH
def test_stop_returns_a_whole_design(method):
    class Impatient(Watch):
        def stopped(self):
            return True

    result = run_study(
        "network", load("depot_network"), method=method, budget=Budget(iterations=10**9), watch=Impatient()
    )
    assert len(result[None].plan.depot_of) == 80


def test_todays_sites_and_each_number_of_depots_are_priced():
    scenario = changed(line(), B={"open_today": True})
    result = solve(scenario)
    assert result.details["today"]["depots"] == ["B"]
    assert result.details["today"]["profit"] == pytest.approx(best_of_all(as_today(scenario)))
    assert result.details["by_count"][0]["profit"] == result.profit > result.details["today"]["profit"]


def test_a_prodhon_instance_reaches_its_best_known_cost(shared):
    result = solve(read_prodhon(shared / "benchmarks" / "lrp" / "coord20-5-1.dat"), iterations=30_000)
    assert (result.feasible, result.cost) == (True, 54_793)
