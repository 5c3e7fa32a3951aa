"""Large plans, which `auto` searches region by region, and the daily plan as its floor."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.family import Member
from engine.delivery.methods.auto import floor, plans, regions
from engine.delivery.methods.auto.days import BestDays
from engine.delivery.methods.auto.encode import Encoding
from engine.delivery.methods.auto.goods.encode import GoodsEncoding
from engine.delivery.methods.auto.mix import Mix
from engine.delivery.methods.auto.parts import Part
from engine.delivery.methods.auto.savings import rerouted
from engine.delivery.methods.auto.searcher import Searcher
from engine.delivery.methods.variants import variant_of
from engine.delivery.model.ledger import ledger, rank
from engine.delivery.model.plan import Locks, by_truck
from engine.scenario import apply_overrides
from tests.delivery.cases import drivers_day, every_input, random_scenario, solved
from tests.delivery.product_cases import random_products
from tests.delivery.test_design_limits import limited

KINDS = (
    lambda seed: random_scenario(seed, 14, 5),
    lambda seed: limited(random_scenario(seed, 14, 5), seed),
    lambda seed: random_products(seed, 12, 4),
    lambda seed: drivers_day(seed, 12, 3),
    lambda seed: random_products(seed, 12, 4, spread=0.3, uncertain_demand=True),
)


def joined(scenario, seed):
    """A searcher whose plan has been cut in three, annealed and put together, three times over."""
    encoding = (GoodsEncoding if variant_of(scenario) else Encoding)(scenario, Locks())
    whole, chance = Searcher(encoding, [seed]), np.random.default_rng(seed)
    whole.start(())
    for _ in range(3):
        parts = [
            Part(encoding.model, whole.state, s)
            for s in regions.divide(encoding.model, whole.state, 3, chance)
        ]
        for part in parts:
            searcher = Searcher(encoding, [seed], part.model, part.state)
            searcher.take_stock(afresh=True)
            searcher.anneal(150, whole.scales.visit / 4)
            part.put_back(searcher.best, whole.state)
        whole.forget_best()
        whole.take_stock()
    if scenario.settings.uncertain_demand:
        whole.recost(whole.best, reload=True)
    return encoding, whole


@pytest.mark.parametrize("seed", range(60))
def test_what_the_parts_gain_adds_up_to_the_cost_of_the_whole(seed):
    scenario = KINDS[seed % len(KINDS)](seed)
    if scenario.settings.dock_gap_cost:
        scenario = apply_overrides(scenario, {"dock_gap_cost": 0})
    encoding, whole = joined(scenario, seed)
    plan, afresh = plans.plan_of(encoding, whole.best), Searcher(encoding, [seed])
    accounts = ledger(scenario, plan)
    assert whole.best.trucks_out.sum() == len(by_truck(plan.routes))
    if not scenario.settings.uncertain_demand:
        afresh.start(plan.routes, replan=False)
        assert afresh.state.totals["cost"] == pytest.approx(whole.best.totals["cost"], abs=1e-4)
    assert accounts.feasible or not whole.best_is_feasible()


@pytest.mark.parametrize("seed", range(12))
def test_even_a_search_of_one_move_is_not_behind_the_daily_plan(seed):
    scenario = (every_input(seed, 8, 4, 9), *(kind(seed) for kind in KINDS))[seed % 6]
    found, daily = solved(scenario, iterations=1), solved(scenario, "daily", 1)
    assert rank(found.accounts) <= rank(daily.accounts)


def test_full_trucks_and_dear_stock_are_planned_better_than_daily_and_repeatably(monkeypatch):
    monkeypatch.setattr(regions, "STORES", 25)
    monkeypatch.setattr(floor, "_ITERATIONS_A_STORE", 1)
    scenario = Member(60, 5, truck=80, holding=0.4).scenario(0)
    found, again = (solved(scenario, iterations=10_000, workers=2) for _ in range(2))
    assert found.feasible
    assert found.plan == again.plan
    assert found.profit > solved(scenario, "daily", 500).profit


def test_savings_keep_every_load_and_fill_no_truck_too_full():
    scenario = apply_overrides(Member(80, 3, truck=150, holding=0.4).scenario(0), {"store.latest": ""})
    encoding = Encoding(scenario, Locks())
    searcher = Searcher(encoding, [0])
    searcher.start((), daily=True)
    before = ledger(scenario, plans.plan_of(encoding, searcher.state))
    searcher.reroute(rerouted(encoding.model, searcher.state))
    after = ledger(scenario, plans.plan_of(encoding, searcher.best))
    assert after.feasible
    assert after.shelves.delivered == pytest.approx(before.shelves.delivered)
    assert before.profit < after.profit == pytest.approx(searcher.best_profit())


def test_days_with_the_same_loads_all_get_the_best_routes():
    scenario = Member(30, 4, truck=150, holding=0.1, clustered=True, shelf_life=1).scenario(0)
    scenario = apply_overrides(scenario, {"store.initial_stock": 0})
    scenario = replace(scenario, demand_table=np.repeat(scenario.demand_table[:, :1], 4, axis=1))
    encoding = Encoding(scenario, Locks())
    searcher = Searcher(encoding, [0])
    searcher.start(())
    searcher.anneal(100, searcher.scales.visit / 10)

    def by_day():
        accounts = ledger(scenario, plans.plan_of(encoding, searcher.best))
        assert accounts.profit == pytest.approx(searcher.best_profit())
        return [sum(trip.cost for _, trip in accounts.trips if trip.route.day == day) for day in range(1, 5)]

    before = by_day()
    BestDays(encoding.model).improve(searcher, searcher.best)
    assert min(before) < max(before)
    assert by_day() == pytest.approx([min(before)] * 4)


@pytest.mark.parametrize("locked", [(), (1, 2, 3, 4)])
def test_a_plan_of_daily_visits_gets_fewer_moves_that_plan_stores_again(locked):
    scenario = Member(30, 7, truck=700, holding=0.01, clustered=True).scenario(0)
    searcher = Searcher(Encoding(scenario, Locks()), [0])
    mix = Mix(Encoding(scenario, Locks(days=frozenset(locked))).model)
    searcher.start(solved(scenario, "daily", 1).plan.routes, replan=False)
    assert 0 < mix.replanning(searcher.state) < 0.1
    searcher.start(())
    assert mix.replanning(searcher.state) == 1
