"""Warnings about places, roads, shifts and trucks that cannot be right."""

import pytest

from tests.files.saved import read

TRUCK = "name,count,capacity,max_shift_minutes\nvan,1,50,120"
CITIES = {
    "Berlin": (52.52, 13.40),
    "Milan": (45.46, 9.19),
    "Warsaw": (52.23, 21.01),
    "Madrid": (40.42, -3.70),
    "Stockholm": (59.33, 18.07),
    "Paris": (48.86, 2.35),
    "New York": (40.75, -73.99),
    "São Paulo": (-23.55, -46.63),
    "Delhi": (28.61, 77.21),
    "Johannesburg": (-26.20, 28.05),
}
ISLANDS = {
    "Singapore": (1.29, 103.85),
    "Honolulu": (21.31, -157.86),
    "Malta": (35.90, 14.51),
    "Tromsø": (69.65, 18.96),
}


def warnings(**tables):
    return " ".join(map(str, read(**{"vehicles": "name,capacity\nvan,50"} | tables).warnings))


def around(header, one, other):
    steps = enumerate([(0, 0), (0.03, 0.01), (-0.02, 0.04), (0.01, -0.03)])
    rows = (f"\nS{n},{'store' if n else 'depot'},{one + a:.3f},{other + b:.3f},5" for n, (a, b) in steps)
    return f"id,role,{header},demand" + "".join(rows)


@pytest.mark.parametrize("place", CITIES | ISLANDS)
def test_places(place):
    point = (CITIES | ISLANDS)[place]
    assert not warnings(sites=around("lat,lon", *point))
    assert "look like degrees" in warnings(sites=around("x,y", *point))
    assert "look like degrees" in warnings(sites=around("y,x", *point))
    if place in CITIES:
        assert "seem swapped" in warnings(sites=around("lon,lat", *point))


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"distances": "from,S0,S1,S2\nS0,0,0,0\nS1,0,0,0"}, "gives 0 between different sites"),
        ({"travel_times": "from,S0,S1,S2,S3\nS0,0,9,9,0\nS1,9,0,9,9"}, "cannot be right: S0 to S3"),
        ({"distances": "from,to,km\nS0,S1,0.5"}, "shorter than the straight line"),
        (
            {"distances": "from,to,km\nS0,S1,4\nS0,S2,4\nS0,S3,4000"},
            "over 20 times the straight line: S0 to S3",
        ),
        ({"travel_times": "from,to,value\nS0,S1,0.1"}, "a speed of"),
        ({"distances": "from,to,km\nS1,S0,null\nS0,S1,4"}, "from S1 back to the depot"),
        ({"vehicles": "name,capacity\nV1,10\nV2,8"}, "single trucks"),
        ({"vehicles": "name,capacity\nAB12 CDE,10\nYK68 XYZ,8"}, "single trucks"),
        ({"vehicles": "Registration,capacity\nDaisy,10"}, "single trucks"),
    ],
)
def test_roads_and_trucks(tables, words):
    assert words in warnings(sites=around("lat,lon", *CITIES["Berlin"]), **tables)


def test_types_of_truck_and_plain_plans_get_no_warning():
    assert not warnings(sites=around("x,y", 0.3, 0.1), vehicles="name,capacity\n7.5t,10\n18t,30\nvan,5")


def test_a_store_without_demand_is_named():
    said = warnings(
        sites="id,name,role,x,y\nD,,depot,0,0\nA,,store,1,1\nB,Leeds,store,2,2", demand="site,1\nA,0"
    )
    assert said.startswith("sites, row 4, column demand: Leeds (B) has no demand")


@pytest.mark.parametrize(
    ("x", "service", "earliest", "words"),
    [
        (60, 0, "", ""),
        (61, 0, "", "61 for the way home"),
        (55, 11, "", "11 to unload"),
        (30, 0, "07:30", ""),
        (30, 0, "07:31", "61 waiting"),
    ],
)
def test_a_shift_must_cover_the_wait_and_the_way_home(x, service, earliest, words):
    sites = f"id,role,x,y,demand,service_minutes,earliest\nD,depot,0,0\nA,store,{x},0,5,{service},{earliest}"
    said = warnings(sites=sites, vehicles=TRUCK, settings="name,value\nspeed,60")
    assert words in said
    assert ("No shift can serve A" in said) == bool(words)


def test_only_the_trucks_of_a_stores_own_depot_count():
    sites = "id,role,x,y,demand,supplied_by\nD,depot,0,0\nE,depot,9,9\nA,store,1,0,5,E"
    assert "its depot, E, has no truck" in warnings(sites=sites, vehicles="name,capacity,depot\nvan,9,D")
