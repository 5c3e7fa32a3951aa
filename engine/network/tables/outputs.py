"""A design's output tables. Money is for the planning period."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import pandas as pd

from engine.files.driver_sheets import leg_length
from engine.network.model.accounts import NetworkAccounts, SiteAccount
from engine.network.model.trips import usable_capacity
from engine.scenario.values import clock_text

Row = tuple[Any, ...]

# fmt: off
_STOP_COLUMNS = (
    "day", "route", "depot", "vehicle", "stop", "site", "name", "arrival", "quantity", "interval",
    "reorder_point", "order_quantity", "depot_reorder_point", "depot_order_quantity",
    "plant", "plant_reorder_point", "plant_order_quantity",
    "leaves", "distance", "departs", "returns", "home_distance",
)
_SITE_COLUMNS = (
    "site", "name", "role", "open", "supplied_by", "reorder_point", "order_quantity", "throughput", "capacity",
    "capacity_used", "average_stock", "peak_stock", "fill_rate", "stock_cost", "cost", "peak_throughput",
)
_ROUTE_COLUMNS = (
    "route", "depot", "vehicle", "interval", "first_day", "stops", "load", "distance", "minutes", "cost", "peak_load",
)
_SERVE_COLUMNS = (
    "site", "name", "depot", "route", "units", "route_cost", "store_cost", "depot_cost", "plant_cost",
    "cost_to_serve", "cost_per_unit", "margin", "contribution",
)
_TRUNK_COLUMNS = ("route", "plant", "depots", "every_days", "load", "distance", "cost")
# fmt: on


def output_tables(accounts: NetworkAccounts) -> dict[str, pd.DataFrame]:
    trunks = (
        {"trunk_routes": pd.DataFrame(_trunks(accounts), columns=_TRUNK_COLUMNS)} if accounts.trunks else {}
    )
    return {
        "route_sheet": pd.DataFrame(_stops(accounts), columns=_STOP_COLUMNS),
        "design": pd.DataFrame(_sites(accounts), columns=_SITE_COLUMNS),
        "routes": pd.DataFrame(_routes(accounts), columns=_ROUTE_COLUMNS),
        "cost_to_serve": pd.DataFrame(_costs_to_serve(accounts), columns=_SERVE_COLUMNS),
        **trunks,
    }


def _rule(account: "SiteAccount | None") -> Row:
    rule = account.stock.rule if account else None
    return (rule.reorder_point, rule.order_quantity) if rule else (None, None)


def _stops(accounts: NetworkAccounts) -> Iterator[Row]:
    """Each route once, on its first day. The rules are repeated here so that this sheet alone is the design."""
    scenario, sites = accounts.scenario, accounts.open_sites
    for each in accounts.routes:
        route, depot = each.route, sites[each.route.depot]
        truck = each.first_day, each.number, route.depot, route.vehicle
        upstream = *_rule(depot), depot.supplier, *_rule(sites.get(depot.supplier))
        path = [scenario.index[site] for site in (route.depot, *route.stores, route.depot)]
        legs = [leg_length(scenario.lengths.item(*leg)) for leg in pairwise(path)]
        returns = "" if each.trip.no_road else clock_text(each.trip.returns)
        for at, store in enumerate(route.stores):
            site, arrival = scenario.site(store), each.trip.arrivals[at]
            stop = at + 1, store, site.name, clock_text(arrival)
            drive = (
                clock_text(each.trip.leaves[at]),
                legs[at],
                clock_text(each.trip.departs),
                returns,
                legs[-1],
            )
            yield (
                *truck,
                *stop,
                each.quantities[at],
                route.interval,
                *_rule(sites.get(store)),
                *upstream,
                *drive,
            )


def _sites(accounts: NetworkAccounts) -> Iterator[Row]:
    scenario = accounts.scenario
    for site in (
        site for role in ("plant", "depot", "store") for site in scenario.sites if site.role == role
    ):
        account = accounts.open_sites.get(site.id)
        most = usable_capacity(site) if site.role != "store" else math.inf
        capacity = most if math.isfinite(most) else None
        if account is None:
            yield site.id, site.name, site.role, "no", "", None, None, 0.0, capacity, *[None] * 5, 0.0, 0.0
            continue
        stock = account.stock
        use = account.flow, capacity, account.peak / capacity if capacity else None
        levels = stock.average, stock.peak, stock.fill_rate, sum(stock.daily_costs.values()) * scenario.days
        yield (
            site.id,
            site.name,
            site.role,
            "yes",
            account.supplier,
            *_rule(account),
            *use,
            *levels,
            account.running_cost,
            account.peak,
        )


def _routes(accounts: NetworkAccounts) -> Iterator[Row]:
    for each in accounts.routes:
        route = each.route
        figures = (
            len(route.stores),
            each.load,
            each.trip.distance,
            each.trip.minutes,
            each.cost,
            each.peak_load,
        )
        yield each.number, route.depot, route.vehicle, route.interval, each.first_day, *figures


def _trunks(accounts: NetworkAccounts) -> Iterator[Row]:
    sites, days = accounts.scenario.sites, accounts.scenario.days
    for number, each in enumerate(accounts.trunks, 1):
        depots = " > ".join(sites[depot].id for depot in each.depots)
        yield number, sites[each.plant].id, depots, 1 / each.trips, each.load, each.distance, each.cost * days


def _costs_to_serve(accounts: NetworkAccounts) -> Iterator[Row]:
    """A store bears its part of its route (equation 27), and of its depot and plant by volume."""
    scenario, sites = accounts.scenario, accounts.open_sites
    for each in accounts.routes:
        depot = sites[each.route.depot]
        for name, share in zip(each.route.stores, each.shares, strict=True):
            if (store := sites.get(name)) is None:
                continue
            upstream = [
                above.running_cost * store.flow / above.flow if above and above.flow else 0.0
                for above in (depot, sites.get(depot.supplier))
            ]
            parts, units = (share, store.running_cost, *upstream), store.flow * scenario.days
            cost, margin = sum(parts), (scenario.price(store.position) - scenario.settings.unit_cost) * units
            totals = cost, cost / units if units else None, margin, margin - cost
            yield name, store.site.name, depot.site.id, each.number, units, *parts, *totals
