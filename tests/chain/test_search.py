import math
from dataclasses import replace
from functools import cache
from itertools import permutations, product

import numpy as np
import pytest

from engine.chain.methods import auto
from engine.chain.methods.auto import polishing
from engine.chain.model.franchisee import own_habit
from engine.chain.model.ledger import ledger
from engine.chain.model.plan import Plan, Route, Stop
from engine.chain.model.store import stores_of
from engine.files.reading import load
from engine.scenario import InputError, Scenario, Settings, Site, Vehicle
from engine.solving import Budget, Run, Watch
from engine.studies import missing_inputs
from tests.chain.cases import audit_sheet, farm, pair, random_chain, rules, solve

METHODS = pytest.mark.parametrize("method", ["auto", "genetic"])


def brute_force(scenario, mode):
    """The best profit over every cycle, first day and set of routes, with no trims."""
    stores, truck, settings = stores_of(scenario, owned=False), scenario.fleet[0], scenario.settings

    @cache
    def routed(due):
        """The cost and the routes of the cheapest way to make some deliveries."""
        best = (math.inf if due else 0.0), ()
        for tour in (tour for size in range(len(due)) for tour in permutations(due, size + 1)):
            if due[0] in tour and sum(quantity for _, quantity in tour) <= truck.capacity:
                path = [0, *(site for site, _ in tour), 0]
                cost, routes = routed(tuple(each for each in due if each not in tour))
                cost += (
                    truck.fixed_cost + truck.cost_per_distance * scenario.distance[path[:-1], path[1:]].sum()
                )
                best = min(best, (cost, (*routes, tuple(path[1:-1]))))
        return best

    def rhythms(store):
        own = own_habit(store, settings.wholesale_price).gaps
        cycles = own if mode == "franchise" else range(1, settings.max_cycle + 1)
        return [(n, first) for n in cycles for first in range(n if settings.stagger else 1)]

    profits = []
    for choice in product(*map(rhythms, stores.values())):
        days, routes = math.lcm(*(n for n, _ in choice)), []
        for day in range(days):
            each = zip(stores.items(), choice, strict=True)
            due = tuple((site, store.quantity(n)) for (site, store), (n, first) in each if day % n == first)
            routes += [Route(day + 1, "0", "truck", tuple(Stop(str(s)) for s in r)) for r in routed(due)[1]]
        accounts = ledger(scenario, Plan(days, tuple(routes)), mode)
        profits += [accounts.profit] * (rules(accounts) <= {"store_loses_money"})
    return max(profits)


@pytest.mark.parametrize("stagger", [False, True])
@pytest.mark.parametrize("rule", ["any_day", "whole_cycles"])
@pytest.mark.parametrize("seed", range(2))
def test_auto_matches_brute_force(seed, rule, stagger):
    scenario = random_chain(seed, stagger=stagger, depot_orders=rule, oddment_limit=0)
    for mode, result in solve(scenario, iterations=200).items():
        assert result.profit == pytest.approx(brute_force(scenario, mode), abs=1e-6)


def awkward_chain(seed):
    """Two depots, mixed and limited trucks, tight storage, and stores that are closed, idle or huge."""
    random = np.random.default_rng(seed)
    scale = random.choice([1e-3, 1, 1e6])
    sites = [Site(id=f"D{x}", role="depot", x=x, y=10, holding_cost=0.02, order_cost=30) for x in (5, 25)]
    for number, demand in enumerate([0, 260, *random.uniform(3, 45, 7)]):
        x, y = random.uniform(0, 30, 2)
        store = Site(id=f"S{number}", x=x, y=y, demand=demand * scale, holding_cost=0.2, shortage_cost=0.3)
        sites.append(
            replace(
                store,
                order_cost=random.uniform(0, 2) * scale,
                display_effect=random.choice([0, 0.1]),
                storage_capacity=random.choice([math.inf, 2.5 * demand * scale + 1e-9]),
                status="closed" if number == 4 else "open",
            )
        )
    trucks = (
        Vehicle(name="lorry", count=3, capacity=200 * scale, fixed_cost=30, cost_per_distance=1),
        Vehicle(name="van", capacity=140 * scale, fixed_cost=25, cost_per_distance=0.7, depot="D5"),
        Vehicle(name="hired", count=9, capacity=150 * scale, fixed_cost=60),
        Vehicle(name="sold", count=0, capacity=999 * scale),
    )
    settings = Settings(
        price=10, unit_cost=4, wholesale_price=6, spoilage_rate=random.choice([0, 0.08]), max_cycle=3
    )
    return Scenario(tuple(sites), trucks, settings)


@METHODS
@pytest.mark.parametrize("seed", range(6))
def test_awkward_chains_get_plans_that_keep_every_rule_and_audit_alike(seed, method):
    scenario = awkward_chain(seed)
    results = solve(scenario, method=method, iterations=30 if method == "auto" else 2, seed=seed)
    for result in results.values():
        assert result.violations == ()
        again = audit_sheet(scenario, result.tables()["route_sheet"])
        assert again.feasible
        assert again.costs == pytest.approx(result.costs, rel=1e-9, abs=1e-9)
    assert results["regular"].profit >= results["franchise"].profit


@pytest.mark.parametrize("seed", range(3))
def test_a_regular_chain_starts_from_the_franchise_plan(seed):
    scenario = random_chain(seed, stores=12, max_cycle=5)
    franchise = solve(scenario, "franchise", iterations=100)
    found = auto.solve(
        scenario, Run(Budget(iterations=1), mode="regular", earlier={"franchise": franchise.plan})
    )
    assert ledger(scenario, found.plan, "regular").profit >= franchise.profit


@METHODS
def test_an_owner_trims_to_save_a_truck_within_the_oddment_limit(method):
    def regular(limit):
        scenario = pair(truck={"capacity": 19.5, "fixed_cost": 40}, max_cycle=1, oddment_limit=limit)
        return solve(scenario, "regular", method=method, iterations=5)

    trimmed, whole = regular(1), regular(0.4)
    assert trimmed.feasible
    assert [trip.load for trip in trimmed.accounts.trips] == [pytest.approx(19.5)]
    assert [trip.load for trip in whole.accounts.trips] == [10, 10]
    assert trimmed.profit > whole.profit


def test_an_owner_drops_the_part_load_of_a_store_that_needs_several_trucks():
    result = solve(pair(a={"demand": 200.5}, b={"demand": 0}, max_cycle=1, lost_sales=True), "regular")
    assert [trip.load for trip in result.accounts.trips] == [100, 100]


def test_staggering_spreads_the_stores_over_too_few_trucks():
    stores = {"a": {"order_cost": 10}, "b": {"order_cost": 10}, "truck": {"capacity": 25, "count": 1}}
    assert solve(pair(**stores), "franchise").feasible
    assert rules(solve(pair(**stores, stagger=False), "franchise")) == {"truck_count"}


@METHODS
def test_storage_below_a_days_demand_stops_a_franchise_but_not_an_owner(method):
    franchise, regular = solve(pair(a={"storage_capacity": 8}), method=method, iterations=5).values()
    assert rules(franchise) == {"storage"}
    assert regular.feasible


@METHODS
def test_a_store_is_reached_by_way_of_another_where_its_road_is_missing(method):
    sites = [replace(site, x=None, y=None) for site in (*pair().sites, replace(pair().sites[1], id="C"))]
    none = np.nan
    table = [[0, 3, none, 3], [3, 0, 40, 1], [none, 40, 0, 40], [3, 1, 40, 0]]
    for result in solve(replace(pair(), sites=sites, distance_table=table), method=method).values():
        assert result.feasible


@METHODS
def test_the_same_iterations_seed_and_workers_give_the_same_plan(method):
    first, second = (
        solve(random_chain(5, 14 if method == "auto" else 7), method=method, iterations=4, seed=3, workers=2)
        for _ in "ab"
    )
    assert [result.plan for result in first.values()] == [result.plan for result in second.values()]


@METHODS
def test_a_stop_returns_a_whole_plan(method):
    class Impatient(Watch):
        def stopped(self):
            return True

    assert all(r.feasible for r in solve(farm(), method=method, iterations=10**9, watch=Impatient()).values())


def test_a_search_keeps_a_good_start_and_mends_one_from_other_inputs():
    starts = {mode: result.plan for mode, result in solve(farm(), iterations=300).items()}
    for mode, result in solve(farm(), iterations=1, starts=starts).items():
        assert result.profit >= ledger(farm(), starts[mode], mode).profit
    changed = farm(vehicles__capacity=900, wholesale_price=8.2, max_cycle=3, **{"site[7].status": "closed"})
    assert all(result.feasible for result in solve(changed, iterations=1, starts=starts).values())


def test_no_days_routing_is_done_twice(monkeypatch):
    routed, route_calls = [], polishing.routing.route_calls

    def counted(calls, *args, **details):
        routed.append(frozenset(call.site for call in calls))
        return route_calls(calls, *args, **details)

    monkeypatch.setattr(polishing.routing, "route_calls", counted)
    assert solve(farm(), "franchise").plan.days == 6
    assert len(routed) == len(set(routed)) == 4


def test_the_flagship_sample_keeps_every_rule():
    assert all(result.feasible for result in solve(load("grocer"), iterations=100).values())


def long_cycles(cycles):
    """Stores whose economic order lasts these numbers of days."""
    stores = [Site(id=str(n), x=n, y=1, demand=2, holding_cost=0.01, order_cost=0.01 * n * n) for n in cycles]
    return replace(pair(max_cycle=30), sites=(pair().sites[0], *stores))


@METHODS
def test_too_long_a_calendar_is_refused_for_a_franchise_and_avoided_by_an_owner(method):
    with pytest.raises(InputError, match=r"repeat only after 1,001 days. The limit is 420 days"):
        solve(long_cycles([7, 11, 13]), method=method)
    assert solve(long_cycles([7, 11, 13]), "regular", method=method, iterations=2).feasible


def test_every_cycle_up_to_a_week_fits_in_one_calendar():
    result = solve(long_cycles(range(1, 8)), "franchise", iterations=2)
    assert result.feasible
    assert result.summary()["cycle_days"] == 420


@METHODS
@pytest.mark.parametrize("mode", ["franchise", "regular"])
def test_a_calendar_of_millions_of_trucks_is_refused(mode, method):
    with pytest.raises(InputError, match="the limit is 100,000"):
        solve(pair(a={"demand": 1e10}), mode, method=method)


@pytest.mark.parametrize(
    ("scenario", "complaint"),
    [
        (pair(price=0), "selling price"),
        (pair(a={"demand": 0}, b={"status": "closed"}), "any demand"),
        (pair(depot={"status": "closed"}), "no open depot"),
        (pair(truck={"count": 0}), "No truck can leave"),
    ],
)
def test_missing_inputs_are_named(scenario, complaint):
    [problem] = missing_inputs("chain", scenario)
    assert complaint in problem.message


def test_only_a_franchise_needs_a_wholesale_price():
    with pytest.raises(InputError, match="wholesale_price"):
        solve(pair(wholesale_price=0))
    assert solve(pair(wholesale_price=0), "regular").feasible


def test_a_scenario_without_trucks_or_costs_is_solved():
    scenario = replace(
        pair(), vehicles=(), sites=[replace(s, holding_cost=0, order_cost=0) for s in pair().sites]
    )
    assert [result.profit for result in solve(scenario).values()] == pytest.approx([120, 120])
