import dataclasses
import pickle

import numpy as np
import pytest

from engine import InputError, Scenario, load
from engine.scenario import NO_LIMIT, Site, apply_overrides
from engine.scenario.usage import ignored_inputs
from tests.delivery.cases import line


def test_a_scenario_is_frozen_also_in_another_process():
    scenario = pickle.loads(pickle.dumps(load("farm_produce")))
    assert scenario == load("farm_produce")
    with pytest.raises(dataclasses.FrozenInstanceError):
        scenario.sites = ()
    for array in (scenario.demand, scenario.distance, scenario.distance_table):
        with pytest.raises(ValueError, match="read-only"):
            array[0, 0] = 1


def test_a_scenario_made_in_python_is_validated():
    with pytest.raises(InputError, match="row 2, column demand: -1 is negative"):
        Scenario([Site("A", demand=-1)])


def test_great_circle_distance_takes_the_detour_factor():
    scenario = Scenario([Site("equator", lat=0, lon=10), Site("pole", lat=90, lon=0)])
    assert scenario.distance[0, 1] == pytest.approx(1.3 * 10_007.5, rel=1e-5)


def test_a_blank_takes_the_opposite_direction_then_coordinates_then_no_road():
    sites = [Site("A", x=0, y=0), Site("B", x=3, y=4), Site("C")]
    distance = Scenario(sites, distance_table=[[np.nan, np.nan, 7], [np.nan] * 3, [np.nan] * 3]).distance
    assert distance.tolist() == [[0, 5, 7], [5, 0, NO_LIMIT], [7, NO_LIMIT, 0]]


def test_absolute_and_relative_values():
    grocer = load("grocer")
    changes = {"price": "20", "store.demand": "+10%", "vehicles.count": "-50%", "vehicles[van].capacity": 99}
    changed = apply_overrides(grocer, changes | {"site[S01].latest": "9:00 AM", "max_ride_minutes": "+10%"})
    assert (changed.settings.price, changed.settings.max_ride_minutes) == (20, NO_LIMIT)
    assert changed.demand == pytest.approx(1.1 * grocer.demand)
    assert [(truck.count, truck.capacity) for truck in changed.vehicles] == [(2, 480), (3, 99)]
    assert (changed.site("S01").latest, changed.site("S02").latest) == (540, 600)


def test_an_absolute_demand_replaces_the_table_and_keeps_the_days():
    changed = apply_overrides(load("supermarkets"), {"store.demand": 5})
    assert changed.demand[1:].tolist() == [[5] * 14] * 25


def test_every_bad_override_is_named():
    with pytest.raises(InputError) as caught:
        apply_overrides(load("bakery"), {"prize": 1, "shelf_life": 0, "plant.setup_cost": 1, "title": "+5%"})
    words = ["Did you mean 'price'", "too low", "no plant", "Only a number"]
    assert all(word in problem.message for word, problem in zip(words, caught.value.problems, strict=True))


def test_inputs_that_a_study_does_not_read_are_listed():
    assert ignored_inputs(load("bakery"), "delivery") == []
    assert {"wholesale_price", "store.display_effect", "depot.order_cost"} < set(
        ignored_inputs(load("farm_produce"), "delivery")
    )
    assert "lost_sales" in ignored_inputs(load("supermarkets"), "network")


def test_equal_numbers_of_any_type_make_the_same_scenario():
    forms = [line([[4]], speed=(kind(60),), price=kind(2)) for kind in (int, float, np.float64)]
    assert len(set(forms)) == 1
    assert line([[4]], speed=(61,), price=2) not in forms
