"""The franchise-or-own page, as a planner uses it."""

import io
from dataclasses import replace

import pandas as pd
import pytest
from playwright.sync_api import expect

from engine import load
from engine.scenario import apply_overrides

NAME = "<b>Bold</b> ${alert(1)} *star*"


def amount(text):
    return float(text.replace(",", ""))


def test_a_planner_compares_the_modes_and_moves_the_wholesale_price(dashboard):
    farm = load("farm_produce")
    sites = [replace(site, name=NAME) if site.id == "1" else site for site in farm.sites]
    planner = dashboard(replace(farm, sites=sites), "chain")
    page = planner.page
    assert "An owned chain earns" in planner.text
    assert amount(planner.figure("Franchise, profit")) == pytest.approx(10_349, rel=0.01)
    expect(page.locator(".waterfalllayer .point").first).to_be_visible()

    for at, mode in enumerate(["franchise", "regular"]):
        with page.expect_download() as download:
            page.get_by_role("button", name="Route sheet (CSV)").nth(at).click()
        sheet = pd.read_csv(download.value.path())
        assert (set(sheet["mode"]), sheet["site"].nunique()) == ({mode}, 20)

    planner.tab("Stock", "Calendars")
    expect(page.get_by_test_id("stPlotlyChart").get_by_text(NAME)).to_have_count(2)
    planner.tab("Routes")
    expect(planner.map.locator("path.route").first).to_be_attached()
    planner.tab("Stock", "Stores")
    expect(page.locator(".scatterlayer .trace")).to_have_count(2)
    planner.tab("Payments")
    payments = pd.read_csv(io.BytesIO(planner.download("Payments (CSV)")))
    assert payments["payment"].sum() == pytest.approx(amount(planner.figure("Payments a day")), abs=0.5)

    page.set_viewport_size({"width": 1280, "height": 720})
    planner.tab("Wholesale price")
    expect(page.get_by_role("button", name="Route sheet (CSV)")).to_have_count(0)
    assert planner.figure("Stores at this price") == "3,457"
    distributor = planner.figure("Distributor at this price")
    for _ in range(10):
        page.get_by_role("slider", name="Wholesale price").press("ArrowRight")
    stores = page.get_by_test_id("stMetric").filter(has_text="Stores at this price")
    expect(stores).to_contain_text("3,267")  # The paper's table 8, at 7.60.
    assert planner.figure("Distributor at this price") != distributor
    page.locator(".stMain").evaluate("main => main.scrollTo(0, 0)")
    expect(stores).to_be_in_viewport(ratio=1)
    expect(page.get_by_test_id("stPlotlyChart")).to_be_in_viewport(ratio=0.6)
    assert NAME in planner.text

    page.get_by_role("slider", name="Wholesale price").press("End")
    expect(page.get_by_text("20 stores would lose money")).to_be_visible()
    planner.press("Use this price")
    planner.tab("Profit")
    expect(page.get_by_text("Franchise, at a wholesale price of 10.00")).to_be_visible()
    assert amount(planner.figure("Franchise, profit")) == pytest.approx(9_534, abs=3)
    assert set(pd.read_csv(io.BytesIO(planner.download("Route sheet (CSV)")))["calendar_days"]) == {2}


def test_the_page_asks_for_a_missing_wholesale_price(dashboard):
    planner = dashboard(apply_overrides(load("farm_produce"), {"wholesale_price": ""}), "chain")
    assert "A franchise needs the price that its stores pay" in planner.text
    expect(planner.page.get_by_role("link", name="Enter it on the Data page")).to_be_visible()
