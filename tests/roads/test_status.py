"""Which sites rest on straight lines, or on the roads of a place that they have left."""

from dataclasses import replace

import numpy as np
import pytest

import engine
from engine.files.editing import records, with_sites
from engine.files.reading import read_path
from engine.files.tables import read_tables, tables_of
from engine.scenario.road_status import road_status, stale_roads
from tests.roads.servers import table
from tests.roads.town import moved, shops


@pytest.fixture
def measured(stand_in):
    return engine.with_roads(shops(), server=stand_in(table).address)


def test_without_a_table_all_is_straight_and_with_roads_nothing_is(measured):
    assert (road_status(shops()).all_straight, stale_roads(shops())) == (True, [])
    assert (road_status(measured).straight, stale_roads(measured)) == ([], [])


@pytest.mark.parametrize("target", ["folder", "book.xlsx"])
def test_a_move_is_still_known_after_an_export(measured, tmp_path, target):
    engine.save(moved(measured, "B", 6.5, 0), tmp_path / target)
    [warning] = read_path(tmp_path / target).warnings
    assert warning.message.startswith("Moved since the roads were measured: B. ")


def test_only_the_new_store_is_named(measured):
    tables = tables_of(measured)
    new = {"id": "New", "lat": 0.002, "lon": 30.002, "demand": 1}
    tables = with_sites(tables, [*((row, row) for row in records(tables, "sites")), (None, new)])
    assert stale_roads(read_tables(tables).scenario) == [
        "Straight lines stand in for some or all roads of: New."
    ]


def test_a_pair_that_is_blank_both_ways_is_named(measured):
    values = measured.distance_table.copy()
    values[1, 2] = values[2, 1] = values[0, 3] = np.nan
    assert [site.id for site in road_status(replace(measured, distance_table=values)).straight] == ["A", "B"]
