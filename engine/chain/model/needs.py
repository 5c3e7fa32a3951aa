"""What the chain study needs of a scenario, and the limits on a calendar's size."""

import math
from collections.abc import Iterator

import numpy as np

from engine.chain.model.calendar import WEEK, Pattern, days_of_stores
from engine.chain.model.franchisee import own_habit
from engine.chain.model.plan import MAX_CALENDAR_DAYS
from engine.chain.model.store import stores_of
from engine.chain.model.violations import trucks_at
from engine.scenario import InputError, Problem, Scenario, refuse


def missing(scenario: Scenario) -> Iterator[Problem]:
    """What keeps both modes from running."""
    stores = [site for site in scenario.active("store") if scenario.mean_demand[site] > 0]
    if not stores:
        yield Problem("No open store has any demand. Enter a day's demand.", "sites", column="demand")
    elif not any(map(scenario.price, stores)):
        yield Problem("price: The chain study needs the selling price. Enter it.", "settings", column="value")
    if not scenario.active("depot"):
        yield Problem("There is no open depot. Give one site the role depot.", "sites", column="role")
        return
    for depot in sorted({scenario.depot_of[site] for site in stores}):
        if not trucks_at(scenario, depot):
            message = (
                f"No truck can leave {scenario.sites[depot].label}. Give it a type with a count above 0."
            )
            yield Problem(message, "vehicles", column="count")
    days = days_of_stores(scenario)
    for site in stores:
        if len(days[site].closed) == WEEK:
            message = (
                f"{scenario.sites[site].label} or its depot is always closed. Open a day for deliveries."
            )
            yield Problem(message, "sites", column="closed_days")
        is_cut_off = math.isinf(scenario.lengths.item(site, scenario.depot_of[site]))
        if is_cut_off and np.isfinite(scenario.distance[site]).sum() == 1:
            yield Problem(f"No road leads to {scenario.sites[site].label}. Enter a distance.", "distances")


def missing_for_franchise(scenario: Scenario) -> Iterator[Problem]:
    """What the franchise needs on top. The regular chain runs without it."""
    if not scenario.settings.wholesale_price:
        message = (
            "wholesale_price: A franchise needs the price that its stores pay the distributor. Enter it."
        )
        yield Problem(message, "settings", column="value")


def franchise_patterns(scenario: Scenario) -> dict[int, tuple[Pattern, ...]]:
    """The patterns that each store with demand likes best. Refuses cycles that make too long a calendar."""
    refuse(missing_for_franchise(scenario))
    chosen = {
        site: own_habit(store, scenario.settings.wholesale_price).patterns
        for site, store in stores_of(scenario, owned=False).items()
        if store.demand
    }
    used = sorted({own[0].days for own in chosen.values()})
    if (length := math.lcm(*used)) > MAX_CALENDAR_DAYS:
        message = (
            f"max_cycle: The franchised stores pick cycles of {', '.join(map(str, used))} days, so their "
            f"calendar would repeat only after {length:,} days. The limit is {MAX_CALENDAR_DAYS} days. "
            "Lower the longest cycle; 7 or less always fits."
        )
        raise InputError([Problem(message, "settings", column="value")])
    return chosen
