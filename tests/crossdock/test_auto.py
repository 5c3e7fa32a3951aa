from dataclasses import replace

import numpy as np
import pytest

from engine import load
from engine.crossdock.methods import auto
from engine.crossdock.methods.auto import improve
from engine.crossdock.methods.auto.bounds import store_by_store
from engine.crossdock.methods.auto.model import Model
from engine.crossdock.model.ledger import ledger
from engine.crossdock.model.modes import GOALS, rounded_up, settle, with_proof
from engine.crossdock.model.network import Network
from engine.scenario import apply_overrides
from engine.solving import Budget, Run, Watch
from engine.solving.milp import solve_milp
from engine.studies import compare_modes, run_study
from tests.crossdock.networks import line, random_network, through
from tests.crossdock.textbook import Textbook

ENOUGH = Budget(iterations=100_000)


def solve(scenario, mode="centralized", budget=ENOUGH, **how):
    return run_study("crossdock", scenario, mode=mode, budget=budget, workers=1, **how)[mode]


def solve_all(scenario):
    return run_study("crossdock", scenario, budget=ENOUGH, workers=1)


@pytest.fixture(scope="module")
def markets():
    return solve_all(load("crossdock_markets"))


@pytest.mark.parametrize(
    ("mode", "vendor", "buyer", "total"),
    [
        ("centralized", 19_431.52, 3_940.70, 23_372.22),
        ("vendor", 19_328.16, 4_204.76, 23_532.93),
        ("buyer", 24_819.58, 2_985.34, 27_804.91),
    ],
)
def test_the_reference_rows_are_proven(markets, mode, vendor, buyer, total):
    result = markets[mode]
    paid = result.accounts.vendor_cost, result.accounts.buyer_cost, result.cost
    assert paid == pytest.approx((vendor, buyer, total), abs=0.0051)
    assert result.optimal
    assert result.profit_bound == pytest.approx(-total, abs=0.0051)


def test_the_comparison_says_who_pays_and_what_payment_suits_both(markets):
    comparison = compare_modes(markets)
    assert comparison["apart"]["buyer"]["payment"] == pytest.approx(
        {"from": "vendor", "to": "buyer", "least": 3_940.70 - 2_985.34, "most": 24_819.58 - 19_431.52},
        abs=0.02,
    )
    assert comparison["apart"]["vendor"]["payment"] == pytest.approx(
        {"from": "buyer", "to": "vendor", "least": 19_431.52 - 19_328.16, "most": 4_204.76 - 3_940.70},
        abs=0.02,
    )
    assert "If the buyer decides alone, the chain pays 4,433 more (19.0%)" in comparison["verdict"]


@pytest.mark.parametrize("seed", range(12))
def test_the_models_objective_is_the_ledgers_cost(seed):
    scenario = random_network(seed)
    network = Network(scenario)
    model = Model(network, Run(ENOUGH), strict=network.stores)
    outcome = solve_milp(model.aimed(model.cost("total"), []), Run(ENOUGH))
    accounts = ledger(scenario, model.plan())
    assert accounts.feasible
    assert outcome.objective == pytest.approx(accounts.cost, rel=1e-6)
    assert model.cost("vendor").value() == pytest.approx(accounts.vendor_cost, rel=1e-6)


@pytest.mark.parametrize("seed", range(20, 34))
def test_each_mode_agrees_with_a_model_without_cuts_and_none_beats_the_central_plan(seed):
    scenario = random_network(seed, **[{"plants": 1, "stores": 1, "days": 4}, {"days": 2}][seed % 2])
    textbook, results = Textbook(scenario), {mode: solve(scenario, mode) for mode in GOALS}
    for mode, (first, *second) in GOALS.items():
        paid = results[mode].accounts.paid_by
        assert results[mode].optimal
        assert results[mode].cost >= results["centralized"].cost - 1e-4
        assert paid(first) == pytest.approx(textbook.least(first), abs=0.01)
        assert store_by_store(Network(scenario), first) <= paid(first) + 1e-6
        for side in second:
            assert paid(side) == pytest.approx(textbook.least(side, **{first: paid(first) + 1e-5}), abs=0.02)


def test_cuts_and_bounds_allow_a_store_to_wait_longer_than_their_longest_spell():
    scenario = line([3] * 20, store={"initial_stock": 7, "order_cost": 50, "holding_cost": 0.01})
    result = solve(scenario)
    assert result.plan == through(0, 0, 53)
    assert 0.7 * result.cost < store_by_store(Network(scenario), "total") <= result.cost


def test_a_store_may_not_make_room_by_letting_old_stock_spoil():
    scenario = line(
        [0, 10, 10, 60],
        plant={"daily_capacity": 25, "setup_cost": 30},
        store={"initial_stock": 60, "holding_cost": 9, "storage_capacity": 70},
        spoilage_rate=0.02,
        spoilage_growth_days=1,
    )
    result = solve(scenario)
    assert result.optimal
    assert result.cost == pytest.approx(Textbook(scenario).least("total"), abs=0.01)


@pytest.mark.parametrize("scale", [1e-4, 1e7])
def test_the_unit_of_quantity_changes_no_cost(scale):
    scenario = random_network(3, whole_units=False)
    more, less = f"{100 * (scale - 1):+.4f}%", f"{100 * (1 / scale - 1):+.12f}%"
    amounts = "store.demand store.demand_sd store.initial_stock vehicles.capacity"
    amounts += " site.storage_capacity site.daily_capacity"
    prices = "site.holding_cost site.handling_cost waste_cost vehicles.cost_per_load_distance"
    scaled = apply_overrides(
        scenario, dict.fromkeys(amounts.split(), more) | dict.fromkeys(prices.split(), less)
    )
    result = solve(scaled)
    assert result.optimal
    assert result.cost == pytest.approx(solve(scenario).cost, rel=1e-6)


def test_no_demand_and_no_trucks_need_no_search():
    assert solve(line([0, 0])).plan.shipments == ()
    assert solve(line([5, 7], trucks=(), store={"order_cost": 3})).cost == 3


def test_stock_is_built_up_before_a_peak_that_the_plant_cannot_make_in_a_day():
    result = solve(line([10, 10, 10, 10, 160], plant={"daily_capacity": 40}))
    assert (result.plan, result.optimal) == (through(40, 40, 40, 40, 40), True)


@pytest.mark.parametrize(
    ("inputs", "rule", "words"),
    [
        (
            {"plant": {"daily_capacity": 40}},
            "plant_capacity",
            "P must make 50 units, 10 more than its daily capacity",
        ),
        (
            {"dock": {"daily_capacity": 40}},
            "crossdock_capacity",
            "X must pass 50 units, 10 more than its daily",
        ),
        (
            {"store": {"storage_capacity": 50}},
            "receipt",
            "S receives 60 units, 10 more than its storage capacity",
        ),
    ],
)
def test_a_network_that_cannot_meet_demand_names_the_day_and_the_capacity(inputs, rule, words):
    results = solve_all(line([10, 10, 110, 10], **inputs))
    for result in results.values():
        assert [(violation.rule, violation.day) for violation in result.violations] == [(rule, 3)]
        assert "cannot meet demand and safety stock on day 3" in result.notes[0]
        assert words in result.notes[0]
        assert result.profit_bound is None
    assert words in compare_modes(results)["verdict"]


def test_a_search_cut_short_gives_a_true_bound_and_the_same_plan_each_time():
    scenario = random_network(4, stores=4, days=4)
    result, again = (solve(scenario, budget=Budget(iterations=1)) for _ in range(2))
    assert result.plan == again.plan
    assert -result.profit_bound <= solve(scenario).cost + 1e-6 <= result.cost + 2e-6


class Stopped(Watch):
    def stopped(self):
        return True


def test_a_stop_returns_the_best_plan_at_hand_with_its_gap(markets):
    best = markets["centralized"]
    cold = solve(best.scenario, watch=Stopped())
    assert cold.feasible
    assert not cold.optimal
    assert 0 < -cold.profit_bound < best.cost < cold.cost
    assert f"within {rounded_up(1 + cold.profit_bound / cold.cost):.2%}" in cold.notes[0]
    assert solve(best.scenario, watch=Stopped(), starts={"centralized": best.plan}).plan == best.plan


def test_a_start_that_no_longer_meets_demand_is_mended():
    scenario = random_network(5)
    busier = apply_overrides(scenario, {"store.demand": "+20%"})
    start = solve(scenario).plan
    assert not ledger(busier, start).feasible
    assert solve(busier, starts={"centralized": start}).cost == pytest.approx(solve(busier).cost)


@pytest.mark.parametrize("limits", [["_SMALL"], ["_SMALL", "_LARGEST_MODEL"]])
def test_the_steps_for_large_networks_come_near_the_optimum_of_a_small_one(monkeypatch, limits):
    scenario = random_network(7, stores=4, whole_units=False)
    best = solve(scenario).cost
    for limit in limits:
        monkeypatch.setattr(auto, limit, 0)
    monkeypatch.setattr(improve, "_REGION_STORE_DAYS", 9)
    result = solve(scenario, budget=Budget(iterations=100))
    assert result.feasible
    assert -result.profit_bound <= best + 1e-6 <= result.cost + 2e-6 < best * 1.03
    assert solve(scenario, watch=Stopped()).cost > best * 1.03


def test_the_buyers_plan_for_the_larger_sample_is_proven_day_by_day():
    result = solve(load("crossdock_england"), "buyer")
    assert result.optimal
    assert np.count_nonzero(result.accounts.shelves.received) > 20


def test_a_buyer_with_two_best_choices_takes_the_one_that_suits_the_vendor():
    # Two orders are needed. Either day between them costs the buyer the same, but the later fits small trucks.
    scenario = line([25, 25, 50], store={"order_cost": 10, "storage_capacity": 80})
    result = solve(scenario, "buyer")
    assert (result.accounts.buyer_cost, result.costs["trucks"], result.optimal) == (20, 160, True)


def test_stores_that_share_a_small_plant_cannot_all_order_as_they_like():
    scenario = random_network(2, plants=1, whole_units=False)
    scenario = apply_overrides(scenario, {"store.order_cost": 500, "store.initial_stock": 0})
    tight = apply_overrides(scenario, {"plant.daily_capacity": 1.2 * scenario.demand.sum(axis=0).max() + 30})
    result = solve(tight, "buyer")
    assert result.optimal
    assert result.accounts.buyer_cost == pytest.approx(Textbook(tight).least("buyer"), abs=0.01)
    assert result.accounts.buyer_cost > solve(scenario, "buyer").accounts.buyer_cost + 1


def test_a_mode_takes_over_a_plan_that_is_better_for_it(markets):
    scenario, bounds = markets["buyer"].scenario, {"total": 23_000, "vendor": 19_000, "buyer": 2_900}
    shuffled = {"centralized": markets["buyer"], "vendor": markets["centralized"], "buyer": markets["vendor"]}
    found = {mode: with_proof(replace(r.accounts, mode=mode), r.plan, bounds) for mode, r in shuffled.items()}
    settled = settle(scenario, found)
    assert {mode: each.plan for mode, each in settled.items()} == {
        mode: r.plan for mode, r in markets.items()
    }
    assert settled["centralized"].details["gap"] == pytest.approx(372.22 / 23_372.22, abs=1e-6)
