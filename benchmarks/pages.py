"""How long a planner waits for the dashboard, in Chromium on the same machine."""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

from benchmarks.harness import Row
from benchmarks.recipes import region
from dashboard.pages import PAGES
from engine.files.tables import tables_of
from engine.workspace import Workspace
from tests.browser.planner import QUIET, Planner, find_chromium, serving

_CLICK_AND_WAIT = """async link => {
    const state = () => document.querySelector('[data-testid=stApp]').dataset.testScriptState;
    const until = async ready => { while (!ready()) await new Promise(done => setTimeout(done, 2)); };
    const began = performance.now();
    link.click();
    await until(() => state() != 'notRunning');
    await until(() => state() == 'notRunning' && !document.querySelector('[data-testid=stSkeleton]'));
    await new Promise(requestAnimationFrame);
    return (performance.now() - began) / 1000;
}"""


def _first_answer(browser: Browser, home: Path) -> Row:
    """From starting the server on an empty workspace to the headline figures on screen."""
    began = time.perf_counter()
    with serving(home) as address:
        planner = Planner(browser, address)
        planner.page.goto(address)
        planner.page.get_by_test_id("stMetric").filter(has_text="Fill rate").wait_for()
        seconds = time.perf_counter() - began
        planner.context.close()
    return {"wait": "first answer", "seconds": round(seconds, 2)}


def _changes_of_page(browser: Browser, home: Path, stores: int) -> Iterator[Row]:
    """From a click in the menu until the page is drawn. A search that the page starts is not waited for."""
    Workspace(home / "workspace.sqlite").create("Region", tables_of(region(stores, 14)))
    with serving(home) as address:
        planner = Planner(browser, address)
        planner.open()
        for visit in ("first", "second"):
            for title, _ in [*PAGES.values()][::-1]:
                link = planner.page.get_by_test_id("stHeader").get_by_role("link", name=title).first
                seconds = link.evaluate(_CLICK_AND_WAIT)
                yield {"wait": title, "visit": visit, "stores": stores, "seconds": round(seconds, 2)}
                planner.settle()
        planner.context.close()


def pages(quick: bool) -> Iterator[Row]:
    if not (chromium := find_chromium()):
        print("Skipped: the pages need Chromium.")
        return
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=QUIET)
        yield from (_first_answer(browser, Path(folder, str(run))) for run in range(1 if quick else 3))
        yield from () if quick else _changes_of_page(browser, Path(folder, "large"), 1000)


SUITES = {"pages": pages}
