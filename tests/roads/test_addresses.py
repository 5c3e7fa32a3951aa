"""From addresses to positions: on a map, by a Nominatim server and by town."""

import sqlite3
from contextlib import closing
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pytest

from engine import InputError
from engine.roads import cache
from engine.roads.addresses import finding, nominatim
from engine.roads.addresses.finding import find_addresses, sought
from engine.roads.addresses.map_index import index_of
from engine.roads.addresses.on_map import find_on_map
from engine.roads.addresses.towns import find_towns
from engine.roads.progress import quiet
from engine.scenario import Site
from tests.roads.town import at

TWELVE, FORTY = at(3.5, 5.1), at(15.5, 5.1)


@pytest.mark.parametrize(
    ("given", "exactness", "place"),
    [
        ({"address": "Königstraße 12"}, "address", TWELVE),
        ({"address": "KOENIGSTR. 12, 1000 Gridton"}, "address", TWELVE),
        ({"address": "Konig Strasse 12 Gridton"}, "address", TWELVE),
        ({"address": "Corner Shop, Königstr, 12", "postcode": "D-1000"}, "address", TWELVE),
        ({"address": "Königstraße 42", "town": "Gridton"}, "address", FORTY),
        ({"address": "7 A Harbour Rd Gridton"}, "address", at(7.16, 0.18)),
        ({"address": "Unit 3, 7a Harbour Road, Gridton, Nowhereland"}, "address", at(7.16, 0.18)),
        ({"address": "Königstraße 38"}, "street", FORTY),
        ({"address": "Island Way s/n, Gridton"}, "street", at(27, 10)),
        ({"address": "Island Way 1"}, "street", at(27, 10)),
        ({"address": "1 Mill Lane", "town": "Farby"}, "address", at(201, 1)),
        ({"address": "1 Mill Lane, Eastby"}, "address", at(101, 1)),
        ({"address": "1 Mill Lane, Gridton"}, "town", at(10, 10)),
        ({"address": "Obere Königstraße 12", "town": "Gridton"}, "town", at(10, 10)),
        ({"address": "No Such Street 1", "postcode": "1000"}, "postcode", TWELVE),
        ({"address": "1 Mill Lane"}, None, None),
        ({"address": "7a Harbour Road East"}, None, None),
        ({"address": "Königstraße 12", "town": "Stuttgart"}, None, None),
        ({"address": "'; DROP TABLE spots; --"}, None, None),
    ],
)
def test_an_address_on_the_map(town_file, given, exactness, place):
    with closing(sqlite3.connect(index_of(town_file, quiet))) as db:
        match = find_on_map(db, Site("S", **given))
    assert (match and match.exactness, match and match[:2]) == (
        exactness,
        place and pytest.approx(place, abs=1e-5),
    )


def test_a_town_is_told_from_its_namesakes_by_the_other_towns():
    given = (
        {"town": "Newport"},
        {"address": "1 High St, Cardiff CF10 1AA"},
        {"town": "Swansea"},
        {"town": "Kalamazoo"},
    )
    found = find_towns([Site(str(n), **each) for n, each in enumerate(given)], [])
    assert {site: match.found for site, match in found.items()} == {
        "0": "Newport, GB",
        "1": "Cardiff, GB",
        "2": "Swansea, GB",
    }
    assert found["0"].lat == pytest.approx(51.59, abs=0.02)


def places(path):
    ranks = {"1 House Rd": 30, "2 Street Rd": 26, "3 Town Rd": 16, "4 County Rd": 12}
    rank = ranks.get(parse_qs(urlsplit(path).query)["q"][0])
    return 200, [{"lat": "47.1", "lon": "9.5", "place_rank": rank, "display_name": "There"}] * bool(rank)


@pytest.fixture
def no_towns(monkeypatch):
    monkeypatch.setattr(finding, "find_towns", lambda *_: {})
    monkeypatch.setattr(nominatim, "SECONDS_APART", 0)


def test_nominatim_is_asked_once_and_only_for_what_the_map_lacks(stand_in, town_file, no_towns):
    texts = [
        "1 House Rd",
        "2 Street Rd",
        "3 Town Rd",
        "4 County Rd",
        "5 Lost Rd",
        "1 House Rd",
        "Königstraße 12",
    ]
    sites = [
        *(Site(str(n), address=text) for n, text in enumerate(texts)),
        Site("P", address="x", lat=1, lon=1),
    ]
    server = stand_in(places)
    for _ in range(2):
        found = find_addresses(sites, sought(sites), town_file, server.address)
        assert {site: match.exactness for site, match in found.items()} == {
            "0": "address",
            "1": "street",
            "2": "town",
            "5": "address",
            "6": "address",
        }
        assert (len(server.asked), found["0"][:2]) == (5, (9.5, 47.1))
    assert [agent.split("/")[0] for agent in server.agents] == ["FreshRoute"]


def test_requests_to_nominatim_wait_for_their_turn(stand_in, monkeypatch):
    waits = []
    monkeypatch.setattr(cache.time, "time", lambda: 1000.0)
    monkeypatch.setattr(nominatim.time, "sleep", waits.append)
    sites = [
        Site("1", address="1 House Rd"),
        Site("2", address="2 Street Rd"),
        Site("3", address="3 Town Rd"),
    ]
    server = stand_in(places)
    find_addresses(sites, sites[:2], None, server.address)
    find_addresses(sites, sites[2:], None, server.address)
    assert len(waits) == 3
    assert (np.diff(waits) >= 1).all()


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        ((403, b"Blocked"), "refused the request"),
        ((200, {"error": "no"}), "not Nominatim's"),
        ((200, [{"lat": "99", "lon": "9", "place_rank": 30}]), "not Nominatim's"),
    ],
)
def test_a_nominatim_that_refuses_or_talks_nonsense_is_left_alone(stand_in, no_towns, answer, words):
    sites, server = (
        [Site("1", address="1 House Rd"), Site("2", address="2 Street Rd")],
        stand_in(lambda _: answer),
    )
    with pytest.raises(InputError, match=f"{words}.*scenario is as it was"):
        find_addresses(sites, sites, None, server.address)
    assert len(server.asked) == 1


def test_a_second_look_only_ever_makes_a_position_more_exact(town_file):
    rough = {"lat": 0.0, "lon": 30.0, "located": "street", "town": "Gridton"}
    sites = [
        Site("better", address="Königstraße 12", **rough),
        Site("worse", address="No Such Street 1", **rough),
        Site("by hand", address="Königstraße 12", **rough | {"located": "by hand"}),
    ]
    assert list(find_addresses(sites, sought(sites, rough_too=True), town_file)) == ["better"]
