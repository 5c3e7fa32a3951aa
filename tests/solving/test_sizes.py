"""A scenario that is too large to search still opens, and its plans are still costed."""

from dataclasses import replace

import pytest

from benchmarks.limits import enlarged
from benchmarks.recipes import park, region, with_range
from engine import InputError, solve
from engine.crossdock.model.ledger import ledger
from engine.network.methods.auto import layouts
from engine.network.methods.auto.model import build_model
from engine.network.methods.candidates import Candidates
from engine.solving import Budget, Run, sizes
from engine.studies import cost_plan, missing_inputs, run_study


def test_the_refusal_names_the_days_that_fit_and_the_plan_is_still_costed(monkeypatch):
    scenario = park(10, 8, 0)
    found = solve("delivery", scenario, method="direct")
    monkeypatch.setattr(sizes, "MAX_SEARCHED_STORE_DAYS", 75)
    with pytest.raises(InputError, match=r"come to 80, and a search takes 75\. Set the number of days to 7 "):
        solve("delivery", scenario, method="direct")
    assert not missing_inputs("delivery", scenario)
    assert cost_plan("delivery", scenario, found.plan).cost == found.cost
    assert solve("delivery", scenario, method="direct", overrides={"days": 7}).plan.routes


def test_products_count_too():
    (problem,) = sizes.too_large_to_search(with_range(region(100, 101, 0), 100))
    assert "come to 1,010,000, and a search takes 1,000,000. Set the number of days to 100 " in str(problem)


def test_cross_docks_have_the_same_limit():
    with pytest.raises(InputError, match="days to 300 or fewer"):
        solve("crossdock", enlarged("crossdock_england", 366, plant=1, crossdock=1, store=500), mode="buyer")


@pytest.mark.parametrize(
    ("study", "method"), [("delivery", "genetic"), ("delivery", "tabu"), ("chain", "genetic")]
)
def test_the_papers_methods_refuse_a_size_that_they_cannot_plan(study, method):
    with pytest.raises(InputError, match=r"this large, with 1,001 stores\. Choose the method"):
        run_study(study, park(1001, 2, 0), method=method)


def test_a_shortlist_of_depots_leads_to_about_as_good_a_layout(monkeypatch):
    scenario = enlarged("depot_network", 7, plant=2, depot=8, store=30)
    candidates = Candidates(scenario)
    choices = layouts.Layouts(candidates, build_model(candidates))
    full = choices.estimate(choices.seeds(Run(Budget(iterations=1)))[0])
    monkeypatch.setattr(layouts, "_MOST_ESTIMATED", 0)
    monkeypatch.setattr(layouts, "_SHORTLISTED", 2)
    lacking, cost = choices.estimate(choices.seeds(Run(Budget(iterations=1)))[0])
    assert not lacking
    assert cost < 1.01 * full[1]


def test_a_cross_dock_plan_that_was_costed_is_costed_anew_for_other_inputs():
    scenario = enlarged("crossdock_england", 3, plant=1, crossdock=1, store=3)
    result = solve("crossdock", scenario, mode="buyer", iterations=1)
    dearer = replace(scenario, vehicles=[replace(v, fixed_cost=v.fixed_cost + 1) for v in scenario.vehicles])
    assert ledger(dearer, result.plan).cost > result.cost == ledger(scenario, result.plan, "vendor").cost
    assert ledger(scenario, result.plan, "buyer").mode == "buyer"
