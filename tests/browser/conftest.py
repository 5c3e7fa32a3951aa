import os
from contextlib import ExitStack

import pytest
from playwright.sync_api import sync_playwright

from engine import load
from engine.files.tables import tables_of
from engine.workspace import Workspace
from tests.browser.planner import QUIET, Planner, find_chromium, serving


@pytest.fixture(scope="module")
def browser():
    chromium = find_chromium()
    if chromium is None:
        assert not os.environ.get("CI"), "CI must have Chromium"
        pytest.skip("Chromium is not installed; set CHROMIUM to its path")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=QUIET)
        yield browser
        browser.close()


@pytest.fixture
def dashboard(browser, tmp_path):
    """`dashboard(scenario, path)` serves a new workspace, and gives a `Planner` on that page.

    `scenario` is a sample's name or a `Scenario`; without one, the workspace is empty, as on a first day.
    """
    home = tmp_path / "home"
    with ExitStack() as stack:

        def start(scenario=None, path=""):
            if scenario is not None:
                scenario = load(scenario) if isinstance(scenario, str) else scenario
                Workspace(home / "workspace.sqlite").create(scenario.settings.title, tables_of(scenario))
            planner = Planner(browser, stack.enter_context(serving(home)))
            stack.callback(planner.context.close)
            planner.open(path)
            return planner

        yield start
    log = (home / "server.log").read_text()
    assert "The page failed" not in log, log
    assert "Uncaught app execution" not in log, log
