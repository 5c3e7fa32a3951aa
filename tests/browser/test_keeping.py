"""The planner's work is kept, and the planner's text stays text."""

import sys
from dataclasses import replace

import psutil
import pytest
from playwright.sync_api import expect

from engine import load
from engine.files.tables import read_tables, tables_of
from engine.workspace import Workspace
from tests.browser.test_delivery import SMALL

HOSTILE = '<img src=x onerror="top.hit=1"> ${top.hit=2} {{7*7}} **b** [l](x) :red[r] `c` $x$'


def saved(tmp_path):
    """Each scenario's latest state, by name."""
    store = Workspace(tmp_path / "home" / "workspace.sqlite")
    return {
        name: read_tables(store.read(store.latest_revision(n)).tables).scenario
        for n, name in store.names().items()
    }


def server_of(planner):
    port = planner.address.rpartition(":")[2]
    return next(child for child in psutil.Process().children() if f"{port} " in " ".join(child.cmdline()))


def test_edits_survive_a_reload_and_an_earlier_state_can_be_restored(dashboard, tmp_path):
    planner = dashboard(SMALL, "data")
    planner.edit_cell(1, 0, "A2")
    planner.edit_cell(2, 1, "Second")
    planner.tab("Costs and settings")
    planner.fill("Price (per unit)", "21,5")
    planner.page.reload()
    planner.tab("Costs and settings")
    expect(planner.page.get_by_role("textbox", name="Price (per unit)", exact=True)).to_have_value("21,5")
    scenario = saved(tmp_path)["Small"]
    assert (scenario.settings.price, scenario.site("B").name) == (21.5, "Second")
    assert scenario.demand[scenario.index["A2"]].tolist() == [4, 4, 4]

    planner.go("Scenarios")
    planner.press("Make a copy")
    planner.press("Delete…")
    assert len(saved(tmp_path)) == 2
    planner.press("Delete for good")
    planner.choose("State", "Created")
    planner.press("Restore")
    assert saved(tmp_path) == {"Small": scenario}
    planner.press("Make the change")
    assert saved(tmp_path) == {"Small": SMALL}


def test_many_cells_change_only_after_a_question_and_an_error_leads_to_its_row(dashboard, tmp_path):
    planner = dashboard(SMALL, "data")
    planner.press("Set a whole column")
    planner.page.get_by_role("textbox", name="Value").fill("5")
    planner.press("Set the column")
    assert (
        "replaces the daily demand table"
        in planner.text + planner.page.get_by_role("dialog").last.inner_text()
    )
    assert saved(tmp_path) == {"Small": SMALL}
    planner.press("Make the change")
    assert saved(tmp_path)["Small"].demand.sum() == 30
    planner.page.reload()
    planner.press("Undo this change")
    assert saved(tmp_path) == {"Small": SMALL}

    for answer, sites in (("Cancel", 3), ("Make the change", 2)):
        grid = planner.page.get_by_test_id("stDataFrame")
        grid.click(position={"x": 16, "y": 122}, delay=50)
        planner.press("Delete row(s)")
        expect(planner.page.get_by_text("Sites: 1 row is removed (B)")).to_be_visible()
        planner.press(answer)
        assert len(saved(tmp_path)["Small"].sites) == sites
    planner.press("Undo this change")

    planner.edit_cell(2, 5, -7)
    assert "Sites, B, Demand: -7 is negative" in planner.text
    planner.press("Show this row of Sites")
    planner.edit_cell(0, 2, 7)
    assert "is not used on days that have a figure under Demand: B" in planner.text
    planner.press("Use it on every day")
    planner.press("Make the change")
    assert saved(tmp_path)["Small"].demand[:, 0].tolist() == [0, 4, 7]


def test_a_tornado_and_a_sweep_outlive_a_reload_and_a_restart(dashboard):
    planner, shown = dashboard(SMALL, "what_if", alone=True), {}
    views = {
        "What matters most": (
            "Solve 11 points",
            "Price matters most: it moves profit over a range of 240.00",
        ),
        "Sweep": ("Solve 5 points", "The best point is Demand +20%"),
    }
    for view, (button, verdict) in views.items():
        planner.tab(view)
        planner.press("Advanced")
        planner.fill("Search time for each point (seconds)", 0.2)
        planner.press(button)
        shown[view] = planner.page.get_by_role("heading").first.inner_text()
        assert verdict in planner.text
        if view == "What matters most":
            expect(planner.page.locator(".barlayer .point")).to_have_count(10)
    planner.page.reload()
    expect(planner.page.get_by_role("heading").first).to_have_text(shown["Sweep"])
    server_of(planner).kill()
    planner = dashboard(path="what_if")
    for view, name in zip(
        views, ("what-matters-most-deliveries-20-percent", "sweep-deliveries-demand"), strict=True
    ):
        planner.tab(view)
        expect(planner.page.get_by_role("heading").first).to_have_text(shown[view])
        with planner.page.expect_download() as download:
            planner.press(f"{view} (CSV)")
        assert download.value.suggested_filename == f"Small-{name}.csv"
    planner.tab("Stress test")
    assert float(planner.figure("Fill rate").rstrip("%")) < 100
    planner.fill("Demand spread (%)", 0)
    assert planner.figure("Fill rate") == "100.0%"


def test_two_tabs_never_silently_overwrite_each_other(dashboard, tmp_path):
    first = dashboard(SMALL, "data")
    second = first.second_tab()
    second.open("data")
    for planner in (first, second):
        planner.tab("Costs and settings")
    first.fill("Price (per unit)", 31)
    second.fill("Price (per unit)", 32)
    assert "changed in another tab" in second.text
    second.press("Keep mine as a copy")
    assert {name: each.settings.price for name, each in saved(tmp_path).items()} == {
        "Small": 31,
        "Small (my edit)": 32,
    }


def test_a_failed_upload_changes_nothing(dashboard, tmp_path):
    planner = dashboard(SMALL, "data")
    planner.tab("Upload and download")
    planner.page.locator("input[type=file]").set_input_files(
        {"name": "demand.csv", "mimeType": "text/csv", "buffer": b"site,1\nA,many"}
    )
    expect(planner.page.get_by_text("demand, row 2, column 1")).to_be_visible()
    (tmp_path / "down.xlsx").write_bytes(planner.download("This scenario (workbook)"))
    assert saved(tmp_path) == {"Small": SMALL} == {"Small": load(tmp_path / "down.xlsx")}


def test_a_name_with_markup_stays_text(dashboard):
    sites = [replace(site, name=HOSTILE) for site in SMALL.sites]
    planner = dashboard(
        replace(SMALL, sites=sites, settings=replace(SMALL.settings, title=HOSTILE, description=HOSTILE))
    )
    planner.map.locator(".badge:not(.square)").first.hover()
    expect(planner.map.locator(".leaflet-tooltip")).to_contain_text(HOSTILE)
    planner.page.locator(".scatterlayer .point").first.hover(force=True)
    expect(planner.page.locator(".hovertext")).to_contain_text(HOSTILE)
    planner.tab("Stock", "Stores")
    assert f"{HOSTILE} (A) is served" in planner.text
    assert planner.page.evaluate("window.hit") is None
    assert planner.page.locator("img[src=x]").count() == 0


@pytest.mark.skipif(sys.platform != "linux", reason="it limits the size of the server's files")
def test_a_full_disk_and_a_dead_solver_are_messages_and_the_page_goes_on(dashboard, tmp_path):
    planner = dashboard(SMALL)
    planner.press("Advanced")
    planner.fill("Search time (seconds)", 3000)
    planner.page.keyboard.press("Escape")
    planner.page.get_by_role("button", name="Plan again").click()
    expect(planner.page.get_by_text("Best cost so far")).to_be_visible()
    server = server_of(planner)
    for worker in server.children():
        worker.kill()
    expect(planner.page.get_by_text("ended unexpectedly")).to_be_visible()

    planner.go("Data")
    planner.tab("Costs and settings")
    server.rlimit(psutil.RLIMIT_FSIZE, (1, psutil.RLIM_INFINITY))
    planner.fill("Price (per unit)", 33)
    assert "is full or failing" in planner.text
    server.rlimit(psutil.RLIMIT_FSIZE, (psutil.RLIM_INFINITY, psutil.RLIM_INFINITY))
    planner.press("Save again")
    assert tables_of(saved(tmp_path)["Small"])["settings"][2] == ["price", 33]
