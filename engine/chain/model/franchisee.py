"""How often a franchised store orders: whatever earns it most, with full deliveries (Liao, equations 10 and 13)."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from engine.chain.model.calendar import Days, Pattern, Span, patterns
from engine.chain.model.store import Store, exceeds
from engine.scenario.limits import MAX_AMOUNT, MAX_SITES


class Habit(NamedTuple):
    """Patterns that have the same spans, and so are all the same to the store."""

    spans: tuple[Span, ...]
    patterns: tuple[Pattern, ...]

    @property
    def gaps(self) -> tuple[int, ...]:
        return tuple(span.days for span in self.spans)


@lru_cache(maxsize=512)
def _habits(days: Days) -> list[Habit]:
    alike: dict[tuple[Span, ...], list[Pattern]] = {}
    for pattern in patterns(days):
        alike.setdefault(tuple(sorted(days.spans(pattern))), []).append(pattern)
    return [Habit(spans, tuple(own)) for spans, own in alike.items()]


def habits_that_fit(store: Store) -> list[Habit]:
    """The most frequent, and the others whose full deliveries the storage holds."""
    first, *others = _habits(store.days)
    room = min(store.storage, MAX_AMOUNT)
    return [first, *(h for h in others if not exceeds(store.quantity(max(s.selling for s in h.spans)), room))]


def daily_profit(store: Store, spans: Sequence[Span], wholesale_price: float) -> float:
    earned = (store.own_earnings(store.quantity(span.selling), span, wholesale_price) for span in spans)
    return math.fsum(earned) / sum(span.days for span in spans)


@lru_cache(maxsize=2 * MAX_SITES)
def own_habit(store: Store, wholesale_price: float) -> Habit:
    """The most profitable, and the most frequent among equals. It holds every pattern that is as good in both."""
    profits = {habit: daily_profit(store, habit.spans, wholesale_price) for habit in habits_that_fit(store)}
    most = max(profits.values())
    best = [habit for habit, profit in profits.items() if not exceeds(most, profit)]
    frequency = best[0].patterns[0].days, len(best[0].spans)
    equals = (p for habit in best for p in habit.patterns if (p.days, len(p.visits)) == frequency)
    return Habit(best[0].spans, tuple(equals))
