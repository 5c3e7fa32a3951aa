import math

import numpy as np
import pytest

from engine import load
from engine.crossdock.methods.decoding import Decoder
from engine.crossdock.model.ledger import ledger
from engine.crossdock.model.network import Network
from engine.crossdock.model.plan import Plan
from engine.scenario import InputError, apply_overrides
from engine.solving import Budget
from engine.studies import run_study
from tests.crossdock.networks import line, random_network

CAPACITIES = {"plant_capacity", "crossdock_capacity", "receipt", "storage"}


def evolve(scenario, generations, method="genetic", mode="centralized", **how):
    budget = Budget(iterations=generations)
    return run_study("crossdock", scenario, mode=mode, method=method, budget=budget, **how)[mode]


@pytest.fixture
def evaluated(monkeypatch):
    points, decode = [], Decoder.decode
    monkeypatch.setattr(
        Decoder, "decode", lambda self, genes: points.append(tuple(genes)) or decode(self, genes)
    )
    return points


@pytest.mark.parametrize("seed", range(25))
def test_every_chromosome_balances_its_flows_meets_demand_and_costs_what_the_ledger_says(seed):
    scenario = random_network(seed, stores=3, days=5)
    scenario = apply_overrides(scenario, {"plant.daily_capacity": 60}) if seed % 3 == 0 else scenario
    decoder, random = Decoder(Network(scenario)), np.random.default_rng(seed)
    for _ in range(8):
        decoded = decoder.decode(random.integers(decoder.sizes).tolist())
        accounts = ledger(scenario, Plan.of(scenario, decoded.flows))
        assert {violation.rule for violation in accounts.violations} <= CAPACITIES
        assert decoded.overload == pytest.approx(sum(violation.amount for violation in accounts.violations))
        assert (decoded.vendor, decoded.buyer) == pytest.approx((accounts.vendor_cost, accounts.buyer_cost))


def test_genetic_never_evaluates_a_point_twice(evaluated):
    result = evolve(random_network(1), 45, options={"restart_after": 10})
    assert len(set(evaluated)) == len(evaluated) == result.details["evaluations"] == 46 * 50
    assert result.details["revisits"] > 1000


def test_the_plain_algorithm_does(evaluated):
    evolve(random_network(1), 10, "plain-genetic")
    assert len(set(evaluated)) < len(evaluated) / 2


def test_genetic_ends_when_it_has_tried_every_point(evaluated):
    scenario = line([30, 15])
    result = evolve(scenario, 10_000)
    assert len(set(evaluated)) == len(evaluated) == math.prod(Decoder(Network(scenario)).sizes)
    assert result.cost == pytest.approx(2 * 40 + 45 * 0.3)


@pytest.mark.parametrize("method", ["genetic", "plain-genetic"])
def test_each_comes_within_a_tenth_of_the_optimum(method):
    result = evolve(load("crossdock_markets"), 60, method)
    assert result.feasible
    assert 23_372.22 <= result.cost < 23_372.22 * 1.1
    assert result.details["curve"] == sorted(result.details["curve"], reverse=True)
    assert (result.optimal, result.profit_bound) == (False, None)


def test_a_seed_gives_one_plan_and_a_mode_its_own():
    scenario = load("crossdock_markets")
    buyer, again, other = (evolve(scenario, 5, mode="buyer", seed=seed) for seed in (1, 1, 2))
    assert buyer.plan == again.plan != other.plan
    vendor = evolve(scenario, 5, mode="vendor", seed=1).accounts
    assert buyer.accounts.buyer_cost < vendor.buyer_cost
    assert vendor.vendor_cost < buyer.accounts.vendor_cost


@pytest.mark.parametrize("options", [{"population": 1}, {"crossover_rate": 2}, {"colour": 3}])
def test_impossible_options_are_refused(options):
    with pytest.raises(InputError):
        evolve(line([5]), 1, options=options)
