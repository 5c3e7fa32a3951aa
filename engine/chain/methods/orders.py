"""What a store gets and when, as the searches hold it. Days count from 0."""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from engine.chain.model.calendar import Pattern
from engine.chain.model.plan import MAX_STOPS
from engine.scenario import InputError


class Order(NamedTuple):
    """One delivery to a store for so many days of `selling`, before any trim to fit a truck.

    What is too much for the largest truck goes as `direct` full loads, and the `routed` rest on a tour.
    """

    site: int
    selling: int
    quantity: float
    direct: int
    routed: float


class Rhythm(NamedTuple):
    """A store's standing orders: one for each visit of a pattern."""

    site: int
    pattern: Pattern
    orders: tuple[Order, ...]

    @property
    def days(self) -> int:
        return self.pattern.days

    @property
    def visits(self) -> Iterable[tuple[int, Order]]:
        return zip(self.pattern.visits, self.orders, strict=True)


Day = Mapping[int, Order]
"""The orders that are due on one day, by store."""

Calendar = Mapping[Rhythm, int]
"""Each store's rhythm, with the days by which it is put off. Only a cycle can be: a week's days are named."""


def length_of(rhythms: Iterable[Rhythm]) -> int:
    """The days after which a calendar repeats (equation 2)."""
    return math.lcm(*{rhythm.days for rhythm in rhythms})


def due_on(calendar: Calendar, day: int) -> Day:
    return {
        rhythm.site: rhythm.orders[rhythm.pattern.visits.index(own)]
        for rhythm, delay in calendar.items()
        if (own := (day - delay) % rhythm.pattern.days) in rhythm.pattern.visits
    }


def days_of(calendar: Calendar) -> list[Day]:
    return [due_on(calendar, day) for day in range(length_of(calendar))]


def stops_in(rhythms: Iterable[Rhythm], days: int) -> int:
    """The stops that these rhythms make in a calendar."""
    return sum((1 + order.direct) * (days // each.days) for each in rhythms for order in each.orders)


def check_size(rhythms: list[Rhythm]) -> None:
    """Refuse a calendar with more stops than can be planned."""
    days = length_of(rhythms)
    if (stops := stops_in(rhythms, days)) > MAX_STOPS:
        raise InputError(
            f"The calendar would have {stops:,} stops in {days} day{'s' * (days > 1)}; the limit is "
            f"{MAX_STOPS:,}. Lower max_cycle, or check that demand and truck capacity are in the same unit."
        )
