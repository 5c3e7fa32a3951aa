"""Several products on the ledger, in the methods, and in the files."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import engine
from engine.delivery.analyses import overrule
from engine.delivery.analyses.explain import explain_store, forcing_product
from engine.delivery.analyses.today import compare_today
from engine.delivery.model.cargo import is_oversize
from engine.delivery.model.ledger import ledger
from engine.delivery.model.lots import stock_after
from engine.delivery.model.plan import Batch, Load, Locks, Plan
from engine.delivery.model.production import with_production
from engine.delivery.model.replay import replay
from engine.delivery.study import STUDY
from engine.scenario import InputError, Listing, Lot, Product
from engine.studies import cost_plan
from tests.delivery.cases import line, plan_of, random_scenario, solved
from tests.delivery.product_cases import MILK, ROLLS, loads_plan, random_products, shop, unlike_products
from tests.delivery.product_force import best_profit, shelf_days

BOTH = {"rolls": 6, "milk": 4}
DAILY = loads_plan((1, {"A": BOTH}), (2, {"A": BOTH}))


def test_each_product_has_its_own_figures_and_shares_the_stop():
    scenario = shop(
        {"rolls": 5, "milk": 4},
        store={"order_cost": 7, "minutes_per_unit": 2},
        truck={"capacity": 22, "max_weight": 76, "zones": "chilled=16", "cost_per_load_distance": 0.1},
    )
    accounts = ledger(scenario, loads_plan((1, {"A": {"rolls": 6, "milk": 8}}), (2, {"A": {"rolls": 6}})))
    assert accounts.feasible
    assert accounts.revenue == 2 * 10 + 5 * 8
    assert {line: cost for line, cost in accounts.costs.items() if cost} == pytest.approx(
        {"goods": 12 + 3 * 8, "unloading": 14, "driving": 40, "load": 0.1 * 10 * (11 + 3)}
    )
    assert accounts.by_product.wasted[:, 1].tolist() == [[1, 1], [0, 0]]
    assert [trip.minutes for _, trip in accounts.trips] == [20 + 22, 20 + 6]
    fill = accounts.fills[0]
    assert (fill.room.share, fill.weight.share, fill.zones["chilled"].share) == (0.5, 0.5, 0.5)


@pytest.mark.parametrize(
    ("given", "first", "rule", "words"),
    [
        ({"truck": {"capacity": 8}}, {"rolls": 12, "milk": 4}, "capacity", "takes 10 of room"),
        ({"truck": {"max_weight": 25}}, {"rolls": 6, "milk": 5}, "weight", "weight of 26"),
        ({"truck": {"zones": "chilled=4"}}, {"rolls": 6, "milk": 5}, "zone", "5 of chilled room"),
        ({}, {"rolls": 7, "milk": 4}, "pack", "7 of Rolls at A, which is not in whole packs of 6"),
        ({"store": {"storage_capacity": 8}}, {"rolls": 12, "milk": 4}, "storage", "holds 10 of room"),
        ({"listing": {"storage_capacity": 6}}, {"rolls": 12, "milk": 4}, "storage", "holds 12 of Rolls"),
        (
            {},
            {"rolls": 6, "milk": 3},
            "shortage",
            "1 short of its demand for Milk: the plan brings it too little",
        ),
        (
            {"truck": {"max_weight": 21, "count": 1}},
            {"rolls": 6, "milk": 3},
            "shortage",
            "for Milk: every truck of the fleet is out",
        ),
        (
            {"store": {"storage_capacity": 7}},
            {"rolls": 12, "milk": 1},
            "shortage",
            "no room for another pack",
        ),
    ],
)
def test_a_broken_rule_names_the_product_or_the_limit(given, first, rule, words):
    (violation,) = ledger(shop(BOTH, days=1, **given), loads_plan((1, {"A": first}))).violations
    assert violation.rule == rule
    assert words in violation.message


def test_a_truck_without_the_zone_may_not_carry_it_and_a_shortage_says_so():
    plain = shop(BOTH, days=1)
    vans = replace(plain.fleet[0], zones="ambient"), replace(plain.fleet[0], name="reefer")
    scenario = replace(
        plain, vehicles=vans, sites=(plain.sites[0], replace(plain.sites[1], allowed_vehicles="van"))
    )
    (violation,) = ledger(scenario, loads_plan((1, {"A": BOTH}))).violations
    assert "carries Milk, and the type van has no chilled zone" in violation.message
    (violation,) = solved(scenario, "daily", 20).violations
    assert "has the chilled zone that Milk needs" in violation.message


def test_goods_that_the_scenario_or_the_store_does_not_know_are_violations():
    assert (
        "cake, which is not a product"
        in ledger(shop(BOTH), loads_plan((1, {"A": {"cake": 1}}))).violations[0].message
    )
    assert "name no product" in ledger(shop(BOTH), plan_of((1, {"A": 10}))).violations[0].message
    assert {violation.rule for violation in ledger(shop({"rolls": 6}), DAILY).violations} == {"assortment"}


def test_opening_stock_expires_by_its_age():
    stock = [Lot("A", "milk", 6, 1), Lot("A", "milk", 9, 3)]
    accounts = ledger(shop({"milk": 4}, stock=stock, days=3), loads_plan((2, {"A": {"milk": 2}})))
    assert accounts.by_product.wasted[1, 1].tolist() == [2, 0, 1]
    assert stock_after(accounts, 0) == stock[::-1]
    assert stock_after(accounts, 2) == [Lot("A", "milk", 2, 2), Lot("A", "milk", 5, 1)]


def test_products_share_what_a_depot_can_make():
    plain = shop(BOTH, days=3)
    scenario = replace(plain, sites=(replace(plain.sites[0], daily_capacity=9, setup_cost=5), plain.sites[1]))
    plan = with_production(scenario, loads_plan((3, {"A": {"rolls": 18, "milk": 15}})).routes)
    assert {v.rule for v in ledger(scenario, plan).violations} == {"shortage"}
    rushed = Plan(DAILY.routes, (Batch(1, "D", 12, "rolls"), Batch(1, "D", 7, "milk")))
    messages = " ".join(map(str, ledger(scenario, rushed).violations))
    assert "makes 13 of room, and can make 9" in messages
    assert "shipped 1 more of Milk than it has had" in messages


@pytest.mark.parametrize("seed", range(16))
def test_stock_balances_packs_are_whole_and_the_folder_audits_to_the_same_summary(seed, tmp_path):
    scenario = random_products(seed, stores=4, days=4)
    result = solved(scenario, ("daily", "direct")[seed % 4 == 3], 20)
    assert {v.rule for v in result.violations} <= {"shortage", "min_stock", "depot_stock", "fleet"}
    tables, goods = result.tables(), scenario.goods
    assert (tables["loads"]["packs"] % 1 == 0).all()
    for (site, product), rows in tables["stock"].groupby(["site", "product"]):
        loads = tables["loads"].query("site == @site and product == @product")
        delivered = np.bincount(loads["day"] - 1, loads["quantity"], scenario.days)
        by_queue = shelf_days(scenario, goods.index[product], scenario.index[site], delivered)
        assert rows[["sold", "wasted", "closing"]].to_numpy().tolist() == [list(day[1:]) for day in by_queue]
    engine.write(result, tmp_path, european=seed % 2, workbook=seed % 8 == 0)
    for plan in (tmp_path, *tmp_path.glob("*.xlsx")):
        assert engine.audit("delivery", scenario, plan).summary() == result.summary() | {
            "method": "audit",
            "seed": None,
            "seconds": 0,
            "notes": [],
        }
    assert STUDY.unpack_plan(json.loads(json.dumps(STUDY.pack_plan(result.plan)))) == result.plan
    steady = replay(scenario, result.plan, None, lambda mean: mean[None])
    assert (steady.revenue[0], steady.cost[0]) == pytest.approx((result.revenue, result.cost))


@pytest.mark.parametrize("seed", range(12))
def test_a_one_row_table_gives_the_figures_of_the_old_form(seed):
    old = random_scenario(seed, 4, 3, unit=(1, 0.37)[seed % 2])
    new = replace(old, products=[Product("bread")])
    for method, limit in (("daily", 20), ("direct", 1)):
        before, after = solved(old, method, limit), solved(new, method, limit)
        for accounts in (after.accounts, ledger(new, before.plan)):
            assert accounts.costs == pytest.approx(before.costs)
            assert accounts.revenue == pytest.approx(before.revenue)
            assert [(v.rule, v.day, v.site) for v in accounts.violations] == [
                (v.rule, v.day, v.site) for v in before.violations
            ]


def tiny(seed):
    scenario = random_products(seed, stores=2, days=2, products=2, most=3)
    return replace(
        scenario,
        sites=(replace(scenario.sites[0], daily_capacity=np.inf), *scenario.sites[1:]),
        vehicles=scenario.vehicles[:1],
        assortment=[row for row in scenario.assortment if row.site != "D"],
    )


@pytest.mark.parametrize("seed", range(20))
def test_exact_agrees_with_brute_force(seed, monkeypatch):
    scenario = tiny(seed)
    by_flows = seed % 2 and not scenario.settings.staleness_cost
    for name in ("MOST_STORES", "MOST_STORES_BY_ORDER") if by_flows else ():
        monkeypatch.setattr(f"engine.delivery.methods.exact.tours.{name}", 0)
    best, result = best_profit(scenario), solved(scenario, "exact", 5000)
    if any(is_oversize(scenario, store, day) for store in (1, 2) for day in (0, 1)):
        assert best is None or result.profit >= best - 1e-6  # Full loads only add plans.
    elif best is None:
        assert not result.feasible
    else:
        assert (result.profit, result.optimal) == (pytest.approx(best), True)


def test_exact_proves_unlike_products():
    scenario = unlike_products(0, stores=3, days=3)
    result = solved(scenario, "exact", 50_000)
    assert result.optimal
    assert result.profit > solved(scenario, "daily", 50).profit


@pytest.mark.parametrize("method", ["daily", "direct", "exact"])
def test_a_store_that_needs_more_than_a_truck_gets_full_loads(method):
    result = solved(
        shop({"rolls": 24, "milk": 15}, days=1, truck={"capacity": 20, "max_weight": 40}), method, 500
    )
    assert result.feasible
    assert len(result.plan.routes) == 3


@pytest.mark.parametrize("method", ["genetic", "tabu"])
def test_the_papers_methods_refuse_products_by_name(method):
    with pytest.raises(InputError, match="cannot plan with 'Products'"):
        solved(shop(BOTH), method)


def test_a_sheet_must_say_which_products_go_where(tmp_path):
    scenario = shop(BOTH)
    engine.write(cost_plan("delivery", scenario, DAILY), tmp_path)
    with pytest.raises(InputError, match=r"several products.*loads\.csv"):
        engine.audit("delivery", scenario, tmp_path / "route_sheet.csv")
    assert engine.audit("delivery", scenario, tmp_path / "loads.csv").plan == DAILY
    (own := tmp_path / "own.csv").write_text(
        "Day,Run,Store,Item,Qty\nMon,1,A,Rolls,6\n,,A,milk,4\nTue,1,A,cake,4\n"
    )
    with pytest.raises(InputError, match="'cake' is not a known product"):
        engine.audit("delivery", scenario, own)
    own.write_text(own.read_text().replace("cake,4", "rolls,6\n,,A,Milk,4"))
    assert engine.audit("delivery", scenario, own).plan == DAILY


def test_an_edited_folder_audits_as_edited(tmp_path):
    def edited(scenario, plan, table):
        engine.write(cost_plan("delivery", scenario, plan), tmp_path / table)
        rows = pd.read_csv(path := tmp_path / table / f"{table}.csv")
        rows.assign(quantity=2 * rows["quantity"]).to_csv(path, index=False)
        return engine.audit("delivery", scenario, tmp_path / table)

    several = edited(shop(BOTH), DAILY, "loads")
    assert several.plan.routes[0].load == 20
    assert "add up to 20, not 10" in several.notes[0]
    assert edited(line([[5]]), plan_of((1, {"A": 5})), "route_sheet").plan == plan_of((1, {"A": 10}))


def test_edits_and_locks_carry_loads():
    scenario = shop(BOTH)
    locks = overrule.toggle_visit(Locks(), 1, DAILY.routes[0].stops[0])
    plan, locks = overrule.with_quantity(scenario, (DAILY, locks), 0, 0, 8, "milk")
    assert locks.visits[0][1].loads == (Load("rolls", 6), Load("milk", 8))
    assert Locks.from_options(json.loads(json.dumps(locks.as_options()))) == locks
    assert overrule.with_quantity(scenario, (DAILY, Locks()), 0, 0, 20)[0].routes[0].stops[0].loads == (
        Load("rolls", 12),
        Load("milk", 8),
    )
    moved = overrule.with_stop_moved(scenario, (plan, locks), 1, 0, 1, 0)[0]
    assert moved == loads_plan((1, {"A": {"rolls": 12, "milk": 12}}))


def test_the_explanation_names_the_product_that_forces_the_visits():
    accounts = ledger(shop(BOTH), DAILY)
    assert forcing_product(accounts, 1) == 0
    assert "the 1-day shelf life of Rolls rules out a longer gap" in explain_store(accounts, 1)
    keeping = shop(BOTH, products=(replace(ROLLS, shelf_life=5), MILK))
    assert forcing_product(ledger(keeping, DAILY), 1) is None
    small = replace(keeping, assortment=[keeping.assortment[0], Listing("A", "milk", 4, storage_capacity=5)])
    assert "its storage of 5 units of Milk" in explain_store(ledger(small, DAILY), 1)


def test_todays_deliveries_are_rerouted_with_their_products():
    scenario = shop(BOTH, stores=2, days=2)
    today = cost_plan("delivery", scenario, loads_plan((1, {"A": BOTH}), (1, {"B": BOTH})))
    found = compare_today(solved(scenario, "daily", 20), today)
    assert (found.basis, found.saving) == ("routes", 20)
    assert [stop.loads for stop in found.new_routes.routes[0].stops] == [DAILY.routes[0].stops[0].loads] * 2
