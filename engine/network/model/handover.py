"""A design as a scenario for the delivery study, and what the design promises of a plan there."""

import math
from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np

from engine.network.model.accounts import NetworkAccounts, SiteAccount
from engine.network.model.trips import usable_capacity
from engine.scenario import NO_LIMIT, Scenario, Settings, Site, Vehicle
from engine.scenario.product import Listing
from engine.scenario.usage import counts_by_day
from engine.solving.standing import TRIP_LINES

_WEEK = 7
_NO_SUPPLY: dict[str, Any] = dict.fromkeys(("initial_stock", "daily_supply", "daily_capacity", "setup_cost"))
"""Blanks for how today's depots get their goods. A design gives them other stores, and supplies them with all."""


def for_delivery(accounts: NetworkAccounts) -> Scenario:
    """Its depots are open, with unlimited goods and a limit on shipments. Each store keeps its depot and interval."""
    scenario = accounts.scenario.source
    intervals = {store: each.route.interval for each in accounts.routes for store in each.route.stores}
    sites = tuple(_site(accounts, site, intervals.get(site.id, NO_LIMIT)) for site in scenario.sites)
    depots = {site.id for site in sites if site.role == "depot"}
    rows = (
        replace(row, **_NO_SUPPLY) if row.site in depots else row
        for row in scenario.assortment
        if row.site not in depots or row.site in accounts.open_sites
    )
    return replace(
        scenario,
        sites=sites,
        vehicles=_fleet(accounts),
        settings=_settings(accounts),
        assortment=tuple(r for r in rows if r.site not in depots or r != Listing(r.site, r.product)),
        stock=tuple(lot for lot in scenario.stock if lot.site not in depots),
    )


def _site(accounts: NetworkAccounts, site: Site, interval: float) -> Site:
    account = accounts.open_sites.get(site.id)
    site = replace(site, status="open" if account else "closed", open_today=None)
    if site.role == "store":
        most = min(site.max_days_between_visits, interval)
        return replace(site, supplied_by=account.supplier if account else "", max_days_between_visits=most)
    if site.role != "depot":
        return site
    return replace(
        site,
        max_daily_shipment=_most_shipped(accounts, account) if account else site.max_daily_shipment,
        daily_capacity=NO_LIMIT,
        daily_supply=None,
        initial_stock=None,
        setup_cost=0.0,
    )


def _most_shipped(accounts: NetworkAccounts, depot: SiteAccount) -> float:
    """In room: what the depot may pass. One that is paid for by size is built for its stores' busiest day."""
    catalogue, at = accounts.scenario.source.catalogue, depot.position
    site, size = catalogue.sites[at], catalogue.by_product("size")
    stores = [store.position for store in accounts.stores if store.supplier == site.id]
    by_product = float(size @ catalogue.by_pair("daily_capacity")[:, at])
    most = usable_capacity(replace(site, daily_capacity=min(site.daily_capacity, by_product)))
    if site.size_cost and stores:
        most = min(most, math.ceil((size @ catalogue.demand[:, stores].sum(axis=1)).max() - 1e-9))
    return round(most, 9)


def _fleet(accounts: NetworkAccounts) -> tuple[Vehicle, ...]:
    """A type without a count gets a truck for each of its routes: enough for a day on which they all run.

    That is known to be enough only where the design has seen the whole business.
    """
    scenario, routes = accounts.scenario.source, Counter(each.route.vehicle for each in accounts.routes)
    if accounts.left_out or scenario.products:
        return scenario.vehicles
    return tuple(replace(v, count=routes[v.name]) if v.count == NO_LIMIT else v for v in scenario.vehicles)


def _settings(accounts: NetworkAccounts) -> Settings:
    """A design is a running business, so a plan that would start from empty shelves becomes a standing cycle."""
    scenario = accounts.scenario.source
    settings, stores = scenario.settings, [store.position for store in accounts.stores]
    is_cycle = settings.ending == "repeat" or (
        settings.ending == "free" and not np.nansum(scenario.catalogue.by_pair("initial_stock")[:, stores])
    )
    days = scenario.days
    if accounts.scenario.demand_table is None:
        days = min(days, _WEEK)
        has_weeks = (
            counts_by_day(scenario) or settings.speed[1:] or any(s.closed_days for s in scenario.sites)
        )
        turn = math.lcm(*(each.route.interval for each in accounts.routes))
        if is_cycle and not has_weeks and turn <= min(2 * _WEEK, scenario.most_days):
            days = max(days // turn, 1) * turn
    title = f"{settings.title or 'Network'}: deliveries from the new design"
    return replace(settings, days=days, title=title, ending="repeat" if is_cycle else settings.ending)


def promise(accounts: NetworkAccounts) -> dict[str, Any]:
    """The design's figures that a delivery plan has too, and the rest of its cost. All are for one day."""
    days, routes = accounts.scenario.days, accounts.routes
    transport = {line: accounts.costs[line] / days for line in (*TRIP_LINES, "lease")}
    return {
        "transport": transport,
        "other_cost": accounts.network_cost / days - math.fsum(transport.values()),
        "units": math.fsum(each.load / each.route.interval for each in routes),
        "routes": math.fsum(1 / each.route.interval for each in routes),
        "distance": accounts.daily_distance,
        "trucks": accounts.trucks,
    }
