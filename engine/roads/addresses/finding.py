"""Positions for addresses: from a map file, then from a Nominatim server, then by town."""

import os
import sqlite3
from collections.abc import Sequence
from contextlib import closing

from engine.roads import map_file
from engine.roads.addresses import nominatim
from engine.roads.addresses.map_index import index_of
from engine.roads.addresses.match import EXACTNESS, Match, is_rough
from engine.roads.addresses.on_map import find_on_map
from engine.roads.addresses.towns import find_towns
from engine.roads.progress import Tell, quiet
from engine.roads.web import Server, ServerError
from engine.scenario import InputError, Site
from engine.scenario.road_status import full_address


def sought(sites: Sequence[Site], *, rough_too: bool = False) -> list[Site]:
    """The sites that have an address and no position. A position that the planner gave is never looked up."""
    return [
        site
        for site in sites
        if full_address(site)
        and site.x is None
        and (site.lat is None or (rough_too and is_rough(site.located)))
    ]


def find_addresses(
    sites: Sequence[Site],
    wanted: Sequence[Site],
    file: str | os.PathLike[str] | None = None,
    server: str | None = None,
    tell: Tell = quiet,
) -> dict[str, Match]:
    """The most exact match of each `wanted` site, by id. The positions of all `sites` tell namesakes apart."""
    found: dict[str, Match] = {}

    def offer(site: Site, match: Match | None) -> None:
        if match and _rank(match.exactness) < _rank(found[site.id].exactness if site.id in found else ""):
            found[site.id] = match

    if file is not None and wanted:
        with closing(sqlite3.connect(index_of(map_file.checked(file), tell))) as db:
            for done, site in enumerate(wanted):
                tell(done / len(wanted), "Looking up addresses on the map")
                offer(site, find_on_map(db, site))
    if server is not None:
        rest = [site for site in wanted if site.id not in found or is_rough(found[site.id].exactness)]
        with closing(Server("Nominatim", server)) as asked:
            try:
                for done, site in enumerate(rest):
                    tell(done / len(rest), f"Asking for address {done + 1:,} of {len(rest):,}, one a second")
                    offer(site, nominatim.ask(asked, full_address(site)))
            except ServerError as error:
                raise InputError(
                    f"{error} The scenario is as it was, and the answers so far are kept."
                ) from None
    if rest := [site for site in wanted if site.id not in found]:
        tell(0.0, "Looking up towns")
        others = [(site.lon, site.lat) for site in sites if site.lat is not None and site.lon is not None]
        found |= find_towns(rest, [*others, *((match.lon, match.lat) for match in found.values())])
    placed = {site.id: site.located for site in wanted if site.lat is not None}
    return {
        site: match for site, match in found.items() if _rank(match.exactness) < _rank(placed.get(site, ""))
    }


def _rank(exactness: str) -> int:
    return EXACTNESS.index(exactness) if exactness in EXACTNESS else len(EXACTNESS)
