"""How long a planner waits for the dashboard, in Chromium on the same machine."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from unittest.mock import patch

from playwright.sync_api import Browser, sync_playwright

from benchmarks.harness import Row
from benchmarks.recipes import region
from dashboard.pages import PAGES
from engine.files.tables import tables_of
from engine.workspace import Workspace
from tests.browser.planner import QUIET, Planner, find_chromium, serving

_CLICK_AND_WAIT = """async link => {
    const state = () => document.querySelector('[data-testid=stApp]').dataset.testScriptState;
    const began = performance.now();
    const until = async ready => {
        while (!ready()) {
            if (performance.now() - began > 60000) throw new Error('The page did not change');
            await new Promise(done => setTimeout(done, 2));
        }
    };
    // A quick run would slip between two looks.
    let ran = false;
    new MutationObserver(() => ran = true).observe(
        document.querySelector('[data-testid=stApp]'), {attributeFilter: ['data-test-script-state']});
    link.click();
    await until(() => ran);
    await until(() => state() == 'notRunning' && !document.querySelector('[data-testid=stSkeleton]'));
    await new Promise(requestAnimationFrame);
    return (performance.now() - began) / 1000;
}"""


def _first_answer(browser: Browser, home: Path) -> Row:
    """From the command, and from opening its page, to the headline figures on screen. The workspace is empty."""
    page = browser.new_page(viewport={"width": 1440, "height": 1000})
    page.wait_for_timeout(2000)  # The browser's own start is not counted.
    began = time.perf_counter()
    with serving(home) as address:
        opened = time.perf_counter()
        page.goto(address)
        page.wait_for_function("document.querySelector('[data-testid=stMetric]')", polling=50)
        shown = time.perf_counter()
        page.close()
    return {
        "wait": "first answer",
        "seconds": round(shown - began, 2),
        "from_opening": round(shown - opened, 2),
    }


def _cold_start(browser: Browser, folder: Path) -> Iterator[Row]:
    """With nothing compiled: `freshroute prepare`, and then the first answer."""
    with patch.dict(os.environ, NUMBA_CACHE_DIR=str(folder / "for-prepare")):
        began = time.perf_counter()
        subprocess.run([sys.executable, "-m", "engine.cli", "prepare"], check=True)
        yield {"wait": "prepare", "seconds": round(time.perf_counter() - began, 2)}
    for run in range(3):
        with patch.dict(os.environ, NUMBA_CACHE_DIR=str(folder / f"cache-{run}")):
            yield _first_answer(browser, folder / str(run)) | {"wait": "first answer, nothing compiled"}


def _changes_of_page(browser: Browser, home: Path, stores: int) -> Iterator[Row]:
    """From a click in the menu until the page is drawn. A search that the page starts is not waited for."""
    Workspace(home / "workspace.sqlite").create("Region", tables_of(region(stores, 14)))
    with serving(home) as address:
        planner = Planner(browser, address)
        planner.open()
        for visit in ("first", "second"):
            for title in [*PAGES.values()][::-1]:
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
        yield from (_first_answer(browser, Path(folder, str(run))) for run in range(1 if quick else 5))
        yield from () if quick else _cold_start(browser, Path(folder, "cold"))
        yield from () if quick else _changes_of_page(browser, Path(folder, "large"), 1000)


SUITES = {"pages": pages}
