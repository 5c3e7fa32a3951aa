"""Likely mistakes in a valid scenario. Each is a warning that says what to do."""

from collections.abc import Iterator

import numpy as np

from engine.scenario import travel
from engine.scenario.checks import FIRST_ROW
from engine.scenario.model import Scenario
from engine.scenario.problems import Problem
from engine.scenario.values import amount_text, clock_text
from engine.scenario.vehicle import Vehicle

_FAR = 20
"""A site this many times farther from the middle than nine in ten others is taken for a slip."""


def likely_mistakes(scenario: Scenario) -> Iterator[Problem]:
    """Every warning about the scenario's content."""
    yield from _misplaced(scenario)
    yield from _wrong_units(scenario)
    yield from _out_of_reach(scenario)
    yield from _assumptions(scenario)


def _at(site: int, column: str, message: str) -> Problem:
    return Problem(message, "sites", int(site) + FIRST_ROW, column)


def _misplaced(scenario: Scenario) -> Iterator[Problem]:
    points = travel.coordinates(scenario.sites)
    placed = np.flatnonzero(~np.isnan(points).any(axis=1))
    if len(placed) < 3:
        return
    geographic = travel.is_geographic(scenario.sites)
    middle = np.median(points[placed], axis=0)
    away = np.hypot(*(points - middle).T)
    usual = max(float(np.quantile(away[placed], 0.9 if len(placed) > 20 else 0.6, method="lower")), 1e-9)
    for site in placed[away[placed] > max(_FAR * usual, 1.0 if geographic else 0.0)]:
        label = scenario.sites[site].label
        if geographic and not points[site].any():
            yield _at(site, "lat", f"{label} is at 0, 0, in the Atlantic. Enter its real position.")
        elif geographic and np.hypot(*(points[site, ::-1] - middle)) < away[site] / 4:
            yield _at(site, "lat", f"{label} seems to have latitude and longitude swapped. Swap them back.")
        elif scenario.sites[site].role == "store":
            yield _at(
                site, "lat" if geographic else "x", f"{label} is far from all others. Check its position."
            )
    if geographic and _is_empty_sea(*middle) and abs(middle[0]) <= 72:
        message = (
            "The sites lie where nobody lives, so latitude and longitude seem swapped. Swap the two headers."
        )
        yield Problem(message, "sites", column="lat")


def _is_empty_sea(lon: float, lat: float) -> bool:
    """Polar latitudes, and the stretch of the Indian Ocean where western Europe lands when swapped."""
    return lat < -56 or lat > 72 or (50 < lon < 62 and -3 < lat < 11) or (48 < lon <= 50 and -3 < lat < 4)


def _wrong_units(scenario: Scenario) -> Iterator[Problem]:
    if scenario.distance_table is not None:
        straight = travel.straight_distances(scenario.sites, scenario.settings)
        both = (straight > 0) & (scenario.distance_table > 0)
        ratio = float(np.median(scenario.distance[both] / straight[both])) if both.any() else 1.0
        if ratio > 100 or ratio < 0.01:
            message = f"The distances are about {amount_text(float(f'{ratio:.2g}'))} times what the coordinates give."
            yield Problem(f"{message} If they are in metres, set distance_unit to metres.", "distances")
    if (minutes := scenario.given_minutes) is not None and travel.is_geographic(scenario.sites):
        both = (minutes > 0) & (scenario.distance > 0) & np.isfinite(scenario.distance)
        if both.any() and np.median(scenario.distance[both] / minutes[both]) * 60 < 3:
            message = (
                "The travel times are slower than walking. If they are in seconds, set time_unit to seconds."
            )
            yield Problem(message, "travel_times")


def _out_of_reach(scenario: Scenario) -> Iterator[Problem]:
    settings = scenario.settings
    fastest_day = int(np.argmax(settings.speed))
    for store, depot in scenario.depot_of.items():
        site = scenario.sites[store]
        ride = scenario.leg_minutes(fastest_day, depot, store)
        if not np.isfinite(ride):
            yield _at(
                store, "id", f"No road leads straight from the depot to {site.label}. Give that distance."
            )
        elif site.latest is not None and settings.departure + ride > site.latest + 1e-6:
            times = f"by {clock_text(site.latest)}: a direct drive arrives at {clock_text(settings.departure + ride)}"
            yield _at(
                store, "latest", f"No truck reaches {site.label} {times}. Leave earlier, or allow later."
            )
        elif ride > settings.max_ride_minutes + 1e-6:
            message = f"No truck reaches {site.label} in time: the direct ride takes {ride:.0f} minutes."
            yield _at(store, "id", f"{message} Raise max_ride_minutes.")


def _assumptions(scenario: Scenario) -> Iterator[Problem]:
    settings = scenario.settings
    if not scenario.vehicles:
        yield Problem("No vehicle is given, so trucks have no limit and cost nothing. Add one.", "vehicles")
    for row, vehicle in enumerate(scenario.vehicles, FIRST_ROW):
        if vehicle == Vehicle(vehicle.name):
            yield Problem(
                "This truck has no limit and costs nothing. Fill in the row, or remove it.", "vehicles", row
            )
    if scenario.demand_table is not None and scenario.days > (given := scenario.demand_table.shape[1]):
        rule = "Later days take the site's demand; a site without one repeats its row."
        yield Problem(f"The table covers {given} of the {scenario.days} days. {rule}", "demand")
    by_weekday = any(isinstance(day, str) for site in scenario.sites for day in site.closed_days)
    if by_weekday and not (settings.start_date or settings.first_weekday):
        yield Problem(
            "Day 1 is taken to be a Monday. Set start_date if it is not.", "sites", column="closed_days"
        )
    for position, site in enumerate(scenario.sites):
        if site.role == "store" and (site.initial_stock or 0) > site.storage_capacity:
            yield _at(
                position, "initial_stock", f"{site.label} starts with more than its storage. Check both."
            )
