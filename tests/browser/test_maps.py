"""Maps in Chromium. Whatever is not on loopback is blocked in the browser."""

import io
import re
from itertools import combinations
from pathlib import Path

import pytest
from PIL import Image, ImageColor
from playwright.sync_api import expect

from dashboard.charts.background import DARK, LIGHT
from dashboard.charts.printed_map import printed_map
from tests.browser.planner import Planner, serving
from tests.browser.servers import streamlit_command, tile_server
from tests.maps.cases import drawn

HUMBER = 53.7, -0.3, 0.5
MAPS = ".st-key-map iframe", "[data-testid=stIFrame]"
BOXES = "all => all.map(each => each.getBoundingClientRect().toJSON())"
VIEW = "() => [siteMap.map.getZoom(), ...Object.values(siteMap.map.getCenter()).map(x => x.toFixed(2))]"


@pytest.fixture
def viewer(browser):
    planner, errors = Planner(browser, ""), []
    planner.page.set_viewport_size({"width": 900, "height": 600})
    planner.page.on("pageerror", lambda error: errors.append(error))
    yield planner
    planner.context.close()
    assert not errors


def shares(element, colours):
    """The shares of an element's pixels that have the colours of land and of water."""
    picture = Image.open(io.BytesIO(element.screenshot())).convert("RGB")
    counts = {colour: count for count, colour in picture.getcolors(1 << 24)}
    return [
        counts.get(ImageColor.getrgb(colours[kind]), 0) / sum(counts.values()) for kind in ("land", "water")
    ]


def assert_names_stand_free(page, marks):
    names, marks = (page.locator(each).evaluate_all(BOXES) for each in (".town", marks))
    assert len(names) >= 5
    for a, b in [*combinations(names, 2), *((name, mark) for name in names for mark in marks)]:
        assert (
            a["right"] <= b["left"]
            or b["right"] <= a["left"]
            or a["bottom"] <= b["top"]
            or b["bottom"] <= a["top"]
        )


@pytest.mark.parametrize("manner", ["works", "fails", "hangs"])
def test_tiles_cover_the_packaged_background_only_when_they_come(viewer, manner, monkeypatch):
    page = viewer.page
    with tile_server(manner) as (address, asked):
        monkeypatch.setenv("FRESHROUTE_TILES", address)
        with page.expect_request(re.compile(r"/\d+/\d+/\d+\.png")):
            page.set_content(drawn(*HUMBER).get_root().render())
        if manner != "hangs":
            page.wait_for_function(
                "[...document.querySelectorAll('.leaflet-tile')].every(tile => tile.complete)"
            )
            assert asked
        if manner == "works":
            for tile in page.locator(".leaflet-tile").all():
                expect(tile).to_have_css("opacity", "1")
        seen = shares(page, LIGHT)
        assert max(seen) < 0.001 if manner == "works" else min(seen) > 0.2
        assert ("OpenStreetMap" in page.locator(".leaflet-control-attribution").inner_text()) == (
            manner == "works"
        )
        page.locator("[data-site=S1]").hover()
        expect(page.locator(".leaflet-tooltip")).to_contain_text("S1: 1 units")
    assert not viewer.blocked


def test_without_tiles_nothing_is_fetched_and_names_follow_the_zoom(viewer, monkeypatch):
    monkeypatch.setenv("FRESHROUTE_TILES", "none")
    page, requests, names = viewer.page, [], []
    page.on("request", lambda request: requests.append(request.url))
    page.set_content(drawn(*HUMBER, stores=40).get_root().render())
    for step in (0, 1.5, -3):
        page.evaluate("step => { siteMap.map.setZoom(siteMap.map.getZoom() + step, {animate: false}) }", step)
        assert_names_stand_free(page, ".badge, .dot")
        names.append(set(page.locator(".town").all_inner_texts()))
    assert names[1] - names[0]
    assert names[0] - names[2]
    assert not [url for url in requests if not url.startswith("data:")]


def test_a_printed_map_needs_no_script_and_prints_its_colours(browser):
    planner = Planner(browser, "", java_script_enabled=False)
    planner.page.emulate_media(media="print", color_scheme="dark")
    planner.page.set_content(printed_map(drawn(*HUMBER, stores=40).scene))
    assert min(shares(planner.page.locator("svg.map"), LIGHT)) > 0.15
    assert_names_stand_free(planner.page, ".badge rect, .dot rect")
    assert not planner.blocked
    planner.context.close()


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    """`map_page.py`, with a tile server that never answers."""
    script = Path(__file__).with_name("map_page.py")
    with tile_server("hangs") as (tiles, _), pytest.MonkeyPatch.context() as patch:
        patch.setenv("FRESHROUTE_TILES", tiles)
        with serving(
            tmp_path_factory.mktemp("maps"), streamlit_command(script), cwd=script.parents[2]
        ) as address:
            yield address


@pytest.fixture
def planner(viewer, address):
    viewer.page.set_viewport_size({"width": 1280, "height": 900})
    viewer.page.goto(address)
    for each in MAPS:
        expect(viewer.page.frame_locator(each).locator(".badge")).to_have_count(8)
    viewer.settle()
    return viewer


def test_maps_follow_a_change_of_theme(planner):
    for name, colours in (("Dark", DARK), ("Light", LIGHT)):
        planner.page.get_by_test_id("stMainMenu").get_by_role("button").click()
        planner.page.get_by_role("menuitemradio", name=name).click()
        planner.page.keyboard.press("Escape")
        for each in MAPS:
            shown = planner.page.frame_locator(each).locator(".leaflet-container")
            expect(shown).to_have_css("background-color", f"rgb{ImageColor.getrgb(colours['land'])}")
            assert shares(shown, colours)[0] > 0.4


def test_a_credit_opens_in_a_new_tab(planner):
    for each in MAPS:
        frame = planner.page.frame_locator(each)
        assert frame.locator("a[href^=http]:not([target=_blank])").count() == 0
        with planner.context.expect_page() as opened:
            frame.get_by_role("link", name="GeoNames").click()
        opened.value.close()
        expect(frame.locator(".badge")).to_have_count(8)


def test_a_click_on_a_stop_is_reported_once_and_the_map_stays(planner):
    page, shown = planner.page, planner.page.frame_locator(MAPS[0])
    body = shown.locator("body")

    def click(selector, reported, calls):
        shown.locator(selector).click()
        expect(page.get_by_test_id("stText")).to_have_text(f"Returned {reported} after {calls} calls")
        expect(shown.locator(".selected")).to_have_attribute("data-site", reported[1])
        expect(shown.locator(".selected")).to_have_attribute("data-route", str(reported[0] or ""))

    click("[data-site*=script]", (1, "</script>{{ 7 * 7 }}${x}"), 1)
    click("[data-site=S8]", (None, "S8"), 2)
    fitted = body.evaluate(VIEW)
    shown.get_by_role("button", name="Zoom out").click()
    planner.settle()
    view = body.evaluate(VIEW)
    assert view != fitted
    body.evaluate("() => { window.samePage = true }")
    click("[data-site=S2]", (2, "S2"), 3)
    click("[data-site=S2]", (2, "S2"), 4)
    page.get_by_text("Drop a stop").click()
    expect(shown.locator(".badge")).to_have_count(7)
    expect(page.get_by_test_id("stText")).to_have_text("Returned None after 4 calls")
    expect(shown.locator(".selected")).to_have_attribute("data-site", "S2")
    assert (body.evaluate("() => window.samePage"), body.evaluate(VIEW)) == (True, view)
    page.get_by_text("Split a delivery").click()
    expect(shown.locator("[data-site=S2]")).to_have_count(2)
    planner.settle()
    assert body.evaluate(VIEW) == view
    click(".selected", (3, "S2"), 5)
    assert not planner.blocked
