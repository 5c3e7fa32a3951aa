"""The top-up rule: a plan's days and routes are fixed, and each load is its level less last night's stock.

A depot that makes goods keeps its production days, and on those it makes what brings its stock back to the plan's.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.delivery.model.cargo import cargo, levels_of, stop_of
from engine.delivery.model.depots import Depots, most_made
from engine.delivery.model.orders import DayOrders
from engine.delivery.model.packs import packs_down
from engine.delivery.model.plan import Route, has_levels
from engine.delivery.model.shelf import Shelf, Shelves, Stock
from engine.scenario import NO_LIMIT, Floats, Scenario

_SETTLING_DAYS, _SETTLING_ROUNDS = 21, 3
"""A cycle with levels is driven from empty shelves for at least this long, and then counts as settled."""


@dataclass(frozen=True)
class Lived:
    """Each array has a first axis by run. `top_ups` has, for each day, the units by product and place.

    `produced` and `depot_closing` are by product, open depot and day.
    """

    shelves: Shelves
    produced: Floats
    depot_closing: Floats
    top_ups: Sequence[Floats]


class Policy:
    """Routes that the scenario has a place for. Without `planned` depots, each makes whatever it can."""

    def __init__(self, scenario: Scenario, routes: Sequence[Route], planned: Depots | None = None) -> None:
        self.scenario, self.routes, goods = scenario, routes, scenario.goods
        visited = np.zeros(scenario.demand.shape)
        for route in routes:
            visited[[scenario.index[stop.site] for stop in route.stops], route.day - 1] = 1
        self.days = [DayOrders(scenario, routes, day, visited) for day in range(scenario.days)]
        self._depots = scenario.active("depot")
        most = packs_down(most_made(scenario), np.array(float(scenario.whole_units)))[..., None]
        if planned:
            opening, closing, most = planned.opening, planned.closing, _within_room(scenario, planned, most)
        else:
            opening = goods.initial_stock + (NO_LIMIT if scenario.settings.ending == "repeat" else 0.0)
            closing, most = None, np.broadcast_to(most, goods.demand.shape)
        self._opening, self._closing, self._most = opening, closing, most

    def live(self, demand: Floats, opening: Stock, *, keep: int | None = None) -> Lived:
        """Live through demand by run, product, site and day. Past the plan's last day, the plan starts again.

        The record is of the last `keep` days, or of all.
        """
        goods, (runs, *_, days), own = self.scenario.goods, demand.shape, self._depots
        shelf = Shelf(self.scenario, opening, days, (runs,))
        stock = np.repeat(self._opening[None, :, own], runs, axis=0)
        at_depots = np.zeros(shelf.units.shape)
        produced, closing, top_ups = [], [], []
        for step in range(days):
            orders = self.days[day := step % len(self.days)]
            stock = stock + (goods.daily_supply - orders.fixed_out)[:, own]
            made, arriving = self._most[:, own, day], orders.accepted(shelf.units)
            units = arriving[..., :0]
            if orders.places:
                at_depots[..., own] = stock + made
                units = orders.top_ups(shelf.units + arriving, at_depots)
                arriving[..., orders.stores] += units
                stock = stock - units @ (orders.depots[:, None] == own).astype(float)
            if self._closing is not None:
                made = np.clip(self._closing[:, own, day] - stock, 0.0, made)
            stock = np.where(goods.stocked[:, own], stock + made, 0.0)
            shelf.live(arriving, demand[..., step])
            produced.append(np.broadcast_to(made, stock.shape))
            closing.append(stock)
            top_ups.append(units)
        first = days - (keep or days)
        by_day = (np.stack(each[first:], axis=-1) for each in (produced, closing))
        return Lived(shelf.record(demand[..., first:]), next(by_day), next(by_day), top_ups[first:])

    def settled(self, days: int) -> Stock:
        """The stock with which a cycle comes to open at mean demand, with its ages for so many `days`."""
        scenario, demand = self.scenario, self.scenario.goods.demand
        rounds = max(_SETTLING_ROUNDS, math.ceil(_SETTLING_DAYS / scenario.days))
        last = self.live(np.tile(demand, rounds)[None], Stock.empty(scenario), keep=scenario.days).shelves
        return Stock.in_cycle(scenario, last.delivered[0], last.closing[0, ..., -1], days)

    def dispatched(self, lived: Lived, *, refusals: bool = False) -> list[Route]:
        """The routes with the first run's quantities. With `refusals`, less what full stores sent back."""
        scenario, routes = self.scenario, list(self.routes)
        for day, (orders, top_ups) in enumerate(zip(self.days, lived.top_ups, strict=True)):
            topped = dict(zip(orders.places, top_ups[0].T.round(9), strict=True))
            accepted = lived.shelves.delivered[0, ..., day].copy()
            accepted[:, orders.stores] -= top_ups[0]
            sent_back = refusals & (accepted < orders.fixed - 1e-9)
            share = np.divide(accepted, orders.fixed, out=np.ones(accepted.shape), where=sent_back)
            is_cut = sent_back.any(axis=0).tolist()
            for at, route in ((at, route) for at, route in enumerate(routes) if route.day == day + 1):
                stops = list(route.stops)
                for number, stop in enumerate(route.stops):
                    store = scenario.index[stop.site]
                    if (at, number) in topped or is_cut[store]:
                        levels, fixed = (
                            levels_of(scenario, stop),
                            cargo(scenario, stop).units * share[:, store],
                        )
                        units = np.where(np.isnan(levels), fixed, topped.get((at, number), fixed))
                        stops[number] = stop_of(scenario, store, units, levels)
                routes[at] = replace(route, stops=tuple(stops))
        return routes


def _within_room(scenario: Scenario, planned: Depots, most: Floats) -> Floats:
    """The most that each batch can grow to. A day's spare room is shared in proportion to its batches."""
    goods, made = scenario.goods, planned.produced
    used = np.tensordot(goods.size, made, 1)
    growth = np.divide(goods.daily_room[:, None], used, out=np.ones(used.shape), where=used > 0)
    grown = np.multiply(made, growth, out=np.zeros(made.shape), where=made > 0)
    return np.maximum(np.minimum(grown, most), made)


def at_mean(scenario: Scenario, routes: Iterable[Route]) -> list[Route]:
    """The routes with the quantities that their levels give when demand is always at its mean."""
    routes = list(routes)
    if not has_levels(routes):
        return routes
    policy = Policy(scenario, routes)
    is_cycle = scenario.settings.ending == "repeat"
    opening = policy.settled(scenario.days) if is_cycle else Stock.given(scenario)
    return policy.dispatched(policy.live(scenario.goods.demand[None], opening))
