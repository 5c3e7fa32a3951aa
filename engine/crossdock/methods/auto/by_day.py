"""Routing given receipts. Cross-docks hold nothing, so each day is then a small problem of its own."""

from dataclasses import replace

import numpy as np

from engine.crossdock.methods.auto.model import OutOfTime
from engine.crossdock.methods.auto.search import THOROUGH, Search
from engine.crossdock.model.network import Network
from engine.crossdock.model.plan import Plan
from engine.scenario import Floats

_LANES_A_SECOND = 300
"""With less time than this for its lanes, not even one day would be routed."""


def reroute(search: Search, share: float) -> float:
    """Find each day's cheapest ways to the best plan's receipts. Returns a bound on the vendor's cost of them."""
    network, received, least = search.network, search.best.shelves.received, 0.0
    run = search.part(share, nodes=500)
    if search.floor or sum(map(len, network.sources.values())) > _LANES_A_SECOND * run.remaining:
        return 0.0
    days = np.flatnonzero(received.any(axis=0)).tolist()
    for position, day in enumerate(days):
        if run.done():
            break
        alone = _one_day(network, received[:, day])
        today = Plan(tuple(replace(s, day=1) for s in search.plan.shipments if s.day == day + 1))
        step = run.part(min(2 / (len(days) - position), 1)) if run.budget.seconds else run
        daily = Search(alone, replace(step, mode="centralized"), today)
        try:
            routed = daily.model()
        except OutOfTime:
            continue
        outcome = daily.solve(routed, "total", step, start=routed.choices(daily.best), options=THOROUGH)
        if outcome.objective is not None:
            daily.take(routed)
        least += outcome.bound or 0.0
        others = [shipment for shipment in search.plan.shipments if shipment.day != day + 1]
        search.offer(Plan(tuple(sorted([*others, *(replace(s, day=day + 1) for s in daily.plan.shipments)]))))
    return least


def _one_day(network: Network, receipts: Floats) -> Network:
    """The network for a single day, on which each store's demand is its receipt and the buyer pays nothing."""
    scenario = network.scenario
    wanted = dict(zip(network.stores, receipts.tolist(), strict=True))
    sites = tuple(
        replace(site, demand=wanted.get(position), initial_stock=None, order_cost=0.0)
        for position, site in enumerate(scenario.sites)
    )
    settings = replace(scenario.settings, days=1, safety_factor=0.0, whole_units=scenario.whole_units)
    return Network(replace(scenario, sites=sites, settings=settings, demand_table=None))
