"""Browser tests that follow each other share Chromium, one tab, and one server with its workers.

Starting those, and compiling the page's scripts in a new tab, takes longer than most walks do.
"""

import os
import shutil
import tempfile
from contextlib import ExitStack
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

from engine import load
from engine.files.tables import tables_of
from engine.service.drafts import Drafts
from engine.workspace import Workspace
from tests.browser.planner import QUIET, Planner, find_chromium, is_served, serving

_OF_ONE_TEST = ("FRESHROUTE_HOME", "PYTEST_CURRENT_TEST")


class Shared:
    """Each part starts when it is first needed."""

    def __init__(self):
        self._chromium, self._server = ExitStack(), ExitStack()
        self._browser = self._planner = self._environment = self.home = self.address = None

    def browser(self):
        if self._browser is None:
            playwright = self._chromium.enter_context(sync_playwright())
            self._browser = playwright.chromium.launch(executable_path=find_chromium(), args=QUIET)
            self._chromium.callback(self._browser.close)
        return self._browser

    def planner(self, address):
        if self._planner is None:
            self._planner = Planner(self.browser(), address)
        self._planner.address = address
        return self._planner

    def hand_back(self, failed):
        """After a failure, nobody knows what state the tab and the server are in."""
        if self._planner and not failed and is_served(self._planner.address):
            self._planner.leave()
            return
        if self._planner:
            self._planner.context.close()
        self._server.close()
        self._planner = self._environment = None

    def serve(self, scenario):
        """With this scenario alone in the workspace. A test that changes the environment gets a new server."""
        environment = {name: value for name, value in os.environ.items() if name not in _OF_ONE_TEST}
        if environment == self._environment and is_served(self.address):
            workspace = Workspace(self.home / "workspace.sqlite")
            for earlier in workspace.names():
                workspace.delete(earlier)
            shutil.rmtree(self.home / "points", ignore_errors=True)
            (self.home / "server.log").write_text("")
            create(self.home, scenario)
        else:
            self._server.close()
            folder = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
            self.home, self._environment = Path(self._server.enter_context(folder)), environment
            create(self.home, scenario)
            self.address = self._server.enter_context(serving(self.home))

    def close(self):
        with self._chromium:
            self.hand_back(failed=True)
        self._browser = None


SHARED = Shared()


@pytest.hookimpl(wrapper=True)
def pytest_runtest_teardown(item, nextitem):
    """Playwright holds this thread's event loop, so it must end before a test of another folder begins."""
    try:
        return (yield)
    finally:
        if nextitem is None or nextitem.path.parent != item.path.parent:
            SHARED.close()


def create(home, scenario):
    """Its searches are short, as if the planner had chosen so under Advanced."""
    scenario = load(scenario) if isinstance(scenario, str) else scenario
    workspace = Workspace(home / "workspace.sqlite")
    saved = workspace.create(scenario.settings.title, tables_of(scenario))
    small = len(scenario.sites) < 10
    for study, seconds in {
        "delivery": 0.5 if small else 1.0,
        "chain": 2.0,
        "network": 1.0 if small else 8.0,
    }.items():
        Drafts(workspace).choose(saved.scenario, f"{study}.seconds", seconds)


@pytest.fixture(scope="module")
def browser():
    if find_chromium() is None:
        assert not os.environ.get("CI"), "CI must have Chromium"
        pytest.skip("Chromium is not installed; set CHROMIUM to its path")
    return SHARED.browser()


@pytest.fixture
def dashboard(browser, tmp_path, request):
    """`dashboard(scenario, path)` serves a workspace in `tmp_path / "home"`, and gives a `Planner` on that page.

    `scenario` is a sample's name or a `Scenario`; without one, the workspace is empty, as on a first day.
    A test that harms its server, or needs a workspace that has never been used, asks for one `alone`.
    Every call gives the same tab; `second_tab` opens another.
    """
    home, failures = tmp_path / "home", request.session.testsfailed
    with ExitStack() as stack:

        def start(scenario=None, path="", *, alone=False):
            if alone or scenario is None or home.exists():
                if scenario is not None:
                    create(home, scenario)
                address = stack.enter_context(serving(home))
            else:
                SHARED.serve(scenario)
                home.symlink_to(SHARED.home)
                address = SHARED.address
            planner = SHARED.planner(address)
            planner.open(path)
            return planner

        yield start
        log = (home / "server.log").read_text()
        SHARED.hand_back(failed=request.session.testsfailed > failures)
    assert "The page failed" not in log, log
    assert "Uncaught app execution" not in log, log
