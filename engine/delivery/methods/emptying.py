"""Taking out of a plan what the ending `empty` forbids."""

from dataclasses import replace

import numpy as np

from engine.delivery.methods.limited import movable
from engine.delivery.model.cargo import cargo, levels_of, stop_of
from engine.delivery.model.endings import unsold
from engine.delivery.model.ledger import books, ledger, rank
from engine.delivery.model.packs import packs_down, packs_up
from engine.delivery.model.plan import Locks, Plan, Route
from engine.delivery.model.policy import at_mean
from engine.delivery.model.production import with_production
from engine.delivery.model.stock import run_shelves
from engine.scenario import Floats, Scenario


def emptied(scenario: Scenario, plan: Plan, locks: Locks) -> Plan:
    """The plan without the goods that `empty` forbids, the latest first. No sale is lost, and locks are kept."""
    accounts, goods = books(scenario, plan), scenario.goods
    if not (too_many := unsold(scenario, accounts.by_product) > 0).any():
        return plan
    routes, delivered = [trip.route for _, trip in accounts.trips], accounts.by_product.delivered.copy()
    missed = _missed(scenario, delivered)
    for day in reversed(range(scenario.days)):
        without = delivered * (np.arange(scenario.days) != day)
        needed = packs_up((_missed(scenario, without) - missed).max(axis=0).round(9), goods.pack[:, None])
        spare = packs_down(np.maximum(delivered[..., day] - needed, 0.0), goods.pack[:, None]) * too_many
        spare = np.minimum(spare, movable(scenario, delivered, day))
        for at in sorted(range(len(routes)), key=lambda at: (len(routes[at].stops) == 1, routes[at].load)):
            if routes[at].day == day + 1 and routes[at] not in locks.routes:
                routes[at] = _lighter(scenario, routes[at], spare, delivered[..., day], locks)
    routes = at_mean(scenario, routes)
    called = [
        replace(r, stops=tuple(s for s in r.stops if s.quantity or s.loads or (r.day, s) in locks.visits))
        if r not in locks.routes
        else r
        for r in routes
    ]
    plans = (with_production(scenario, each) for each in (called, routes))
    return min(plans, key=lambda each: rank(ledger(scenario, each)))


def _missed(scenario: Scenario, delivered: Floats) -> Floats:
    """For each evening, by product and site: the sales lost so far, and what the minimum stock lacks."""
    shelves = run_shelves(scenario, delivered, scenario.goods.demand)
    short = np.maximum(scenario.goods.min_stock[..., None] - shelves.closing, 0.0)
    return np.moveaxis(shelves.lost.cumsum(axis=-1) + short, -1, 0)


def _lighter(scenario: Scenario, route: Route, spare: Floats, delivered: Floats, locks: Locks) -> Route:
    """Takes what it leaves behind off `spare` and `delivered`, which are by product and site."""
    stops = list(route.stops)
    for number, stop in enumerate(route.stops):
        store, units = scenario.index[stop.site], cargo(scenario, stop).units
        if (less := np.minimum(units, spare[:, store])).any() and (route.day, stop) not in locks.visits:
            stops[number] = stop_of(
                scenario, store, (units - less).round(9), levels_of(scenario, stop) - less
            )
            spare[:, store] -= less
            delivered[:, store] -= less
    return replace(route, stops=tuple(stops))
