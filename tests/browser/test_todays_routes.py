"""The tab that sets today's routes against the plan."""

from playwright.sync_api import expect

from engine.scenario import apply_overrides
from tests.browser.test_delivery import SMALL


def upload(planner, sheet):
    planner.page.locator("input[type=file]").set_input_files(
        {"name": "now.csv", "mimeType": "text/csv", "buffer": sheet.encode()}
    )


def test_one_days_routes_are_compared_alone_and_a_whole_plans_in_full(dashboard):
    planner = dashboard(apply_overrides(SMALL, {"first_weekday": "Monday"}))
    planner.tab("Compare", "Today's routes")
    upload(planner, "Day,Route,Store,Crates,Driver\nMonday,1,A,4,Jo\n,2,B,6,Al\n")
    verdict = planner.page.get_by_text(
        "On Monday, the same deliveries on better routes save 20.00 of today's 60.00"
    )
    expect(verdict).to_be_visible()
    expect(planner.page.get_by_text("Columns that were not read: 'Driver'")).to_be_visible()
    planner.tab("Costs")
    planner.tab("Compare", "Today's routes")
    expect(verdict).to_be_visible()
    planner.press("Remove")
    expect(verdict).to_be_hidden()

    rows = (f"{day};{site};{site};{units}\n" for day in (1, 2, 3) for site, units in ("A4", "B6"))
    upload(planner, "Day;Route;Store;Qty\n" + "".join(rows))
    expect(planner.page.get_by_text("The plan saves 125.00 against today's routes")).to_be_visible()
