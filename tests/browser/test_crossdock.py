from dataclasses import replace

from playwright.sync_api import expect

from tests.crossdock.networks import line

HOSTILE = "<img src=x onerror=alert(1)> ${7*7} **b**"


def network(**inputs):
    store = {"name": HOSTILE, "holding_cost": 0.5, "demand_sd": 2}
    spoilage = {"spoilage_rate": 0.02, "spoilage_growth_days": 1, "waste_cost": 3}
    return line([40, 45], store=store, title="Line", safety_factor=1, lead_time=1, **spoilage, **inputs)


def test_changing_a_trucks_price_changes_the_comparison(dashboard):
    planner = dashboard(network(), "crossdock")
    planner.tab("Fleets")
    planner.press("Compare fleets")
    before = float(planner.figure("Cheapest at today's demand: Today's trucks"))
    planner.edit_cell(4, 3, 10)  # The full truck of the larger fleet, from 75 a trip.
    planner.page.reload()
    planner.page.get_by_role("button", name="Compare fleets").wait_for()
    planner.press("Compare fleets")
    after = float(planner.figure("Cheapest at today's demand: Larger trucks"))
    assert after <= before - 100  # Today's plan has a truck at 60 on each of the two lanes.

    planner.tab("Who pays")
    planner.tab("Fleets")
    planner.choose("Fleet", "Larger trucks")
    planner.press("Plan with this fleet")
    expect(planner.page.get_by_role("dialog")).to_contain_text(
        "4 cells are overwritten (Capacity, Fixed cost)"
    )
    planner.press("Make the change")
    assert float(planner.figure("Centralized")) == after
    planner.press("Undo this change")
    assert float(planner.figure("Centralized")) == before


def test_the_page_opens_on_the_verdict_and_every_tab_works(dashboard, tmp_path):
    planner = dashboard(network(), "crossdock")
    page = planner.page
    expect(page.get_by_role("heading", name="If the buyer decides alone")).to_be_visible()
    assert "the vendor can pay it between" in planner.text

    planner.tab("Flows")
    expect(planner.map.locator("path.route")).to_have_count(2)
    page.get_by_text("Sankey diagram").click()
    expect(page.locator(".sankey .node-label").last).to_have_text(HOSTILE)
    for tab in ("Truck fill", "Stock", "Production"):
        planner.tab("Plan", tab)
        expect(page.locator(".js-plotly-plot").first).to_be_visible()

    planner.tab("Plan", "Shipments")
    sheet = planner.download("Shipments (CSV)")
    assert sheet.startswith(b"day,from,to,quantity,trucks")
    (tmp_path / "own.csv").write_text("day,from,to,quantity\n1,P,X,50\n1,X,S,50\n")
    page.locator("input[type=file]").set_input_files(tmp_path / "own.csv")
    expect(page.get_by_text("short of its demand of 45")).to_be_visible()

    for tab, button, answer in (
        ("Lead time", "Draw the lead-time curve", "With a lead time of 0 instead of 1"),
        ("Discounts", "Value the discounts", "With one middle size"),
        ("Spoilage", "Plan as if nothing spoiled", "By planning as if nothing spoiled"),
        ("Algorithms", "Run both algorithms", "Optimum"),
    ):
        planner.tab("Analyses", tab)
        planner.press(button)
        expect(page.get_by_text(answer).first).to_be_visible()


def test_a_network_that_cannot_meet_demand_says_why(dashboard):
    scenario = network()
    plant = replace(scenario.sites[0], daily_capacity=43)
    planner = dashboard(replace(scenario, sites=(plant, *scenario.sites[1:])), "crossdock")
    assert "cannot meet demand and safety stock on day 2" in planner.text
    assert "more than its daily capacity of 43" in planner.text
