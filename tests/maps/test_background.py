"""The packaged background, the tile setting, and the map for a report."""

import re
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely

import engine
from dashboard.charts import towns
from dashboard.charts.maps import SiteMap
from dashboard.charts.mercator import project
from dashboard.charts.outlines import _cut, outlines
from dashboard.charts.printed_map import printed_map
from dashboard.charts.tiles import tile_source
from tests.maps.cases import LEEDS, drawn


@pytest.mark.parametrize(
    ("lat", "lon", "land"),
    [
        pytest.param(53.8, -1.55, True, id="Leeds"),
        pytest.param(54.5, 1.5, False, id="North Sea"),
        pytest.param(47.6, -87.5, False, id="Lake Superior"),
        pytest.param(45.78, -82.5, True, id="Manitoulin, an island in a lake"),
        pytest.param(-33.8, 151.0, True, id="Sydney"),
        pytest.param(67.0, -178.0, True, id="Chukotka"),
        pytest.param(67.0, 182.0, True, id="Chukotka, from across the date line"),
    ],
)
@pytest.mark.parametrize("reach", [1e-4, 1e-2])
def test_land_is_land_and_water_is_water(lat, lon, land, reach):
    [at] = project(np.array([[lon, lat]]))
    rings = outlines("gshhs", (*(at - reach), *(at + reach)), reach / 600)
    assert sum(shapely.Polygon(ring).contains(shapely.Point(at)) for ring in rings) % 2 == land


def test_cutting_a_ring_changes_nothing_inside_the_box():
    chance, dropped = np.random.default_rng(0), 0
    for _ in range(100):
        walk = chance.normal(0, 0.4, (60, 2)).cumsum(axis=0).clip(-5, 5)
        ring, probes = np.vstack([walk, walk[:1]]), chance.uniform(-1, 1, (50, 2))
        cut = _cut(ring, np.array([-1, -1]), np.array([1, 1]))
        dropped += len(ring) - len(cut)
        whole, part = (
            shapely.contains_xy(shapely.Polygon([*each, *each[-1:]]), probes) for each in (ring, cut)
        )
        assert (whole == part).all()
    assert dropped > 1000


@pytest.mark.parametrize(
    ("place", "town"),
    [
        ((38.73, -9.15, 0.03), "Lisbon"),
        ((50.35, -4.9, 0.25), "Truro"),
        ((-36.5, 145.5, 2), "Melbourne"),
        ((-17, 179.5, 1), "Labasa"),
        ((62, 9, 4), "Oslo"),
        ((20, 20, 45), "Istanbul"),
    ],
)
def test_a_map_of_any_scale_is_small_and_names_its_towns(place, town):
    shown = drawn(*place)
    page = shown.get_root().render()
    assert town in page
    assert len(page) < 700_000
    assert np.ptp(shown.scene.bounds, axis=0).max() <= 2 * place[2]
    names = ElementTree.fromstring(printed_map(shown.scene)).findall(".//text[@class='town']")
    assert 2 <= len(names) <= 30


def test_a_printed_map_fetches_nothing_and_keeps_text_as_text():
    hostile = '<script>alert("{{ 7 * 7 }}")</script>'
    picture = printed_map(drawn(*LEEDS, first=hostile).scene)
    assert not re.search(r"(?i)<script|<image|href|src=|url\(|://", picture)
    root = ElementTree.fromstring(picture)
    assert [len(root.findall(f".//*[@class='{kind}']")) for kind in ("route", "badge", "dot")] == [2, 8, 1]
    assert hostile in (text := "".join(root.itertext()))
    assert "GeoNames (CC BY 4.0)" in text


def test_the_printed_scale_bar_measures_the_map():
    scene = drawn(*LEEDS).scene
    root = ElementTree.fromstring(picture := printed_map(scene))
    downs = [float(mark.get("y")) + float(mark.get("height")) / 2 for mark in root.findall("g/rect")]
    pixels, km = map(float, re.search(r"v5h([\d.]+)v-5.*>([\d.]+) km", picture).groups())
    assert np.ptp(downs) * km / pixels == pytest.approx(111.2 * np.ptp(scene.bounds, axis=0)[0], rel=0.01)


@pytest.mark.parametrize(("sample", "schematic"), [("bakery", False), ("farm_produce", True)])
def test_a_map_without_latitudes_has_no_geography(sample, schematic):
    canvas = SiteMap(scenario := engine.load(sample))
    canvas.dot(scenario.sites[0].id, "#000000", "")
    for text in (printed_map(canvas.drawn().scene), canvas.drawn().get_root().render()):
        assert "GeoNames" not in text
        assert "openstreetmap" not in text
        assert ("this is a schematic" in text) == schematic


def test_a_damaged_or_unwritable_cache_of_towns_does_no_harm(tmp_path, monkeypatch):
    few = towns.Towns(["Łódź", "Leeds"], np.array([[19.5, 51.8], [-1.5, 53.8]]))
    readings = []
    monkeypatch.setattr(towns, "_from_package", lambda: readings.append(1) or few)
    monkeypatch.setattr(towns, "user_cache_path", lambda _: tmp_path)
    read = towns.world_towns.__wrapped__
    assert (read().names, read().names, len(readings)) == (few.names, few.names, 1)
    [kept] = tmp_path.iterdir()
    kept.write_bytes(kept.read_bytes()[:100])
    assert (read().names, read().names, len(readings)) == (few.names, few.names, 2)
    monkeypatch.setattr(towns, "user_cache_path", lambda _: kept / "not a folder")
    assert read().names == few.names


@pytest.mark.parametrize(
    ("setting", "has"),
    [
        ("", {"address", "credit"}),
        ("None", set()),
        ("http://127.0.0.1:1/{z}/{x}/{-y}{r}.png", {"address", "credit"}),
        ("http://127.0.0.1:1/tiles", {"note"}),
        ("http://127.0.0.1:1/{z}/{x}/{y}?key={key}", {"note"}),
    ],
)
def test_the_tile_setting(setting, has, monkeypatch):
    monkeypatch.setenv("FRESHROUTE_TILES", setting)
    assert set(tile_source()) == has
