"""Roads for 1,000 sites: the time to measure them against OSRM's own, and the time of an edit once they are loaded.

The sites are made up, at seeded points on the roads of a real map.
"""

import json
import os
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import closing
from functools import partial
from http.client import HTTPConnection
from pathlib import Path
from typing import Any

import numpy as np
import osmium

from benchmarks.harness import ROOT, Row, measure
from dashboard.session.tab import Tab
from engine.files.editing import records, with_origin, with_setting, with_sites
from engine.files.tables import Tables, tables_of
from engine.roads import cache, map_file, programs
from engine.roads.progress import quiet
from engine.roads.whole import put_on_roads
from engine.scenario import Scenario, Site, Vehicle
from engine.service import Desk

MAP = Path(os.environ.get("FRESHROUTE_MAP", ROOT.parent / "shared" / "real" / "maps" / "andorra.osm.pbf"))
_REPEATS = 5


def _shops(count: int) -> Scenario:
    ways = osmium.FileProcessor(MAP).with_locations().with_filter(osmium.filter.KeyFilter("highway"))
    points = sorted(
        {
            (node.lon, node.lat)
            for way in ways
            if isinstance(way, osmium.osm.Way)
            and way.tags["highway"] in ("primary", "secondary", "residential")
            for node in way.nodes
            if node.location.valid()
        }
    )
    chosen = np.random.default_rng(0).choice(points, count, replace=False).round(6).tolist()
    sites = [Site(f"S{n}", lon=lon, lat=lat, demand=10) for n, (lon, lat) in enumerate(chosen[1:])]
    depot = Site("DC", role="depot", lon=chosen[0][0], lat=chosen[0][1])
    return Scenario((depot, *sites), (Vehicle("van", capacity=200, cost_per_distance=0.4),))


def _seconds(work: Callable[[], Any]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def _own_table(address: str, scenario: Scenario, read: Callable[[bytes], Any]) -> None:
    """One request for the whole table, by the plainest client there is."""
    points = ";".join(f"{site.lon},{site.lat}" for site in scenario.sites)
    with closing(HTTPConnection(address.removeprefix("http://"))) as connection:
        connection.request("GET", f"/table/v1/driving/{points}?annotations=duration,distance")
        response = connection.getresponse()
        assert response.status == 200
        read(response.read())


def _matrices(scenario: Scenario) -> Iterator[Row]:
    """Each round times every way in turn. Ours start with no drive in the cache, and end with the scenario."""
    source = map_file.prepare(MAP, quiet)
    folder = cache.folder() / source
    with map_file.serving(source) as whole, map_file.serving(source, most=100) as usual:
        address = whole.server.address
        ways: dict[str, Callable[[], Any]] = {
            "OSRM's own table call, read as JSON": partial(_own_table, address, scenario, json.loads),
            "OSRM's own table call, bytes only": partial(_own_table, address, scenario, len),
            "from that server": partial(put_on_roads, scenario, None, address),
            "from the prepared map file": partial(put_on_roads, scenario, MAP, None),
            "from a server that takes 100 places": partial(
                put_on_roads, scenario, None, usual.server.address
            ),
        }
        times: dict[str, list[float]] = {name: [] for name in ways}
        for _ in range(_REPEATS):
            for name, work in ways.items():
                for file in folder.parent.glob("*.sqlite"):
                    file.unlink()
                times[name].append(_seconds(work))
    own = next(iter(times.values()))
    for name, seconds in times.items():
        ratios = [ours / theirs for ours, theirs in zip(seconds, own, strict=True)]
        yield _row(name, seconds) | {
            "ratio": round(statistics.median(ratios), 2),
            "worst_ratio": round(max(ratios), 2),
        }


def _with_site(tables: Tables, **cells: Any) -> Tables:
    *rows, last = records(tables, "sites")
    return with_sites(tables, [*((row, row) for row in rows), (last, last | cells)])


def _edits(scenario: Scenario) -> Iterator[Row]:
    """From the edit until it is on disk, and the scenario is read, checked and told from the last."""
    ids = [site.id for site in scenario.sites]
    edits: dict[str, Callable[[Tables, int], Tables]] = {
        "edit a setting": lambda tables, n: with_setting(tables, "price", 5 + n),
        "edit a store's demand": lambda tables, n: _with_site(tables, demand=20 + n),
        "edit a row of distances": lambda tables, n: with_origin(
            tables, "distances", "DC", dict.fromkeys(ids, 50 + n)
        ),
        "rename a store": lambda tables, n: _with_site(tables, id=f"New {n}"),
    }
    with closing(Desk()) as desk:
        tab = Tab(desk, desk.scenarios.create("Roads", tables_of(scenario), "Created").id)

        def edit(change: Callable[[Tables, int], Tables], number: int) -> str:
            tab.save(change(tab.tables, number), "Edited")
            return tab.state.valid().fingerprint

        for name, change in edits.items():
            yield _row(name, [_seconds(partial(edit, change, number)) for number in range(_REPEATS)])


def _row(what: str, seconds: list[float]) -> Row:
    return {
        "what": what,
        "seconds": round(statistics.median(seconds), 3),
        "worst_seconds": round(max(seconds), 3),
    }


def _all(count: int) -> list[Row]:
    with tempfile.TemporaryDirectory() as home:
        os.environ["FRESHROUTE_HOME"] = home
        scenario = _shops(count)
        rows = [*_matrices(scenario), *_edits(put_on_roads(scenario, MAP, None).scenario)]
    return [{"map": MAP.name, "sites": count} | row for row in rows]


def roads(quick: bool) -> Iterator[Row]:
    if missing := programs.what_is_missing() or (
        "" if MAP.exists() else "Point FRESHROUTE_MAP at a map file."
    ):
        print(f"Skipped: {missing}", file=sys.stderr)
    else:
        yield from measure(_all, 150 if quick else 1000).value


SUITES = {"roads": roads}
