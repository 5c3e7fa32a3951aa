"""VRPLIB and Solomon files: each field is honoured or refused by name. The small instances are made up."""

import itertools
import math
import random

import numpy as np
import pytest
import vrplib

import engine
from engine.files.reading import read_files
from engine.files.tables import read_tables, tables_of
from engine.scenario import InputError

PLACES = "NODE_COORD_SECTION\n1 0 0\n2 40 0\n3 0 40\n"
DEMAND = "DEMAND_SECTION\n1 0\n2 5\n3 5\n"
WINDOWS = "TIME_WINDOW_SECTION\n1 0 500\n2 90 200\n3 0 200\n"
SOLOMON = """T1

VEHICLE
NUMBER     CAPACITY
3         50

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

0      0    0    0    0    500    0
7      1.5    2    10   20   90    10
"""


def vrp(*more, body=PLACES + DEMAND, size=3):
    fields = "" if any("CAPACITY" in line for line in more) else "CAPACITY : 10\n"
    return f"NAME : GEOFF\nDIMENSION : {size}\n{fields}{body}" + "\n".join(more) + "\nEOF\n"


def read(text, name="a.vrp"):
    return read_files({name: text.encode()})


def best(text, name="a.vrp"):
    result = engine.solve("delivery", read(text, name).scenario, method="daily", iterations=300, workers=1)
    assert result.feasible
    return result


@pytest.mark.parametrize(
    ("more", "cost"),
    [
        ("", 137),
        ("VEHICLES_FIXED_COST : 500", 637),
        ("VEHICLES_UNIT_DISTANCE_COST : 2", 274),
        ("VEHICLES_MAX_DURATION : 136", 160),
        ("VEHICLES_MAX_DISTANCE : 137", 137),
        ("VEHICLES_MAX_DISTANCE : 136", 160),
        ("DISTANCE : 147\nSERVICE_TIME : 5", 137),
        ("DISTANCE : 146\nSERVICE_TIME : 5", 160),
        ("DISTANCE : 146\nSERVICE_TIME_SECTION\n3 10\n2 0\n1 0", 160),
        ("TYPE : OVRP", 80),
        ("TYPE : OVRP\nVEHICLES : 1", 97),
        ("EDGE_WEIGHT_TYPE : EXACT_2D", 136_569),
        ("EDGE_WEIGHT_TYPE : EXACT_2D\nDISTANCE : 136", 160_000),
        ("EDGE_WEIGHT_TYPE : FLOAT_2D", 80 + 40 * math.sqrt(2)),
        ("EDGE_WEIGHT_TYPE : FLOOR_2D", 136),
        ("EDGE_WEIGHT_TYPE : CEIL_2D", 137),
        ("EDGE_WEIGHT_TYPE : MAN_2D", 160),
        ("EDGE_WEIGHT_TYPE : MAX_2D", 120),
        ("EDGE_WEIGHT_TYPE : ATT", 13 + 18 + 13),
        ("TIME_WINDOW_SECTION\n1 0 500\n2 0 96\n3 0 96", 160),
        ("TIME_WINDOW_SECTION\n1 0 500\n2 0 97\n3 0 96", 137),
        ("TIME_WINDOW_SECTION\n1 100 236\n2 0 999\n3 0 999", 160),
        ("TIME_WINDOW_SECTION\n1 0 9000\n2 7000 7000\n3 7000 7056", 160),
        ("TIME_WINDOW_SECTION\n1 0 9000\n2 7000 7000\n3 7000 7057", 137),
        (WINDOWS + "VEHICLES_MAX_DURATION : 500", 137),
        ("CAPACITY_SECTION\n3 10\n1 5\n2 5\nVEHICLES_FIXED_COST_SECTION\n1 1\n2 1\n3 90", 162),
        ("DEPOT_SECTION\n1 -1\nVEHICLES_DEPOT_SECTION\n1 1", 137),
    ],
)
def test_a_field_is_honoured_and_survives_saving(more, cost):
    result = best(vrp(more))
    assert result.cost == pytest.approx(cost)
    again = read_tables(tables_of(result.scenario)).scenario
    assert engine.solve("delivery", again, method="daily", iterations=300).cost == pytest.approx(cost)


@pytest.mark.parametrize(
    ("more", "named"),
    [
        ("TYPE : PDPTW", "PDPTW"),
        ("TYPE : VRPB", "VRPB"),
        ("SCALE : 100", "SCALE"),
        ("VEHICLES_MAX_RELOADS : 2", "VEHICLES_MAX_RELOADS"),
        ("VEHICLES_RELOAD_DEPOT : 2", "only at its own depot"),
        (
            "PRIZE_SECTION\n1 0\n2 1\n3 1\nBACKHAUL_SECTION\n1 0",
            "PRIZE_SECTION(.|\n)*BACKHAUL_SECTION",
        ),
        ("EDGE_WEIGHT_TYPE : GEO", "GEO"),
        ("EDGE_WEIGHT_TYPE : EUC_2D\nEDGE_WEIGHT_SECTION\n1 2 3", "EDGE_WEIGHT_SECTION"),
        ("EDGE_WEIGHT_TYPE : EXACT_2D\nVEHICLES_FIXED_COST : 5", "VEHICLES_FIXED_COST"),
        (WINDOWS + "VEHICLES_MAX_DURATION : 100", "VEHICLES_MAX_DURATION"),
        (WINDOWS + "DISTANCE : 100", "DISTANCE"),
        ("SERVICE_TIME : 5\nVEHICLES_MAX_DISTANCE : 100", "VEHICLES_MAX_DISTANCE"),
        ("SERVICE_TIME_SECTION\n1 5\n2 5\n3 5", "SERVICE_TIME_SECTION"),
        ("SERVICE_TIME_SECTION\n1 0\n2 5\n2 5", "node 2 twice"),
        ("SERVICE_TIME_SECTION\n1 0\n2 5\n4 5", "node 3"),
        ("TIME_WINDOW_SECTION\n1 0 9\n2 0 1 5 6\n3 0 9", "TIME_WINDOW_SECTION"),
        ("VEHICLES : 2\nVEHICLES : 3", "VEHICLES is given twice"),
        ("VEHICLES : 2\nCAPACITY_SECTION\n1 10", "CAPACITY_SECTION"),
        ("CAPACITY : 10 20", "CAPACITY"),
        ("DEPOT_SECTION\n9\n-1", "DEPOT_SECTION"),
        ("DEPOT_SECTION\n2\n-1", "gives a depot a demand"),
        ("VEHICLES_DEPOT_SECTION\n1 2", "VEHICLES_DEPOT"),
    ],
)
def test_any_other_field_is_refused_by_name(more, named):
    with pytest.raises(InputError, match=named):
        read(vrp(more))


@pytest.mark.parametrize(
    "form",
    ["FULL_MATRIX", *map("".join, itertools.product(("LOWER", "UPPER"), ("_", "_DIAG_"), ("ROW", "COL")))],
)
def test_a_matrix_goes_by_node_number(form):
    matrix = np.array([[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]])
    pairs = [(b, a) if "COL" in form else (a, b) for a in range(4) for b in range(4)]
    kept = [
        (r, c)
        for r, c in pairs
        if "FULL" in form or ("DIAG" in form if r == c else (r > c) == ("LOWER" in form))
    ]
    body = (
        "DEMAND_SECTION\n3 7\n2 6\n4 8\n1 0\nEDGE_WEIGHT_SECTION\n"
        + " ".join(str(matrix[p]) for p in kept)
        + "\n"
    )
    scenario = read(
        vrp("EDGE_WEIGHT_TYPE: EXPLICIT", f"EDGE_WEIGHT_FORMAT: {form}", body=body, size=4)
    ).scenario
    assert [(site.id, site.demand) for site in scenario.sites] == [("1", None), ("2", 6), ("3", 7), ("4", 8)]
    assert (scenario.distance == matrix).all()


@pytest.mark.parametrize("seed", range(8))
def test_customers_without_demand_give_the_optimum_of_brute_force(seed):
    chance = random.Random(seed)
    places = [(chance.randrange(50), chance.randrange(50)) for _ in range(6)]
    step = (1, 0.25)[seed % 2]
    demand = [0, 0, 0, *(step * chance.choice((4, 5, 6, 10)) for _ in range(3))]
    body = "NODE_COORD_SECTION\n" + "".join(f"{n} {x} {y}\n" for n, (x, y) in enumerate(places))
    body += "DEMAND_SECTION\n" + "".join(f"{n} {amount}\n" for n, amount in enumerate(demand))

    def costs(order):
        for cuts in itertools.product((False, True), repeat=len(order) - 1):
            edges = [0, *(at + 1 for at, cut in enumerate(cuts) if cut), len(order)]
            routes = [(0, *order[a:b], 0) for a, b in itertools.pairwise(edges)]
            if all(sum(demand[node] for node in route) <= 10 * step for route in routes):
                yield sum(
                    round(math.dist(places[a], places[b])) for r in routes for a, b in itertools.pairwise(r)
                )

    text = vrp(f"CAPACITY : {10 * step}", body=body, size=6)
    assert best(text).cost == min(c for order in itertools.permutations(range(1, 6)) for c in costs(order))
    assert "no demand at nodes 1, 2" in read(text).warnings[0].message


def test_several_depots_keep_their_own_trucks_and_hours():
    body = "NODE_COORD_SECTION\n1 0 0\n2 100 0\n3 10 0\n4 80 0\n"
    body += "DEMAND_SECTION\n1 0\n2 0\n3 5\n4 5\nDEPOT_SECTION\n1\n2\n-1\n"
    hours = "TIME_WINDOW_SECTION\n1 0 30\n2 0 50\n3 0 50\n4 0 50"
    text = vrp("VEHICLES_DEPOT_SECTION\n1 1\n2 2\n3 2", hours, body=body, size=4)
    reading = read(text)
    assert [(v.depot, v.count, v.max_shift_minutes) for v in reading.scenario.fleet] == [
        ("1", 1, 30),
        ("2", 2, 50),
    ]
    assert "nearest" in reading.warnings[0].message
    assert best(text).cost == 60
    with pytest.raises(InputError, match="VEHICLES_DEPOT_SECTION"):
        read(vrp(hours, body=body, size=4))


@pytest.mark.parametrize("name", ["a.txt", "a.vrp", "a.dat"])
def test_the_content_tells_the_format(name):
    result = best(SOLOMON, name)
    assert (result.cost, result.scenario.site("7").earliest, result.scenario.fleet[0].count) == (5, 20, 3)
    assert best(vrp(), name).cost == 137


def test_a_text_file_that_is_a_table_stays_one():
    scenario = read("id,role,x,y,demand\nDEPOT_SECTION,depot,0,0,\nVEHICLE,store,3,4,2\n", "a.txt").scenario
    assert (scenario.days, scenario.distance[0, 1]) == (7, 5)


@pytest.mark.parametrize(
    ("old", "new"), [("SERVICE   TIME", "SERVICE TIME PRIZE"), ("90    10", "90"), ("3         50", "3 50 9")]
)
def test_a_solomon_file_with_more_or_less_is_refused(old, new):
    with pytest.raises(InputError, match=r"a\.txt, row"):
        read(SOLOMON.replace(old, new), "a.txt")


def test_public_instances_agree_with_the_library(shared):
    for folder, pattern, form in (("cvrp*", "*.vrp", "vrplib"), ("solomon", "*.txt", "solomon")):
        paths = sorted(shared.glob(f"benchmarks/{folder}/{pattern}"))
        assert paths
        for path in paths:
            theirs, scenario = vrplib.read_instance(path, form), engine.load(path)
            weights = theirs["edge_weight"] if form == "solomon" else theirs["edge_weight"].round()
            assert np.allclose(scenario.distance, weights)
            assert (scenario.demand[:, 0] == theirs["demand"]).all()
            assert scenario.fleet[0].capacity == theirs["capacity"]
            if form == "solomon":
                assert np.allclose(scenario.minutes(), weights)
                assert [[s.earliest, s.latest] for s in scenario.sites[1:]] == theirs["time_window"][
                    1:
                ].tolist()
                assert [s.service_minutes for s in scenario.sites] == theirs["service_time"].tolist()
                assert scenario.fleet[0].max_shift_minutes == theirs["time_window"][0, 1]


def test_multi_trip_instances_open_and_a_published_solution_has_its_cost(shared):
    folder = shared / "benchmarks" / "multitrip"
    for path in folder.glob("*.vrp"):
        theirs, scenario = vrplib.read_instance(path), engine.load(path)
        assert np.allclose(scenario.minutes(), np.floor(10 * theirs["edge_weight"]) / 10)
        assert [site.ready or 0 for site in scenario.sites] == theirs["release_time"].tolist()
        assert scenario.sites[0].latest == scenario.latest_departure == theirs["time_window"][0, 1]
    result = engine.audit("delivery", folder / "R205R0.5.vrp", folder / "R205R0.5.sol")
    assert (result.feasible, round(result.cost, 6), result.accounts.peak_trucks) == (True, 1332.3, 7)
