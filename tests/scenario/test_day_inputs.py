"""The inputs of the driver's day: reading, night shifts, checks and warnings."""

from dataclasses import replace

import pytest

import engine
from engine.files.tables import read_tables, tables_of
from engine.scenario import InputError, apply_overrides
from engine.scenario.advice import likely_mistakes
from engine.scenario.usage import ignored_inputs
from engine.studies import find_study
from tests.delivery.cases import drivers_day, line


@pytest.mark.parametrize("seed", range(10))
def test_a_saved_scenario_is_the_same(seed, tmp_path):
    scenario = drivers_day(seed, share=0.8)
    assert read_tables(tables_of(scenario)).scenario == scenario
    target = tmp_path / ("saved.xlsx" if seed < 2 else "saved")
    engine.save(scenario, target)
    assert engine.load(target) == scenario


def test_a_night_shifts_times_are_the_next_mornings():
    store = {"windows": ((180, 240), (1380, 60)), "ready": 30}
    night = line(
        [[5]], departure=1320, latest_departure=120, store=store, depot={"earliest": 1200, "latest": 300}
    )
    assert night.windows == (((1200, 1740),), ((1380, 1500), (1620, 1680)))
    assert (night.latest_departure, night.sites[1].ready) == (1560, 1470)
    assert replace(night) == night == read_tables(tables_of(night)).scenario
    later = apply_overrides(night, {"departure": "00:15"})
    assert later.windows == (((0, 300),), ((0, 60), (180, 240)))
    assert (later.latest_departure, later.sites[1].ready) == (120, 30)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"latest_departure": "05:00"}, "before the departure"),
        ({"store.windows": "17:00-14:00"}, "closes before it opens"),
        ({"store.allowed_vehicles": "van lorry"}, "'lorry' is not a vehicle type"),
        ({"vehicles.max_trips": 0}, "too low"),
    ],
)
def test_a_contradiction_is_refused(changes, words):
    with pytest.raises(InputError, match=words):
        apply_overrides(line([[5]]), changes)


WAITS = {"store.windows": "16:00-17:00", "vehicles.max_shift_minutes": 480}


@pytest.mark.parametrize(
    ("changes", "words", "cure"),
    [
        (WAITS, "590 waiting", {"latest_departure": "12:00"}),
        ({"store.latest": "06:05"}, "No truck reaches A by 06:05", {"store.lateness_cost": 5}),
        ({"store.ready": "08:00"}, "no route leaves after 06:00", {"vehicles.max_trips": 2}),
        ({"depot.latest": "06:15"}, "D closes at 06:15", {"departure": "05:00"}),
        ({"vehicles.break_minutes": 30}, "without break_after_minutes", {"vehicles.break_after_minutes": 60}),
        ({"store.windows": "6-9", "store.latest": "08:00"}, "Keep one or the other", {"store.latest": None}),
    ],
)
def test_a_warning_goes_with_its_cause(changes, words, cure):
    scenario = apply_overrides(line([[5]]), changes)
    [warning] = likely_mistakes(scenario)
    assert words in warning.message
    assert list(likely_mistakes(apply_overrides(scenario, cure))) == []


@pytest.mark.parametrize("study", ["chain", "network"])
def test_a_steady_study_takes_the_largest_count_and_says_so(study):
    given = {"demand": 5, "holding_cost": 0.1, "ready": 900}
    listed = line(
        [[5], [5]], store=given, truck={"count": (2, 0), "capacity": 9, "max_trips": 2}, price=9, unit_cost=1
    )
    assert {"store.ready", "vehicles.max_trips"} < set(ignored_inputs(listed, study))
    assert ignored_inputs(listed, study)[-1].startswith("truck counts by day")
    how = {"method": list(find_study(study).methods)[1], "iterations": 2, "workers": 1}
    how |= {"mode": "regular"} if study == "chain" else {}
    plain = apply_overrides(listed, {"vehicles.count": 2, "vehicles.max_trips": 1, "store.ready": None})
    assert engine.solve(study, listed, **how).costs == engine.solve(study, plain, **how).costs
