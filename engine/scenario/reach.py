"""Warnings about stores that not even a truck of their own can serve."""

import math
from collections.abc import Iterator

import numpy as np

from engine.scenario.checks import at_site
from engine.scenario.declare import NO_LIMIT
from engine.scenario.model import Scenario
from engine.scenario.problems import Problem
from engine.scenario.shift import DAY
from engine.scenario.values import clock_text
from engine.scenario.vehicle import Vehicle

_SLACK = 1e-6


def out_of_reach(scenario: Scenario) -> Iterator[Problem]:
    fastest_day = int(np.argmax(scenario.settings.speed[: scenario.days]))
    for store, depot in scenario.depot_of.items():
        fault = _no_road(scenario, depot, store) or _no_time(scenario, fastest_day, depot, store)
        if fault:
            yield at_site(store, *fault)


def _no_road(scenario: Scenario, depot: int, store: int) -> tuple[str, str] | None:
    label, everyone = scenario.sites[store].label, slice(None)
    for leg, roads, way, straight in (
        ((depot, store), (everyone, store), f"to {label}", f"from the depot to {label}"),
        ((store, depot), (store, everyone), f"away from {label}", f"from {label} back to the depot"),
    ):
        if math.isinf(scenario.lengths.item(*leg)):
            if np.isfinite(scenario.distance[roads]).sum() == 1:
                return "id", f"No road leads {way}, so it cannot be reached. Give a distance, or close it."
            return "id", f"No road leads straight {straight}. Give that distance."
    return None


def _no_time(scenario: Scenario, day: int, depot: int, store: int) -> tuple[str, str] | None:
    site, settings, base = scenario.sites[store], scenario.settings, scenario.sites[depot]
    ride, home = scenario.leg_minutes(day, depot, store), scenario.leg_minutes(day, store, depot)
    own = [v for v in scenario.fleet if v.fleet_size > 0 and v.depot in ("", base.id)]
    trucks = [truck for truck in own if scenario.may_call(truck, store)]
    if own and not trucks:
        message = f"No truck of {base.label} is of a type that may call at {site.label}."
        return "allowed_vehicles", f"{message} Allow another type, or add a truck."
    first, last = (
        max(scenario.first_departure(depot), site.ready or 0.0),
        _last_start(scenario, depot, trucks),
    )
    if first > last + _SLACK:
        is_goods = first == site.ready
        cause = f"The goods for {site.label} are ready" if is_goods else f"The depot of {site.label} opens"
        message = f"{cause} at {clock_text(first)}, and no route leaves after {clock_text(last)}."
        return "ready" if is_goods else "id", f"{message} Set latest_departure to that time or later."
    windows, window_column = scenario.windows[store], "windows" if site.windows else "earliest"
    opens, closes = next((each for each in windows if first + ride <= each[1] + _SLACK), windows[-1])
    if first + ride > closes + _SLACK and site.lateness_cost is None:
        times = f"by {clock_text(closes)}: a direct drive arrives at {clock_text(first + ride)}"
        column = "windows" if site.windows else "latest"
        return column, f"No truck reaches {site.label} {times}. Leave earlier, or allow later."
    if ride > settings.max_ride_minutes + _SLACK:
        message = f"No truck reaches {site.label} in time: the direct ride takes {ride:.0f} minutes."
        return "id", f"{message} Raise max_ride_minutes."
    if not trucks:
        message = f"No shift can serve {site.label}: its depot, {base.label}, has no truck."
        return "supplied_by", f"{message} Add one, or change supplied_by."
    back, shuts = max(first + ride, opens) + site.service_minutes + home, scenario.windows[depot][0][1]
    if back > shuts + _SLACK:
        times = f"at {clock_text(back)}, and {base.label} closes at {clock_text(shuts)}"
        return (
            "id",
            f"A direct truck is back from {site.label} {times}. Leave earlier, or keep the depot open.",
        )
    # A truck that may leave later waits at home. One on a second trip is on duty all the same.
    wait = max(opens - ride - max(first, scenario.latest_departure or 0.0), 0.0)
    parts = {
        "to drive there": ride,
        f"waiting for its window at {clock_text(opens)}": wait,
        "to unload": site.service_minutes,
        "for the way home": home,
    }
    needed, longest = sum(parts.values()), max(truck.max_shift_minutes for truck in trucks)
    if needed > longest + _SLACK:
        spent = ", ".join(f"{minutes:.0f} {what}" for what, minutes in parts.items() if minutes)
        message = f"No shift can serve {site.label}: it takes {needed:.0f} minutes ({spent})"
        advice = "Leave later with latest_departure, or raise" if wait else "Raise"
        message += f", and the longest shift is {longest:g}. {advice} max_shift_minutes."
        return window_column if wait else "id", message
    if all(truck.takes_breaks and max(ride, home) > truck.break_after_minutes + _SLACK for truck in trucks):
        message = f"The drive between {site.label} and its depot takes {max(ride, home):.0f} minutes"
        return "id", f"{message}, and a rest is taken only at a site. Raise break_after_minutes."
    if wait > DAY * 0.75:
        message = f"A truck waits {wait / 60:.0f} hours for {site.label} to open at {clock_text(opens)}."
        return window_column, f"{message} Check the window and the departure."
    return None


def _last_start(scenario: Scenario, depot: int, trucks: list[Vehicle]) -> float:
    """The last time at which any route can leave."""
    if scenario.latest_departure is not None:
        return scenario.latest_departure
    return NO_LIMIT if any(truck.max_trips > 1 for truck in trucks) else scenario.first_departure(depot)
