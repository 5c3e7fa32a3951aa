"""What an (s, Q) rule costs a day, and the rule that costs least.

These are the textbook formulas for continuous review with backlogging: the stock on hand and on order is
uniform between s and s + Q, and demand over the lead time is normal. They give the long-run value of the
paper's equations 14 and 15. All functions work on arrays, a site or a case to an element.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import ndtr

from engine.scenario import Floats, Scenario

LONGEST_ORDER_DAYS = 366
"""No order is for more days of demand than this, even where holding is free."""
MOST_SAFETY = 6.0
"""No safety stock is more standard deviations than this, even where holding is free."""
_TINY = 1e-100


@dataclass(frozen=True)
class Stockists:
    """Sites that keep stock: the mean and standard deviation of a day's demand, and their rates."""

    mean: Floats
    sd: Floats
    lead_time: float
    holding: Floats
    ordering: Floats
    backlog: Floats
    shortage: Floats
    space: Floats
    longest_days: Floats | float = LONGEST_ORDER_DAYS
    """The most days of demand in one order. A store orders no more than it sells within the shelf life."""

    @classmethod
    def at(cls, scenario: Scenario, sites: Sequence[int], mean: Floats, sd: Floats) -> "Stockists":
        """The sites at these positions, facing this demand. Only a depot pays for space."""
        rates = [
            (
                s.holding_cost,
                s.order_cost,
                s.backlog_cost,
                s.shortage_cost,
                s.space_cost * (s.role == "depot"),
            )
            for s in (scenario.sites[site] for site in sites)
        ]
        keeps = min(scenario.settings.shelf_life, LONGEST_ORDER_DAYS)
        longest = np.array(
            [keeps if scenario.sites[at].role == "store" else LONGEST_ORDER_DAYS for at in sites], float
        )
        holding, ordering, backlog, shortage, space = np.array(rates, dtype=float).reshape(-1, 5).T
        return cls(
            mean, sd, scenario.settings.lead_time, holding, ordering, backlog, shortage, space, longest
        )

    def facing(self, mean: Floats, sd: Floats) -> "Stockists":
        return replace(self, mean=mean, sd=sd)

    @cached_property
    def lead_mean(self) -> Floats:
        return self.mean * self.lead_time

    @cached_property
    def lead_sd(self) -> Floats:
        return np.where(self.mean > 0, self.sd * np.sqrt(self.lead_time), 0.0)


@dataclass(frozen=True)
class StockCosts:
    """Money a day, with the stock behind it. `peak` is the expected stock just after an order arrives."""

    holding: Floats
    ordering: Floats
    shortage: Floats
    space: Floats
    average: Floats
    peak: Floats
    fill_rate: Floats

    @property
    def total(self) -> Floats:
        return self.holding + self.ordering + self.shortage + self.space


def _tail(level: Floats, sd: Floats) -> tuple[Floats, Floats]:
    """The normal's upper tail and density at `level` above its mean. A spread of 0 gives their limits."""
    z = np.clip(level / np.maximum(sd, _TINY), -40, 40)
    return ndtr(-z), np.exp(-z * z / 2) / np.sqrt(2 * np.pi)


def excess(level: Floats, sd: Floats) -> Floats:
    """The expected amount by which a normal variable passes `level` above its mean."""
    tail, density = _tail(level, sd)
    return sd * density - level * tail


def _excess_beyond(level: Floats, sd: Floats) -> Floats:
    """The integral of `excess` from `level` upwards."""
    tail, density = _tail(level, sd)
    return ((level * level + sd * sd) * tail - level * sd * density) / 2


def stock_costs(sites: Stockists, reorder_point: Floats, quantity: Floats) -> StockCosts:
    """The expected cost of the rules. A site with no demand holds nothing."""
    working, sd = sites.mean > 0, sites.lead_sd
    safety = np.where(working, reorder_point - sites.lead_mean, 0.0)
    lot = np.where(working, np.maximum(quantity, 1e-6 * sites.mean), 1.0)
    waiting = np.maximum(_excess_beyond(safety, sd) - _excess_beyond(safety + lot, sd), 0) / lot
    short = np.clip((excess(safety, sd) - excess(safety + lot, sd)) / lot, 0, 1)
    average = np.maximum(safety + lot / 2 + waiting, 0) * working
    peak = np.maximum(safety + lot, 0) * working
    return StockCosts(
        holding=sites.holding * average,
        ordering=sites.ordering * sites.mean / lot,
        shortage=sites.backlog * waiting + sites.shortage * sites.mean * short,
        space=sites.space * peak,
        average=average,
        peak=peak,
        fill_rate=1 - short,
    )


def quantity_range(sites: Stockists) -> tuple[Floats, Floats]:
    """Where the best Q lies: from the economic order quantity up, since larger orders run short less often.

    With no order cost nothing would keep Q from 0, so it is a day's demand.
    """
    longest = sites.mean * sites.longest_days
    economic = np.sqrt(2 * sites.ordering * sites.mean / np.maximum(sites.holding + 2 * sites.space, _TINY))
    low = np.where(sites.ordering > 0, np.minimum(economic, longest), sites.mean)
    risk = sites.lead_sd * (sites.backlog * sites.lead_sd + sites.shortage * sites.mean)
    widest = np.sqrt(
        low**2 + (2 * risk / np.maximum(sites.holding + 2 * sites.space, _TINY)) + sites.lead_sd**2
    )
    high = np.minimum(np.minimum(widest, 2 * low + 2 * MOST_SAFETY * sites.lead_sd), longest)
    return low, np.where(sites.ordering > 0, np.maximum(high, low), low)


def best_rules(sites: Stockists) -> tuple[Floats, Floats]:
    """The s and Q that cost least, with s at least the mean demand of the lead time, as in equation 12."""
    low, high = quantity_range(sites)
    if not sites.lead_sd.any():
        return sites.lead_mean, low

    def cost(quantity: Floats) -> Floats:
        return stock_costs(sites, sites.lead_mean + _best_safety(sites, quantity), quantity).total

    quantity = _golden_section(cost, low, high) if (high > low).any() else low
    return sites.lead_mean + _best_safety(sites, quantity), quantity


def _best_safety(sites: Stockists, quantity: Floats) -> Floats:
    """Bisect the cost's slope in s, which rises wherever the safety stock is not negative."""
    sd, lot = sites.lead_sd, np.maximum(quantity, _TINY)
    safety, step = np.zeros_like(lot), MOST_SAFETY * sd
    for _ in range(12):
        step = step / 2
        bottom, top = safety + step, safety + step + lot
        (tail, density), (top_tail, top_density) = _tail(bottom, sd), _tail(top, sd)
        short = sd * (density - top_density) - bottom * tail + top * top_tail
        saved = (sites.holding + sites.backlog) * short + sites.shortage * sites.mean * (tail - top_tail)
        safety = np.where(saved > (sites.holding + sites.space) * lot, bottom, safety)
    return safety


def _golden_section(cost: Callable[[Floats], Floats], low: Floats, high: Floats) -> Floats:
    share = (3 - 5**0.5) / 2
    best = low + share * (high - low)
    least = cost(best)
    for _ in range(16):
        trial = low + high - best
        value = cost(trial)
        better = value < least
        best, worse = np.where(better, trial, best), np.where(better, best, trial)
        least = np.minimum(value, least)
        low, high = np.where(worse < best, worse, low), np.where(worse < best, high, worse)
    return best
