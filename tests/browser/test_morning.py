"""The page This morning."""

import io

import pandas as pd
from playwright.sync_api import expect

from tests.delivery.cases import line

WEEK = line([[4] * 3, [6] * 3], store={"phone": "0113 496 0000", "holding_cost": 0.1}, price=20, title="Week")


def test_a_count_and_an_order_reach_the_loads_and_the_next_plan(dashboard):
    planner = dashboard(WEEK, "morning")
    planner.press("Next morning")
    planner.tab("Sales and counts")
    planner.edit_cell(0, 4, 1)
    planner.tab("Trucks and orders")
    planner.fill("Units", 5)
    planner.press("Add the order")
    planner.open("morning")
    assert "does not yet allow" in planner.text
    planner.press("Get today's loads")
    assert planner.figure("Stores to phone") == "1"
    loads = pd.read_csv(io.BytesIO(planner.download("Today's loads")))
    assert loads[["day", "site", "quantity"]].to_numpy().tolist() == [[2, "A", 4 + 5 + 4 - 1]]
    planner.press("Roll forward")
    expect(planner.page.get_by_role("button", name="Undo the roll").first).to_be_visible()
    planner.settle()
    planner.press("Undo the roll")
    expect(planner.page.get_by_role("button", name="Undo the roll")).to_have_count(0)
    planner.settle()
    assert planner.figure("Stops changed") == "1"
