"""Whose distances are those of roads, and whose are straight lines or out of date."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine.scenario.model import Scenario
from engine.scenario.problems import Problem, listed
from engine.scenario.site import Site
from engine.scenario.travel import is_geographic

_AGAIN = "Measure the roads again, on the Roads page or with freshroute roads."


def position_text(site: Site) -> str:
    """As `routed_at` holds it, to a tenth of a metre. It is empty without latitude and longitude."""
    return "" if site.lat is None or site.lon is None else f"{site.lat:.6f} {site.lon:.6f}"


def is_routed(site: Site) -> bool:
    """Whether the site stands where it stood when its roads were measured."""
    try:
        lat, lon = map(float, site.routed_at.split())
    except ValueError:
        return False
    # A spreadsheet may round the position, and a metre changes no road.
    return site.lat is not None and site.lon is not None and abs(site.lat - lat) + abs(site.lon - lon) < 2e-5


def full_address(site: Site) -> str:
    return ", ".join(filter(None, (site.address, f"{site.postcode} {site.town}".strip())))


@dataclass(frozen=True)
class RoadStatus:
    """Of the sites that are not closed.

    The `straight` ones lack a distance to another in the table, and the `moved` ones have those of an earlier
    position.
    """

    count: int
    straight: list[Site]
    moved: list[Site]

    @property
    def all_straight(self) -> bool:
        return 0 < len(self.straight) == self.count


def road_status(scenario: Scenario) -> RoadStatus:
    used = [at for at, site in enumerate(scenario.sites) if site.status != "closed"]
    sites = [scenario.sites[at] for at in used]
    blank = np.ones((len(used), len(used)), dtype=bool)
    if scenario.distance_table is not None:
        blank = np.isnan(scenario.distance_table)[np.ix_(used, used)]
        blank = blank & blank.T
    np.fill_diagonal(blank, False)
    bare = (blank.sum(axis=1) == len(used) - 1) & (len(used) > 1)
    # A site without any distance leaves a blank in every other row, for which those are not to blame.
    lacking = bare | blank[:, ~bare].any(axis=1)
    rows = list(zip(sites, bare.tolist(), lacking.tolist(), strict=True))
    geographic = is_geographic(scenario.sites)
    return RoadStatus(
        len(used),
        straight=[site for site, _, lacks in rows if lacks and geographic and site.lat is not None],
        moved=[site for site, none, _ in rows if site.routed_at and not none and not is_routed(site)],
    )


def labels(sites: list[Site], most: int = 5) -> str:
    return listed([site.label for site in sites[:most]], most, len(sites))


def stale_roads(scenario: Scenario) -> list[str]:
    """Sentences about the sites whose distances are not those of their roads, where others' are."""
    if scenario.distance_table is None:
        return []
    status = road_status(scenario)
    found = [f"Moved since the roads were measured: {labels(status.moved)}."] if status.moved else []
    if status.straight and not status.all_straight:
        found.append(f"Straight lines stand in for some or all roads of: {labels(status.straight)}.")
    return found


def outdated_roads(scenario: Scenario) -> Iterator[Problem]:
    """Warnings for a scenario whose roads were measured, and whose sites have changed since."""
    if any(site.routed_at for site in scenario.sites):
        yield from (Problem(f"{sentence} {_AGAIN}", "sites") for sentence in stale_roads(scenario))
