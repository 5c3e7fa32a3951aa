"""Distances and times as routers export them."""

import json
import math

import numpy as np
import pytest

import engine
from engine.files.editing import with_ids
from engine.files.tables import read_tables, tables_of
from tests.files.saved import read, refusal, told

SITES = "id,role,x,y,demand\nD,depot,0,0,\nA,store,3,4,5\nB,store,6,8,5"
KM = np.array([[0, 10, 12], [10, 0, 5], [12, 5, 0]])
MINUTES = np.array([[0, 25, 30], [25, 0, 12], [30, 12, 0]])


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("origin,destination,duration,distance", "{a},{b},{t},{d}"),
        ("FROM_ID,TO_ID,DURATION_S,DIST_M", "{a},{b},{s},{m}"),
        ("origin_name,origin_id,destination_id,km,travel_minutes", "Town,{a},{b},{d},{t}"),
        (
            "origin,destination,distance.text,distance.value,duration.text,duration.value",
            "{a},{b},1 km,{m},1 min,{s}",
        ),
        ("originIndex,destinationIndex,distanceMeters,duration", "{i},{j},{m},{s}s"),
        ("Start,End,Distance,Drive time", "{a},{b},{d} km,0:{t}"),
        ("OriginID,DestinationID,Total_TravelTime,Total_Kilometers", "{a},{b},{t},{d}"),
        ("here,there,road km,minutes", "{a},{b},{d},{t}"),
    ],
)
@pytest.mark.parametrize("table", ["distances", "travel_times"])
def test_one_list_fills_both_tables(table, header, row):
    lines = [
        row.format(
            a="DAB"[i],
            b="DAB"[j],
            i=i,
            j=j,
            d=KM[i, j],
            m=KM[i, j] * 1000,
            t=MINUTES[i, j],
            s=MINUTES[i, j] * 60,
        )
        for i, j in ((0, 1), (0, 2), (1, 2))
    ]
    scenario = read(sites=SITES, **{table: "\n".join([header, *lines])}).scenario
    assert scenario.distance == pytest.approx(KM)
    assert scenario.minutes() == pytest.approx(MINUTES)


def test_a_lists_one_value_column_may_have_any_name():
    assert read(sites=SITES, travel_times="from,to,Fahrzeit\nD,A,25").scenario.minutes()[1, 0] == 25
    assert "The header has 'from', 'to', 'a', 'b'" in refusal(sites=SITES, distances="from,to,a,b\nD,A,1,2")


@pytest.mark.parametrize(
    "written",
    ["D,A,10\nD,B,12\nA,B,5", "B,D,from,A\n12,0,D,10\n5,10,A,0", "from,A,B\n,m,m\nD,10000,12000\nA,0,5000"],
    ids=["no header", "labels in the middle", "row of units"],
)
def test_other_layouts(written):
    assert read(sites=SITES, distances=written).scenario.distance.tolist() == KM.tolist()


def test_a_table_of_its_own_wins_over_a_lists_second_column():
    reading = read(
        sites=SITES, distances="from,to,km,minutes\nD,A,10,99", travel_times="from,to,value\nD,A,25"
    )
    assert (reading.scenario.minutes()[0, 1], "column minutes" in told(reading)) == (25, True)


@pytest.mark.parametrize(
    "word",
    [
        "null",
        "inf",
        "Infinity",
        "NA",
        "NaN",
        "#N/A",
        "None",
        "-1",
        "9999",
        "999999",
        "1e9",
        "2147483647",
        "1.79e308",
    ],
)
@pytest.mark.parametrize("table", ["distances", "travel_times"])
def test_no_road_takes_neither_the_opposite_direction_nor_the_coordinates(table, word):
    for written in (
        f"from,D,A,B\nD,0,10,12\nA,10,0,{word}\nB,12,5,0",
        f"from,to,value\nD,A,10\nA,B,{word}\nB,A,5",
    ):
        scenario = read(sites=SITES, **{table: written}).scenario
        assert np.argwhere(np.isinf(scenario.distance)).tolist() == [[1, 2]]
        assert np.argwhere(np.isinf(scenario.minutes())).tolist() == [[1, 2]]


def test_a_failed_status_is_no_road_and_a_long_road_is_a_road():
    listed = "from,to,km,status\nD,A,950,OK\nD,B,12,OK\nA,B,,ZERO_RESULTS"
    assert read(sites=SITES, distances=listed).scenario.distance[1].tolist() == [950, 0, math.inf]
    assert (
        read(sites=SITES, distances="from,to,m\nD,A,10000\nD,B,9999\nA,B,5000").scenario.distance.max() == 10
    )


@pytest.mark.parametrize("target", ["folder", "a.zip", "a.xlsx"])
def test_no_road_is_kept(target, tmp_path):
    scenario = read(sites=SITES, distances="from,D,A,B\nD,0,10,12\nA,10,0,null\nB,12,5,0").scenario
    engine.save(scenario, tmp_path / target)
    stored = json.loads(json.dumps(tables_of(scenario), allow_nan=False))
    assert engine.load(tmp_path / target) == read_tables(stored).scenario == scenario
    stored["sites"][2][0] = "Z"
    assert read_tables(with_ids(stored, {"A": "Z"})).scenario.distance[1, 2] == math.inf


def test_stored_tables_keep_a_large_number():
    stored = tables_of(read(sites=SITES).scenario) | {"distances": [["from", "A", "B"], ["D", 10, 99999]]}
    assert read_tables(stored).scenario.distance[0, 2] == 99999


@pytest.mark.parametrize(
    ("written", "words"),
    [
        ("from,D,A,B,Z\nD,0,10,12,30\nA,10,0,5,30\nB,12,5,0,30\nZ,30,30,30,0", "were not read: 'Z'"),
        ("from,to,km\nD,A,10\nD,B,12\nA,B,5\nZ,A,1", "were not read: 'Z'"),
        ("0,10,12\n10,0,5\n12,5,0", "lacks labels"),
        ("0,1,2\n0,10,12\n10,0,5\n12,5,0", "this order: D, A, B"),
        ("B,A,D\n0,5,12\n5,0,10\n12,10,0", "this order: B, A, D"),
        ("D,0,10,12\nA,10,0,5\nB,12,5,0", "lacks labels"),
        (",0,1,2\n0,0,10,12\n1,10,0,5\n2,12,5,0", "numbers the sites from 0"),
        (",D,A,B\nD,0,NA,NA\nA,10,0,NA\nB,12,5,0", "One triangle"),
    ],
)
def test_matrices_that_need_a_guess_say_so(written, words):
    reading = read(sites=SITES, distances=written)
    assert reading.scenario.distance.tolist() == KM.tolist()
    assert words in " ".join(map(str, reading.warnings))


def test_a_number_in_the_corner_is_no_value():
    written = "0,1,2,3\n1,0,10,12\n2,10,0,5\n3,12,5,0"
    assert read(sites="id\n1\n2\n3", distances=written).scenario.distance.tolist() == KM.tolist()


def test_a_matrix_that_does_not_fit_is_one_message():
    assert refusal(sites=SITES, distances="0,1\n1,0").startswith(
        "distances: The matrix has no labels and 2 rows"
    )
    assert refusal(sites=SITES, distances=",P,Q,R,S\nP,0,1,1,1\nQ,1,0,1,1").count("\n") == 0
    assert "furlongs" in refusal(sites=SITES, distances="from (furlongs),D,A\nD,0,1")
    slip = refusal(sites=SITES.replace("B,", "Bradford,"), distances="from,D,A,Bradfrod\nD,0,1,2")
    assert "Did you mean 'Bradford'" in slip
