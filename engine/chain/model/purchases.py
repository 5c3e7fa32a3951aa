"""When a depot buys, given what it sends out on each day of the calendar."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.scenario import Floats, Site

LONGEST_WAIT_DAYS = 366
"""The most days between purchases, or one calendar if that is longer. It binds only when holding is free."""


@dataclass(frozen=True)
class Purchases:
    """`quantities` are bought on `days` (from 1), and again every `period` days: a whole number of calendars.

    `waits` has, for each day of the calendar, the mean days that a unit sent out then has spent at the depot.
    The costs are money a day.
    """

    period: int
    days: tuple[int, ...]
    quantities: tuple[float, ...]
    waits: tuple[float, ...]
    order_cost: float
    holding_cost: float

    @property
    def cost(self) -> float:
        return self.order_cost + self.holding_cost


def plan_purchases(depot: Site, dispatched: Sequence[float], rule: str) -> Purchases:
    """The cheapest purchases under a rule of `depot_orders`."""
    sent = np.array(dispatched, dtype=float)
    if not sent.any():
        return Purchases(len(sent), (), (), (0.0,) * len(sent), 0.0, 0.0)
    if rule == "whole_cycles":
        return _costed(depot, sent, [0], len(sent) * _calendars_a_purchase(depot, sent))
    return _costed(depot, sent, *_cheapest_days(depot, sent))


def _costed(depot: Site, sent: Floats, days: list[int], period: int) -> Purchases:
    """Purchases on these days, counted from 0. Each covers what leaves until the next."""
    waits, quantities = np.zeros(len(sent)), []
    for day, following in zip(days, [*days[1:], days[0] + period], strict=True):
        covered = np.arange(day, following) % len(sent)
        np.add.at(waits, covered, np.arange(len(covered)) * len(sent) / period)
        quantities.append(float(sent[covered].sum()))
    return Purchases(
        period=period,
        days=tuple(day + 1 for day in days),
        quantities=tuple(quantities),
        waits=tuple(waits.tolist()),
        order_cost=depot.order_cost * len(days) / period,
        holding_cost=depot.holding_cost * float(waits @ sent) / len(sent),
    )


def _calendars_a_purchase(depot: Site, sent: Floats) -> int:
    """The k of equation 20, found by trying each."""
    k = np.arange(1, max(LONGEST_WAIT_DAYS // len(sent), 1) + 1)
    cost = depot.order_cost / (k * len(sent)) + depot.holding_cost * sent.sum() * (k - 1) / 2
    return int(k[cost.argmin()])


def _cheapest_days(depot: Site, sent: Floats) -> tuple[list[int], int]:
    """Lot sizing without an end: the days of purchase, from 0, and the period in which they repeat.

    A purchase leads from one day of dispatch to a later one, perhaps in a later calendar. The cheapest
    pattern is the loop of purchases with the least cost a day. Start from buying on every day of dispatch,
    and replace the loop while another beats its daily rate (Dinkelbach's method).
    """
    length, starts = len(sent), np.flatnonzero(sent)
    spans = np.arange(1, max(LONGEST_WAIT_DAYS, length) + 1)
    carried = sent[(starts[:, None] + spans - 1) % length] * (spans - 1)
    cost = depot.order_cost + depot.holding_cost * carried.cumsum(axis=1)
    ends = (starts[:, None] + spans) % length
    cost[sent[ends] == 0] = math.inf
    leads_to = np.searchsorted(starts, ends) % len(starts)

    loop = list(enumerate((np.diff(starts, append=starts[0] + length) - 1).tolist()))
    while True:
        rate = sum(cost[step] for step in loop) / sum(spans[column] for _, column in loop)
        cheaper = _negative_loop(cost - rate * (1 - 1e-9) * spans, leads_to) if rate else None
        if cheaper is None:
            break
        loop = cheaper
    days = starts[loop[0][0]] + np.cumsum([0, *(spans[column] for _, column in loop)])
    period = int(days[-1] - days[0])
    return sorted((days[:-1] % period).tolist()), period


def _negative_loop(cost: Floats, leads_to: np.ndarray) -> list[tuple[int, int]] | None:
    """Steps (row, column) that form a loop of negative cost, if there is one (Bellman and Ford)."""
    rows = np.arange(len(cost))
    value, choice = np.zeros(len(cost)), np.full(len(cost), -1)
    for _ in range(len(cost) + 1):
        through = cost + value[leads_to]
        better = through.min(axis=1) < value
        if not better.any():
            break
        choice[better] = through.argmin(axis=1)[better]
        value[better] = through.min(axis=1)[better]
        following = np.append(np.where(choice < 0, -1, leads_to[rows, choice]), -1)
        far = following
        for _ in range(len(cost).bit_length()):  # More steps than there are rows end on a loop, or on -1.
            far = far[far]
        if far.max() >= 0:
            loop = [int(far.max())]
            while following[loop[-1]] != loop[0]:
                loop.append(int(following[loop[-1]]))
            steps = [(row, int(choice[row])) for row in loop]
            return steps if sum(cost[step] for step in steps) < 0 else None
    return None
