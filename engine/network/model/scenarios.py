"""Scenarios that follow from a network question: today's sites, a forced site, a new candidate, a design."""

import itertools
import statistics
from collections.abc import Callable
from dataclasses import replace
from functools import reduce
from typing import Any

import numpy as np

from engine.network.model.sites import possible
from engine.scenario import Floats, InputError, Scenario, Site

# fmt: off
_DEPOT_RATES = (
    "opening_cost", "daily_capacity", "min_throughput", "capacity_slack", "handling_cost", "holding_cost",
    "space_cost", "order_cost", "backlog_cost", "shortage_cost", "size_cost", "max_daily_shipment",
)
# fmt: on
_SITE_AXES = {
    "demand_table": (0,),
    "distance_table": (0, 1),
    "time_table": (0, 1),
    "product_demand_table": (1,),
    "demand_sd_table": (1,),
}


def open_today(scenario: Scenario) -> set[str]:
    """The depots and plants that work today.

    They are those marked `open_today`. In a role with no marks, they are those with the status open and those
    that a store names as `supplied_by`; failing that, all that are not closed, as in the other studies.
    """
    named, today = {site.supplied_by for site in scenario.sites}, set()
    for role in ("depot", "plant"):
        sites = [site for site in scenario.sites if site.role == role]
        if any(site.open_today for site in sites):
            today |= {site.id for site in sites if site.open_today}
            continue
        unmarked = [site for site in sites if site.status != "closed" and site.open_today is None]
        known = {site.id for site in unmarked if site.status == "open" or site.id in named}
        today |= known or {site.id for site in unmarked}
    return today


def has_choice(scenario: Scenario) -> bool:
    """Whether the search may open or close anything. The only depot or plant is open whatever its status."""
    by_role = ([scenario.sites[at] for at in possible(scenario, role)] for role in ("depot", "plant"))
    return any(len(sites) > 1 and any(site.status == "optional" for site in sites) for sites in by_role)


def as_today(scenario: Scenario) -> Scenario:
    """The scenario with today's depots and plants open, and all others closed."""
    today = open_today(scenario)
    sites = [
        replace(site, status="open" if site.id in today else "closed")
        if site.role in ("depot", "plant")
        else site
        for site in scenario.sites
    ]
    return replace(scenario, sites=tuple(sites))


def with_status(scenario: Scenario, site_id: str, status: str) -> Scenario:
    """The scenario with a site forced open or closed, or left to the search. Today's sites stay what they were."""
    sites = [replace(site, status=status) if site.id == site_id else site for site in _marked(scenario)]
    return replace(scenario, sites=tuple(sites))


def _marked(scenario: Scenario) -> list[Site]:
    today = open_today(scenario)
    return [replace(site, open_today=True) if site.id in today else site for site in scenario.sites]


def typical_depot(scenario: Scenario) -> Site:
    """A candidate with a free id and no place yet, and with the median of the depots' rates and limits.

    A depot that is paid for already says nothing of what a new one costs, so opening costs of 0 are left out.
    """
    depots = [site for site in scenario.sites if site.role == "depot"]
    rates = {rate: statistics.median_low(getattr(d, rate) for d in depots) for rate in _DEPOT_RATES if depots}
    rates["opening_cost"] = statistics.median_low([d.opening_cost for d in depots if d.opening_cost] or [0.0])
    number = next(n for n in itertools.count(1) if f"NEW{n}" not in scenario.index)
    return Site(
        id=f"NEW{number}",
        name=f"New site {number}",
        role="depot",
        status="optional",
        open_today=False,
        **rates,
    )


def with_candidate(scenario: Scenario, candidate: Site) -> Scenario:
    """The scenario with one more site, whose distances come from its coordinates."""

    def padded(table: Floats, axis: int) -> Floats:
        return np.insert(table, len(scenario.sites), np.nan, axis)

    return replace(scenario, sites=(*_marked(scenario), candidate), **_tables(scenario, padded))


def without_candidate(scenario: Scenario, site_id: str) -> Scenario:
    """The scenario without a depot or plant that does not work today, nor its roads, goods and own trucks."""
    if site_id not in scenario.index:
        raise InputError(f"'{site_id}' is no longer in the scenario.")
    if site_id in open_today(scenario):
        raise InputError(
            f"{scenario.site(site_id).label} works today, so it is no candidate. Close it instead."
        )
    sites = (replace(s, supplied_by="") if s.supplied_by == site_id else s for s in _marked(scenario))
    return replace(
        scenario,
        sites=tuple(site for site in sites if site.id != site_id),
        vehicles=tuple(vehicle for vehicle in scenario.vehicles if vehicle.depot != site_id),
        assortment=tuple(listing for listing in scenario.assortment if listing.site != site_id),
        stock=tuple(lot for lot in scenario.stock if lot.site != site_id),
        lane_costs=tuple(
            lane for lane in scenario.lane_costs if site_id not in (lane.origin, lane.destination)
        ),
        **_tables(scenario, lambda table, axis: np.delete(table, scenario.index[site_id], axis)),
    )


def _tables(scenario: Scenario, change: Callable[[Floats, int], Floats]) -> dict[str, Any]:
    """The scenario's tables, each changed along every axis that runs over the sites."""
    given = {name: table for name in _SITE_AXES if (table := getattr(scenario, name)) is not None}
    return {name: reduce(change, _SITE_AXES[name], table) for name, table in given.items()}
