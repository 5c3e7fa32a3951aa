"""The whole way from a scenario to one with real roads."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace

from engine.roads.addresses.finding import find_addresses, sought
from engine.roads.addresses.match import Match, is_rough
from engine.roads.filling import Doubt, check_factor, check_measurable, with_measured
from engine.roads.measuring import measure
from engine.roads.places import places_of
from engine.roads.progress import Tell, quiet
from engine.roads.sources import opened
from engine.scenario import Scenario


@dataclass(frozen=True)
class OnRoads:
    """`matches` are the addresses that were looked up, and `asked` the share of drives that the cache lacked."""

    scenario: Scenario
    matches: dict[str, Match]
    doubts: list[Doubt]
    asked: float

    @property
    def warnings(self) -> list[str]:
        rough = [
            f"{self.scenario.site(site).label} was found only by its {match.exactness} ({match.found}). "
            "Check its position."
            for site, match in self.matches.items()
            if is_rough(match.exactness)
        ]
        return [*rough, *(doubt.message for doubt in self.doubts)]


def put_on_roads(
    scenario: Scenario,
    file: str | os.PathLike[str] | None,
    server: str | None,
    *,
    unplaced: Sequence[int] = (),
    nominatim: str | None = None,
    truck_factor: float = 1.0,
    refresh: bool = False,
    tell: Tell = quiet,
) -> OnRoads:
    """Look up the sites that have only an address, and measure the roads on a map `file` or an OSRM `server`.

    `unplaced` are the rows of the sites that the reader has given a stand-in for a position.
    """
    check_factor(truck_factor)
    sites = [replace(s, lat=None, lon=None) if at in unplaced else s for at, s in enumerate(scenario.sites)]
    matches = find_addresses(sites, sought(sites), file, nominatim, tell)
    sites = [replace(site, **matches[site.id].cells()) if site.id in matches else site for site in sites]
    check_measurable(sites, [sites[at] for at in unplaced if sites[at].lat is None])
    scenario = replace(scenario, sites=tuple(sites)) if matches else scenario
    places = places_of(scenario.sites)
    with opened(file, server, tell) as osrm:
        asked = measure(osrm, places, tell, refresh=refresh)
    scenario, doubts = with_measured(scenario, osrm.source, truck_factor)
    return OnRoads(scenario, matches, doubts, asked / len(places) ** 2)
