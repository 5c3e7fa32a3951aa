"""The client, against stand-ins for a server that works, is slow, fails midway or answers with nonsense."""

import time

import numpy as np
import pytest

import engine
from engine import InputError
from engine.roads import cache, web
from engine.roads.whole import put_on_roads
from tests.roads.servers import ends_of, metres, table
from tests.roads.town import moved, scattered, shops, site


def cells(paths):
    return sum(len(origins) * len(destinations) for origins, destinations in map(ends_of, paths))


def expected_km(scenario):
    points = [(each.lon, each.lat) for each in scenario.sites]
    return np.array([[metres(a, b) for b in points] for a in points]) / 1000


@pytest.mark.parametrize("limit", [1, 7, 100])
def test_blocks_of_any_size_fit_together(stand_in, limit):
    scenario = scattered(9 if limit == 1 else 23)
    done = engine.with_roads(
        scenario, server=stand_in(lambda path: table(path, limit)).address, truck_factor=1.2
    )
    assert done.distance == pytest.approx(expected_km(scenario))
    assert done.minutes() == pytest.approx(expected_km(scenario) * 100 / 60 * 1.2, abs=0.001)


def test_a_new_or_moved_store_costs_one_row_and_one_column(stand_in):
    server, scenario = stand_in(table), scattered(20)
    engine.with_roads(scenario, server=server.address)
    for changed, asked in (
        (scattered(21), 2 * 21 - 1),
        (moved(scenario, "A", 0, 18.5), 2 * 20 - 1),
        (shops(), 0),
    ):
        server.asked.clear()
        assert engine.with_roads(changed, server=server.address).distance == pytest.approx(
            expected_km(changed)
        )
        assert cells(server.asked) == asked
    engine.with_roads(shops(), server=server.address, refresh=True)
    assert cells(server.asked) == 16


def test_two_sites_at_one_place_and_another_servers_answers(stand_in):
    twins = shops(site("Twin", 4.5, 0))
    for server in (stand_in(table), stand_in(table)):
        assert engine.with_roads(twins, server=server.address).distance == pytest.approx(expected_km(twins))
        assert cells(server.asked) == 16


def test_after_a_failure_midway_the_next_try_goes_on(stand_in, run, tmp_path):
    answered = []

    def answer(path):
        if len(answered) == 4 and failing:
            return 503, b"down"
        status, body = table(path, 10)
        answered.extend([path] * (status == 200))
        return status, body

    scenario, failing, server = scattered(30), True, stand_in(answer)
    engine.save(scenario, "town")
    status, text = run(f"roads town --server {server.address} --out real")
    assert status == 2
    assert "is busy or failing (HTTP 503). The scenario is as it was. 44% is measured and kept" in text
    assert (engine.load("town"), (tmp_path / "real").exists()) == (scenario, False)
    failing = False
    assert run(f"roads town --server {server.address} --out real")[0] == 0
    assert cells(answered) == 30 * 30
    assert engine.load("real").distance == pytest.approx(expected_km(scenario))


def test_a_passing_fault_is_tried_again(stand_in):
    server = stand_in(lambda path: table(path) if len(server.asked) == 3 else (429, b""))
    assert engine.with_roads(shops(), server=server.address).distance == pytest.approx(expected_km(shops()))


def test_a_proxy_that_refuses_a_long_address_gets_the_usual_blocks(stand_in):
    server = stand_in(lambda path: table(path) if max(map(len, ends_of(path))) <= 100 else (414, b"Too long"))
    scenario = scattered(105)
    assert engine.with_roads(scenario, server=server.address).distance == pytest.approx(expected_km(scenario))


def dripping():
    while True:
        yield b" "
        time.sleep(0.01)


@pytest.mark.parametrize("answer", [lambda _: None, lambda _: (200, dripping())], ids=["silent", "dripping"])
def test_a_slow_server_is_given_up(stand_in, monkeypatch, answer):
    monkeypatch.setattr(web, "SECONDS", 0.1)
    with pytest.raises(InputError, match=r"did not answer within 0.1 seconds. The scenario is as it was.$"):
        engine.with_roads(shops(), server=stand_in(answer).address)


def spoiled(**changes):
    return lambda path: (200, table(path)[1] | changes)


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (lambda _: (200, b"<html>Welcome</html>"), "it is not JSON"),
        (lambda _: (200, b'{"code": "Ok", "durations": [[0, 1'), "it is not JSON"),
        (lambda _: (200, [1, 2]), "it is not OSRM's"),
        (lambda _: (404, b""), r"refused the request \(HTTP 404\)"),
        (lambda _: (302, b""), "points to another address"),
        (
            lambda _: (400, {"code": "InvalidQuery", "message": "Query string malformed"}),
            "Query string malformed",
        ),
        (lambda _: (400, {"code": "TooBig"}), "TooBig"),
        (spoiled(distances=None), "4 by 4 distances"),
        (spoiled(durations=[[1] * 4] * 3), "4 by 4 durations"),
        (spoiled(durations=[[1] * 4] * 3 + [[1]]), "4 by 4 durations"),
        (spoiled(distances=[["far"] * 4] * 4), "4 by 4 distances"),
        (spoiled(distances=[[-5000] * 4] * 4), "4 by 4 distances"),
        (spoiled(durations=[[-30] * 4] * 4), "4 by 4 durations"),
        (spoiled(durations=[[1e30] * 4] * 4), "4 by 4 durations"),
        (spoiled(distances=[[0] * 4] * 4), "shorter than the straight line"),
        (spoiled(sources=[]), "how far each site is from a road"),
    ],
)
def test_nonsense_is_refused_and_not_kept(stand_in, answer, words):
    server = stand_in(answer)
    with pytest.raises(
        InputError, match=f"The OSRM server at {server.address} .*{words}.*scenario is as it was"
    ):
        engine.with_roads(shops(), server=server.address)
    assert "/elsewhere" not in server.asked
    server.answer = table
    assert engine.with_roads(shops(), server=server.address).distance == pytest.approx(expected_km(shops()))


def test_null_is_no_road_and_the_site_is_named(stand_in):
    def answer(path):
        body = table(path)[1]
        last = ends_of(path)[1].index((30.015, 0.0155))
        for row in (row for at, row in enumerate(body["durations"]) if at != last):
            row[last] = None
        return 200, body

    done = put_on_roads(shops(), None, stand_in(answer).address)
    assert [doubt.message.split(".")[0] for doubt in done.doubts] == ["C is cut off: no road leads to it"]
    assert np.isinf(done.scenario.distance[:3, 3]).all()
    assert np.isfinite(done.scenario.distance[3]).all()


def test_a_server_that_is_down_is_named_without_its_password(stand_in):
    server = stand_in(table)
    server.close()
    with pytest.raises(InputError, match=f"The OSRM server at {server.address} could not be reached"):
        engine.with_roads(shops(), server=server.address.replace("//", "//me:secret@"))


@pytest.mark.parametrize(
    "address", ["", "ftp://127.0.0.1", "http://", "http://127.0.0.1:port", "127.0.0.1/?a=1"]
)
def test_what_is_no_address_is_refused(address):
    with pytest.raises(InputError, match="address must be like"):
        engine.with_roads(shops(), server=address)


def test_no_source_is_taken_by_default_and_a_plan_asks_no_server(stand_in, tmp_path):
    with pytest.raises(InputError, match="Give a map file or an OSRM server"):
        engine.with_roads(shops())
    server = stand_in(table)
    scenario = engine.with_roads(shops(), server=server.address)
    server.asked.clear()
    engine.write(engine.solve("delivery", scenario, method="direct", iterations=1), tmp_path / "plan")
    assert ((tmp_path / "plan" / "routes.geojson").exists(), server.asked) == (True, [])


def test_a_damaged_cache_is_emptied(stand_in):
    server = stand_in(table)
    first = engine.with_roads(shops(), server=server.address)
    next(cache.folder().glob("*.sqlite")).write_bytes(b"rubbish" * 1000)
    with pytest.raises(InputError, match="has been emptied"):
        engine.with_roads(shops(), server=server.address)
    assert engine.with_roads(shops(), server=server.address) == first
