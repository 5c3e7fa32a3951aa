"""A scenario with second trips and rests, from the refusal to a driver's sheet."""

from playwright.sync_api import expect

from tests.delivery.cases import line

TRUCK = {"count": 1, "capacity": 10, "max_trips": 3, "reload_minutes": 15, "cost_per_hour": 20}
RESTS = {"break_after_minutes": 100, "break_minutes": 30}
SHIFTS = line(
    [[8], [8], [8]], store={"service_minutes": 10}, truck=TRUCK | RESTS, latest_departure=720, title="Shifts"
)


def test_the_usual_search_refuses_and_daily_deliveries_plan_the_shift(dashboard):
    planner = dashboard(SHIFTS)
    expect(planner.page.get_by_text("cannot plan with 'Latest departure'")).to_be_visible()
    planner.press("Advanced")
    planner.choose("Method", "Daily deliveries")
    planner.page.keyboard.press("Escape")
    planner.press("Plan")
    assert planner.figure("Fill rate") == "100.0%"
    expect(planner.page.locator(".legendtext", has_text="Reloading")).to_be_visible()
    planner.press("More downloads")
    sheets = planner.download("A printable sheet per driver").decode()
    assert "routes 1, 2, 3" in sheets
    assert "Rest " in sheets
