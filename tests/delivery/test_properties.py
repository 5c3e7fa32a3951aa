"""What holds on any scenario, tried on seeded random mixes of all inputs."""

import math
import random
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

import engine
from engine.delivery.analyses import overrule
from engine.delivery.methods.auto.encode import Encoding
from engine.delivery.model.ledger import ledger
from engine.delivery.model.lot_sizing import cheapest_lots, latest_lots
from engine.delivery.model.plan import Locks
from engine.delivery.model.replay import replay
from engine.scenario import Site, apply_overrides
from engine.studies import find_study
from tests.delivery.brute_force import best_profit, plans_to_try
from tests.delivery.cases import annealed, line, random_scenario, solved

UNITS = (1, 0.37, 1_000_000)


def tiny(seed):
    stores, days, most = ((2, 3, 2), (3, 2, 2), (2, 2, 4))[seed % 3]
    return random_scenario(seed, stores, days, most)


@pytest.mark.parametrize("seed", [seed for seed in range(120) if plans_to_try(tiny(seed)) < 5000])
def test_auto_matches_brute_force(seed):
    best, result = best_profit(tiny(seed)), solved(tiny(seed), iterations=4000)
    assert result.feasible == (best is not None)
    if best is not None:
        assert result.profit == pytest.approx(best, abs=1e-5)


@pytest.mark.parametrize("seed", range(24))
def test_no_plan_beats_the_bound_and_every_method_keeps_the_rules_or_says_so(seed, monkeypatch):
    if seed % 2:  # The model for many stores must hold on few, too.
        monkeypatch.setattr("engine.delivery.methods.exact.tours.MOST_STORES", 0)
        monkeypatch.setattr("engine.delivery.methods.exact.tours.MOST_STORES_BY_ORDER", 0)
    scenario = random_scenario(seed, 3, 3, unit=UNITS[seed % 3 == 2])
    limits = {"auto": 3000, "exact": 2000, "genetic": 2, "tabu": 30, "daily": 50, "direct": 1}
    results = {method: solved(scenario, method, limits[method]) for method in find_study("delivery").methods}
    exact = results["exact"]
    for method, result in results.items():
        assert result.violations == ledger(scenario, result.plan).violations
        assert not result.feasible or result.profit <= exact.profit_bound + 1e-4, method
        assert exact.feasible or not result.feasible, method
        if method in ("auto", "exact"):  # The nearest plan can be driven: it only leaves demand unmet.
            assert {violation.rule for violation in result.violations} <= {"shortage", "min_stock"}
    assert exact.optimal or exact.notes


@pytest.mark.parametrize("seed", range(30))
def test_stock_balances_and_the_sheet_audits_to_the_same_summary(seed, tmp_path):
    scenario = random_scenario(seed, 6, 5, unit=UNITS[seed % 3])
    result = solved(scenario, iterations=500)
    stock, sheet = result.tables()["stock"], result.tables()["route_sheet"]
    for site, rows in stock.groupby("site"):
        opening = np.append(scenario.site(site).initial_stock or 0, rows["closing"][:-1])
        assert rows["closing"].to_numpy() == pytest.approx(
            opening + rows["delivered"] - rows["sold"] - rows["wasted"], abs=1e-6
        )
        assert (rows["sold"] + rows["lost"]).to_numpy() == pytest.approx(
            scenario.demand[scenario.index[site]]
        )
        assert rows["delivered"].sum() == pytest.approx(sheet.loc[sheet["site"] == site, "quantity"].sum())
    summary = result.summary()
    assert math.fsum(summary["costs"].values()) == pytest.approx(summary["revenue"] - summary["profit"])

    days, served = set(sheet["day"]), set(sheet["site"])
    looks_cut_short = any(v.site in served and v.day not in days for v in result.violations)
    assert summary["notes"] == []
    engine.write(result, tmp_path, european=seed % 2, workbook=True)
    for plan in (tmp_path, tmp_path / "route_sheet.csv", tmp_path / "result.xlsx"):
        audited = engine.audit("delivery", scenario, plan).summary()
        notes = audited["notes"]
        if looks_cut_short and plan != tmp_path:  # A folder says how many days it covers.
            assert notes[0].startswith("The sheet covers")
        else:
            assert notes == []
        assert audited == summary | {"method": "audit", "seed": None, "seconds": 0, "notes": notes}

    steady = replay(scenario, result.plan, None, lambda mean: mean[None])
    assert (steady.revenue[0], steady.cost[0]) == pytest.approx((result.revenue, result.cost))


@pytest.mark.parametrize("holding_factor", [1, 100])
@pytest.mark.parametrize("seed", range(45))
def test_the_searchs_running_cost_is_the_ledgers(seed, holding_factor):
    scenario = random_scenario(seed, 8, (5, 20)[seed % 5 == 0], unit=UNITS[seed % 3])
    searcher, accounts, gained = annealed(Encoding(scenario, Locks()), seed, holding_factor)
    assert (searcher.best_is_feasible(), gained) == (accounts.feasible, pytest.approx(0, abs=1e-4))
    own_depot_cost = searcher.best.totals["depot_cost"][0]
    depot_cost = accounts.costs["production"] + accounts.costs["depot_holding"]
    assert depot_cost <= own_depot_cost + 1e-6 or searcher.best.totals["overdraft"][0]
    assert accounts.produced.any() or depot_cost == pytest.approx(own_depot_cost)


@pytest.mark.parametrize("seed", range(25))
def test_locks_are_kept(seed):
    scenario, chance = random_scenario(seed, 7, 5), random.Random(seed)
    plan = solved(scenario, "auto", 1).plan
    locks = overrule.toggle_day(Locks(), plan, chance.randint(1, 5))
    for route in plan.routes:
        if route not in locks.routes and chance.random() < 0.25:
            locks = overrule.toggle_route(locks, route)
        elif len(route.stops) > 1 and chance.random() < 0.5:
            locks = overrule.toggle_visit(locks, route.day, chance.choice(route.stops))
    assert Locks.from_options(locks.as_options()) == locks

    changed = apply_overrides(scenario, {"vehicles.fixed_cost": "+200%", "store.holding_cost": "-90%"})
    again = solved(changed, iterations=1000, seed=1, starts={None: plan}, options=locks.as_options())
    assert all(route in again.plan.routes for route in locks.routes)
    assert all(any(r.day == day and stop in r.stops for r in again.plan.routes) for day, stop in locks.visits)
    assert all(route in locks.routes for route in again.plan.routes if route.day in locks.days)
    before = ledger(changed, plan)
    assert not before.feasible or (again.feasible and again.profit >= before.profit - 1e-6)


@pytest.mark.parametrize("seed", range(20))
def test_lot_sizing_matches_trying_every_set_of_days(seed):
    chance = np.random.default_rng(seed)
    needed, capacity = chance.integers(0, 9, 7) * 1.0, float(chance.integers(8, 25))
    depot = Site("D", setup_cost=chance.uniform(0, 30), holding_cost=chance.uniform(0, 2))

    def cost(made):
        return depot.setup_cost * np.count_nonzero(made) + depot.holding_cost * np.cumsum(made - needed).sum()

    every = [latest_lots(capacity, needed, days) for days in product((False, True), repeat=7)]
    best = min(cost(made) for made in every if made.sum() == needed.sum())
    made = cheapest_lots(depot, capacity, needed)
    assert (made.sum(), cost(made)) == pytest.approx((needed.sum(), best))


@pytest.mark.parametrize("method", find_study("delivery").methods)
def test_a_real_week(method):
    """Days with no demand, a store with none at all, two stores at one address, and a one-way detour."""
    week = line(
        [[4, 0, 6, 3, 0, 8, 0], [0] * 7, [2, 0, 2, 2, 0, 5, 0], [3, 0, 1, 4, 0, 6, 0]],
        store={"holding_cost": 3},
    )
    detour = np.full((5, 5), np.nan)
    detour[0, 1], detour[1, 0] = 10, 90
    week = replace(
        week, sites=(*week.sites[:4], replace(week.sites[4], id="twin", x=30)), distance_table=detour
    )
    result = solved(week, method, {"auto": 3000, "genetic": 2}.get(method, 50))
    assert result.feasible
    assert result.accounts.shelves.delivered[2].sum() == 0
    if method in ("auto", "exact", "daily"):
        assert all(route.stops[-1].site != "A" for route in result.plan.routes)
