"""On which days a store can be served. Days count from 0.

A store is served every n days, as in the paper. No such cycle keeps clear of a closed weekday, so where any site
has one, the calendar is a week, and each store is served on some of its days.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

from engine.scenario import Scenario

WEEK = 7


class Span(NamedTuple):
    """The `days` from a delivery to the next. It is `selling` on some, and past its shelf life on the `empty` ones.

    On any others the store does not trade.
    """

    days: int
    selling: int
    empty: int = 0


class Pattern(NamedTuple):
    """Deliveries on the `visits` of every so many `days`."""

    days: int
    visits: tuple[int, ...] = (0,)

    def gaps(self) -> list[tuple[int, int]]:
        """Each visit's day, and the days until the next."""
        following = (*self.visits[1:], self.visits[0] + self.days)
        return [(day, later - day) for day, later in zip(self.visits, following, strict=True)]


class Days(NamedTuple):
    """What bounds a store's calendar. It gets no delivery on the `closed` weekdays, nor trades on the `idle` ones."""

    max_cycle: int = 4
    shelf_life: float = math.inf
    stagger: bool = True
    weekly: bool = False
    closed: frozenset[int] = frozenset()
    idle: frozenset[int] = frozenset()

    @property
    def first_open(self) -> int:
        return min(set(range(WEEK)) - self.closed, default=0)

    def trades(self, day: int) -> bool:
        return day % WEEK not in self.idle

    def span(self, day: int, days: int) -> Span:
        fresh = int(min(days, self.shelf_life))
        if not self.idle:
            return Span(days, fresh, days - fresh)
        trading = [self.trades(day + after) for after in range(days)]
        return Span(days, sum(trading[:fresh]), sum(trading[fresh:]))

    def is_forced(self, day: int, days: int) -> bool:
        """Whether no delivery could come sooner than so many days after this one."""
        return all((day + after) % WEEK in self.closed for after in range(1, days))

    def allows(self, day: int, days: int) -> bool:
        return self.is_forced(day, days) or (days <= self.max_cycle and not self.span(day, days).empty)

    def spans(self, pattern: Pattern) -> tuple[Span, ...]:
        return tuple(self.span(*gap) for gap in pattern.gaps())


@lru_cache(maxsize=512)
def patterns(days: Days) -> tuple[Pattern, ...]:
    """All that keep the rules of the calendar, the most frequent first."""
    if not days.weekly:
        return tuple(Pattern(cycle) for cycle in range(1, int(min(days.max_cycle, days.shelf_life)) + 1))
    possible = sorted(set(range(WEEK)) - days.closed)
    every = (Pattern(WEEK, own) for n in range(len(possible), 0, -1) for own in combinations(possible, n))
    return tuple(
        pattern
        for pattern in every
        if (days.stagger or pattern.visits[0] == possible[0]) and all(days.allows(*g) for g in pattern.gaps())
    )


def _on_weekday(scenario: Scenario, weekday: int) -> range:
    return range(weekday, max(scenario.days, WEEK), WEEK)


def closed_weekdays(scenario: Scenario, site: int) -> frozenset[int]:
    """Those on which a site is closed in every week of the plan."""
    if not scenario.sites[site].closed_days:
        return frozenset()
    return frozenset(
        weekday
        for weekday in range(WEEK)
        if all(scenario.is_closed(site, day) for day in _on_weekday(scenario, weekday))
    )


def has_single_closures(scenario: Scenario) -> bool:
    """Whether a site is closed on a day of the plan, but not on that day of every week."""
    return any(
        scenario.is_closed(site, day) and day % WEEK not in weekly
        for site in (*scenario.active("depot"), *scenario.active("store"))
        if scenario.sites[site].closed_days
        for weekly in [closed_weekdays(scenario, site)]
        for day in range(scenario.days)
    )


def days_of_stores(scenario: Scenario, *, whole_weeks: bool = True) -> dict[int, Days]:
    """By active store. A calendar that is not of `whole_weeks` has no weekdays, so its stores trade on all days."""
    settings, stores = scenario.settings, scenario.active("store")
    closed = {
        store: closed_weekdays(scenario, store)
        | closed_weekdays(scenario, scenario.depot_of.get(store, store))
        for store in stores
    }
    weekly = any(closed[store] and scenario.mean_demand[store] for store in stores)

    def idle(store: int) -> frozenset[int]:
        demand = scenario.demand[store]
        return frozenset(
            d for d in closed[store] if whole_weeks and d < len(demand) and not demand[d::WEEK].any()
        )

    shared = settings.max_cycle, settings.shelf_life, settings.stagger, weekly
    return {store: Days(*shared, closed[store], idle(store)) for store in stores}


def every(cycle: int) -> str:
    """A cycle in words."""
    return "every day" if cycle == 1 else f"every {cycle} days"


def how_often(gaps: Sequence[int]) -> str:
    """In words, from the days between the deliveries of one whole calendar."""
    if len(set(gaps)) < 2:
        return every(gaps[0]) if gaps else "never"
    return f"{len(gaps)} times " + ("a week" if sum(gaps) == WEEK else f"in {sum(gaps)} days")
