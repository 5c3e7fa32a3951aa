import pytest

from engine.crossdock.model.ledger import ledger
from engine.crossdock.model.modes import GOALS, with_proof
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
