"""The dashboard's server, and a planner at it in Chromium."""

import copy
import os
import re
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import urlsplit

from playwright.sync_api import expect

PATIENCE_MS = int(os.environ.get("BROWSER_PATIENCE_MS", 60_000))
QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    # Nothing beyond loopback can be reached. Intercepting the requests instead would turn the cache off.
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
WINDOW = {"width": 1440, "height": 1000}
NAMES = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
"""The shell has no window of its own to draw, and so takes least of the cores."""
CALM = """calm => {
    const idle = document.querySelector('[data-testid=stApp][data-test-script-state=notRunning]');
    const waits = document.querySelector('[data-testid=stProgress], [data-testid=stSkeleton]');
    if (!idle || waits || !window.busyAt) window.busyAt = performance.now();
    return performance.now() - window.busyAt > calm;
}"""
CALM_MS = 250
"""Longer than a slider or a grid waits before it sends its value."""
_STILL = """window === top && addEventListener("DOMContentLoaded", () => {
    const style = document.head.appendChild(document.createElement("style"));
    style.textContent = "*, ::before, ::after {animation-duration: 0s !important; transition: none !important}";
})"""
"""Without a graphics card, every frame of an animation is drawn by the cores that the tests need."""
_PORTS = []

expect.set_options(timeout=PATIENCE_MS)


def find_chromium():
    return os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, NAMES)), None)


def is_served(address):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", urlsplit(address).port)) == 0


def _free_port():
    """One that an earlier server had, if possible: Chromium keeps compiled scripts by address."""
    for port in (*_PORTS, 0):
        with socket.socket() as probe, suppress(OSError):
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            probe.bind(("127.0.0.1", port))
            if not port:
                _PORTS.append(probe.getsockname()[1])
            return port or _PORTS[-1]
    raise AssertionError("No port is free")


@contextmanager
def serving(home, command=(sys.executable, "-m", "engine.cli"), **details):
    """Run the dashboard on a free port with its workspace in `home`, and give its address."""
    port = _free_port()
    address = f"http://127.0.0.1:{port}"
    Path(home).mkdir(parents=True, exist_ok=True)
    with open(Path(home, "server.log"), "ab") as log:
        server = subprocess.Popen(
            [*command, "--port", str(port), "--no-browser"],
            env=os.environ | {"FRESHROUTE_HOME": str(home)},
            stdout=log,
            stderr=log,
            **details,
        )
    try:
        for _ in range(PATIENCE_MS // 50):
            assert server.poll() is None, Path(home, "server.log").read_text()
            if is_served(address):
                break
            time.sleep(0.05)
        yield address
    finally:
        server.kill()
        server.wait()


class Planner:
    """One browser tab. Every request beyond loopback fails in a `QUIET` browser, and is listed in `blocked`."""

    def __init__(self, browser, address, **context):
        self.address, self.blocked = address, []
        self.context = browser.new_context(**{"viewport": WINDOW} | context)
        self.context.add_init_script(_STILL)
        self.context.on("request", self._note)
        self.page = self.context.new_page()
        self.page.set_default_timeout(PATIENCE_MS)
        self.page.on("pageerror", lambda error: print("In the browser:", error.stack or error))

    def _note(self, request):
        if urlsplit(request.url).hostname not in (None, "127.0.0.1"):
            self.blocked.append(request.url)

    def second_tab(self):
        """A session of its own. Opened by the first tab, it shares that one's process and compiled scripts."""
        other = copy.copy(self)
        with self.context.expect_page() as opened:
            self.page.evaluate("void window.open()")
        other.page = opened.value
        other.page.set_default_timeout(PATIENCE_MS)
        return other

    def leave(self):
        """End the session, and put the tab back as it was new. It stays on the site, and so keeps its process."""
        for page in self.context.pages[1:]:
            page.close()
        self.page.unroute_all()
        self.context.unroute_all()
        self.page.goto(f"{self.address}/_stcore/health")
        self.page.evaluate("localStorage.clear(); sessionStorage.clear()")
        self.page.emulate_media(media="null", color_scheme="light")
        self.page.set_viewport_size(WINDOW)
        self.blocked.clear()

    def open(self, path=""):
        """Load a page by its address, such as `data` or `chain`."""
        self.page.goto(f"{self.address}/{path}")
        self.page.get_by_test_id("stSidebar").get_by_text("Scenario", exact=True).wait_for()
        self.settle()

    def go(self, title):
        """Change page through the menu, as a planner does."""
        self.page.get_by_test_id("stHeader").get_by_role("link", name=title).first.click()
        self.settle()

    def settle(self, calm_ms=CALM_MS):
        """Wait until the script has run and no search is going on."""
        self.page.evaluate("window.busyAt = performance.now()")
        self.page.wait_for_function(CALM, arg=calm_ms, polling=25)

    def press(self, label):
        self.page.get_by_role("button", name=label).first.click()
        self.settle()

    def tab(self, label, view=None):
        """Open a tab, and in a group of views one of those."""
        self.page.get_by_role("tab", name=label).first.click()
        self.settle()
        if view:
            self.page.get_by_role("radio", name=view).first.click()
            self.settle()

    def fill(self, label, value):
        field = self.page.get_by_label(label, exact=True).and_(self.page.locator("input:visible")).first
        field.fill(str(value))
        field.press("Tab")
        self.settle()

    def choose(self, label, option):
        """Pick an option of a select box."""
        box = self.page.get_by_role("combobox", name=label).first
        box.click()
        box.fill(option)
        self.page.get_by_role("option", name=option).first.click()
        self.settle()

    def edit_cell(self, row, column, value, editor=0):
        """Type into a table editor. Rows and columns count from 0, and the arrow keys lead to the cell."""
        grid = self.page.get_by_test_id("stDataFrame").nth(editor)
        selected = grid.locator("td[aria-selected=true]")
        grid.scroll_into_view_if_needed()
        grid.hover(position={"x": 70, "y": 52})
        self.settle(500)  # The grid takes a click while it scrolls for the end of a swipe.
        grid.click(position={"x": 70, "y": 52}, delay=50)
        for key in [*["ArrowDown"] * row, *["ArrowRight"] * column]:
            before = selected.get_attribute("id")
            self.page.keyboard.press(key)
            expect(selected).not_to_have_id(before)
        expect(selected).to_have_attribute("id", re.compile(f"-{row}$"))
        self.page.keyboard.press("Enter")
        field = self.page.locator("#portal input, #portal textarea").first
        field.fill(str(value))
        self.page.wait_for_timeout(120)
        field.press("Enter")
        self.settle(500)

    def download(self, label):
        """Press a download button, and give the file's bytes."""
        with self.page.expect_download() as download:
            self.page.get_by_role("button", name=label).first.click()
        return Path(download.value.path()).read_bytes()

    def figure(self, label):
        """The value of a headline figure, as shown."""
        metric = self.page.get_by_test_id("stMetric").filter(has_text=label).first
        return metric.get_by_test_id("stMetricValue").inner_text()

    @property
    def map(self):
        return self.page.frame_locator("iframe").first

    @property
    def text(self):
        return self.page.get_by_test_id("stApp").inner_text().replace("\u2060", "")
