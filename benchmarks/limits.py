"""The command line at the sizes that the manual promises: its time from start to finish, its memory, and Ctrl-C."""

import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import psutil

from benchmarks.chain import made_up_chain
from benchmarks.harness import ROOT, Row
from benchmarks.recipes import region, with_range
from engine import load
from engine.files.writing import save
from engine.scenario import Scenario, Site

_CTRL_C_AFTER = 8.0
_BETWEEN_PRESSES = 0.3


def enlarged(sample: str, days: int, **counts: int) -> Scenario:
    """So many sites of each role, made up as copies of the sample's at random places among them."""
    given, chance = load(sample), np.random.default_rng(0)
    corners = np.quantile(np.array([(site.lat, site.lon) for site in given.sites], float), [0, 1], axis=0)
    growth = counts["store"] / len(given.active("store"))
    sites: list[Site] = []
    for role, count in counts.items():
        models = [at for at, site in enumerate(given.sites) if site.role == role]
        for number, at in enumerate(np.resize(models, count).tolist()):
            lat, lon = chance.uniform(*corners).round(4).tolist()
            site = replace(given.sites[at], id=f"{role}{number}", name="", supplied_by="", lat=lat, lon=lon)
            if role == "store":
                sites.append(replace(site, demand=round(given.mean_demand.item(at))))
            else:
                sites.append(replace(site, daily_capacity=site.daily_capacity * growth))
    return Scenario(tuple(sites), given.vehicles, replace(given.settings, days=days))


def _uncertain_range(stores: int, days: int) -> Scenario:
    scenario = with_range(region(stores, days), 8)
    spread = np.where(scenario.goods.demand > 0, (0.3 * scenario.goods.demand).round(2), np.nan)
    return replace(
        scenario, settings=replace(scenario.settings, uncertain_demand=True), demand_sd_table=spread
    )


_Command = tuple[str, int]
"""The words after `freshroute`, and how often Ctrl-C is pressed."""
_DAILY = "solve delivery IN --out plan --method daily --time-limit"
_CASES: dict[str, tuple[Callable[[], Scenario], list[_Command]]] = {
    "1,000 stores, 70 days": (
        lambda: region(1000, 70),
        [(f"{_DAILY} 3", 0), ("audit delivery IN plan --out audit", 0)],
    ),
    "4,999 stores, 366 days": (lambda: region(4999, 366), [("solve delivery IN --out plan", 0)]),
    "4,999 stores, 30 days": (
        lambda: region(4999, 30),
        [("solve delivery IN --out plan --time-limit 600", presses) for presses in (1, 2)],
    ),
    "4,999 stores, 14 days, 8 products, uncertain": (
        lambda: _uncertain_range(4999, 14),
        [(f"{_DAILY} 60", 0)],
    ),
    "1,000 stores, 70 days, 5 cross-docks": (
        lambda: enlarged("crossdock_england", 70, plant=2, crossdock=5, store=1000),
        [("solve crossdock IN --out plan --time-limit 3", 0)],
    ),
    "A chain of 4,999 stores": (
        lambda: made_up_chain(4999),
        [("solve chain IN --out plan --time-limit 3", 0)],
    ),
    "4,780 stores, 200 depots, 20 plants": (
        lambda: enlarged("depot_network", 7, plant=20, depot=200, store=4780),
        [("solve network IN --out plan --time-limit 3", 0)],
    ),
}


def run_command(words: str, folder: Path, presses: int = 0) -> Row:
    """`silent_seconds` is the longest time without a line of output."""
    times, pressed, peak, cpu = [time.monotonic()], None, 0, 0.0
    program = f"import sys; sys.path.insert(0, {str(ROOT)!r}); import engine.cli.__main__"
    command = [sys.executable, "-c", program, *words.split()]
    with psutil.Popen(command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as process:
        listener = threading.Thread(target=lambda: times.extend(time.monotonic() for _ in process.stdout))
        listener.start()
        while process.poll() is None:
            with suppress(psutil.Error):
                peak, cpu = max(peak, process.memory_info().rss), sum(process.cpu_times()[:2])
                if presses and pressed is None and time.monotonic() - times[0] > _CTRL_C_AFTER:
                    for press in range(presses):
                        time.sleep(_BETWEEN_PRESSES * press)
                        process.send_signal(signal.SIGINT)
                    pressed = time.monotonic()
            time.sleep(0.02)
        ended = time.monotonic()
        listener.join()
    return {
        "status": process.returncode,
        "wall_seconds": round(ended - times[0], 1),
        "cpu_seconds": round(cpu, 1),
        "peak_mb": round(peak / 2**20),
        "silent_seconds": round(max(later - sooner for sooner, later in pairwise([*times, ended])), 1),
        "ctrl_c": presses,
        "seconds_after_ctrl_c": pressed and round(ended - pressed, 1),
    }


def limits(quick: bool) -> Iterator[Row]:
    """Run `freshroute prepare` first, so that no row holds a compilation."""
    for name, (recipe, commands) in list(_CASES.items())[: 1 if quick else None]:
        with tempfile.TemporaryDirectory() as folder:
            save(recipe(), Path(folder, "IN"))
            for words, presses in commands:
                yield {"scenario": name, "command": words} | run_command(words, Path(folder), presses)


SUITES = {"limits": limits}
