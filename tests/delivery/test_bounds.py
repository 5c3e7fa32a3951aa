"""`exact` against brute force, with the same scenarios counted in very different units."""

from dataclasses import replace

import pytest

from engine import load
from engine.delivery.methods import exact
from engine.delivery.model.ledger import ledger
from engine.delivery.model.plan import Plan
from engine.solving import Budget, Run
from engine.solving.milp import Outcome
from tests.delivery.brute_force import best_profit, plans_to_try
from tests.delivery.cases import line, plan_of, random_scenario
from tests.units import rescaled

ENOUGH = Budget(iterations=5000)


def tiny(seed):
    return random_scenario(seed, *((2, 3, 2), (3, 2, 2), (2, 2, 4))[seed % 3])


@pytest.mark.parametrize("seed", [seed for seed in range(30) if plans_to_try(tiny(seed)) < 2000])
def test_no_choice_of_units_puts_the_bound_below_the_best_plan(seed, monkeypatch):
    if seed % 2:
        monkeypatch.setattr(exact.tours, "MOST_STORES", 0)
        monkeypatch.setattr(exact.tours, "MOST_STORES_BY_ORDER", 0)
    best, plain = best_profit(tiny(seed)), exact.solve_from(tiny(seed), Run(ENOUGH), Plan())
    for goods, money, whole in (
        (1e9, 1, False),
        (1e9, 1e-6, True),
        (1e-3, 1e5, False),
        (1, 1e-8, True),
        (1e5, 1e9, True),
    ):
        scenario = rescaled(tiny(seed), goods, money, whole)
        found = exact.solve_from(scenario, Run(ENOUGH), Plan())
        accounts = ledger(scenario, found.plan)
        assert not any("too far apart" in note for note in found.notes)
        assert not accounts.feasible or accounts.profit <= found.profit_bound
        if best is not None:  # Smaller units allow every plan that larger ones do.
            assert found.profit_bound / money >= best - 1e-4
        if goods == 1:
            assert found.optimal == plain.optimal
            assert not found.optimal or accounts.profit / money == pytest.approx(best, abs=1e-4)


def test_billions_of_cheap_units_have_the_same_optimum():
    small = replace(load("supermarkets_small"), settings=replace(load("supermarkets_small").settings, days=2))
    plain, huge = (
        exact.solve_from(rescaled(small, goods, 1, False), Run(ENOUGH), Plan()) for goods in (1, 1e8)
    )
    assert (plain.optimal, huge.optimal) == (True, True)
    assert huge.profit_bound == pytest.approx(plain.profit_bound)


@pytest.mark.parametrize("outcome", [Outcome(None, 29.0, True, False), Outcome(None, None, False, True)])
def test_a_proof_that_the_plan_refutes_is_not_published(outcome, monkeypatch):
    monkeypatch.setattr(exact, "solve_milp", lambda *_, **__: outcome)
    found = exact.solve_from(line([[5]], price=10), Run(ENOUGH), plan_of((1, {"A": 5})))
    assert (found.profit_bound, found.optimal) == (50, False)
    assert "too far apart" in found.notes[0]
