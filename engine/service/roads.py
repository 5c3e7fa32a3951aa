"""Roads and addresses, as the page and the command line ask for them."""

import os
import time
from collections.abc import Iterable, Sequence
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

from engine.files.geojson import drives
from engine.files.site_list import listed_sites, read_with_addresses, with_positions
from engine.files.writing import write_files
from engine.roads import cache
from engine.roads.addresses.finding import find_addresses, sought
from engine.roads.addresses.match import BY_HAND, EXACTNESS, Match, is_rough
from engine.roads.cache import Leg
from engine.roads.filling import TRUCK_FACTORS, Doubt, check_measurable, with_measured
from engine.roads.lines import CREDIT, CREDIT_LINK, fetch_lines, measured_legs, road_lines
from engine.roads.measuring import measure
from engine.roads.places import Places, places_of
from engine.roads.programs import what_is_missing
from engine.roads.progress import Tell
from engine.roads.sources import opened
from engine.roads.web import Server
from engine.roads.whole import put_on_roads
from engine.scenario import InputError, Scenario, Site
from engine.scenario.road_status import full_address
from engine.service.analyses import Analysis, digest
from engine.solving import Progress, Result, Watch

__all__ = [
    "BY_HAND",
    "CREDIT",
    "CREDIT_LINK",
    "EXACTNESS",
    "TRUCK_FACTORS",
    "Doubt",
    "Match",
    "check_measurable",
    "check_server",
    "courses",
    "fetch_courses",
    "is_rough",
    "keep_map",
    "lacking_courses",
    "listed_sites",
    "looking_up",
    "measured",
    "measuring",
    "put_on_roads",
    "read_with_addresses",
    "road_lines",
    "sought",
    "telling",
    "what_is_missing",
    "with_positions",
]

_REPORT_SECONDS = 0.2


def telling(watch: Watch) -> Tell:
    """Pass progress on to a watch, and end the work when that is stopped."""
    began, last = time.monotonic(), ("", 0.0)

    def tell(share: float, label: str) -> None:
        nonlocal last
        if watch.stopped():
            raise InputError("Stopped. The scenario is as it was, and the next try goes on from here.")
        if label != last[0] or time.monotonic() - last[1] > _REPORT_SECONDS:
            last = label, time.monotonic()
            watch.report(Progress(last[1] - began, share, label=label))

    return tell


def check_server(address: str) -> None:
    """Refuse what is no server's address. Nothing is sent."""
    Server("OSRM", address).close()


def keep_map(name: str, data: bytes) -> Path:
    """Save an uploaded map beside the workspace, which is no place for so large a file."""
    folder, name = cache.folder() / "uploads", Path(name.replace("\\", "/")).name
    try:
        write_files(folder, {name: data})
    except OSError as error:
        raise InputError(f"The map cannot be saved in {folder}: {error.strerror}.") from error
    return folder / name


def _stamp(file: str | None) -> tuple[Any, ...]:
    """A newer map under the same name is another map."""
    found = os.stat(path) if file and os.path.isfile(path := os.path.expanduser(file)) else None
    return file, found and found.st_size, found and found.st_mtime_ns


def _measure(places: Places, file: str | None, server: str | None, refresh: bool, *, watch: Watch) -> Any:
    tell = telling(watch)
    with opened(file, server, tell) as osrm:
        asked = measure(osrm, places, tell, refresh=refresh)
    return {"source": osrm.source, "asked": asked / len(places) ** 2, "at": time.time()}


def measuring(
    scenario: Scenario, file: str | None, server: str | None, *, refresh: bool = False
) -> Analysis[dict[str, Any]]:
    """The work fills the cache. Its value is for `measured`, and says what share of the drives was `asked` for."""
    places = places_of(scenario.sites)
    return Analysis(
        name="roads",
        title="Measuring the roads",
        inputs=digest(places.tolist(), _stamp(file), server),
        call=partial(_measure, places, file, server, refresh),
    )


@lru_cache(maxsize=2)
def _measured(
    scenario: Scenario, source: str, at: float, truck_factor: float
) -> tuple[Scenario, list[Doubt]]:
    return with_measured(scenario, source, truck_factor)


def measured(scenario: Scenario, value: dict[str, Any], truck_factor: float) -> tuple[Scenario, list[Doubt]]:
    """The scenario with the roads that `measuring` found."""
    return _measured(scenario, value["source"], value["at"], truck_factor)


def _look_up(
    sites: Sequence[Site], wanted: list[Site], file: str | None, server: str | None, *, watch: Watch
) -> Any:
    return find_addresses(sites, wanted, file, server, telling(watch))


def _matches(plain: dict[str, list[Any]]) -> dict[str, Match]:
    return {site: Match(*match) for site, match in plain.items()}


def looking_up(
    sites: Sequence[Site], wanted: list[Site], file: str | None, server: str | None
) -> Analysis[dict[str, Match]]:
    """Matches by site id, from a map `file`, a Nominatim `server` and the list of towns."""
    asked = [(site.id, full_address(site), site.located) for site in wanted]
    return Analysis(
        name="addresses",
        title="Looking up addresses",
        inputs=digest(asked, _stamp(file), server),
        call=partial(_look_up, sites, wanted, file, server),
        unpack=_matches,
    )


@lru_cache(maxsize=6)
def _paths(result: Result) -> list[list[str]]:
    """The sites along each line that a result's maps draw."""
    tables = result.tables()
    paths = [path for path, _ in drives(tables["route_sheet" if "route_sheet" in tables else "shipments"])]
    if "design" in tables:
        paths += tables["design"][["supplied_by", "site"]].dropna().to_numpy().tolist()
    return paths


def lacking_courses(results: Iterable[Result]) -> list[Leg]:
    """The measured legs of some results that can only be drawn straight, unless a server is asked."""
    legs: list[Leg] = []
    for result in (each for each in results if any(site.routed_at for site in each.scenario.sites)):
        known = road_lines(result.scenario, _paths(result))
        legs += [
            leg for ids, leg in measured_legs(result.scenario, _paths(result)).items() if ids not in known
        ]
    return legs


def fetch_courses(legs: list[Leg], server: str, *, watch: Watch) -> int:
    with opened(None, server) as osrm:
        return len(fetch_lines(osrm, legs, telling(watch)))


def courses(legs: list[Leg], server: str) -> Analysis[int]:
    """Fetch the course of some legs from the server that measured them."""
    return Analysis(
        name="courses",
        title="Drawing the routes along the roads",
        inputs=digest(legs, server),
        call=partial(fetch_courses, legs, server),
        lasting=False,
    )
