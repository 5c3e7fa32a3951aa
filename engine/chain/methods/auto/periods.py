"""The rhythms that `auto` chooses from, and the periods over which it tries them.

A calendar's length is the least common multiple of its cycles, which no small move keeps in check. So each
search fixes a period, and offers the cycles that divide it.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from engine.chain.methods.dispatch import Dispatch, Tour
from engine.chain.methods.orders import Rhythm, check_size, stops_in
from engine.chain.model.accounts import ChainAccounts
from engine.chain.model.calendar import WEEK, Pattern, patterns
from engine.chain.model.needs import franchise_patterns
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
    """Every store's possible rhythms, each with what it earns before tours and depot. `cycles` are their lengths."""

    def __init__(self, dispatch: Dispatch, own: Mapping[int, Sequence[Pattern]] | None = None) -> None:
        self.dispatch, self.settings = dispatch, dispatch.scenario.settings
        if dispatch.mode == FRANCHISE:
            own = own or franchise_patterns(dispatch.scenario)
            rhythms = {
                site: [dispatch.rhythm(site, pattern) for pattern in each] for site, each in own.items()
            }
        else:
            rhythms = {site: list(self._owners_rhythms(site)) for site in dispatch.stores}
        check_size([each[0] for each in rhythms.values()])
        self.rhythms = {site: {one: dispatch.worth(one) for one in each} for site, each in rhythms.items()}
        self.cycles = sorted({rhythm.days for each in rhythms.values() for rhythm in each})

    def _owners_rhythms(self, site: int) -> Iterator[Rhythm]:
        first, *others = patterns(self.dispatch.stores[site].days)
        yield from self.dispatch.owners_rhythms(site, first)
        for pattern in others:
            if pattern.days <= _EVERY_CYCLE_UP_TO or pattern.days % WEEK == 0 or pattern == others[-1]:
                rhythms = self.dispatch.owners_rhythms(site, pattern)
                direct = max((order.direct for rhythm in rhythms for order in rhythm.orders), default=0)
                if direct * len(self.dispatch.stores) <= MAX_STOPS:
                    yield from rhythms

    def delays(self, pattern: Pattern) -> int:
        """On how many different days a pattern may start."""
        return pattern.days if self.settings.stagger and not self.dispatch.weekly else 1

    def is_free(self, site: int, days: int) -> bool:
        """Whether a store has more than one choice in a period."""
        return sum(self.delays(rhythm.pattern) for rhythm in self.within(site, days)) > 1

    @cached_property
    def fixed(self) -> bool:
        """Whether the calendar is given, so that only tours are left to decide."""
        return not any(self.is_free(site, math.lcm(*self.cycles)) for site in self.rhythms)

    def within(self, site: int, days: int) -> list[Rhythm]:
        """A store's rhythms whose length divides a period."""
        return [rhythm for rhythm in self.rhythms[site] if days % rhythm.days == 0]

    def allows(self, days: int) -> bool:
        """Whether every store has a rhythm in this period, and any choice stays within the limits."""
        offered = [self.within(site, days) for site in self.rhythms]
        if days > MAX_CALENDAR_DAYS or not all(offered):
            return False
        return sum(max(stops_in([rhythm], days) for rhythm in each) for each in offered) <= MAX_STOPS

    @property
    def _given_length(self) -> int | None:
        """That of a week, or of a franchise's calendar."""
        return math.lcm(*self.cycles) if self.dispatch.mode == FRANCHISE or self.dispatch.weekly else None

    def period_of(self, accounts: ChainAccounts) -> Period:
        """A plan's own length, with the waits of its own purchases; failing that, the likeliest period."""
        days = accounts.cycle_days
        if self._given_length not in (None, days) or not (self._given_length or self.allows(days)):
            return self.periods[0]
        return Period(days, tuple(accounts.purchases[depot].waits for depot in self.dispatch.trucks))

    @cached_property
    def periods(self) -> list[Period]:
        """The periods worth a search, the likeliest first."""
        if self._given_length:
            return self._with_waits(self._given_length)
        longest = max(self.cycles[-1], min(_MOST_STORE_DAYS // len(self.rhythms), MAX_CALENDAR_DAYS), 12)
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
        daily = np.full((len(self.rhythms), len(self.cycles)), -np.inf)
        holding = np.zeros_like(daily)
        for row, (site, rhythms) in enumerate(self.rhythms.items()):
            depot = dispatch.depot_of[site]
            truck = dispatch.bulk[site]
            trip = dispatch.tour_cost(Tour(truck, (site,)), [0.0])
            detour = dispatch.rates[truck] * np.partition(dispatch.distance[site], 1)[1]
            for rhythm, worth in rhythms.items():
                [order] = rhythm.orders
                transport = detour + trip * order.routed / dispatch.fleet[truck].capacity
                at = row, self.cycles.index(rhythm.days)
                daily[at] = max(daily[at], (worth - transport) / rhythm.days)
                holding[at] = sites[depot].holding_cost * order.quantity / rhythm.days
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
        shapes = [[1.0] * days]
        if (
            self.delays(Pattern(days)) > 1
            and rule == "any_day"
            and any(depot.holding_cost for depot, _ in depots)
        ):
            gaps = [gap for gap in self.cycles if gap > 1 and days % gap == 0][-1:]
            shapes += [[gap * float(day % gap == 0) for day in range(days)] for gap in gaps]
        waits = (
            tuple(
                plan_purchases(depot, [units * share for share in sent], rule).waits
                for depot, units in depots
            )
            for sent in shapes
        )
        return list(dict.fromkeys(Period(days, each) for each in waits))
