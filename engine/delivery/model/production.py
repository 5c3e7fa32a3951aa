"""A plan's production, to match its routes."""

from collections.abc import Iterable
from functools import partial
from itertools import product

import numpy as np

from engine.delivery.model.cargo import cargo
from engine.delivery.model.depots import most_made
from engine.delivery.model.fleet import exceeds, round_down
from engine.delivery.model.lot_sizing import (
    LotSizing,
    cheapest_lots,
    net_requirements,
)
from engine.delivery.model.plan import Batch, Plan, Route
from engine.delivery.model.stock import depot_closing
from engine.scenario import NO_LIMIT, Floats, Scenario, Site

_MOST_FIRST_DAYS = 28


def with_production(scenario: Scenario, routes: Iterable[Route], lots: LotSizing = cheapest_lots) -> Plan:
    """A plan of these routes, with production to match."""
    plan, goods = Plan.of(routes), scenario.goods
    if not goods.made.any():
        return plan
    shipped, made = np.zeros((2, *goods.demand.shape))
    for route in plan.routes:
        if route.depot in scenario.index and route.day <= scenario.days:
            units = (
                sum(cargo(scenario, stop).units for stop in route.stops) if scenario.products else route.load
            )
            shipped[:, scenario.index[route.depot], route.day - 1] += units
    for depot in np.flatnonzero(goods.made.any(axis=0)).tolist():
        own = goods.made[:, depot]
        made[own, depot] = _Works(scenario, depot, lots).plan(shipped[own, depot])
    return Plan(plan.routes, batches_of(scenario, made))


def batches_of(scenario: Scenario, made: Floats) -> tuple[Batch, ...]:
    """From units by product, site and day."""
    return tuple(
        Batch(day + 1, scenario.sites[depot].id, units, scenario.goods.ids[own])
        for day, depot, own in np.argwhere(made.T > 0).tolist()
        if (units := round(made.item(own, depot, day), 9))
    )


class _Works:
    """One depot's production. Arrays are by the products that it makes, and by day."""

    def __init__(self, scenario: Scenario, depot: int, lots: LotSizing) -> None:
        goods, products = scenario.goods, scenario.goods.made[:, depot].nonzero()[0].tolist()
        self._scenario, self._lots, self._is_cycle = scenario, lots, scenario.settings.ending == "repeat"
        self._size, self._room = goods.size[products], goods.daily_room.item(depot)
        self._most = [round_down(scenario, most) for most in most_made(scenario)[products, depot].tolist()]
        self._sites = [scenario.sites[depot]]
        if self._is_cycle or not scenario.is_plain:
            self._sites = [
                Site(
                    "",
                    initial_stock=0.0 if self._is_cycle else goods.initial_stock.item(own, depot),
                    daily_supply=goods.daily_supply.item(own, depot),
                    holding_cost=goods.holding_cost.item(own, depot),
                    setup_cost=goods.setup_cost.item(own, depot),
                )
                for own in products
            ]

    def plan(self, shipped: Floats) -> Floats:
        """A cycle may also make on its last days for its first. So it is tried from each day, with no stock then."""
        if not self._is_cycle:
            return self._from_first_day(shipped)
        firsts = range(min(shipped.shape[1], _MOST_FIRST_DAYS))
        tried = [np.roll(self._from_first_day(np.roll(shipped, -day, axis=1)), day, axis=1) for day in firsts]

        def standing(made: Floats) -> tuple[float, float]:
            uneven = cost = 0.0
            for site, own, out in zip(self._sites, made, shipped, strict=True):
                gained = depot_closing(site, own, out)
                uneven += abs(gained[-1])
                cost += (
                    site.setup_cost * np.count_nonzero(own)
                    + site.holding_cost * (gained - gained.min()).sum()
                )
            return round(uneven, 6), round(cost, 9)

        return min(tried, key=standing)

    def _from_first_day(self, shipped: Floats) -> Floats:
        """Each product's own best, if those fit the day's room together. If not, they take turns to improve."""
        needs = np.array(list(map(partial(net_requirements, self._scenario), self._sites, shipped)))
        made = np.array(list(map(self._lots, self._sites, self._most, needs)))
        if len(made) == 1 or not exceeds(self._size @ made, self._room).any():
            return made
        made = self._latest_together(needs)
        dearest_first = sorted(range(len(made)), key=lambda own: -self._sites[own].setup_cost)
        for own in dearest_first * 2:
            spare = (self._room - self._size @ made) / self._size[own] + made[own]
            most = np.minimum(
                [round_down(self._scenario, max(units, 0.0)) for units in spare], self._most[own]
            )
            made[own] = self._lots(self._sites[own], most, needs[own])
        return made

    def _latest_together(self, needs: Floats) -> Floats:
        """From the last day back. Room goes first to what earlier days cannot make, then to what is dear to hold."""
        made, owed = np.zeros(needs.shape), np.zeros(len(needs))
        order = sorted(range(len(needs)), key=lambda own: -self._sites[own].holding_cost / self._size[own])
        for day in reversed(range(needs.shape[1])):
            owed += needs[:, day]
            room, urgent = self._room, owed + needs[:, :day].sum(axis=1) - np.multiply(self._most, day)
            for is_urgent, own in product((True, False), order):
                wanted = min(
                    owed[own], self._most[own] - made[own, day], urgent[own] if is_urgent else NO_LIMIT
                )
                units = max(min(wanted, round_down(self._scenario, room / self._size[own])), 0.0)
                made[own, day] += units
                owed[own] -= units
                room -= units * self._size[own]
        return made
