"""Routing given receipts. Cross-docks hold nothing, so each day is then a small problem of its own."""

from dataclasses import replace

import numpy as np
import pulp

from engine.crossdock.model import Model, OutOfTime
from engine.crossdock.network import Network
from engine.crossdock.plan import Plan
from engine.crossdock.search import THOROUGH, Search, of_kind
from engine.scenario import Floats
from engine.solving.milp import solve_milp


def answer_orders(search: Search, model: Model) -> None:
    """Serve the buyer's best orders at the least cost. That is a proof where the buyer has no other best choice."""
    if not search.finished("vendor"):
        settled, least = _receipts_are_settled(search, model), reroute(search, 1)
        search.prove("vendor", least if settled else None)


def reroute(search: Search, share: float) -> float:
    """Find each day's cheapest ways to the best plan's receipts. Returns a bound on the vendor's cost of them."""
    if search.floor:
        return 0.0
    network, received, least = search.network, search.best.shelves.received, 0.0
    run = search.part(share, nodes=500)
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


def _receipts_are_settled(search: Search, model: Model) -> bool:
    """Whether the buyer's best plans all have the same receipts: a random sum of them can neither rise nor fall."""
    receipts = [units for store in model.stores.values() for units in store.received]
    weights = np.random.default_rng(0).uniform(1, 2, len(receipts))
    weighed = pulp.LpAffineExpression(list(zip(receipts, weights.tolist(), strict=True)))
    now = float(weights @ search.best.shelves.received.ravel()) / model.frame.unit
    with of_kind([count for hired in model.trucks.values() for count, _ in hired], pulp.LpContinuous):
        for sign in (1, -1):
            problem = model.aimed(sign * weighed, search.ties(model, "vendor"))
            bound = solve_milp(problem, search.part(0.2, nodes=100), options=THOROUGH).bound
            if bound is None or sign * now - bound > 1e-6 * now + 1e-3:
                return False
    return True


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
