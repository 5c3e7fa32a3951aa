"""A scenario with the measured roads in its tables, and the sites whose roads are in doubt."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from engine.roads import cache
from engine.roads.places import CUT_OFF_METRES, FAR_METRES, TOO_FAR_METRES, place_of, places_of
from engine.scenario import Floats, InputError, Problem, Scenario, Site, refuse
from engine.scenario.road_status import labels, position_text
from engine.scenario.travel import KILOMETRES_IN, MINUTES_IN

TRUCK_FACTORS = (0.5, 5.0)


@dataclass(frozen=True)
class Doubt:
    """About the roads of the site with this id. One that is `stranded` cannot be driven to, or not back."""

    site: str
    message: str
    stranded: bool


def check_measurable(sites: Sequence[Site], lost: Sequence[Site] = ()) -> None:
    """A site without any position may stay out, with its own distances. The `lost` ones have none."""
    lacking = [s for s in sites if s.lat is None and s.x is not None and s.status != "closed"]
    if lacking := [*lost, *lacking]:
        message = f"Roads need latitude and longitude, which these sites lack: {labels(lacking, 20)}."
        refuse([Problem(f"{message} Enter them, or an address that can be found.", "sites")])
    if sum(site.lat is not None for site in sites) < 2:
        raise InputError("Roads need two sites or more that have latitude and longitude.")


def check_factor(truck_factor: float) -> None:
    low, high = TRUCK_FACTORS
    if not low <= truck_factor <= high:
        raise InputError(
            f"The truck factor is {truck_factor:g}. Give {low:g} to {high:g}: 1.2 is 20% more time."
        )


def with_measured(scenario: Scenario, source: str, truck_factor: float = 1.0) -> tuple[Scenario, list[Doubt]]:
    """Fill both tables from the cache, in km and minutes. A car's times are multiplied by `truck_factor`."""
    placed = [at for at, site in enumerate(scenario.sites) if site.lat is not None]
    places, known = places_of(scenario.sites), cache.gaps(source)
    order = places.searchsorted([place_of(scenario.sites[at]) for at in placed])
    metres, seconds = (table[np.ix_(order, order)] for table in cache.drives(source, places))
    gaps = [known.get(place, (0.0, None)) for place in places[order].tolist()]
    faults = [_fault(*each) for each in gaps]
    roadless = np.array([bool(fault) for fault in faults])
    if roadless.all():
        raise InputError(
            "No site lies near a road of this map, so the scenario is as it was. "
            "Check that the map covers the sites, and that latitude and longitude are not swapped."
        )
    for table in (metres, seconds):
        table[roadless] = table[:, roadless] = np.inf
        np.fill_diagonal(table, 0.0)
    if np.isnan(metres).any():
        raise InputError("The measured roads are no longer in the cache. Measure them again.")

    doubts = []
    sites = [scenario.sites[at] for at in placed]
    is_hub = np.array([site.role != "store" and site.status != "closed" for site in sites])
    for site, (gap, _), fault, cut in zip(sites, gaps, faults, _cut_off(metres, is_hub), strict=True):
        if site.status == "closed":
            continue
        if fault or cut:
            advice = "No truck can serve it. Correct its position, close it, or enter its distances."
            doubts.append(Doubt(site.id, f"{site.label} {fault or cut}. {advice}", True))
        elif gap > FAR_METRES:
            message = (
                f"{site.label} is {_length(gap)} from the road, where its drives start. Check its position."
            )
            doubts.append(Doubt(site.id, message, False))

    settings = scenario.settings
    # Up, so that rounding never makes a stop seem on time.
    minutes = np.ceil(np.round(seconds * truck_factor / 60 * 1000, 6)) / 1000
    measured = replace(
        scenario,
        sites=tuple(replace(site, routed_at=position_text(site)) for site in scenario.sites),
        settings=replace(settings, distance_unit="km", time_unit="minutes"),
        distance_table=_laid_over(
            scenario,
            scenario.distance_table,
            KILOMETRES_IN[settings.distance_unit],
            placed,
            (metres / 1000).round(4),
        ),
        time_table=_laid_over(scenario, scenario.time_table, MINUTES_IN[settings.time_unit], placed, minutes),
    )
    return measured, sorted(doubts, key=lambda doubt: not doubt.stranded)


def _laid_over(
    scenario: Scenario, given: Floats | None, unit: float, placed: list[int], new: Floats
) -> Floats:
    """What the planner gave for a site without a position stays."""
    count = len(scenario.sites)
    table = np.full((count, count), np.nan) if given is None else given * unit
    table[np.ix_(placed, placed)] = new
    return table


def _fault(gap: float, nearest: float | None) -> str:
    if nearest is not None and gap > CUT_OFF_METRES and nearest <= FAR_METRES:
        return "is cut off: its road does not join the others, as on an island"
    if gap > TOO_FAR_METRES:
        how_far = _length(gap) if np.isfinite(gap) else "far"
        return f"is {how_far} from any road that can be driven, so it is outside the map or misplaced"
    return ""


def _cut_off(metres: Floats, is_hub: NDArray[np.bool_]) -> list[str]:
    """A store needs a way from a depot and back. A depot needs any other site."""
    joined = np.isfinite(metres)
    np.fill_diagonal(joined, False)
    hubs = is_hub & (joined & joined.T).any(axis=1)
    partners = is_hub[:, None] | (hubs if hubs.any() else True)
    reached, left = ((way & partners).sum(axis=1) > 0 for way in (joined.T, joined))
    ways = {(False, False): "to it or away from it", (False, True): "to it", (True, False): "away from it"}
    return [
        f"is cut off: no road leads {ways[pair]}" if pair in ways else ""
        for pair in zip(reached.tolist(), left.tolist(), strict=True)
    ]


def _length(metres: float) -> str:
    return f"{metres:,.0f} m" if metres < 1000 else f"{metres / 1000:,.1f} km"
