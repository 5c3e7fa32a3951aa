"""A fixed design under random demand, for the stress test."""

from collections.abc import Sequence

import numpy as np

from engine.network.model.accounts import NetworkAccounts, SiteAccount
from engine.network.model.ledger import ledger
from engine.network.model.plan import Design
from engine.network.model.stock import Stockists, stock_costs
from engine.network.model.timing import own_rules, store_stockists, timing_costs
from engine.scenario import Floats, Scenario
from engine.solving import Draw, Replay
from engine.solving.standing import TRIP_LINES


def replay(scenario: Scenario, design: Design, mode: str | None, draw: Draw) -> Replay:
    """Each trip brings what its stores sold over the interval, as far as the truck holds it; the rest is lost.

    Stock and timing are the ledger's expectations at each run's own mean flow, under the design's rules.
    """
    accounts, days = ledger(scenario, design), scenario.days
    drawn = draw(np.repeat(scenario.mean_demand[:, None], days, axis=1))
    sold = _delivered(accounts, drawn)
    demand = drawn.sum(axis=2) * [site.id in accounts.open_sites for site in scenario.sites]
    lost = np.maximum(demand - sold, 0)
    served = np.array([site.id in design.depot_of for site in scenario.sites])

    fixed = sum(accounts.costs[line] for line in ("opening", *TRIP_LINES, "lease"))
    cost = fixed + sold.sum(axis=1) * scenario.settings.unit_cost
    cost += lost @ (served * [site.shortage_cost for site in scenario.sites])
    cost += _timing(accounts, sold / days) * days
    flows = sold / days
    for customers, suppliers in ((accounts.stores, accounts.depots), (accounts.depots, accounts.plants)):
        for customer in (each for each in customers if each.supplier):
            flows[:, scenario.index[customer.supplier]] += flows[:, customer.position]
        cost += _supplying(scenario, suppliers, flows) * days
    prices = [scenario.price(at) for at in range(len(scenario.sites))]
    return Replay(revenue=sold @ prices, cost=cost, demand=demand, lost=lost, wasted=np.zeros_like(lost))


def _delivered(accounts: NetworkAccounts, drawn: Floats) -> Floats:
    """Units by run and site. An overfull truck shorts all its stores alike."""
    scenario = accounts.scenario
    sold = np.zeros(drawn.shape[:2])
    for each in accounts.routes:
        stops = [scenario.index[store] for store in each.route.stores if store in accounts.open_sites]
        wanted = np.add.reduceat(drawn[:, stops], np.arange(0, scenario.days, each.route.interval), axis=2)
        load = wanted.sum(axis=1, keepdims=True)
        overfull = load > each.vehicle.capacity * (1 + 1e-9)
        carried = np.divide(each.vehicle.capacity, load, out=np.ones_like(load), where=overfull)
        sold[:, stops] = (wanted * carried).sum(axis=2)
    return sold


def _timing(accounts: NetworkAccounts, flows: Floats) -> Floats:
    """Money a day, by run."""
    scenario = accounts.scenario
    interval_of = {store: each.route.interval for each in accounts.routes for store in each.route.stores}
    intervals = np.array([interval_of.get(site.id, 1.0) for site in scenario.sites])
    stores, (reorder_point, quantity) = store_stockists(scenario), own_rules(scenario)
    parts = timing_costs(
        stores.facing(flows, stores.sd), (reorder_point, quantity), intervals, scenario.settings.late_cost
    )
    return np.sum(parts, axis=0)[:, [store.position for store in accounts.stores if store.supplier]].sum(
        axis=1
    )


def _supplying(scenario: Scenario, suppliers: Sequence[SiteAccount], flows: Floats) -> Floats:
    """Stock, handling and trunk haul a day, by run."""
    working = [(each, each.stock.rule) for each in suppliers if each.stock.rule]
    positions = [each.position for each, _ in working]
    sites = Stockists.at(scenario, positions, flows[:, positions], np.array([each.sd for each, _ in working]))
    points = np.array([rule.reorder_point for _, rule in working])
    stock = stock_costs(sites, points, np.array([rule.order_quantity for _, rule in working])).total
    per_unit = [
        (each.costs["handling"] + each.costs.get("trunk", 0.0)) / (each.flow * scenario.days)
        for each, _ in working
    ]
    return (stock + flows[:, positions] * per_unit).sum(axis=1)
