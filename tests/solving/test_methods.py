"""What each method says that it supports, against what it does."""

from dataclasses import dataclass, replace

import pytest

from engine import load, samples
from engine.scenario import InputError, Product, Scenario, Settings, apply_overrides
from engine.scenario.declare import STUDIES, declare, inputs_of
from engine.scenario.overrides import Key
from engine.scenario.product import RECORDS
from engine.scenario.usage import used_keys
from engine.solving import method as declarations
from engine.studies import find_study
from tests.delivery.cases import line, plan_of, random_scenario, solved

DELIVERY = find_study("delivery")
METHODS = [(study, method) for study in STUDIES for method in find_study(study).methods]
RELEASED = (
    "bakery",
    "crossdock_england",
    "crossdock_markets",
    "depot_network",
    "farm_produce",
    "supermarkets",
)
LOCKS = {"locks": {"days": [1]}}


@pytest.mark.parametrize(("study", "method"), METHODS)
def test_no_sample_or_mix_of_the_released_inputs_is_refused(study, method):
    for scenario in (*map(load, RELEASED), *map(random_scenario, range(20))):
        assert find_study(study).refusals(method, scenario, {}) == []


@pytest.mark.parametrize(("study", "method"), METHODS)
def test_a_method_names_only_inputs_that_its_study_reads(study, method):
    declared = find_study(study).methods[method]
    scenarios = [*map(load, samples()), replace(line([[5]], uncertain_demand=True), products=[Product("A")])]
    read = {str(key) for scenario in scenarios for key in used_keys(scenario, study)} | set(RECORDS)
    assert (declared.plans_for or set()) | declared.charged_for <= read
    assert not (declared.plans_for or set()) & declared.charged_for


@dataclass(frozen=True)
class LaterSettings(Settings):
    night_tariff: float = declare("Night tariff", "An input that no method's line names.")


@pytest.mark.parametrize(("study", "method"), METHODS)
def test_a_new_input_is_refused_by_name_once_it_is_filled(study, method, monkeypatch):
    key = Key("", inputs_of(LaterSettings)["night_tariff"])
    monkeypatch.setattr(declarations, "used_keys", lambda *given: [*used_keys(*given), key])
    chosen, scenario = find_study(study), line([[5]])
    assert chosen.refusals(method, replace(scenario, settings=LaterSettings()), {}) == []
    problems = chosen.refusals(method, replace(scenario, settings=LaterSettings(night_tariff=2)), {})
    if chosen.methods[method].plans_for is None:
        assert problems == []
    else:
        (problem,) = problems
        assert "'Night tariff'" in problem.message
        advised = f"Choose the method '{chosen.methods['auto'].title}'" in problem.message
        assert advised == (chosen.methods["auto"].plans_for is None)


def test_a_new_table_is_refused_too():
    @dataclass(frozen=True, eq=False)
    class Later(Scenario):
        pallet_types: tuple = ()

    sites = line([[5]], store={"demand": 5}).sites
    assert DELIVERY.refusals("tabu", Later(sites), {}) == []
    (problem,) = DELIVERY.refusals("tabu", Later(sites, pallet_types=("half",)), {})
    assert "'Pallet types'" in problem.message


@pytest.mark.parametrize("method", [method for method in DELIVERY.methods if method != "auto"])
def test_locks_are_refused_by_a_method_that_would_drop_them(method):
    assert DELIVERY.refusals("auto", line([[5]]), LOCKS) == []
    (problem,) = DELIVERY.refusals(method, line([[5]]), LOCKS)
    assert problem.message == (
        f"'{DELIVERY.methods[method].title}' cannot keep locked visits, routes or days. "
        "Choose the method 'FreshRoute search' (the default), or remove them."
    )


def test_an_unknown_option_or_method_is_named():
    (problem,) = DELIVERY.refusals("tabu", line([[5]]), {"colour": 3, "patience": 5})
    assert "'colour' (it takes patience," in problem.message
    with pytest.raises(InputError, match="'taboo' is not a method"):
        DELIVERY.refusals("taboo", line([[5]]), {})


def test_a_note_names_what_is_only_charged_for():
    plain, held = line([[5, 5]]), line([[5, 5]], store={"holding_cost": 1}, lost_sales=True)
    assert DELIVERY.method_notes("daily", plain) == DELIVERY.method_notes("auto", held) == ()
    (note,) = DELIVERY.method_notes("daily", held)
    assert "does not optimise for 'Allow lost sales', 'Store holding cost'." in note
    (note,) = DELIVERY.method_notes("tabu", held)
    assert "holding" not in note


@pytest.mark.parametrize("method", ["tabu", "daily", "direct"])
def test_what_is_only_charged_for_changes_no_delivery(method):
    def deliveries(scenario):
        routes = solved(scenario, method, 20).plan.routes
        return sorted((route.day, stop.site, stop.quantity) for route in routes for stop in route.stops)

    scenario = line([[4, 5, 6], [3, 3, 3]], truck={"capacity": 12}, fresh_minutes=1, dock_gap_minutes=30)
    for key in DELIVERY.methods[method].charged_for:
        changed = apply_overrides(scenario, {key: "yes" if key == "lost_sales" else 1})
        assert DELIVERY.method_notes(method, changed), key
        assert deliveries(changed) == deliveries(scenario), key


@pytest.mark.parametrize("method", [name for name, each in DELIVERY.methods.items() if not each.uses_start])
def test_a_method_that_starts_afresh_says_so(method):
    scenario, start = line([[5, 5]]), plan_of((1, {"A": 10}))
    assert solved(scenario, method, 2, starts={None: start}).plan == solved(scenario, method, 2).plan
    assert "starts afresh" in DELIVERY.method_notes(method, scenario, has_start=True)[-1]
    assert DELIVERY.method_notes("auto", scenario, has_start=True) == ()


@pytest.mark.parametrize("study", STUDIES)
def test_titles_tell_the_methods_apart_without_code_names(study):
    methods = find_study(study).methods
    assert len({method.title for method in methods.values()} - set(methods)) == len(methods)
