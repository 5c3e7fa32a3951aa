"""Just off the plain path: two tabs, a reload, a double click, an action during a search."""

from playwright.sync_api import expect

from tests.browser.planner import Planner
from tests.browser.test_delivery import SMALL, sheet
from tests.browser.test_keeping import saved
from tests.delivery.cases import line

THREE = line([[4, 4], [6, 6], [3, 3]], truck={"capacity": 30}, price=20, shelf_life=1, title="Three")


def another(planner, path=""):
    other = planner.second_tab()
    other.open(path)
    return other


def monday(planner):
    return {row["site"]: float(row["quantity"]) for row in sheet(planner) if row["day"] == "1"}


def button(planner, name):
    return planner.page.get_by_role("button", name=name).first


def quantity(planner):
    return planner.page.get_by_role("spinbutton", name="Quantity")


def test_a_click_on_the_map_a_typed_quantity_and_a_double_click(dashboard):
    planner = dashboard(THREE)
    planner.map.locator(".badge:not(.square)").nth(1).click()
    expect(quantity(planner)).to_have_value("6")
    planner.settle()
    planner.press("Lock route")
    quantity(planner).fill("7")
    planner.press("Lock visit")  # Without leaving the field first.
    assert monday(planner)["B"] == 7
    expect(button(planner, "Unlock route")).to_be_visible()
    expect(button(planner, "Unlock visit")).to_be_visible()
    quantity(planner).fill("8")
    planner.press("Move the stop")
    assert monday(planner)["B"] == 8

    planner.choose("Stop", "A")
    button(planner, "Drop the stop").dblclick(delay=150)
    planner.settle()
    assert monday(planner) == {"B": 8, "C": 3}
    assert "against daily" not in planner.text  # It breaks a rule, and so claims no saving.
    planner.page.reload()
    planner.press("Undo")
    assert monday(planner) == {"A": 4, "B": 8, "C": 3}

    planner.press("Advanced")
    planner.choose("Method", "tabu")
    planner.page.keyboard.press("Escape")
    planner.press("Plan again")
    assert "cannot keep locked visits" in planner.text
    assert monday(planner) == {"A": 4, "B": 8, "C": 3}


def test_a_search_is_stopped_from_another_page_and_a_drop_meanwhile_is_kept(dashboard):
    planner = dashboard(THREE)
    other = another(planner)
    for each in (planner, other):
        each.tab("Edit the plan")
        each.choose("Stop", "A")
    planner.press("Advanced")
    planner.fill("Search time (seconds)", 3000)
    planner.page.keyboard.press("Escape")
    button(planner, "Plan again").click()
    expect(planner.page.get_by_text("Best cost so far")).to_be_visible()
    button(planner, "Drop the stop").click()
    expect(planner.page.get_by_text("Since your first change")).to_be_visible()
    button(other, "Lock visit").click()
    expect(other.page.get_by_text("Your change was not made")).to_be_visible()
    other.page.close()  # It would go on drawing the search's bar.

    planner.open("data")
    planner.page.get_by_test_id("stSidebar").get_by_role("button", name="Stop").click()
    planner.go("Deliveries")
    assert monday(planner) == {"B": 6, "C": 3}
    planner.press("Take the search's plan")
    assert monday(planner) == {"A": 4, "B": 6, "C": 3}


def test_names_ids_and_a_scenario_that_another_tab_deletes(dashboard, tmp_path):
    first = dashboard(SMALL, "data")
    first.edit_cell(2, 0, "A")
    assert "Another site has the id 'A'" in first.text
    first.go("Scenarios")
    button(first, "Make a copy").dblclick(delay=150)
    first.settle()
    first.fill("Name", "Small")
    assert "Another scenario is named 'Small'" in first.text
    assert saved(tmp_path) == {"Small": SMALL, "Small (copy)": SMALL}

    second = another(first, "data")
    second.press("Set a whole column")
    second.page.get_by_role("textbox", name="Value").fill("5")
    first.press("Delete…")
    first.press("Delete for good")
    button(second, "Set the column").click()
    expect(second.page.get_by_text("This was deleted")).to_be_visible()
    assert saved(tmp_path) == {"Small": SMALL}


def test_with_nothing_compiled_the_page_opens_on_the_daily_plan(dashboard, tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "empty"))
    monkeypatch.setattr(Planner, "settle", lambda planner: None)
    planner = dashboard(SMALL, alone=True)
    expect(planner.page.get_by_text("A better plan will take its place by itself")).to_be_visible()
    expect(planner.page.get_by_text("Preparing the search. This takes")).to_be_visible()
    expect(planner.page.get_by_text("Delivering to every store every day earns 480.00")).to_be_visible()
