"""Park's figures 3 and 4, and each store's storage."""

import json

import pytest

from benchmarks.recipes import park
from engine import load
from engine.scenario import InputError, apply_overrides
from engine.service import Answer
from engine.service.whatif import storage_sizes
from engine.solving import Budget, Watch
from engine.studies import cost_plan, run_study
from engine.whatif.genetic_gaps import genetic_gaps
from engine.whatif.inputs import PRESETS
from engine.whatif.storage import size_storage, with_sizes
from engine.whatif.sweep import grid
from tests.delivery.cases import line

PARKS, OWN = (preset for preset in PRESETS if preset.title.startswith("Truck"))


def planned(scenario, iterations=2000):
    return run_study("delivery", scenario, budget=Budget(iterations=iterations), workers=1)[None]


def fleets(preset, scenario):
    trucks = (apply_overrides(scenario, point).fleet[0] for point in grid(scenario, preset.axes(scenario)))
    return {truck.count: (truck.capacity, truck.fixed_cost) for truck in trucks}


def test_parks_fleet_holds_400_and_a_truck_is_priced_by_its_size():
    offered = fleets(PARKS, load("supermarkets"))
    assert offered[2] == (200, 145.7)
    for count, (size, price) in offered.items():
        assert 400 - count < count * size <= 400
        assert price == pytest.approx(54.3 + 0.457 * size, abs=0.005)


def test_todays_fleet_keeps_its_capacity_and_its_own_price():
    offered = fleets(OWN, load("supermarkets"))
    assert (offered[5], offered[10]) == ((130, 100), (65, 77.15))
    with pytest.raises(InputError, match="one type of truck"):
        OWN.axes(load("grocer"))


def test_the_largest_truck_does_not_win():
    scenario = park(12, 9, 1)
    changes = grid(scenario, PARKS.axes(scenario))
    profit = {
        each["vehicles.count"]: planned(apply_overrides(scenario, each)).profit for each in changes[-4:]
    }
    assert max(profit, key=profit.get) == 2


def test_figure_3_changes_only_what_is_filled_in_and_prices_a_larger_truck():
    scenario = line([[10, 10]], truck={"capacity": 20, "fixed_cost": 100, "cost_per_distance": 0})
    gaps = genetic_gaps(scenario, Budget(iterations=1), Budget(iterations=200), watch=Watch())
    assert {gap.key for gap in gaps} == {"vehicles.capacity"}
    assert [gap.auto for gap in gaps] == pytest.approx([-2 * 77.15, -100, -122.85, -145.7])
    assert [gap.percent for gap in gaps] == pytest.approx([0] * 4)


def test_the_recommended_storage_is_the_least_that_the_plan_fits_in():
    result = planned(load("supermarkets_small"))
    table = result.tables()["storage"]
    sizes = dict(zip(table["site"], table["recommended"], strict=True))
    cut = cost_plan("delivery", with_sizes(result.scenario, sizes), result.plan)
    assert cut.feasible
    assert cut.profit - result.profit == pytest.approx(table["saving"].sum())
    less = with_sizes(result.scenario, {store: size - 1 for store, size in sizes.items()})
    assert {each.site for each in cost_plan("delivery", less, result.plan).violations} == set(sizes)


def test_a_load_that_is_topped_up_needs_room_for_its_level():
    result = planned(apply_overrides(load("grocer"), {"days": 2}), 300)
    tables = result.tables()
    levels = tables["loads"].groupby("site")["top_up_to"].max()
    storage = tables["storage"].set_index("site").loc[levels.index]
    assert (storage["recommended"] >= levels.clip(upper=storage["storage"]) - 1e-6).all()


@pytest.mark.parametrize(("rent", "best"), [(0.1, 40), (2, 20), (10, 10)])
def test_the_best_storage_weighs_rent_against_trips(rent, best):
    """Four days of 10 units, with a trip at 100: one, two or four trips."""
    store, truck = (
        {"storage_capacity": 20, "space_cost": rent, "holding_cost": 0.01},
        {"fixed_cost": 100, "cost_per_distance": 0},
    )
    start = planned(line([[10] * 4], store=store, truck=truck), 200)
    sized = size_storage(start, {}, Budget(iterations=200), watch=Watch())
    assert list(sized.sizes.values()) == [best]
    assert sized.best.cost == pytest.approx(4 * rent * best + 100 * 40 / best, abs=1)


def test_the_best_storage_is_stored_with_its_plan_as_plain_data():
    start = planned(load("supermarkets_small"), 300)
    work = storage_sizes(Answer({None: start}), Budget(iterations=300))
    found = work.call(watch=Watch())
    kept = work.unpack(json.loads(json.dumps(work.pack(found))))
    assert (kept.best.scenario, kept.best.plan) == (found.best.scenario, found.best.plan)
    assert kept.best.feasible
    assert kept.best.profit > kept.today.profit >= start.profit
