"""The baselines under uncertain demand: routes with room for a busy day, on which each shelf is topped up."""

from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from engine.delivery.methods.levels import DailyLevels
from engine.delivery.methods.limited import cut_to_depots, visits_lacking
from engine.delivery.model.cargo import carried, is_full_load, limits, measures, stop_of
from engine.delivery.model.packs import packs_down
from engine.delivery.model.plan import Route
from engine.delivery.model.policy import at_mean
from engine.delivery.model.visits import least_delivery
from engine.scenario import Floats, Scenario
from engine.scenario.catalogue import Flags

Router = Callable[[Floats, Flags], Iterable[Route]]
"""From units by product, site and day, and from whether to call by site and day, to routes."""

_RESERVE = 1.0
"""A truck keeps room for this many deviations of its load."""
_LIKELY = 0.1
"""A store that needs anything less often than this is not called at."""
_FULLEST = 0.93
"""The share of the whole fleet's room that a router can be asked to fill."""


def topped_up(scenario: Scenario, seed: int, route: Router, *, alone: bool = False) -> list[Route]:
    """`alone` says that each store has a truck to itself."""
    chooser = DailyLevels(scenario, seed)
    levels = chooser.best()
    loads = chooser.lived(levels).delivered
    calls = loads.any(axis=1).mean(axis=0) > _LIKELY
    calls |= (due := visits_lacking(scenario, calls))
    for store, day in np.argwhere(due & ~levels.any(axis=0)).tolist():
        product = scenario.goods.demand[:, store].sum(axis=1).argmax()
        levels[product, store, day] = least_delivery(scenario)[product, store]
    routes = list(route(cut_to_depots(scenario, _room_to_keep(scenario, loads, calls, alone)), calls))
    vehicles = {vehicle.name: vehicle for vehicle in scenario.fleet}
    full_first = sorted(routes, key=lambda r: not is_full_load(scenario, vehicles[r.vehicle], r.stops))
    topping = {(r.day, stop.site): r for r in full_first for stop in r.stops}  # Other full loads stay fixed.
    levels = np.where(levels > 0, levels, np.nan)
    for at, each in enumerate(routes):
        stops = list(each.stops)
        for number, stop in enumerate(each.stops):
            if topping[each.day, stop.site] is each:
                store = scenario.index[stop.site]
                stops[number] = stop_of(
                    scenario, store, np.zeros(len(levels)), levels[:, store, each.day - 1]
                )
        routes[at] = replace(each, stops=tuple(stops))
    return at_mean(scenario, routes)


def _room_to_keep(scenario: Scenario, loads: Floats, calls: Flags, alone: bool) -> Floats:
    """The units to route, from the loads by run: their mean and a reserve, as far as the fleet holds them."""
    goods, use = scenario.goods, measures(scenario).use
    mean, room = loads.mean(axis=0) * calls, np.einsum("p,rpsd->rsd", goods.size, loads)
    usual = room.mean(axis=0)
    largest = max(vehicle.capacity for vehicle in scenario.fleet)
    stops = 1.0 if alone or not calls.any() else np.clip(largest / usual[calls].mean(), 1.0, 25.0)
    units = mean * (1 + _RESERVE * room.std(axis=0) / np.maximum(usual, 1e-300) / stops**0.5)
    for day in range(0 if alone else scenario.days):
        working = [vehicle for vehicle in scenario.fleet if vehicle.count_on(day)]
        held = np.zeros(len(use))
        for vehicle in working:
            most = limits(scenario, vehicle)
            held[most > 0] += most[most > 0] * vehicle.count_on(day) * vehicle.max_trips
        share = _FULLEST * held / np.maximum(use @ units[..., day].sum(axis=1), 1e-9)
        units[..., day] *= np.where(use > 0, np.minimum(share, 1.0)[:, None], 1.0).min(axis=0)[:, None]
    pack = goods.pack[:, None, None]
    # Rounded along the stores, so that many small loads do not all round one way.
    units = np.diff(packs_down(units.cumsum(axis=1) + pack / 2, pack), axis=1, prepend=0.0).round(9)
    picky = ~np.all([carried(scenario, vehicle) for vehicle in scenario.fleet], axis=0)
    needed = (loads > 0).mean(axis=0) > _LIKELY
    return np.maximum(units, pack * (picky[:, None, None] & needed))
