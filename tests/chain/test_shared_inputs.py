"""Shelf life, hours and closed days."""

import math
from dataclasses import replace
from functools import cache
from itertools import combinations, product

import numpy as np
import pytest

from engine.chain.model.ledger import ledger
from engine.chain.model.replay import replay
from engine.scenario import apply_overrides
from engine.studies import missing_inputs
from tests.chain.cases import audit_sheet, pair, plan_of, random_chain, rules, solve

METHODS = pytest.mark.parametrize("method", ["auto", "genetic"])
SUNDAY = {"closed_days": ("Sunday",)}
DEAR_ORDERS = {"a": {"order_cost": 20, "holding_cost": 0}, "b": {"order_cost": 20, "holding_cost": 0}}


@METHODS
def test_no_store_waits_longer_than_its_goods_keep(method):
    for shelf_life in (1, 2, 9):
        for result in solve(pair(**DEAR_ORDERS, shelf_life=shelf_life), method=method, iterations=5).values():
            assert result.feasible
            assert {each.cycle for each in result.accounts.stores.values()} == {min(shelf_life, 4)}


def test_goods_past_their_shelf_life_are_waste_and_the_shelf_then_stands_empty():
    accounts = ledger(pair(shelf_life=1), plan_of([["A:30 B"], [], []]), "regular")
    assert rules(accounts) == {"shelf_life", "surplus"}
    assert [3 * accounts.units(kind) for kind in ("sold", "wasted", "lost")] == pytest.approx([20, 20, 40])


def test_a_route_pays_its_driver_from_a_departure_that_spares_waiting():
    truck = {
        "cost_per_hour": 60,
        "overtime_after_minutes": 30,
        "overtime_cost": 30,
        "day_cost": 7,
        "lease_cost": 5,
    }
    stores = {"a": {"earliest": 800, "minutes_per_unit": 1}, "b": {"service_minutes": 8}}
    scenario = pair(**stores, truck=truck, speed=(60,), latest_departure=790, max_cycle=2)
    accounts = ledger(scenario, plan_of([["A B"], []]), "regular")
    # Leaves at 790, waits 7 minutes, unloads 20 and 8, and drives 12.
    lines = {"driver_hours": 47 / 2, "overtime": 8.5 / 2, "truck_days": 7 / 2, "lease": 5}
    assert {line: accounts.costs[line] for line in lines} == pytest.approx(lines)
    assert accounts.trips[0].drive.departs == 790


@pytest.mark.parametrize(
    ("rule", "scenario", "days"),
    [
        ("latest", pair(b={"latest": 365}), [["A B"]]),
        ("latest", pair(depot={"latest": 370}), [["A B"]]),
        ("latest", pair(a={"earliest": 500}, b={"windows": ((360, 400), (450, 500))}), [["A B"]]),
        ("shift", pair(truck={"max_shift_minutes": 14}), [["A B"]]),
        ("closed_day", pair(a=SUNDAY), [["A B"]]),
        ("closed_day", pair(a=SUNDAY), [["A B"]] * 7),
        ("closed_day", pair(depot={"closed_days": (3,)}), [["A B"]] * 7),
        ("max_cycle", pair(a=SUNDAY, max_cycle=1), [["A B"]] * 5 + [["B"]] * 2),
    ],
)
def test_each_rule_of_the_clock_and_the_week_is_checked(rule, scenario, days):
    assert rules(ledger(scenario, plan_of(days), "regular")) == {rule}


def bakery(sunday_demand):
    table = np.array([[np.nan] * 7, [10] * 6 + [sunday_demand], [10] * 7])
    return replace(pair(a=SUNDAY, shelf_life=1), demand_table=table)


@METHODS
@pytest.mark.parametrize("sunday_demand", [0, 10])
def test_a_closed_day_loses_only_what_would_have_been_sold_on_it(sunday_demand, method):
    for result in solve(bakery(sunday_demand), method=method, iterations=5).values():
        stock = result.tables()["stock"].query("site == 'A'")
        assert result.feasible
        assert stock["sold"].tolist() == pytest.approx([10] * 6 + [0])
        assert stock["lost"].tolist() == pytest.approx([0] * 6 + [sunday_demand])
        assert 7 * result.accounts.units("lost") == pytest.approx(sunday_demand)


def test_a_store_that_is_always_closed_is_named():
    [problem] = missing_inputs(
        "chain", pair(a={"closed_days": (1, 2, 3)}, depot={"closed_days": (4, 5, 6, 7)})
    )
    assert problem.message.startswith("A or its depot is always closed")


def test_a_single_closure_and_uneven_demand_are_said_to_be_left_out():
    scenario = replace(pair(a={"closed_days": (3,)}), demand_table=np.arange(42.0).reshape(3, 14))
    assert ledger(scenario, plan_of([["A B"]])).left_out == (
        "This study leaves out: busy and quiet days (it plans for the mean); closed days that do not come every week."
    )


def working_week(seed, stores, **settings):
    """Stores with their own hours and closed days, on some of which they do not trade."""
    scenario, random = (
        random_chain(seed, stores, shelf_life=3, latest_departure=800, **settings),
        np.random.default_rng(seed),
    )
    sites, table = [scenario.sites[0]], np.full((stores + 1, 7), np.nan)
    for at, site in enumerate(scenario.sites[1:], 1):
        closed = [int(day) for day in random.permutation(7)[: 1 + seed % 2] + 1] if at % 2 else []
        table[at, [day - 1 for day in closed[: random.integers(2)]]] = 0
        windows = [((360, 430),), ((780, 900),), ((360, 400), (820, 860)), ()][random.integers(4)]
        sites.append(replace(site, closed_days=tuple(closed), windows=windows, minutes_per_unit=0.2))
    truck = replace(scenario.fleet[0], cost_per_hour=25, max_shift_minutes=200)
    return replace(scenario, sites=sites, vehicles=(truck,), demand_table=table)


@pytest.mark.parametrize(("seed", "method"), [*product(range(4), ["auto"]), (3, "genetic")])
def test_a_working_week_gets_plans_that_keep_every_rule_and_cost_the_same_when_lived(seed, method):
    scenario = working_week(seed, 8, stagger=seed < 2, wholesale_price=5)
    how = {"iterations": 20} if method == "auto" else {"iterations": 1, "options": {"population": 3}}
    for mode, result in solve(scenario, method=method, **how).items():
        assert result.violations == ()
        sheet = result.tables()["route_sheet"]
        assert not any(
            scenario.is_closed(scenario.index[stop.site], stop.day - 1) for stop in sheet.itertuples()
        )
        assert audit_sheet(scenario, sheet).costs == pytest.approx(result.costs)
        lived = replay(scenario, result.plan, mode, lambda mean: mean[None])
        assert (lived.revenue[0], lived.cost[0]) == pytest.approx((result.revenue, result.cost))


@pytest.mark.parametrize("seed", range(2))
def test_no_other_days_for_a_store_beat_autos_week(seed):
    changes = {"depot.holding_cost": 0, "depot.order_cost": 0, "vehicles.capacity": 999}
    scenario = apply_overrides(working_week(seed, 2, oddment_limit=0), changes)
    weeks = [days for size in range(3, 8) for days in combinations(range(7), size)]

    def costed(one, other, routes=("1", "2")):
        days = [
            list(routes) if d in one and d in other else ["1"] * (d in one) + ["2"] * (d in other)
            for d in range(7)
        ]
        return ledger(scenario, plan_of(days))

    @cache
    def allowed(site):
        return [w for w in weeks if not any(v.site == site for v in costed(w, w).violations)]

    found = solve(scenario, "regular", iterations=100)
    own = {site: tuple(day - 1 for day in days) for site, days in found.plan.visits().items()}
    pairs = [
        *product([own["1"]], allowed("2")),
        *product(allowed("1"), [own["2"]]),
        *zip(weeks, weeks, strict=True),
    ]
    others = (costed(*days, routes) for days in pairs for routes in (("1", "2"), ("1 2",), ("2 1",)))
    assert found.feasible
    assert found.profit >= max(each.profit if each.feasible else -math.inf for each in others) - 1e-6


def test_an_owner_trims_only_where_lost_sales_are_allowed():
    def trips(**settings):
        return solve(
            pair(truck={"capacity": 19.5, "fixed_cost": 40}, max_cycle=1, **settings), "regular", 5
        ).plan.routes

    assert (len(trips()), len(trips(lost_sales=True))) == (2, 1)
