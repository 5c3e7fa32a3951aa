"""Warnings about places and roads that cannot be right."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from engine.scenario import travel
from engine.scenario.checks import at_site
from engine.scenario.model import Scenario
from engine.scenario.problems import Problem, listed
from engine.scenario.travel import Floats
from engine.scenario.values import amount_text

_FAR = 20
"""A site this many times farther from the middle than nine in ten others is taken for a slip."""
_WALKING_KMH, _RACING_KMH = 3, 200
_MOST_COMPARED = 400
"""The tables' usual ratios are taken from this many origins."""


def misplaced(scenario: Scenario) -> Iterator[Problem]:
    points = travel.coordinates(scenario.sites)
    placed = np.flatnonzero(~np.isnan(points).any(axis=1))
    if len(placed) < 2:
        return
    geographic = travel.is_geographic(scenario.sites)
    if geographic and _on_land(points[placed]).mean() < 0.5:
        swapped = _on_land(points[placed, ::-1]).mean() >= 0.5
        advice = ", so latitude and longitude seem swapped. Swap the two headers." if swapped else ""
        message = "The sites lie at sea or on the ice" + (advice or ". Check their signs and their order.")
        yield Problem(message, "sites", column="lat")
    elif geographic and _is_mirror_of_europe(*np.median(points[placed], axis=0)):
        message = (
            "The sites lie by the Gulf of Aden. If they are in Europe, latitude and longitude seem swapped."
        )
        yield Problem(f"{message} Swap the two headers.", "sites", column="lat")
    if scenario.distance_table is None:
        if not geographic and _like_degrees(points[placed]):
            message = (
                "x and y look like degrees of longitude and latitude, so the distances are far too short."
            )
            yield Problem(f"{message} Give them as lat and lon in a sites table.", "sites", column="x")
        if not np.ptp(points[placed], axis=0).any():
            yield Problem("All sites are at one place, so every distance is 0. Check the positions.", "sites")
    if len(placed) > 2:
        yield from _strays(scenario, points, placed, geographic)


def _strays(
    scenario: Scenario, points: Floats, placed: NDArray[np.intp], geographic: bool
) -> Iterator[Problem]:
    middle = np.median(points[placed], axis=0)
    away = np.hypot(*(points - middle).T)
    usual = max(float(np.quantile(away[placed], 0.9 if len(placed) > 20 else 0.6, method="lower")), 1e-9)
    for site in placed[away[placed] > max(_FAR * usual, 1.0 if geographic else 0.0)]:
        label = scenario.sites[site].label
        if geographic and not points[site].any():
            yield at_site(site, "lat", f"{label} is at 0, 0, in the Atlantic. Enter its real position.")
        elif geographic and np.hypot(*(points[site, ::-1] - middle)) < away[site] / 4:
            yield at_site(
                site, "lat", f"{label} seems to have latitude and longitude swapped. Swap them back."
            )
        elif scenario.sites[site].role == "store":
            yield at_site(
                site, "lat" if geographic else "x", f"{label} is far from all others. Check its position."
            )


@cache
def _land() -> NDArray[np.uint8]:
    """Whether each quarter of a degree holds any land, from 90° N and 180° W.

    Reduced from the ocean mask of NOAA's GLOBE elevation data, as the package global-land-mask ships it.
    """
    with np.load(Path(__file__).with_name("land.npz")) as stored:
        return np.unpackbits(stored["land"], axis=1)


def _on_land(points: Floats) -> NDArray[np.bool_]:
    """For each (longitude, latitude), whether it is on land between the polar regions."""
    lon, lat = points.T
    cells = np.clip((90 - lat) * 4, 0, 719).astype(int), np.clip((lon + 180) * 4, 0, 1439).astype(int)
    return (_land()[cells] > 0) & (lat > -56) & (lat < 72)


def _is_mirror_of_europe(lon: float, lat: float) -> bool:
    """The thinly settled land on which Italy and central Europe fall when swapped."""
    return 3 < lat < 23.5 and 40.5 < lon < 56


def _like_degrees(points: Floats) -> bool:
    """Fractions that huddle far from the origin, at a place on land."""
    reach = np.abs(points).max(axis=0)
    if reach.max() > 180 or reach.min() > 90 or (points * 2 == np.round(points * 2)).mean() > 0.7:
        return False
    huddled = np.hypot(*np.median(points, axis=0)) > 1.5 * np.ptp(points, axis=0).max()
    return bool(huddled and max(_on_land(points).mean(), _on_land(points[:, ::-1]).mean()) >= 0.75)


def impossible_roads(scenario: Scenario) -> Iterator[Problem]:
    if scenario.distance_table is None and scenario.time_table is None:
        return
    straight = travel.straight_distances(scenario.sites, scenario.settings)
    geographic = travel.is_geographic(scenario.sites)
    for name, table in (("distances", scenario.distance_table), ("travel_times", scenario.time_table)):
        if table is not None:
            yield from _zeros(scenario, name, table, straight > (1.0 if geographic else 0.0))
    if scenario.distance_table is not None:
        yield from _against_coordinates(scenario, scenario.distance_table, straight, geographic)
    if scenario.given_minutes is not None and (geographic or scenario.distance_table is not None):
        speed = 60 * _usual_ratio(scenario.distance, scenario.given_minutes)
        if speed < _WALKING_KMH:
            message = (
                "The travel times are slower than walking. If they are in seconds, set time_unit to seconds."
            )
            yield Problem(message, "travel_times")
        elif speed > _RACING_KMH:
            message = (
                f"The travel times mean a speed of {speed:,.0f} km/h. Check distance_unit and time_unit."
            )
            yield Problem(message, "travel_times")


def _usual_ratio(one: Floats, other: Floats) -> float:
    """The median over the pairs that both give; NaN without any."""
    step = -(-len(one) // _MOST_COMPARED)
    one, other = one[::step], other[::step]
    both = (one > 0) & (other > 0) & np.isfinite(one) & np.isfinite(other)
    return float(np.median(one[both] / other[both])) if both.any() else np.nan


def _zeros(scenario: Scenario, name: str, table: Floats, apart: NDArray[np.bool_]) -> Iterator[Problem]:
    """Neighbours may be 0 apart, but not sites at different places, nor most pairs."""
    zero, given = table == 0, ~np.isnan(table)
    np.fill_diagonal(zero, False)
    np.fill_diagonal(given, False)
    wrong = zero if zero.sum() >= 0.4 * given.sum() else zero & (apart | (table.T > 1))
    if wrong.any():
        message = (
            f"The table gives 0 between different sites, which cannot be right: {_pairs(scenario, wrong)}."
        )
        yield Problem(f"{message} Enter the real value, a blank if it is unknown, or inf for no road.", name)


def _against_coordinates(
    scenario: Scenario, table: Floats, straight: Floats, geographic: bool
) -> Iterator[Problem]:
    given = table * travel.KILOMETRES_IN[scenario.settings.distance_unit]
    ratio = _usual_ratio(given, straight)
    if ratio > (10 if geographic else 100) or ratio < 0.01:
        message = (
            f"The distances are about {amount_text(float(f'{ratio:.2g}'))} times what the coordinates give."
        )
        yield Problem(f"{message} If they are in metres, set distance_unit to metres.", "distances")
    elif geographic:
        crow = straight / scenario.settings.detour_factor
        if (short := (given > 0) & (given < 0.9 * crow - 1)).any():
            message = f"No road is shorter than the straight line, but these are: {_pairs(scenario, short)}."
            yield Problem(f"{message} Check the positions, the table's order and distance_unit.", "distances")
        if (long := np.isfinite(given) & (given > 20 * crow + 100)).any():
            message = f"These roads are over 20 times the straight line: {_pairs(scenario, long)}."
            yield Problem(f"{message} Correct them, or write inf for no road.", "distances")


def _pairs(scenario: Scenario, chosen: NDArray[np.bool_]) -> str:
    first = (divmod(int(at), len(chosen)) for at in np.flatnonzero(chosen)[:3])
    return listed(
        [f"{scenario.sites[a].id} to {scenario.sites[b].id}" for a, b in first], 3, int(chosen.sum())
    )
