"""A finished analysis is kept, and reads back as it was found."""

import gc
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from dataclasses import replace

import pytest

from engine.files.tables import tables_of
from engine.packing import pack_result
from engine.scenario import Scenario, apply_overrides
from engine.service import Answer, Budget, Watch, crossdock, delivery, whatif
from engine.service.analyses import digest
from engine.service.delivery import Plan
from engine.studies import cost_plan, run_study
from engine.whatif import points
from tests.crossdock.networks import line
from tests.service.office import QUICK, SMALL


def finished(office, tab, analysis):
    """The outcome after a restart."""
    tab.start(analysis)
    office.finish_all()
    office.restart()
    tab.desk = office.desk
    return office.desk.analyses.outcome(tab.state, analysis)


def test_a_sweep_is_kept_and_a_better_plan_gives_new_points(office, monkeypatch):
    monkeypatch.setattr(points, "local_pool", lambda workers: nullcontext((ThreadPoolExecutor(1), 1)))
    searched = []
    solve = points._solve
    monkeypatch.setattr(points, "_solve", lambda *args: searched.append(args[1].starts) or solve(*args))
    tab = office.opened(method="direct")

    def sweep():
        start = tab.show("delivery").answer
        return whatif.points(
            tab.desk, "Sweep", "delivery", SMALL, [{"price": 10}, {"price": 30}], None, QUICK, start
        )

    first = finished(office, tab, sweep())
    assert [(point.overrides, point.feasible) for point in first.value] == [
        ({"price": 10}, True),
        ({"price": 30}, True),
    ]
    assert first.value[1].profit - first.value[0].profit == pytest.approx(20 * 39)
    tab.search("delivery", QUICK, "daily")
    office.finish_all()
    assert office.desk.analyses.outcome(tab.state, sweep()).outdated
    assert not finished(office, tab, sweep()).outdated
    assert searched[2:] == [tab.show("delivery").answer.plans] * 2


def test_a_compared_methods_plan_is_kept_and_can_be_adopted(office):
    tab = office.opened(method="direct")
    entries = finished(office, tab, whatif.methods("delivery", SMALL, 0.05)).value
    better = next(entry.result for entry in entries if entry.method == "daily")
    assert better.profit > tab.show("delivery").answer.results[None].profit
    tab.change_plan(
        "delivery", lambda before: office.desk.plans.change(before, Answer({None: better}), "Adopted")
    )
    assert tab.show("delivery").answer.results[None].summary() == better.summary()


def test_the_comparison_with_todays_routes_reads_back(office):
    tab = office.opened(method="direct")
    today = tab.show("delivery").answer.results[None]
    monday = cost_plan("delivery", SMALL, Plan.of(route for route in today.plan.routes if route.day == 1))
    analysis = delivery.against_today(today, monday)
    kept, found = finished(office, tab, analysis).value, analysis.call(watch=Watch())
    assert (kept.saving, kept.today, kept.new_routes) == (found.saving, found.today, found.new_routes)
    assert kept.saving > 0


def test_the_crossdock_analyses_read_back(office):
    scenario = line([40, 45], spoilage_rate=0.02, waste_cost=3, lead_time=1)
    tab, results = office.opened(), run_study("crossdock", scenario, budget=Budget(30))
    cases = crossdock.lead_time_cases(scenario)
    curve = crossdock.planned_cases(tab.desk, tab.state, "Lead", results, cases, ["centralized"], Budget(30))
    kept = finished(office, tab, curve).value
    assert [each.case for each in kept] == cases
    assert kept[1].total == pytest.approx(results["centralized"].cost)
    blind = finished(office, tab, crossdock.spoilage(results["centralized"], Budget(30))).value
    assert (blind.promised.costs["waste"], blind.aware.total) == (
        0,
        pytest.approx(results["centralized"].cost),
    )
    assert blind.real.fault


def test_safety_stock_reads_back(office, monkeypatch):
    monkeypatch.setattr(whatif, "_SAFETY_BUDGET", Budget(iterations=500))
    tab = office.opened()
    tested = whatif.stress_test(tab.show("delivery").answer.results[None], runs=200)
    safety = finished(office, tab, whatif.safety_stock(tested, 0.98)).value
    assert safety.before.fill_rate < 0.98 <= safety.after.fill_rate
    plans = {"delivery": Answer({None: safety.after.planned})}
    tab.create("Safer", tables_of(safety.scenario), "Kept", plans)
    office.restart()
    kept = office.tab(tab.state.id).standing("delivery").answer.results[None]
    assert (kept.scenario, kept.plan, kept.feasible) == (safety.scenario, safety.after.planned.plan, True)


def test_safety_stock_that_was_kept_as_minimum_stock_is_offered_again(office):
    tab = office.opened()
    planned = tab.show("delivery").answer.results[None]
    about = {"target": 0.98, "deviations": 1.0, "stopped": False, "exhausted": False}
    old = {"about": about, "min_stock": [1.0] * len(planned.scenario.sites), "whole_units": None, "seed": 1}
    work = whatif.safety_stock(whatif.stress_test(planned, runs=20), 0.98)
    inputs = digest(planned.scenario, planned.plan, 20, 0.2, False, 0.98)
    earlier = replace(
        work, inputs=inputs, call=lambda watch: old | {"plan": pack_result(planned)}, pack=dict, unpack=dict
    )
    assert finished(office, tab, earlier).value["about"] == about
    assert office.desk.analyses.outcome(tab.state, work).value is None


def test_sliders_remember_plans_and_only_a_few_scenarios(office, monkeypatch):
    monkeypatch.setattr(whatif, "SLIDER_SECONDS", 0.01)
    tab = office.opened()
    before = tab.show("delivery").answer

    def moved(price):
        return whatif.new_plan("slider", "delivery", before, apply_overrides(SMALL, {"price": 1000 + price}))

    for price in range(20):
        tab.start(moved(price))
        office.finish_all()
        office.desk.analyses.outcome(tab.state, moved(price))
    gc.collect()
    assert sum(isinstance(each, Scenario) and each.settings.price >= 1000 for each in gc.get_objects()) <= 4
    assert office.desk.analyses.outcome(tab.state, moved(0)).value.results[None].revenue == 39 * 1000
