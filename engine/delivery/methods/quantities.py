"""Just-in-time quantities: each day, what a store lacks until it can next be served."""

import numpy as np

from engine.delivery.model.cutting import fill
from engine.delivery.model.endings import opening_stock
from engine.delivery.model.fleet import TOLERANCE
from engine.delivery.model.packs import packs_down, packs_up
from engine.delivery.model.shelf import Shelf, Stock
from engine.delivery.model.stock import run_shelves
from engine.delivery.model.visits import delivery_days
from engine.scenario import Floats, Scenario
from engine.scenario.catalogue import Flags


def shelf_space(scenario: Scenario, stock: Floats) -> Floats:
    """By product and site: the most that could be delivered of each product alone."""
    goods = scenario.goods
    room = (goods.storage_room - goods.size @ stock)[..., None, :] / goods.size[:, None]
    return packs_down(np.maximum(np.minimum(goods.storage_capacity - stock, room), 0.0), goods.pack[:, None])


def lacking(scenario: Scenario) -> Floats:
    """By product, site and day: what the store lacks for that day, and for the days without a delivery after it."""
    is_open = delivery_days(scenario)
    if scenario.settings.ending != "repeat":
        return _lived(scenario, is_open, Stock.given(scenario), 1)
    second = _lived(scenario, is_open, Stock.empty(scenario), 3)[..., scenario.days : 2 * scenario.days]
    return _closed(scenario, is_open, second.copy())


def _lived(scenario: Scenario, is_open: Flags, opening: Stock, rounds: int) -> Floats:
    goods, days = scenario.goods, rounds * scenario.days
    demand, is_open = np.tile(goods.demand, rounds), np.tile(is_open, rounds)
    shelf = Shelf(scenario, opening, days)
    for day in range(days):
        stock, covered = shelf.units, is_open[:, day]
        unmet = lack = np.zeros(stock.shape)
        for later in range(day, days):
            covered = (
                covered & (later - day < goods.shelf_life[:, None]) & (is_open[:, later] == (later == day))
            )
            if not covered.any():
                break
            unmet = unmet + np.maximum(demand[..., later] - stock, 0.0)
            stock = np.clip(stock - demand[..., later], 0.0, shelf.lasting(later))
            lack = np.maximum(lack, covered * (unmet + np.maximum(goods.min_stock - stock, 0.0)))
        units = np.minimum(packs_up(lack, goods.pack[:, None]), shelf_space(scenario, shelf.units)) * (
            lack > 1e-9
        )
        room = goods.storage_room - goods.size @ shelf.units
        for store in np.flatnonzero(goods.size @ units > np.maximum(room, 0.0) + TOLERANCE).tolist():
            units[:, store] = fill(scenario, store, units[:, store], goods.size[None], room[store, None])
        shelf.live(units, demand[..., day])
    return shelf.record(demand).delivered


def _closed(scenario: Scenario, is_open: Flags, units: Floats) -> Floats:
    """One round's packs may lean on the last round's leftovers, or leave some. A cycle must do neither."""
    goods = scenario.goods
    if scenario.settings.lost_sales:
        piles = np.isinf(goods.shelf_life)[:, None] & ((units - goods.demand).sum(axis=-1) > TOLERANCE)
        for product, store in np.argwhere(piles).tolist():
            units[product, store, units[product, store].nonzero()[0][-1]] -= goods.pack[product]
        return units
    for _ in range(scenario.days):
        shelves = run_shelves(scenario, units, goods.demand, opening_stock(scenario, (), units))
        short, before = (
            shelves.lost + np.maximum(goods.min_stock[..., None] - shelves.closing, 0.0),
            units.sum(),
        )
        for product, store in np.argwhere((short > TOLERANCE).any(axis=-1) & is_open.any(axis=-1)).tolist():
            day = int((short[product, store] > TOLERANCE).argmax())
            last = next(each for each in range(day, day - scenario.days, -1) if is_open[store, each])
            more = packs_up(short[product, store, day], goods.pack[product])
            space = shelf_space(scenario, shelves.after_delivery[..., last])[product, store]
            if (
                day - last + bool(goods.min_stock[product, store]) < goods.shelf_life[product]
                and more <= space
            ):
                units[product, store, last] += more
        if units.sum() == before:
            break
    return units
