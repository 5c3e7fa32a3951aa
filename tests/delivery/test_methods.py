"""Each method on the reference scenarios, by iterations. Their times are in the benchmarks."""

import numpy as np
import pytest

from benchmarks.recipes import region
from engine import InputError, load
from engine.delivery.analyses import overrule
from engine.delivery.methods.tabu.lots import savings_lots
from engine.delivery.model.ledger import ledger
from engine.delivery.model.plan import Locks, Stop
from engine.scenario import Site, apply_overrides
from engine.solving import Watch
from engine.studies import find_study
from tests.delivery.cases import line, plan_of, random_scenario, solved

OPTIMUM = 5184.56


def test_auto_on_the_small_supermarkets():
    result = solved(load("supermarkets_small"), iterations=60_000, workers=2)
    assert result.feasible
    assert OPTIMUM * 0.997 <= result.profit <= OPTIMUM + 0.005


def test_auto_on_the_bakery():
    result = solved(load("bakery"), iterations=50_000, workers=2)
    assert result.feasible
    assert result.cost <= 7503.56


def test_auto_on_the_smallest_dimacs_instance(shared):
    assert solved(load(shared / "benchmarks/irp/S_abs1n5_2_H3.dat")).cost == pytest.approx(2027.75)


def test_exact_proves_the_smallest_dimacs_instance(shared):
    result = solved(load(shared / "benchmarks/irp/S_abs1n5_2_H3.dat"), "exact", 10_000)
    assert result.optimal
    assert result.profit_bound == pytest.approx(-2027.75)


def test_exact_cut_short_gives_a_true_bound_and_claims_no_optimum():
    result = solved(load("supermarkets_small"), "exact", 1)
    assert result.feasible
    assert not result.optimal
    assert result.profit_bound > OPTIMUM


def test_exact_names_what_it_relaxes():
    result = solved(
        line([[5], [5]], truck={"capacity": 5}, dock_gap_minutes=60, dock_gap_cost=6), "exact", 100
    )
    assert result.notes == ("The bound leaves out the dock queue.",)
    assert (result.optimal, result.profit, result.profit_bound) == (False, -64, pytest.approx(-60))


def test_exact_refuses_a_large_scenario():
    with pytest.raises(InputError, match="Use the method auto"):
        solved(region(60, 7), "exact")


def test_genetic_is_within_parks_worst_gap():
    result = solved(load("supermarkets_small"), "genetic", 100)
    assert result.feasible
    assert result.profit >= OPTIMUM * (1 - 0.032)


def test_tabu_is_within_5_percent_on_the_bakery():
    result = solved(load("bakery"), "tabu", 300)
    assert result.feasible
    assert result.cost <= 7503.56 * 1.05
    demand = load("bakery").demand
    for store, row in enumerate(result.accounts.shelves.delivered.cumsum(axis=1)):
        assert set(row) <= set(demand[store].cumsum())  # Whole days of demand only.


def test_savings_merge_lots_only_while_that_pays():
    depot = Site("D", setup_cost=25, holding_cost=1)
    assert savings_lots(depot, 100, np.array([10.0, 10, 30, 10])).tolist() == [20, 0, 40, 0]
    assert savings_lots(depot, 30, np.array([10.0, 10, 30, 10])).tolist() == [20, 0, 30, 10]


@pytest.mark.parametrize("method", find_study("delivery").methods)
def test_the_same_iterations_seed_and_workers_give_the_same_plan(method):
    scenario, iterations = random_scenario(5, 5, 4), {"auto": 2000, "genetic": 2}.get(method, 20)
    first, second = (solved(scenario, method, iterations, workers=2, seed=3).plan for _ in range(2))
    assert first == second


@pytest.mark.parametrize("method", ["auto", "genetic", "tabu", "daily"])
def test_a_stop_keeps_a_plan(method):
    class Impatient(Watch):
        def stopped(self):
            return True

    assert solved(load("bakery"), method, 10**9, watch=Impatient()).feasible


@pytest.mark.parametrize("method", find_study("delivery").methods)
def test_a_store_that_needs_more_than_a_truck_gets_full_loads(method):
    result = solved(
        line([[25, 4]], store={"holding_cost": 100}, truck={"capacity": 10}),
        method,
        5 if method == "genetic" else 200,
    )
    assert result.feasible
    assert sorted(route.load for route in result.plan.routes if route.day == 1) == [5, 10, 10]


@pytest.mark.parametrize(
    ("changes", "order"),
    [
        ({"vehicles.cost_per_load_distance": 1}, ["A", "B"]),
        ({"fresh_minutes": 0, "staleness_cost": 9}, ["A", "B"]),
        ({"vehicles.cost_per_hour": 60, "site[A].earliest": "06:30"}, ["B", "A"]),
    ],
)
def test_auto_drives_the_way_round_that_the_costs_ask_for(changes, order):
    [route] = solved(apply_overrides(line([[9], [1]]), changes), iterations=300).plan.routes
    assert [stop.site for stop in route.stops] == order


def test_edits_by_hand():
    scenario = line([[5, 5], [5, 5], [5, 5]], truck={"capacity": 20})
    plan = plan_of((1, {"A": 5, "C": 10}), (1, {"B": 5}), (2, {"A": 5, "B": 5}))
    free = plan, Locks()
    heavy, _ = overrule.with_quantity(scenario, free, 0, 0, 11)
    assert [violation.rule for violation in ledger(scenario, heavy).violations] == ["capacity"]
    joined, _ = overrule.with_stop_moved(scenario, free, 1, 0, 1, 0)
    assert (len(joined.routes), ledger(scenario, joined).cost) == (2, 60 + 40)
    merged, _ = overrule.with_stop_moved(scenario, free, 2, 1, 1, 1)
    assert merged == plan_of((1, {"A": 5, "C": 10}), (1, {"B": 10}), (2, {"A": 5}))
    assert overrule.without_stop(scenario, free, 1, 0)[0] == plan_of(
        (1, {"A": 5, "C": 10}), (2, {"A": 5, "B": 5})
    )


def test_locks_follow_an_edit():
    scenario = line([[5, 5], [5, 5], [5, 5]], truck={"capacity": 20})
    plan = plan_of((1, {"A": 5, "C": 10}), (1, {"B": 5}), (2, {"A": 5, "B": 5}))
    locked = plan, Locks(((1, Stop("A", 5)),), plan.routes[:2])
    heavy, locks = overrule.with_quantity(scenario, locked, 0, 0, 11)
    assert locks == Locks(((1, Stop("A", 11)),), heavy.routes[:2])
    moved, locks = overrule.with_stop_moved(scenario, locked, 0, 0, 2, 2)
    assert locks == Locks(((2, Stop("A", 10)),), moved.routes[:2])
    shorter, locks = overrule.without_stop(scenario, locked, 1, 0)
    assert locks == Locks(((1, Stop("A", 5)),), shorter.routes[:1])
