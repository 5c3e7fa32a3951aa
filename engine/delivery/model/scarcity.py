"""Limits on the goods themselves that make a store run short: its shelves, and its depot's stock."""

import numpy as np

from engine.delivery.model.depots import Depots, most_made
from engine.delivery.model.fleet import exceeds
from engine.delivery.model.packs import packs_up
from engine.delivery.model.shelf import Shelves
from engine.scenario import NO_LIMIT, Scenario
from engine.scenario.values import amount_text


def whole_packs(scenario: Scenario, product: int, units: float) -> float:
    return float(packs_up(np.array(units), scenario.goods.pack[product]))


def is_room(scenario: Scenario, product: int, units: float) -> bool:
    """Whether anything more of a product could be moved with so many units to spare."""
    return exceeds(units, 0.0) and units >= scenario.goods.pack.item(product) * (1 - 1e-9)


def shelf_limit(scenario: Scenario, product: int, store: int, day: int) -> str:
    """The end of a sentence about the store; nothing if its shelves are not the cause."""
    goods = scenario.goods
    if goods.min_stock[product, store] and goods.shelf_life[product] == 1:
        return "with a shelf life of 1 day, nothing can stay overnight"
    needed = goods.demand[:, store, day] + goods.min_stock[:, store]
    own, room = goods.storage_capacity.item(product, store), goods.storage_room.item(store)
    if exceeds(needed[product], own):
        return f"it needs {amount_text(needed[product])} that day, and its storage for it holds {amount_text(own)}"
    if exceeds(total := float(goods.size @ needed), room):
        what = (
            f"its products need {amount_text(total)} of room"
            if scenario.products
            else f"it needs {amount_text(total)}"
        )
        return f"{what} that day, and its storage holds {amount_text(room)}"
    if exceeds(goods.pack[product], min(own, room / goods.size[product])) and goods.pack[product] != 1:
        return f"a pack of {goods.pack[product]:g} is more than its storage holds"
    return ""


def shelf_is_full(scenario: Scenario, shelves: Shelves, product: int, store: int, day: int) -> str:
    """The same where the day's demand would fit, but for whole packs and the other products' stock."""
    goods, held = scenario.goods, shelves.after_delivery[:, store, day]
    shared = (goods.storage_room[store] - goods.size @ held) / goods.size[product]
    spare = float(min(shared, goods.storage_capacity[product, store] - held[product]))
    if not scenario.products or spare == NO_LIMIT or is_room(scenario, product, spare):
        return ""
    return "its storage has no room for another pack beside what it holds that day"


def depot_runs_out(scenario: Scenario, depots: Depots, product: int, depot: int, day: int) -> str:
    """The same of a depot that has no more of the product on this day or a later one, and could not have."""
    goods, site = scenario.goods, scenario.sites[depot]
    if not goods.stocked[product, depot]:
        return ""
    stores = [store for store, own in scenario.depot_of.items() if own == depot]
    wanted = (
        goods.demand[:, stores].sum(axis=1).cumsum(axis=1) + goods.min_stock[:, stores].sum(axis=1)[:, None]
    )
    days, makes = np.arange(1, scenario.days + 1), goods.made[:, depot]
    given = depots.opening[:, depot, None] + goods.daily_supply[:, depot, None] * days
    most = given[product] + most_made(scenario)[product, depot] * days
    room = goods.size[makes] @ np.maximum(wanted - given, 0.0)[makes]
    for last in range(day, scenario.days):
        if is_room(scenario, product, depots.closing[product, depot, last]):
            continue
        if not makes[product] or wanted[product, last] > most[last]:
            return f"{site.label} runs out of stock, as it can have only {amount_text(most[last])} by day {last + 1}"
        if exceeds(room[last], made := goods.daily_room[depot] * (last + 1)):
            return f"{site.label} runs out of stock, as it can make only {amount_text(made)} of room by day {last + 1}"
    return ""
