"""The course of the road between two sites, for drawing. It is asked for only when a plan drives it."""

import logging
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

import numpy as np

from engine.roads import cache
from engine.roads.cache import Leg
from engine.roads.map_file import serving
from engine.roads.osrm import Osrm, RefusedError
from engine.roads.places import TOO_FAR_METRES, lon_lat, place_of
from engine.roads.progress import Tell, quiet
from engine.scenario import Floats, InputError, Scenario
from engine.scenario.road_status import is_routed

CREDIT = "Roads © OpenStreetMap contributors"
CREDIT_LINK = "https://www.openstreetmap.org/copyright"

Path = Sequence[str]
"""Sites by id, in the order driven."""

_MOST_STOPS = 25
"""In one request. That is well under a server's usual limit, and keeps the answer small."""
_TOLERANCE_DEGREES = 2e-5


def measured_legs(scenario: Scenario, paths: Iterable[Path]) -> dict[tuple[str, str], Leg]:
    """The legs of `paths` that have a measured road, by their sites' ids."""
    if scenario.distance_table is None:
        return {}
    places = {site.id: place_of(site) for site in scenario.sites if is_routed(site)}
    return {
        (a, b): (places[a], places[b])
        for path in paths
        for a, b in pairwise(path)
        if a in places
        and b in places
        and np.isfinite(scenario.distance_table[scenario.index[a], scenario.index[b]])
    }


def road_lines(scenario: Scenario, paths: Iterable[Path]) -> dict[tuple[str, str], Floats]:
    """Rows of (longitude, latitude) from site to site, for each leg whose road is known. No server is asked.

    They are in the cache, or come from a map that was prepared on this computer.
    """
    legs = measured_legs(scenario, paths)
    found: dict[Leg, Floats] = {}
    try:
        for source in cache.sources() if legs else ():
            found |= cache.lines(source, (leg for leg in legs.values() if leg not in found))
            gaps = cache.gaps(source) if (cache.folder() / source).is_dir() else {}
            covered = {place for place, (gap, _) in gaps.items() if gap <= TOO_FAR_METRES}
            if lacking := [leg for leg in legs.values() if leg not in found and covered.issuperset(leg)]:
                with serving(source) as osrm:
                    found |= fetch_lines(osrm, lacking)
    except (InputError, OSError) as error:  # A plan is worth having without its drawing.
        logging.getLogger(__name__).warning("Some routes are drawn as straight lines. %s", error)
    return {ids: found[leg] for ids, leg in legs.items() if len(found.get(leg, ()))}


def fetch_lines(osrm: Osrm, legs: Iterable[Leg], tell: Tell = quiet) -> dict[Leg, Floats]:
    """Ask for the legs that the cache lacks, and keep them there. A leg without a road has an empty line."""
    import shapely  # Slow to import, and seldom needed.

    wanted = list(dict.fromkeys(legs))
    found = cache.lines(osrm.source, wanted)
    waiting = list(_chained(leg for leg in wanted if leg not in found))
    while waiting:
        tell(len(found) / len(wanted), "Fetching the course of the roads")
        stops = waiting.pop()
        try:
            roads = osrm.legs(stops)
        except RefusedError as error:
            if error.code not in ("NoRoute", "NoSegment", "TooBig"):
                raise
            if len(stops) > 2:
                waiting += map(list, pairwise(stops))
                continue
            new = {(stops[0], stops[1]): np.empty((0, 2))}
        else:
            new = {}
            for (a, b), road in zip(pairwise(stops), roads, strict=True):
                line = shapely.LineString(np.vstack([lon_lat(a), road, lon_lat(b)]))
                new[a, b] = shapely.get_coordinates(
                    line.simplify(_TOLERANCE_DEGREES, preserve_topology=False)
                )
        cache.keep_lines(osrm.source, new)
        found |= new
    cache.mark_used(osrm.source)
    return found


def _chained(legs: Iterable[Leg]) -> Iterator[list[int]]:
    """Legs that follow on each other share a request."""
    stops: list[int] = []
    for a, b in legs:
        if stops and (stops[-1] != a or len(stops) == _MOST_STOPS):
            yield stops
            stops = []
        stops += [b] if stops else [a, b]
    if stops:
        yield stops
