"""Warnings about stores that not even a truck of their own can serve."""

import math
from collections.abc import Iterator

import numpy as np

from engine.scenario.checks import at_site
from engine.scenario.model import Scenario
from engine.scenario.problems import Problem
from engine.scenario.shift import DAY
from engine.scenario.values import clock_text

_SLACK = 1e-6


def out_of_reach(scenario: Scenario) -> Iterator[Problem]:
    fastest_day = int(np.argmax(scenario.settings.speed[: scenario.days]))
    for store, depot in scenario.depot_of.items():
        fault = _no_road(scenario, depot, store) or _no_time(scenario, fastest_day, depot, store)
        if fault:
            yield at_site(store, *fault)


def _no_road(scenario: Scenario, depot: int, store: int) -> tuple[str, str] | None:
    label, distance = scenario.sites[store].label, scenario.distance
    for roads, way, straight in (
        (distance[:, store], f"to {label}", f"from the depot to {label}"),
        (distance[store], f"away from {label}", f"from {label} back to the depot"),
    ):
        if math.isinf(roads[depot]):
            if np.isfinite(roads).sum() == 1:
                return "id", f"No road leads {way}, so it cannot be reached. Give a distance, or close it."
            return "id", f"No road leads straight {straight}. Give that distance."
    return None


def _no_time(scenario: Scenario, day: int, depot: int, store: int) -> tuple[str, str] | None:
    site, settings = scenario.sites[store], scenario.settings
    ride, home = scenario.leg_minutes(day, depot, store), scenario.leg_minutes(day, store, depot)
    arrives = settings.departure + ride
    if site.latest is not None and arrives > site.latest + _SLACK:
        times = f"by {clock_text(site.latest)}: a direct drive arrives at {clock_text(arrives)}"
        return "latest", f"No truck reaches {site.label} {times}. Leave earlier, or allow later."
    if ride > settings.max_ride_minutes + _SLACK:
        message = f"No truck reaches {site.label} in time: the direct ride takes {ride:.0f} minutes."
        return "id", f"{message} Raise max_ride_minutes."
    trucks = [v for v in scenario.fleet if v.count > 0 and v.depot in ("", scenario.sites[depot].id)]
    if not trucks:
        message = f"No shift can serve {site.label}: its depot, {scenario.sites[depot].label}, has no truck."
        return "supplied_by", f"{message} Add one, or change supplied_by."
    wait = max((site.earliest or 0.0) - arrives, 0.0)
    parts = {
        "to drive there": ride,
        f"waiting for its window at {clock_text(site.earliest or 0)}": wait,
        "to unload": site.service_minutes,
        "for the way home": home,
    }
    needed, longest = sum(parts.values()), max(truck.max_shift_minutes for truck in trucks)
    if needed > longest + _SLACK:
        spent = ", ".join(f"{minutes:.0f} {what}" for what, minutes in parts.items() if minutes)
        message = f"No shift can serve {site.label}: it takes {needed:.0f} minutes ({spent})"
        advice = "Leave later, or raise max_shift_minutes." if wait else "Raise max_shift_minutes."
        return "earliest" if wait else "id", f"{message}, and the longest shift is {longest:g}. {advice}"
    if wait > DAY * 0.75:
        message = f"A truck waits {wait / 60:.0f} hours for {site.label} to open at {clock_text(site.earliest or 0)}."
        return "earliest", f"{message} Check the window and the departure."
    return None
