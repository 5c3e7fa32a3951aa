"""A scenario with second trips and rests, from a method's refusal to the fleet and a driver's sheet."""

from playwright.sync_api import expect

from tests.delivery.cases import line

TRUCK = {"capacity": 10, "max_trips": 3, "reload_minutes": 15, "cost_per_hour": 20}
LEASE = {"count": 2, "lease_cost": 500}
RESTS = {"break_after_minutes": 100, "break_minutes": 30}
SHIFTS = line(
    [[8], [8], [8]],
    store={"service_minutes": 10},
    truck=TRUCK | LEASE | RESTS,
    latest_departure=720,
    title="Shifts",
)


def plan_with(planner, method):
    planner.press("Advanced")
    planner.choose("Method", method)
    planner.page.keyboard.press("Escape")
    planner.press("Plan again")


def test_a_papers_method_refuses_and_the_adopted_fleet_drives_one_shift(dashboard):
    planner = dashboard(SHIFTS)
    plan_with(planner, "tabu")
    assert "tabu search' cannot plan with 'Latest departure'" in planner.text
    plan_with(planner, "Daily deliveries")

    planner.tab("Fleet")
    planner.fill("Seconds for each fleet", 0.5)
    planner.press("Find the fleet")
    planner.page.reload()
    planner.press("Adopt this fleet")
    planner.press("Make the change")
    assert "The best fleet found: 1 × van." in planner.text
    assert "This is the fleet that you have." in planner.text

    planner.tab("Routes")
    assert planner.figure("Fill rate") == "100.0%"
    expect(planner.page.locator(".legendtext", has_text="Reloading")).to_be_visible()
    planner.press("More downloads")
    sheets = planner.download("A printable sheet per driver").decode()
    assert "routes 1, 2, 3" in sheets
    assert "Rest " in sheets
