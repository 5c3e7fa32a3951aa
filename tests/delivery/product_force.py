"""A second opinion on products: a shelf as a queue of single units, and the best plan by trying everything.

It is for one type of truck, a depot with unlimited goods, and stores whose day's demand fits a truck.
"""

import math
from functools import cache
from itertools import pairwise, product

from tests.delivery.brute_force import arrangements


def shelf_days(scenario, own, store, deliveries):
    """By day: the stock after delivery, and the units sold, wasted and kept."""
    goods, site = scenario.goods, scenario.sites[store].id
    lots = [lot for lot in scenario.stock if (lot.site, lot.product) == (site, goods.ids[own])]
    shelf = sorted(
        lot.days_left - 1 for lot in lots for _ in range(int(lot.quantity))
    )  # Each unit's last day.
    for day, units in enumerate(deliveries):
        shelf += [day + goods.shelf_life[own] - 1] * int(units)
        after, sold = len(shelf), min(len(shelf), int(goods.demand[own, store, day]))
        shelf = [last for last in shelf[sold:] if last > day]
        yield after, sold, after - sold - len(shelf), len(shelf)


def _shelf_rows(scenario, own, store):
    goods, settings, cell = scenario.goods, scenario.settings, (own, store)
    pack, demand = int(goods.pack[own]), goods.demand[cell]
    most = int(demand.sum() + goods.min_stock[cell]) * goods.listed[cell]
    for row in product(range(0, most + pack, pack), repeat=scenario.days):
        days, profit = list(shelf_days(scenario, own, store, row)), 0.0
        for units, wanted, (after, sold, wasted, kept) in zip(row, demand, days, strict=True):
            is_short = kept < goods.min_stock[cell] or (sold < wanted and not settings.lost_sales)
            if is_short or (units and after > goods.storage_capacity[cell]):
                break
            held = kept if settings.holding_basis == "closing" else (kept + after) / 2
            profit += goods.price[cell] * sold - goods.unit_cost[own] * (sold + wasted)
            profit -= goods.waste_cost[own] * wasted + goods.shortage_cost[cell] * (wanted - sold)
            profit -= goods.holding_cost[cell] * held
        else:
            yield row, [after for after, *_ in days], profit


def _store_rows(scenario, store):
    size, room = scenario.goods.size, scenario.sites[store].storage_capacity
    for shelves in product(*(list(_shelf_rows(scenario, own, store)) for own in range(len(size)))):
        loads, held = (list(zip(*(shelf[part] for shelf in shelves), strict=True)) for part in (0, 1))
        if all(not any(load) or size @ after <= room for load, after in zip(loads, held, strict=True)):
            yield loads, sum(profit for *_, profit in shelves)


def _route_cost(scenario, day, stops):
    goods, (truck,), settings = scenario.goods, scenario.fleet, scenario.settings
    units = [sum(each) for each in zip(*(load for _, load in stops), strict=True)]
    if goods.size @ units > truck.capacity or goods.weight @ units > truck.max_weight:
        return math.inf
    for zone, most in scenario.zone_room(truck).items():
        if (
            sum(size * q for size, q, own in zip(goods.size, units, goods.zones, strict=True) if own == zone)
            > most
        ):
            return math.inf
    cost, driven, path = truck.fixed_cost, 0.0, [0, *(store for store, _ in stops), 0]
    for leg, (store, load) in zip(pairwise(path), stops, strict=False):
        driven += scenario.distance[leg]  # At one distance a minute.
        cost += scenario.sites[store].order_cost + truck.cost_per_load_distance * driven * (goods.size @ load)
        cost += settings.staleness_cost * sum(load) * max(driven - settings.fresh_minutes, 0) / 60
        cost += math.inf if day + 1 in scenario.sites[store].closed_days else 0
    return cost + truck.cost_per_distance * (driven + scenario.distance[path[-2], 0])


def best_profit(scenario):
    """None if no plan is feasible."""
    stores = scenario.active("store")

    @cache
    def day_cost(day, loads):
        ways = arrangements([(store, load) for store, load in zip(stores, loads, strict=True) if any(load)])
        lawful = (way for way in ways if len(way) <= scenario.fleet[0].count)
        return min(
            (sum(_route_cost(scenario, day, route) for route in way) for way in lawful), default=math.inf
        )

    best = -math.inf
    for choice in product(*(list(_store_rows(scenario, store)) for store in stores)):
        if (earned := sum(profit for _, profit in choice)) > best:
            by_day = zip(*(loads for loads, _ in choice), strict=True)
            best = max(best, earned - sum(day_cost(day, loads) for day, loads in enumerate(by_day)))
    return None if best == -math.inf else best
