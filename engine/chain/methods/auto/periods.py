"""The orders that `auto` chooses from, and the periods over which it tries them.

A calendar's length is the least common multiple of its cycles, which no small move keeps in check. So each
search fixes a period, and offers the cycles that divide it.
"""

import math
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np

from engine.chain.methods.dispatch import Dispatch, Order, Tour, check_size, stops_in
from engine.chain.model.accounts import ChainAccounts
from engine.chain.model.needs import franchise_cycles
from engine.chain.model.plan import FRANCHISE, MAX_CALENDAR_DAYS, MAX_STOPS
from engine.chain.model.purchases import plan_purchases

_EVERY_CYCLE_UP_TO = 28
"""Longer cycles are tried in whole weeks, and at `max_cycle`."""
_MOST_STORE_DAYS = 15_000
"""A period of more days times stores is too slow to search to be worth its freedom."""


class Period(NamedTuple):
    """A number of days, and the days that a unit sent on each of them has waited, for each depot in order."""

    days: int
    waits: tuple[tuple[float, ...], ...]


class Choices:
    """Every store's possible orders, each with what a delivery earns before tours and depot."""

    def __init__(self, dispatch: Dispatch, cycles: Mapping[int, int] | None = None) -> None:
        self.dispatch, self.settings = dispatch, dispatch.scenario.settings
        if dispatch.mode == FRANCHISE:
            cycles = cycles or franchise_cycles(dispatch.scenario)
            orders = {site: [dispatch.order(site, cycle)] for site, cycle in cycles.items()}
        else:
            orders = {site: list(self._owners_orders(site)) for site in dispatch.stores}
        check_size([each[0] for each in orders.values()])
        self.orders = {
            site: {order: dispatch.worth(order) for order in each} for site, each in orders.items()
        }
        self.cycles = sorted({order.cycle for each in orders.values() for order in each})

    def _owners_orders(self, site: int) -> Iterator[Order]:
        longest = self.settings.max_cycle
        for cycle in range(1, longest + 1):
            if cycle <= _EVERY_CYCLE_UP_TO or cycle % 7 == 0 or cycle == longest:
                orders = self.dispatch.owners_orders(site, cycle)
                if not orders or (cycle > 1 and orders[0].direct * len(self.dispatch.stores) > MAX_STOPS):
                    return
                yield from orders

    @property
    def fixed(self) -> bool:
        """Whether the calendar is given, so that only tours are left to decide."""
        one_first_day = not self.settings.stagger or self.cycles == [1]
        return one_first_day and all(len(orders) == 1 for orders in self.orders.values())

    def within(self, site: int, days: int) -> list[Order]:
        """A store's orders whose cycle divides a period."""
        return [order for order in self.orders[site] if days % order.cycle == 0]

    def allows(self, days: int) -> bool:
        """Whether every store has an order in this period, and any choice stays within the limits."""
        offered = [self.within(site, days) for site in self.orders]
        if days > MAX_CALENDAR_DAYS or not all(offered):
            return False
        return sum(max(stops_in([order], days) for order in each) for each in offered) <= MAX_STOPS

    def period_of(self, accounts: ChainAccounts) -> Period:
        """A plan's own length, with the waits of its own purchases; failing that, the likeliest period."""
        days = accounts.cycle_days
        if not self.allows(days) or (self.dispatch.mode == FRANCHISE and days != math.lcm(*self.cycles)):
            return self.periods[0]
        return Period(days, tuple(accounts.purchases[depot].waits for depot in self.dispatch.trucks))

    @cached_property
    def periods(self) -> list[Period]:
        """The periods worth a search, the likeliest first."""
        if self.dispatch.mode == FRANCHISE:
            return self._with_waits(math.lcm(*self.cycles))
        longest = max(self.cycles[-1], min(_MOST_STORE_DAYS // len(self.orders), MAX_CALENDAR_DAYS), 12)
        lengths = [n for n in range(1, longest + 1) if n == math.lcm(*(c for c in self.cycles if n % c == 0))]
        promise = self._promise(lengths)
        ranked = sorted(lengths, key=lambda days: (-round(promise[days], 6), days))
        chosen: list[int] = []
        for limit, count in ((self.cycles[-1], 4), (12, 2), (60, 1), (longest, 1)):
            fresh = (days for days in ranked if days <= limit and days not in chosen and self.allows(days))
            chosen += [days for _, days in zip(range(count), fresh, strict=False)]
        return [
            period for days in sorted(chosen or [1], key=ranked.index) for period in self._with_waits(days)
        ]

    def _promise(self, lengths: list[int]) -> dict[int, float]:
        """A rough profit a day for each period, with each delivery paying for its share of a truck."""
        dispatch, sites = self.dispatch, self.dispatch.scenario.sites
        daily = np.full((len(self.orders), len(self.cycles)), -np.inf)
        holding = np.zeros_like(daily)
        for row, (site, orders) in enumerate(self.orders.items()):
            depot = dispatch.depot_of[site]
            truck = dispatch.bulk[site]
            trip = dispatch.driving_cost(Tour(truck, (site,)))
            detour = dispatch.rates[truck] * np.partition(dispatch.distance[site], 1)[1]
            for order, worth in orders.items():
                transport = detour + trip * order.routed / dispatch.fleet[truck].capacity
                at = row, self.cycles.index(order.cycle)
                daily[at] = max(daily[at], (worth - transport) / order.cycle)
                holding[at] = sites[depot].holding_cost * order.quantity / order.cycle
        cycles, stocked = np.array(self.cycles), self.settings.depot_orders == "whole_cycles"
        return {
            days: float((daily - stocked * holding * (days - cycles) / 2)[:, days % cycles == 0].max(1).sum())
            for days in lengths
        }

    def _with_waits(self, days: int) -> list[Period]:
        """The period under the purchases that suit level deliveries, and under those that suit bunched ones."""
        dispatch, rule = self.dispatch, self.settings.depot_orders
        volume = dict.fromkeys(dispatch.trucks, 0.0)
        for site, store in dispatch.stores.items():
            volume[dispatch.depot_of[site]] += store.quantity(1)
        depots = [(dispatch.scenario.sites[depot], units) for depot, units in volume.items()]
        patterns = [[1.0] * days]
        if self.settings.stagger and rule == "any_day" and any(depot.holding_cost for depot, _ in depots):
            gaps = [gap for gap in self.cycles if gap > 1 and days % gap == 0][-1:]
            patterns += [[gap * float(day % gap == 0) for day in range(days)] for gap in gaps]
        waits = (
            tuple(
                plan_purchases(depot, [units * share for share in sent], rule).waits
                for depot, units in depots
            )
            for sent in patterns
        )
        return list(dict.fromkeys(Period(days, each) for each in waits))
