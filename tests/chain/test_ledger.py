from dataclasses import replace

import numpy as np
import pytest

from engine.chain.model.ledger import ledger
from engine.chain.model.plan import Plan
from engine.chain.model.replay import replay
from engine.chain.tables.outputs import output_tables
from engine.scenario import Site
from tests.chain.cases import TABLE_4, farm, pair, plan_of, rules

DAILY = [["A B"]]
STAGGERED_AND_TRIMMED = [["B"], ["A:17"], ["B:31"], ["A"], [], ["A:40"]]


def test_every_line_of_a_calendar_worked_by_hand():
    scenario = pair(
        depot={"order_cost": 8, "holding_cost": 0.1}, inbound_freight=1, depot_orders="whole_cycles"
    )
    accounts = ledger(scenario, plan_of([["A B:15"], ["A"]]), "regular")
    assert accounts.feasible
    assert accounts.revenue == 10 * 35 / 2
    assert accounts.costs == pytest.approx(
        {
            "goods": 4 * 35 / 2,
            "inbound_freight": 35 / 2,
            "waste": 0,
            "shortage": 5 / 2,
            "store_holding": 0.5 * (5 + 5 + 15 * 1.5 / 2) / 2,
            "store_orders": 3 * 2 / 2,
            "trucks": 2 * 6 / 2,
            "driving": (12 + 6) / 2,
            **dict.fromkeys(("store_running", "driver_hours", "overtime", "truck_days", "lease"), 0),
            "depot_orders": 8 / 4,  # Buying for two calendars at once saves 2 a day, and costs 1.75.
            "depot_holding": 0.1 * (10 + 25 * 2 + 10 * 3) / 4,
        }
    )


def test_the_wholesale_price_only_moves_money_between_the_parties():
    low, high = (ledger(pair(wholesale_price=price), plan_of(DAILY), "franchise") for price in (6, 7))
    assert low.profit == high.profit
    assert high.stores[1].profit == (10 - 7) * 10 - 0.5 * 5 - 2
    assert high.distributor_profit - low.distributor_profit == pytest.approx(20)


def test_the_modes_differ_in_the_order_cost_alone():
    franchise, regular = (ledger(farm(), plan_of(TABLE_4), mode) for mode in ("franchise", "regular"))
    assert regular.revenue == franchise.revenue
    assert regular.costs == franchise.costs | {"store_orders": 0}
    assert ledger(farm(owned_order_cost=""), plan_of(TABLE_4), "regular").costs == franchise.costs


@pytest.mark.parametrize(
    ("rule", "scenario", "days", "mode"),
    [
        ("unserved", pair(), [["A"]], "regular"),
        ("max_cycle", pair(max_cycle=1), [["A B"], ["A"]], "regular"),
        ("uneven_cycle", pair(), [["A B"], ["A B"], ["A"]], "regular"),
        ("first_day", pair(stagger=False), [["A"], ["A B"]], "regular"),
        ("storage", pair(a={"storage_capacity": 9}), DAILY, "regular"),
        ("surplus", pair(), [["A:11 B"]], "regular"),
        ("truck_capacity", pair(truck={"capacity": 19}), DAILY, "regular"),
        ("truck_count", pair(truck={"count": 1}), [["A", "B"]], "regular"),
        ("one_visit", pair(), [["A:4 B", "A"]], "regular"),
        ("closed", pair(b={"status": "closed"}), DAILY, "regular"),
        ("own_cycle", pair(), [["A B"], ["A"]], "franchise"),
        ("trimmed", pair(), [["A:9 B"]], "franchise"),
        ("store_loses_money", pair(a={"price": 7.2}), DAILY, "franchise"),
    ],
)
def test_each_rule_is_reported_alone(rule, scenario, days, mode):
    assert rules(ledger(scenario, plan_of(days), mode)) == {rule}


def test_a_missing_road_is_a_violation_and_costs_stay_finite():
    sites = [replace(site, x=None, y=None) for site in pair().sites]
    table = [[0, 3, 5], [3, 0, np.nan], [5, np.nan, 0]]
    accounts = ledger(replace(pair(), sites=sites, distance_table=table), plan_of(DAILY), "regular")
    assert rules(accounts) == {"no_road"}
    assert accounts.costs["driving"] == 8
    assert list(output_tables(accounts)["route_sheet"]["arrival"]) == ["06:04", ""]


def test_stores_and_trucks_keep_to_their_depot():
    base = pair()
    sites = (*base.sites, Site(id="far", role="depot", x=90, y=0))
    scenario = replace(base, sites=sites, vehicles=[replace(base.vehicles[0], depot="0")])
    assert rules(ledger(scenario, plan_of(DAILY, depot="far"), "regular")) == {"depot", "vehicle"}


def test_a_delivery_beyond_the_largest_truck_is_split_and_pays_one_order():
    accounts = ledger(pair(a={"demand": 130}, b={"demand": 0}), plan_of([["A:100", "A"]]), "franchise")
    assert accounts.feasible
    assert [trip.load for trip in accounts.trips] == [100, 30]
    assert accounts.costs["store_orders"] == 2


def test_an_empty_plan_loses_all_demand():
    accounts = ledger(pair(), Plan(1, ()), "regular")
    assert accounts.profit == -20
    assert list(output_tables(accounts)["stock"]["lost"]) == [10, 10]


@pytest.fixture
def perishable():
    return pair(a={"display_effect": 0.2}, spoilage_rate=0.1, waste_cost=0.3)


def test_the_stock_table_balances_and_sums_to_the_ledger(perishable):
    accounts = ledger(perishable, plan_of(STAGGERED_AND_TRIMMED), "regular")
    stock = output_tables(accounts)["stock"]
    for kind in ("delivered", "sold", "lost", "wasted"):
        assert stock[kind].sum() / 6 == pytest.approx(accounts.units(kind))
    for _, days in stock.groupby("site"):
        change = days["closing"] - np.roll(days["closing"], 1)
        assert list(change) == pytest.approx(
            list(days["delivered"] - days["sold"] - days["wasted"]), abs=1e-7
        )


def test_the_stock_line_passes_through_each_days_closing_stock(perishable):
    accounts = ledger(perishable, plan_of([["B"], ["A:17"], [], ["A"]]), "regular")
    line = dict(
        reversed(accounts.stores[1].stock_line(4, 4))
    )  # The first point at a time is before a delivery.
    stock = output_tables(accounts)["stock"].query("site == 'A'")
    assert [line[day] for day in stock["day"]] == pytest.approx(list(stock["closing"]), abs=1e-7)


@pytest.mark.parametrize("days", [DAILY, STAGGERED_AND_TRIMMED, [["A"]]])
def test_a_replay_of_mean_demand_gives_the_ledgers_figures(perishable, days):
    accounts = ledger(perishable, plan_of(days), "regular")
    runs = replay(perishable, plan_of(days), "regular", lambda mean: np.stack([mean] * 2))
    assert list(runs.revenue) == pytest.approx([accounts.revenue] * 2)
    assert list(runs.cost) == pytest.approx([accounts.cost] * 2)
    assert runs.lost[0].sum() == pytest.approx(accounts.units("lost"), abs=1e-9)
    assert runs.wasted[0].sum() == pytest.approx(accounts.units("wasted"))


def test_a_replay_loses_extra_demand_and_throws_away_what_is_left():
    runs = replay(
        pair(), plan_of(DAILY), "regular", lambda mean: np.stack([mean * 1.5, mean * 0.8, mean * 0])
    )
    assert runs.lost[:, 1] == pytest.approx([5, 0, 0])
    assert runs.wasted[:, 1] == pytest.approx([0, 2, 10])
    assert runs.revenue == pytest.approx([200, 160, 0])
