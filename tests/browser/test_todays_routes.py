"""The tab that sets today's routes against the plan."""

from playwright.sync_api import expect

from tests.delivery.cases import line


def test_one_days_routes_are_compared_alone_and_outlive_the_tab(dashboard):
    planner = dashboard(line([[4] * 3, [6] * 3], price=20, title="Small", first_weekday="Monday"))
    planner.tab("Compare", "Today's routes")
    sheet = b"Day,Route,Store,Crates,Driver\nMonday,1,A,4,Jo\n,2,B,6,Al\n"
    planner.page.locator("input[type=file]").set_input_files(
        {"name": "now.csv", "mimeType": "text/csv", "buffer": sheet}
    )
    verdict = planner.page.get_by_text(
        "On Monday, the same deliveries on better routes save 20.00 of today's 60.00"
    )
    expect(verdict).to_be_visible()
    assert "Columns that were not read: 'Driver'" in planner.text
    planner.tab("Costs")
    planner.tab("Compare", "Today's routes")
    expect(verdict).to_be_visible()
    planner.press("Remove")
    expect(verdict).to_be_hidden()
