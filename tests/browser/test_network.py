import io
from dataclasses import replace

import pandas as pd
from playwright.sync_api import expect

from engine.scenario import Scenario, Settings, Site, Vehicle

MARKUP = "<i>West</i> ${x}"


def two_towns():
    """Three stores beside each of two depots, of which only the eastern one works today."""
    depot = {"role": "depot", "y": 0, "status": "optional", "opening_cost": 100, "daily_capacity": 80}
    stock = {"holding_cost": 0.1, "order_cost": 20, "backlog_cost": 1}
    stores = [
        Site(f"{side}{n}", x=x + 5 * n, y=20, demand=10, demand_sd=2)
        for side, x in (("W", 0), ("E", 100))
        for n in range(3)
    ]
    depots = (
        Site("W", MARKUP, x=0, **depot, **stock),
        Site("E", "East", x=100, open_today=True, **depot, **stock),
    )
    settings = Settings(title="Two towns", currency="€", max_cycle=1, lead_time=1)
    return Scenario((*depots, *stores), (Vehicle("van", capacity=30, cost_per_distance=1),), settings)


def expect_text(planner, words):
    expect(planner.page.get_by_test_id("stMain")).to_contain_text(words)
    planner.settle()


def depots_in(planner):
    design = pd.read_csv(io.BytesIO(planner.download("Design (CSV)")), index_col="site")
    return design.loc[design["role"] == "store", "supplied_by"].tolist()


def store_colours(planner):
    dots = planner.map.locator('path.leaflet-interactive[fill-opacity="1"]')
    expect(dots).to_have_count(6)
    return [dot.get_attribute("fill") for dot in dots.all()]


def force(planner, row, choice):
    planner.page.get_by_role("radio", name=choice).nth(row).click()
    planner.settle()


def test_closing_a_depot_moves_its_stores(dashboard):
    planner = dashboard(two_towns(), "network")
    expect_text(planner, f"Open {MARKUP}. That saves €")
    assert depots_in(planner) == ["W"] * 3 + ["E"] * 3
    west, *_, east = store_colours(planner)
    assert west != east

    force(planner, 1, "Closed")
    expect(planner.page.locator(".site").first).to_contain_text(f"{MARKUP} opens, 6 stores")
    expect_text(planner, "Close East.")
    assert depots_in(planner) == ["W"] * 6
    assert store_colours(planner) == [west] * 6

    tabs = {
        "How many depots": "Use of capacity",
        "Stock rules": "units (Q) when the stock",
        "Costs/Cost to serve": "cost most to serve",
        "Costs/Cost lines": "Today's sites",
        "The paper's loop": "Round 1",
    }
    for tab, words in tabs.items():
        planner.tab(*tab.split("/"))
        expect(planner.page.get_by_role("tabpanel").filter(visible=True)).to_contain_text(words)

    planner.press("Plan deliveries with this design")
    expect(planner.page.get_by_role("tab", name="Edit the plan")).to_be_visible()
    assert set(pd.read_csv(io.BytesIO(planner.download("Route sheet (CSV)")))["depot"]) == {"W"}
    planner.page.reload()
    expect_text(planner, "The depot design promised transport for")


def test_a_shortfall_is_stated_and_a_clicked_candidate_mends_it(dashboard):
    scenario = two_towns()
    scenario = replace(
        scenario, sites=(replace(scenario.sites[1], daily_capacity=45, opening_cost=0), *scenario.sites[2:])
    )
    planner = dashboard(scenario, "network")
    expect_text(planner, "The depots fall 15 units a day short")
    expect(planner.page.get_by_role("button", name="Plan deliveries with this design")).to_be_disabled()
    expect_text(planner, "This design cannot cover demand.")

    planner.page.get_by_text("Add a candidate").click()
    planner.settle()
    store_colours(planner)
    planner.map.locator(".leaflet-container").click(position={"x": 120, "y": 300})
    expect(planner.map.locator(".pin")).to_have_count(1)
    planner.page.get_by_role("textbox", name="Name").fill("Riverside")
    planner.press("Add and plan again")
    expect_text(planner, "Enter what the new depot would cost to open.")
    planner.page.get_by_role("spinbutton", name="Opening cost for 7 days (€)").fill("100")
    planner.press("Add and plan again")
    expect_text(planner, "Open Riverside.")
    assert depots_in(planner) == ["NEW1"] * 3 + ["E"] * 3


def test_a_single_depot_leaves_nothing_to_compare_and_the_sample_is_offered(dashboard):
    scenario = two_towns()
    planner = dashboard(replace(scenario, sites=scenario.sites[1:]), "network")
    expect_text(planner, "There is nothing to compare: East is the only depot.")
    expect(planner.page.get_by_role("button", name="Open the sample for Depots")).to_be_visible()
