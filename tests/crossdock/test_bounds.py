from dataclasses import replace

import pytest

from engine.crossdock.methods.auto.bounds import store_by_store
from engine.crossdock.model.ledger import ledger
from engine.crossdock.model.modes import GOALS, with_proof
from engine.crossdock.model.network import Network
from engine.solving import Budget
from engine.studies import run_study
from tests.crossdock.networks import line, random_network, through
from tests.crossdock.textbook import Textbook
from tests.units import rescaled


@pytest.mark.parametrize("seed", range(6))
def test_no_choice_of_units_changes_the_proven_least_cost(seed):
    scenario, mode = random_network(seed, whole_units=False, days=2), list(GOALS)[seed % 3]
    side = GOALS[mode][0]
    least = Textbook(scenario).least(side)
    for goods, money in ((1e9, 1), (1, 1e-8), (1e-2, 1e8), (1e6, 1e-5)):
        scaled = rescaled(scenario, goods, money, whole=False)
        result = run_study("crossdock", scaled, mode=mode, budget=Budget(iterations=3000), workers=1)[mode]
        assert result.optimal
        assert result.accounts.paid_by(side) / money == pytest.approx(least, abs=0.01)


def test_a_bound_that_the_plan_beats_proves_nothing():
    accounts = ledger(line([5]), through(5), "centralized")
    assert with_proof(accounts, through(5), {"total": accounts.cost}).optimal
    refuted = with_proof(accounts, through(5), {"total": accounts.cost * 1.01})
    assert (refuted.optimal, refuted.profit_bound) == (False, 0)


@pytest.mark.parametrize("seed", range(6))
def test_driving_wages_and_shelf_life_are_in_the_proof_and_the_bound(seed):
    scenario = random_network(seed, shelf_life=1 + seed % 3, whole_units=False)
    trucks = [
        replace(v, cost_per_distance=rate, cost_per_hour=20)
        for v, rate in zip(scenario.fleet, (1.1, 0.4), strict=True)
    ]
    scenario = replace(scenario, vehicles=trucks)
    least = Textbook(scenario).least("total")
    result = run_study("crossdock", scenario, mode="centralized", budget=Budget(iterations=3000), workers=1)[
        "centralized"
    ]
    assert result.optimal
    assert result.cost == pytest.approx(least, abs=0.01)
    assert 0 < store_by_store(Network(scenario), "total") <= least + 1e-6
