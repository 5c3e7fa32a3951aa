"""The ledger against figures from elsewhere, and against sums done by hand."""

import re
from dataclasses import replace

import numpy as np
import pytest

from engine import load
from engine.delivery.analyses.explain import cost_to_serve, explain_store
from engine.delivery.model.ledger import ledger
from engine.delivery.model.plan import Batch, Plan, Route, Stop
from engine.delivery.model.stock import stock_by_age
from engine.scenario import Site, apply_overrides
from tests.delivery.cases import line, plan_of, solved


def broken(scenario, plan):
    return [
        (violation.rule, violation.day, violation.site) for violation in ledger(scenario, plan).violations
    ]


def test_parks_table_2():
    demand = [24, 35, 38, 19, 30, 20, 21, 39, 33, 13, 24, 40, 26, 33]
    delivered = [54, 0, 80, 0, 7, 0, 21, 57, 30, 0, 37, 65, 0, 19]
    scenario = line([demand], store={"storage_capacity": 80}, lost_sales=True)
    accounts = ledger(
        scenario, plan_of(*((day, {"A": units}) for day, units in enumerate(delivered, 1) if units))
    )
    assert accounts.feasible
    assert accounts.shelves.closing[1].tolist() == [30, 0, 42, 23, 0, 0, 0, 18, 15, 2, 15, 40, 14, 0]
    assert accounts.shelves.lost[1].tolist() == [0, 5, 0, 0, 0, 20, 0, 0, 0, 0, 0, 0, 0, 0]


def test_the_challenges_own_solution_file(shared):
    folder = shared / "benchmarks" / "irp"
    routes = [
        Route(
            day,
            "0",
            "truck",
            tuple(Stop(site, int(units)) for site, units in re.findall(r"(\d+) \( (\d+) \)", text)),
        )
        for day, part in enumerate((folder / "out_S_abs1n5_2_H3.txt").read_text().split("Day")[1:], 1)
        for text in part.splitlines()
    ]
    accounts = ledger(load(folder / "S_abs1n5_2_H3.dat"), Plan.of(routes))
    assert accounts.feasible
    lines = [accounts.costs[name] for name in ("driving", "store_holding", "depot_holding")]
    assert [*lines, accounts.cost] == pytest.approx([1302, 110.45, 615.30, 2027.75])


def test_direct_delivery_on_the_bakery():
    assert solved(load("bakery"), "direct").cost == pytest.approx(15_249.08, abs=0.005)


def test_every_cost_line_by_hand():
    scenario = line(
        [[4, 4], [6, 5]],
        depot={"daily_capacity": 50, "setup_cost": 100, "holding_cost": 0.5},
        store={
            "holding_cost": 2,
            "storage_capacity": 20,
            "space_cost": 0.1,
            "order_cost": 7,
            "shortage_cost": 3,
        }
        | {"service_minutes": 5, "earliest": 375},
        truck={"fixed_cost": 30, "cost_per_hour": 60, "cost_per_load_distance": 0.1},
        price=10,
        unit_cost=4,
        waste_cost=1,
        lost_sales=True,
        holding_basis="average",
        shelf_life=2,
        fresh_minutes=15,
        staleness_cost=6,
        dock_gap_minutes=30,
        dock_gap_cost=12,
    )
    accounts = ledger(scenario, plan_of((1, {"A": 10}), (1, {"B": 9}), production=[Batch(1, "D", 25)]))
    assert accounts.feasible
    assert accounts.revenue == 10 * (8 + 9)
    assert accounts.costs == pytest.approx(
        {
            "goods": 4 * 19,
            "waste": 2,
            "shortage": 3 * 2,
            "store_holding": 2 * ((10 + 6) / 2 + (6 + 0) / 2 + (9 + 3) / 2 + (3 + 0) / 2),
            "production": 100,
            "depot_holding": 0.5 * (6 + 6),
            "space": 0.1 * 20 * 2 * 2,
            "unloading": 14,
            "trucks": 60,
            "driving": 60,
            "hours": 30 + 45,  # A's truck waits five minutes.
            "load": 0.1 * (10 * 10 + 9 * 20),
            "staleness": 6 * 9 * 5 / 60,
            "dock_queue": 12 * 15 / 60,
        }
    )


def test_oldest_units_sell_first_and_initial_stock_ages_from_day_1():
    scenario = line([[1, 1, 1, 1]], store={"initial_stock": 5}, shelf_life=3)
    shelves = ledger(scenario, plan_of((2, {"A": 4}))).shelves
    assert shelves.wasted[1].tolist() == [0, 0, 2, 3]
    assert stock_by_age(scenario, shelves, 1)[1].tolist() == [4, 3, 0, 0]


BOTH = (1, {"A": 5, "B": 5})


@pytest.mark.parametrize(
    ("changes", "routes", "expected"),
    [
        ({}, [BOTH], []),
        ({"vehicles.capacity": 9}, [BOTH], [("capacity", 1, None)]),
        ({"vehicles.max_shift_minutes": 39}, [BOTH], [("shift", 1, None)]),
        ({"vehicles.max_shift_minutes": 40, "store.latest": "06:20", "max_ride_minutes": 20}, [BOTH], []),
        ({"vehicles.count": 1}, [(1, {"A": 5}), (1, {"B": 5})], [("fleet", 1, None)]),
        ({"store.latest": "06:19"}, [BOTH], [("latest", 1, "B")]),
        ({"site[A].earliest": "06:30", "max_ride_minutes": 39}, [BOTH], [("ride", 1, "B")]),
        ({"site[B].closed_days": "Mon"}, [BOTH], [("closed", 1, "B")]),
        ({"site[B].closed_days": "Mon", "start_date": "2027-03-02"}, [BOTH], []),
        ({"site[A].storage_capacity": 5}, [(1, {"A": 6, "B": 5})], [("storage", 1, "A")]),
        ({"site[A].min_stock": 1}, [BOTH], [("min_stock", 1, "A")]),
        ({"depot.initial_stock": 9}, [BOTH], [("depot_stock", 1, "D")]),
        ({}, [(1, {"A": 5})], [("shortage", 1, "B")]),
        ({"lost_sales": "yes"}, [(1, {"A": 5})], []),
        ({}, [(1, {"A": 5.5, "B": 5})], [("whole_units", 1, "A")]),
        ({}, [BOTH, (1, {"A": 1})], [("visits", 1, "A")]),
        ({"vehicles.capacity": 4}, [(1, {"A": 4}), (1, {"B": 4}), (1, {"A": 1, "B": 1})], []),
        (
            {"vehicles.capacity": 4},
            [(1, {"A": 3}), (1, {"B": 4}), (1, {"A": 2, "B": 1})],
            [("visits", 1, "A")],
        ),
        ({}, [BOTH, (2, {"A": 1})], [("unknown", 2, None)]),
    ],
)
def test_each_rule(changes, routes, expected):
    assert broken(apply_overrides(line([[5], [5]]), changes), plan_of(*routes)) == expected


def test_a_store_belongs_to_its_nearest_depot_unless_it_names_one():
    scenario = line([[5], [5]])
    table = np.vstack([scenario.demand_table, [np.nan]])
    two = replace(scenario, sites=(*scenario.sites, Site("E", role="depot", x=25, y=0)), demand_table=table)
    assert broken(two, plan_of(BOTH)) == [("depot", 1, "B")]
    assert broken(apply_overrides(two, {"site[B].supplied_by": "D"}), plan_of(BOTH)) == []


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"site[B].latest": "06:10"}, "even a direct truck arrives at 06:20"),
        ({"site[B].storage_capacity": 4}, "its storage holds 4"),
        ({"site[B].closed_days": "1"}, "closed for deliveries"),
        ({"depot.initial_stock": 5}, "runs out of stock"),
        ({"vehicles.count": 1, "vehicles.capacity": 5}, "their capacity is used up"),
    ],
)
def test_the_nearest_plan_says_which_store_and_day_fail_and_why(changes, words):
    [violation] = solved(apply_overrides(line([[5], [5]]), changes), iterations=300).violations
    assert (violation.rule, violation.day, violation.site) == ("shortage", 1, "B")
    assert words in violation.message


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"store.storage_capacity": 12}, "storage of 12"),
        ({"shelf_life": 2}, "2-day shelf life"),
        ({"vehicles.capacity": 12}, "no room"),
        ({}, "no limit binds"),
    ],
)
def test_a_stores_sentence_names_the_limit_that_sets_its_days(changes, words):
    accounts = ledger(apply_overrides(line([[5] * 4]), changes), plan_of((1, {"A": 10}), (3, {"A": 10})))
    assert "on days 1 and 3" in explain_store(accounts, 1)
    assert words in explain_store(accounts, 1)


def test_the_cost_to_serve_is_what_the_ledger_saves_without_the_store():
    scenario = line(
        [[5], [5]], store={"order_cost": 3}, truck={"cost_per_load_distance": 0.1}, lost_sales=True
    )
    accounts, without = ledger(scenario, plan_of(BOTH)), ledger(scenario, plan_of((1, {"A": 5})))
    assert sum(cost_to_serve(accounts, 2)) == pytest.approx(accounts.cost - without.cost)
