"""`auto` under a depot's limit on daily shipments and a store's on the days between visits."""

import pytest

from engine.delivery.methods.auto.encode import Encoding
from engine.delivery.methods.auto.goods.encode import GoodsEncoding
from engine.delivery.model.plan import Locks
from engine.scenario import apply_overrides
from tests.delivery.cases import annealed, random_scenario, solved
from tests.delivery.product_cases import random_products
from tests.delivery.test_design_limits import limited, one_store


@pytest.mark.parametrize("seed", range(24))
def test_the_search_and_the_ledger_agree_on_what_is_feasible(seed):
    if seed % 2:
        scenario = apply_overrides(random_products(seed, 5, 6), {"ending": ("free", "repeat")[seed % 4 // 2]})
    else:
        scenario = random_scenario(seed, 5, 6)
    kind = GoodsEncoding if seed % 2 else Encoding
    searcher, accounts, gained = annealed(kind(limited(scenario, seed), Locks()), seed)
    assert (searcher.best_is_feasible(), gained) == (accounts.feasible, pytest.approx(0, abs=1e-4))


@pytest.mark.parametrize("seed", range(8))
def test_where_all_demand_must_be_met_auto_is_within_a_percent_of_the_proven_optimum(seed):
    scenario = random_products(seed, 2, 4, 2, 5) if seed % 2 else random_scenario(seed, 3, 4)
    scenario = limited(apply_overrides(scenario, {"lost_sales": "no"}), seed)
    found, proven = solved(scenario, iterations=4000), solved(scenario, "exact", 10_000)
    assert found.feasible == proven.feasible
    if proven.optimal:
        assert found.profit >= proven.profit - 0.01 * (proven.cost - proven.costs["goods"])


@pytest.mark.parametrize("uncertain", ["no", "yes"])
@pytest.mark.parametrize("ending", ["free", "repeat"])
def test_a_store_that_one_visit_would_serve_gets_as_few_as_its_limit_allows(ending, uncertain):
    changes = {"uncertain_demand": uncertain, "store.demand_sd": 0.2, "price": 100, "vehicles.fixed_cost": 50}
    result = solved(apply_overrides(one_store(6, ending, max_days_between_visits=2), changes), iterations=300)
    assert (result.feasible, len(result.plan.routes)) == (True, 3)
