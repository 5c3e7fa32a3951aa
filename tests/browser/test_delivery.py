"""The delivery pages, as a planner uses them."""

import csv
import io
from urllib.parse import urlsplit

from playwright.sync_api import expect

from tests.delivery.cases import line

SMALL = line(
    [[4, 4, 4], [6, 6, 6]], store={"holding_cost": 0.5}, truck={"capacity": 30}, price=20, title="Small"
)


def sheet(planner):
    return list(csv.DictReader(io.StringIO(planner.download("Route sheet (CSV)").decode("utf-8-sig"))))


def delivered(rows, site):
    return sum(float(row["quantity"]) for row in rows if row["site"] == site)


def test_a_first_day_opens_on_the_flagships_answer_on_a_laptops_first_screen(dashboard):
    planner = dashboard()
    page = planner.page
    page.set_viewport_size({"width": 1280, "height": 720})
    expect(page.get_by_text("topping up every store every day").first).to_be_visible()
    assert float(planner.figure("Fill rate").rstrip("%")) > 90
    first_day = sum(row["day"] == "1" for row in sheet(planner))
    expect(planner.map.locator(".badge:not(.square)")).to_have_count(first_day)
    expect(planner.map.locator("path.route").first).to_be_attached()
    assert {urlsplit(url).hostname for url in planner.blocked} == {"tile.openstreetmap.org"}
    planner.settle()
    box = page.locator("iframe").first.bounding_box()
    assert box["y"] < 410
    assert 720 - box["y"] > 0.7 * box["height"]
    planner.press("Advanced")
    expect(page.get_by_role("spinbutton", name="Search time (seconds)")).to_have_value("5.00")
    page.keyboard.press("Escape")

    for tab, words in [
        ("Calendar", "Units delivered"),
        ("Stores", "serving it adds"),
        ("Freshness", "Stock by age"),
    ]:
        planner.tab("Stock", tab)
        assert words in planner.text

    slider = page.get_by_test_id("stSlider").nth(5)
    slider.evaluate("slider => slider.scrollIntoView({block: 'center'})")
    slider.get_by_role("slider").press("ArrowRight")
    expect(page.get_by_text("A new plan:")).to_be_in_viewport()
    expect(slider).to_be_in_viewport()


def test_an_edited_demand_reaches_the_sheet_and_the_map(dashboard):
    planner = dashboard(SMALL)
    assert (delivered(sheet(planner), "B"), planner.figure("Fill rate")) == (18, "100.0%")
    planner.go("Data")
    planner.tab("Demand")
    planner.edit_cell(1, 2, 26)
    planner.go("Deliveries")
    expect(planner.page.get_by_text("The inputs have changed").first).to_be_visible()
    planner.press("Plan again")
    rows = sheet(planner)
    assert delivered(rows, "B") == 38
    expect(planner.map.locator(".badge:not(.square)")).to_have_count(sum(row["day"] == "1" for row in rows))


def test_a_real_store_list_becomes_a_weeks_routes(dashboard, shared):
    planner = dashboard(SMALL, "data")
    planner.tab("Upload and download")
    planner.page.locator("input[type=file]").set_input_files(shared / "real" / "tesco_greater_manchester.csv")
    planner.press("Open these 109 sites")
    for step in ("Add the depot", "Set the demand", "Add the truck"):
        planner.press(step)
    planner.page.get_by_role("link", name="Plan the deliveries").click()
    expect(planner.map.locator("path.route").first).to_be_attached()
    rows = sheet(planner)
    assert len({row["site"] for row in rows}) == 109
    assert sum(float(row["quantity"]) for row in rows) > 109 * 7 * 20  # Trade goes on after the last day.


def test_stop_keeps_the_best_plan_and_distances_alone_give_a_schematic(dashboard):
    planner = dashboard("farm_produce")
    planner.press("Advanced")
    planner.fill("Search time (seconds)", 3000)
    planner.page.keyboard.press("Escape")
    planner.page.get_by_role("button", name="Plan again").click()
    expect(planner.page.get_by_text("Best cost so far")).to_be_visible()
    planner.page.get_by_role("button", name="Stop", exact=True).last.click()
    planner.settle()
    assert planner.figure("Fill rate") == "100.0%"
    expect(planner.map.get_by_text("this is a schematic")).to_be_visible()


def test_a_slider_gives_two_answers_and_can_be_kept(dashboard):
    planner = dashboard(SMALL)
    sidebar = planner.page.get_by_test_id("stSidebar")
    sidebar.get_by_role("slider", name="Price").press("ArrowRight")
    expect(planner.page.get_by_text("A new plan:")).to_be_visible()
    planner.page.get_by_role("button", name="Reset", exact=True).click()
    expect(planner.page.get_by_text("Today's plan:")).to_have_count(0)
    sidebar.get_by_role("slider", name="Demand").press("ArrowRight")
    expect(planner.page.get_by_text("Today's plan:")).to_be_visible()
    expect(planner.page.get_by_text("Breaks a rule")).to_be_visible()
    expect(planner.page.get_by_text("A new plan:")).to_be_visible()
    planner.settle()
    planner.press("Keep as a scenario")
    assert delivered(sheet(planner), "B") == 18.9


def test_an_overload_is_flagged_and_undone_and_a_locked_visit_survives_a_replan(dashboard):
    planner = dashboard(SMALL)
    before = planner.figure("Profit")
    planner.tab("Edit the plan")
    planner.fill("Quantity", 99)
    assert "over its truck's capacity of 30" in planner.text
    assert planner.figure("Profit") != before
    planner.press("Undo")
    assert ("over its truck's" in planner.text, planner.figure("Profit")) == (False, before)

    planner.choose("Stop", "A")
    planner.fill("Quantity", 5)
    assert "short of its demand" in planner.text
    planner.press("Lock visit")
    planner.press("Re-plan around the locks")
    rows = sheet(planner)
    assert [row["quantity"] for row in rows if (row["day"], row["site"]) == ("1", "A")] == ["5"]
    assert delivered(rows, "A") == 12


def test_the_methods_are_set_against_the_plan_outlive_a_reload_and_can_be_adopted(dashboard):
    planner = dashboard(SMALL)
    best = planner.figure("Profit")
    planner.tab("Edit the plan")
    planner.fill("Quantity", 13)
    planner.tab("Compare", "Methods")
    planner.fill("Seconds for each method", 0.5)
    planner.press("Compare the methods")
    assert "no plan's profit is above 545.00" in planner.text
    assert planner.figure("Profit") != best
    planner.page.reload()
    planner.press("Adopt this plan")
    assert planner.figure("Profit") == best
