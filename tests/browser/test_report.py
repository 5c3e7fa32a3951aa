"""Reports and downloads, as a planner hands them on."""

import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

import engine
from dashboard.report.study import study_report
from engine.files.tables import tables_of
from engine.service import Answer
from engine.workspace import Workspace
from tests.browser.planner import Planner, serving
from tests.browser.servers import streamlit_command
from tests.delivery.cases import line
from tests.report.reading import Report
from tests.report.test_reports import shops


@pytest.fixture
def planner(browser, tmp_path):
    scenario = line([[4, 4, 4], [6, 6, 6]], truck={"capacity": 30}, price=20)
    Workspace(tmp_path / "workspace.sqlite").create("Shop", tables_of(scenario))
    with serving(tmp_path, streamlit_command(Path(__file__).with_name("report_page.py"))) as address:
        planner = Planner(browser, address)
        planner.open()
        expect(planner.page.get_by_text("An answer.")).to_be_visible()
        planner.settle()
        yield planner
        planner.context.close()


def fetch(planner, label, within="body"):
    with planner.page.expect_download() as download:
        planner.page.locator(within).get_by_role("button", name=label).first.click()
    return download.value.suggested_filename, Path(download.value.path()).read_bytes()


def test_files_say_what_they_hold_and_an_outdated_answer_is_not_handed_on(planner):
    page = planner.page
    name, content = fetch(planner, "Report")
    assert name == "Shop-deliveries-report.html"
    assert Report(content).check().amounts("Revenue")[0] == 20 * 30
    name, content = fetch(planner, "Report", ".st-key-both")
    assert name == "Shop-against-Other-deliveries-report.html"
    assert "Shop against Other" in Report(content).check().text
    assert fetch(planner, "Route sheet (CSV)")[0] == "Shop-deliveries-route_sheet.csv"
    assert fetch(planner, "Trips (CSV)")[0] == "Shop-deliveries-trips.csv"

    planner.press("More downloads")
    planner.choose("Driver sheets for", "Day 2")
    name, content = fetch(planner, "A printable sheet per driver")
    assert name == "Shop-deliveries-drivers-day-2.html"
    assert set(re.findall(rb"<h1>Day (\d)", content)) == {b"2"}
    page.get_by_text("Semicolons and decimal commas").click()
    planner.settle()
    planner.open()
    assert fetch(planner, "Route sheet (CSV)")[1].startswith(b"day;route;")

    page.get_by_role("button", name="Search long").click()
    expect(page.get_by_text("Best cost so far")).to_be_visible()
    with page.expect_download() as download:
        page.get_by_role("button", name="Report").first.click()
    page.wait_for_timeout(2000)  # A report arrives during a search, however often the progress bar has run.
    assert "Total cost" in Report(page.request.get(download.value.url).body()).rows
    page.get_by_role("button", name="Stop", exact=True).last.click()
    planner.settle()

    planner.press("Dearer trucks")
    for label in ("Report", "Route sheet (CSV)", "More downloads", "Trips (CSV)"):
        expect(page.get_by_role("button", name=label).first).to_be_disabled()
    assert "Plan again before you hand it on" in planner.text

    planner.press("One truck")
    expect(page.get_by_text("These files hold a plan that breaks 3 rules")).to_be_visible()
    assert fetch(planner, "Route sheet (CSV)")[0] == "Shop-deliveries-breaks-rules-route_sheet.csv"


def test_a_report_prints_on_a4_without_a_request_or_a_label_cut_off(browser):
    results = engine.solve_modes("delivery", shops(), method="direct", workers=1)
    planner, requests = Planner(browser, "", viewport={"width": 680, "height": 900}), []
    page = planner.page
    page.on("request", requests.append)
    page.emulate_media(media="print")
    page.set_content(study_report("A long name " * 12, Answer(results)).decode())
    cut_off = """() => [...document.querySelectorAll('.chart text')].filter(text => {
        const own = text.getBoundingClientRect(), room = text.closest('svg').getBoundingClientRect();
        return text.textContent && (own.left < room.left - 2 || own.right > room.right + 2);
    }).map(text => text.textContent)"""
    assert page.evaluate(cut_off) == []
    assert page.evaluate("document.documentElement.scrollWidth") <= 680
    sizes = re.findall(rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)\]", page.pdf(prefer_css_page_size=True))
    assert 2 <= len(sizes) <= 5
    assert [float(side) for side in sizes[0]] == pytest.approx([595, 842], abs=1)
    assert requests == []
    planner.context.close()
