"""A baseline's quantities, changed as little as it takes to keep the days between visits and the depots' shipments.

Arrays are by product, site and day. Goods come earlier where shelves and shelf life allow, and are cut where not.
"""

import itertools

import numpy as np

from engine.delivery.methods.quantities import shelf_space
from engine.delivery.model.cutting import worth
from engine.delivery.model.depots import most_shipped
from engine.delivery.model.endings import opening_stock
from engine.delivery.model.fleet import TOLERANCE, exceeds, largest_for
from engine.delivery.model.packs import packs_down, packs_up
from engine.delivery.model.shelf import Shelves
from engine.delivery.model.stock import run_shelves
from engine.delivery.model.visits import delivery_days, least_delivery, visit_spans
from engine.scenario import Floats, Scenario
from engine.scenario.catalogue import Flags


def within_limits(scenario: Scenario, units: Floats) -> Floats:
    return cut_to_depots(scenario, _levelled(scenario, _with_visits(scenario, units.copy())))


def visits_lacking(scenario: Scenario, calls: Flags) -> Flags:
    """By site and day: the calls to add, each as late as it may be."""
    added, is_open, days = np.zeros_like(calls), None, scenario.days
    for store, spans in visit_spans(scenario).items():
        is_open = delivery_days(scenario) if is_open is None else is_open
        for span in spans:
            if not any(calls[store, day % days] or added[store, day % days] for day in span):
                added[store, next(day % days for day in reversed(span) if is_open[store, day % days])] = True
    return added


def _lived(scenario: Scenario, units: Floats) -> Shelves:
    return run_shelves(scenario, units, scenario.goods.demand, opening_stock(scenario, (), units))


def _missed(scenario: Scenario, shelves: Shelves) -> Floats:
    """By product and site: the sales lost, and what the minimum stock lacks."""
    return (shelves.lost + np.maximum(scenario.goods.min_stock[..., None] - shelves.closing, 0.0)).sum(
        axis=-1
    )


def _with_visits(scenario: Scenario, units: Floats) -> Floats:
    """A visit that is due brings one pack of the product that is needed soonest, and the next delivery one less."""
    if not visit_spans(scenario):
        return units
    days, least, is_cycle = scenario.days, least_delivery(scenario), scenario.settings.ending == "repeat"
    for step in range(days * (1 + 2 * is_cycle)):  # A cycle's last days may take from its first.
        day = step % days
        if not (due := visits_lacking(scenario, units.sum(axis=0) > 0)[:, day]).any():
            continue
        ahead = np.arange(day + 1, days + day * is_cycle + 1) % days
        coming = units[..., ahead] > 0
        coming[..., -1] = True  # Stands for no further delivery.
        wait = coming.argmax(axis=-1)
        fitting = (least > 0) & (
            least <= shelf_space(scenario, _lived(scenario, units).after_delivery[..., day])
        )
        stores = np.flatnonzero(due & fitting.any(axis=0))
        bulk = least * scenario.goods.size[:, None]
        products = np.lexsort((bulk, wait, ~fitting), axis=0)[0, stores]
        units[products, stores, day] += least[products, stores]
        lighter, own = units.copy(), (products, stores, ahead[wait[products, stores]])
        lighter[own] -= np.minimum(least[products, stores], units[own]) * (
            wait[products, stores] < len(ahead) - 1
        )
        units = _unless_shorter(scenario, units, lighter.round(9))
    return units


def _unless_shorter(scenario: Scenario, before: Floats, after: Floats) -> Floats:
    """`after`, but for each shelf that would then run shorter."""
    worse = exceeds(*(_missed(scenario, _lived(scenario, units)) for units in (after, before)))
    return np.where(worse[..., None], before, after)


def _stores_by_depot(scenario: Scenario) -> dict[int, list[int]]:
    """Of the depots with a limit."""
    most = most_shipped(scenario)
    stores: dict[int, list[int]] = {}
    for store, depot in scenario.depot_of.items():
        if np.isfinite(most[depot]):
            stores.setdefault(depot, []).append(store)
    return stores


def movable(scenario: Scenario, units: Floats, day: int) -> Floats:
    """By product and site: the day's units, less a pack at each store that must be visited."""
    loads = units[..., day].copy()
    calls = (units.sum(axis=0) > 0) & (np.arange(scenario.days) != day)
    needed = visits_lacking(scenario, calls).sum(axis=1) > visits_lacking(
        scenario, units.sum(axis=0) > 0
    ).sum(axis=1)
    stores, least = np.flatnonzero(needed), least_delivery(scenario)
    products = np.where(loads > 0, least * scenario.goods.size[:, None], np.inf).argmin(axis=0)[stores]
    loads[products, stores] -= np.minimum(least, loads)[products, stores]
    return loads


def _levelled(scenario: Scenario, units: Floats) -> Floats:
    """From the last day back, what a depot cannot ship goes a day earlier, as far as earlier days have room."""
    days, size, is_cycle = scenario.days, scenario.goods.size, scenario.settings.ending == "repeat"
    for depot, stores in _stores_by_depot(scenario).items():
        most, is_open = most_shipped(scenario)[depot], delivery_days(scenario)[stores].sum(axis=0) > 0
        for step in reversed(range(days * (1 + is_cycle))):
            day = step % days
            earlier = [each % days for each in range(day - 1, (day - days if is_cycle else -1), -1)]
            earlier = [each for each in earlier if is_open[each]]
            for target in earlier:
                shipped = size @ units[:, stores].sum(axis=1)
                further = earlier[earlier.index(target) :]
                room = min(shipped[day] - most, np.maximum(most - shipped[further], 0.0).sum())
                if room <= TOLERANCE:
                    break
                units = _brought_forward(scenario, units, stores, day, target, room)
    return units


def _brought_forward(
    scenario: Scenario, units: Floats, stores: list[int], day: int, target: int, room: float
) -> Floats:
    """With so much room of these stores' goods on the `target` day in place of `day`, or as much as can be."""
    goods, shelves, gap = scenario.goods, _lived(scenario, units), (day - target) % scenario.days
    held = shelves.after_delivery[..., (target + np.arange(gap)) % scenario.days].max(axis=-1)
    still_fresh = np.arange(scenario.days) < goods.shelf_life[:, None, None] - gap
    sells = (np.roll(goods.demand, -day, axis=-1) * still_fresh).sum(axis=-1)
    opening = shelves.after_delivery[..., day] - units[..., day]
    most = np.where(still_fresh[..., -1], np.inf, np.maximum(sells - opening, 0.0))
    most = packs_down(np.minimum(most, movable(scenario, units, day)), goods.pack[:, None])
    most = np.minimum(most, shelf_space(scenario, held)) * delivery_days(scenario)[:, target]
    moved = np.zeros(most.shape)
    for store in sorted(stores, key=lambda store: not units[:, store, target].any()):
        on_truck = largest_for(scenario, store, target) - goods.size @ units[:, store, target]
        spare = max(min(goods.storage_room[store] - goods.size @ held[:, store], on_truck), 0.0)
        for product in np.argsort(-goods.shelf_life, kind="stable").tolist():
            size, pack = goods.size[product], goods.pack[product]
            wanted = min(most[product, store], float(packs_up(np.array(max(room, 0.0) / size), pack)))
            moved[product, store] = min(wanted, float(packs_down(np.array(spare / size), pack)))
            room, spare = room - size * moved[product, store], max(spare - size * moved[product, store], 0.0)
    after = units.copy()
    after[..., day] -= moved
    after[..., target] += moved
    return _unless_shorter(scenario, units, after.round(9))


def cut_to_depots(scenario: Scenario, units: Floats) -> Floats:
    """Without what the depots cannot ship. Visits that are due go last of all."""
    units, size = units.copy(), scenario.goods.size
    for depot, stores in _stores_by_depot(scenario).items():
        most = most_shipped(scenario)[depot]
        for day in np.flatnonzero(exceeds(size @ units[:, stores].sum(axis=1), most)).tolist():
            _cut(scenario, units[..., day], stores, movable(scenario, units, day), most)
            _cut(scenario, units[..., day], stores, units[..., day].copy(), most)
    return units


def _cut(scenario: Scenario, loads: Floats, stores: list[int], spare: Floats, most: float) -> None:
    """Cut a day's `loads` in place. The goods that earn least for their room stay behind."""
    goods = scenario.goods
    over, rate = goods.size @ loads[:, stores].sum(axis=1) - most, worth(scenario) / goods.size[:, None]
    for cell in sorted(itertools.product(range(len(loads)), stores), key=rate.__getitem__):
        if over <= TOLERANCE / 2:
            return
        size, pack = goods.size[cell[0]], goods.pack[cell[0]]
        less = min(spare[cell], float(packs_up(np.array(over / size), pack)))
        loads[cell], over = round(loads[cell] - less, 9), over - size * less
