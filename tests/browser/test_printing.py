"""Driver sheets as Chromium prints them."""

import re

from playwright.sync_api import expect

import engine
from tests.browser.planner import Planner


def test_one_day_is_printed_alone_with_a_page_for_each_route(browser, tmp_path):
    result = engine.solve("delivery", "bakery", method="direct", workers=1, overrides={"days": 3})
    engine.write(result, tmp_path)
    routes, planner = result.tables()["routes"], Planner(browser, "")
    page = planner.page
    page.set_content((tmp_path / "driver_sheets.html").read_text(encoding="utf-8"))
    last = routes["day"].max()
    for choice, count in ((str(last), (routes["day"] == last).sum()), ("", len(routes))):
        page.get_by_label("Day to print").select_option(choice)
        assert len(re.findall(rb"/Type /Page\b", page.pdf())) == count
    assert last > routes["day"].min()
    page.emulate_media(media="print")
    expect(page.locator("nav")).to_be_hidden()
    planner.context.close()
