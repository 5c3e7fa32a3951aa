import math
import pickle
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from engine import load
from engine.crossdock.model.ledger import ledger
from engine.crossdock.model.needs import missing
from engine.crossdock.model.plan import Plan, Shipment
from engine.crossdock.model.replay import replay
from engine.crossdock.model.shelf import spoiled_share, spoiled_shares
from engine.crossdock.tables.outputs import output_tables
from engine.scenario import Settings, Site, Vehicle, apply_overrides
from tests.crossdock.networks import line, through


def broken(scenario, plan):
    return [(v.rule, v.day, v.site, round(v.amount, 6)) for v in ledger(scenario, plan).violations]


def test_every_cost_line_of_a_worked_case():
    scenario = line(
        [40, 45, 30],
        plant={"setup_cost": 100, "handling_cost": 0.1},
        dock={"handling_cost": 0.5},
        store={"order_cost": 7, "holding_cost": 2},
        spoilage_rate=0.1,
        waste_cost=5,
    )
    accounts = ledger(scenario, through(120, 0, 10))
    # Held after selling: 80, then 72 - 45 = 27, then 24.3 + 10 - 30 = 4.3.
    assert accounts.costs == pytest.approx(
        {
            "setup": 200,
            "handling": 130 * 0.6,
            "load": 130 * 30 * 0.01,
            "trucks": 2 * (60 + 40) + 2 * 40,
            "driving": 0,
            "driver_hours": 0,
            "ordering": 14,
            "waste": 11.13 * 5,
            "holding": 111.3 * 0.9 * 2,
        }
    )
    assert (accounts.vendor_cost, accounts.buyer_cost) == pytest.approx((597, 269.99))
    assert accounts.feasible


def test_the_spoiled_share_is_the_integral_of_the_papers_rate_up_to_one():
    ages = np.linspace(0, 3, 30_001)
    rate = 0.025 * np.exp(ages / 0.72)
    integrals = [np.trapezoid(rate[n * 10_000 : n * 10_000 + 10_001], dx=1e-4) for n in range(3)]
    assert spoiled_shares(load("crossdock_markets")) == pytest.approx([*integrals, 1.0])


def test_extreme_growth_neither_overflows_nor_departs_from_a_constant_rate():
    assert spoiled_share(Settings(spoilage_rate=0.01, spoilage_growth_days=1e-9), 300) == 1
    assert spoiled_share(Settings(spoilage_rate=0.01, spoilage_growth_days=1e12), 3) == pytest.approx(0.01)


def test_goods_that_spoil_in_transit_arrive_as_old_as_the_lead_time():
    fresh = Settings(spoilage_rate=0.01, spoilage_growth_days=2, lead_time=2)
    assert spoiled_share(replace(fresh, spoil_in_transit=True), 1) == spoiled_share(fresh, 3)


def test_the_oldest_units_sell_first():
    scenario = line([0, 10], store={"initial_stock": 30}, spoilage_rate=0.1, spoilage_growth_days=1)
    survivors = 30 * (1 - 0.1 * (math.e - 1))
    assert ledger(scenario, through(0, 20)).shelves.by_age[0, 1] == pytest.approx([20, survivors - 10])


def test_old_stock_at_a_constant_rate_is_all_kept():
    accounts = ledger(line([0] * 12, store={"initial_stock": 100}, spoilage_rate=0.1), Plan())
    assert accounts.shelves.by_age[0, -1] == pytest.approx([0] * 6 + [100 * 0.9**11])


@pytest.mark.parametrize(
    ("inputs", "receipts", "expected"),
    [
        ({}, (10, 4), [("demand", 2, "S", 6)]),
        ({"plant": {"daily_capacity": 15}}, (20, 0), [("plant_capacity", 1, "P", 5)]),
        ({"dock": {"daily_capacity": 12}}, (20, 0), [("crossdock_capacity", 1, "X", 8)]),
        ({"store": {"storage_capacity": 18}}, (20, 0), [("receipt", 1, "S", 2)]),
        ({"store": {"storage_capacity": 18, "initial_stock": 30}}, (0, 0), [("storage", 1, "S", 2)]),
        (
            {"store": {"demand_sd": 2}, "safety_factor": 1.5, "lead_time": 4},
            (22, 0),
            [("safety_stock", 2, "S", 4)],
        ),
        ({"whole_units": True}, (20.25, 0), [("whole_units", 1, "X", 0.25), ("whole_units", 1, "S", 0.25)]),
    ],
)
def test_each_rule_names_its_day_site_and_amount(inputs, receipts, expected):
    assert broken(line([10, 10], **inputs), through(*receipts)) == expected


def test_a_crossdock_neither_holds_nor_makes_goods():
    plan = Plan((Shipment(1, "P", "X", 20), Shipment(1, "X", "S", 10), Shipment(2, "X", "S", 10)))
    assert broken(line([10, 10]), plan) == [("balance", 1, "X", 10), ("balance", 2, "X", 10)]


def test_shipments_off_the_network_are_violations_with_a_finite_cost():
    scenario = line([10])
    assert broken(scenario, Plan((Shipment(1, "P", "S", 10),))) == [("lane", 1, "S", 10)]
    assert broken(scenario, through(10, 5)) == [("lane", 2, "X", 5), ("lane", 2, "S", 5)]
    assert (
        "closed"
        in ledger(apply_overrides(scenario, {"site[X].status": "closed"}), through(10)).violations[0].message
    )
    roads = np.array([[0, 5, 9], [np.nan, 0, np.nan], [np.nan] * 3])
    unplaced = tuple(replace(site, x=None, y=None) for site in scenario.sites)
    accounts = ledger(replace(scenario, sites=unplaced, distance_table=roads), through(10))
    assert [v.message for v in accounts.violations] == ["Day 1: X to S has no road."]
    assert math.isfinite(accounts.cost)


def test_a_lane_costs_its_own_direction():
    roads = np.array([[0, 1, np.nan], [100, 0, 2], [np.nan, 200, 0]])
    assert ledger(replace(line([10]), distance_table=roads), through(10)).costs["load"] == pytest.approx(0.3)


def test_the_tables_show_the_day_of_dispatch():
    tables = output_tables(ledger(line([10, 130], lead_time=1.5), through(10, 130), "buyer"))
    assert tables["production"].to_numpy().tolist() == [[1, "P", 10, -1], [2, "P", 130, 0]]
    last = tables["shipments"].iloc[-1][["day", "from", "to", "trucks", "dispatch_day", "mode"]]
    assert last.tolist() == [2, "X", "S", "1 x full + 1 x half", 0, "buyer"]
    assert list(tables["stock"])[:7] == ["day", "site", "delivered", "sold", "lost", "wasted", "closing"]


def test_a_replay_follows_the_ledger_at_any_demand():
    inputs = {
        "store": {"holding_cost": 1, "order_cost": 3},
        "spoilage_rate": 0.05,
        "spoilage_growth_days": 1,
        "waste_cost": 9,
    }
    plan, factors = through(70, 0, 20), (1, 0.5, 2)
    runs = replay(
        line([20, 30, 25], **inputs), plan, None, lambda mean: np.array([f * mean for f in factors])
    )
    for run, factor in enumerate(factors):
        accounts = ledger(line([factor * units for units in (20, 30, 25)], **inputs), plan)
        assert runs.cost[run] == pytest.approx(accounts.cost)
        assert runs.lost[run] == pytest.approx([0, 0, accounts.shelves.lost.sum()])
        assert runs.wasted[run] == pytest.approx([0, 0, accounts.shelves.wasted.sum()])
    assert runs.lost[2, 2] > 0


def test_missing_roles_and_unreachable_stores_are_named():
    assert ["'plant'" in str(p) or "'crossdock'" in str(p) for p in missing(load("bakery"))] == [True, True]
    scenario = load("crossdock_markets")
    roads = np.pad(scenario.distance_table, (0, 1), constant_values=np.nan)
    roads[0, -1] = 4

    def with_island(stock):
        island = Site(id="Isle", demand=10, initial_stock=stock)
        demand = np.pad(scenario.demand_table, ((0, 1), (0, 0)), constant_values=np.nan)
        keeping = replace(scenario.settings, spoilage_rate=0)
        return replace(
            scenario,
            sites=(*scenario.sites, island),
            settings=keeping,
            distance_table=roads,
            demand_table=demand,
        )

    [problem] = missing(with_island(25))
    assert "Isle needs goods on day 3" in problem.message
    assert not list(missing(with_island(50)))


def test_accounts_can_go_to_another_process():
    accounts = ledger(line([10]), through(10))
    assert output_tables(pickle.loads(pickle.dumps(accounts)))["shipments"].equals(
        output_tables(accounts)["shipments"]
    )


def test_the_rules_and_analyses_load_no_solver():
    program = (
        "import sys, engine.crossdock.study, engine.crossdock.analyses.experiments;"
        "sys.exit(bool({'pulp', 'highspy', 'deap', 'numba'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0


def test_a_truck_is_paid_for_the_way_out_and_back_so_a_long_lane_takes_a_larger_one():
    trucks = (
        Vehicle("large", capacity=100, fixed_cost=95, cost_per_distance=1, cost_per_hour=10),
        Vehicle("small", capacity=50, fixed_cost=30, cost_per_distance=1),
    )
    accounts = ledger(line([100], store={"service_minutes": 12}, trucks=trucks), through(100))
    assert [load.mix.counts for load in accounts.loads] == [(0, 2), (0, 2)]
    far = ledger(
        replace(accounts.network.scenario, distance_table=accounts.network.scenario.distance * 2),
        through(100),
    )
    assert [load.mix.counts for load in far.loads] == [(0, 2), (1, 0)]
    assert [far.costs[line] for line in ("trucks", "driving", "driver_hours")] == pytest.approx(
        [155, 160, 18]
    )


def test_goods_are_thrown_away_at_the_end_of_their_shelf_life():
    accounts = ledger(line([10, 10, 10], shelf_life=2), through(30))
    assert accounts.shelves.wasted.tolist() == [[0, 10, 0]]
    assert [(violation.rule, violation.day) for violation in accounts.violations] == [("demand", 3)]
