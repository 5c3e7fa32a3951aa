"""A store's shelf: oldest units sell first, and what is left spoils faster as it ages."""

import math
from dataclasses import dataclass

import numpy as np

from engine.scenario import Floats, Scenario, Settings
from engine.scenario.spread import spread_by_day

AGES_SHOWN = 7
"""Stock is reported by its days on the shelf; the last of these groups takes everything older."""


def spoiled_share(settings: Settings, days_on_shelf: int) -> float:
    """The share of units that spoil overnight: Dolgui's equations 1 and 2, capped at 1, or all at their date."""
    if days_on_shelf + 1 >= settings.shelf_life:
        return 1.0
    rate, growth = settings.spoilage_rate, settings.spoilage_growth_days
    if growth is None or rate == 0:
        return rate
    age = days_on_shelf + (settings.lead_time if settings.spoil_in_transit else 0.0)
    # A·B·(e^((a+1)/B) − e^(a/B)) in logarithms, because a small B overflows.
    exponent = math.log(rate) + math.log(growth * -math.expm1(-1 / growth)) + (age + 1) / growth
    return math.exp(min(exponent, 0.0))


def spoiled_shares(scenario: Scenario) -> tuple[float, ...]:
    """The share for each day on the shelf, up to the night that nothing survives or the plan's end."""
    shares = [spoiled_share(scenario.settings, age) for age in range(scenario.days)]
    return tuple(shares[: shares.index(1.0) + 1] if 1.0 in shares else shares)


def safety_stock(scenario: Scenario) -> Floats:
    """By site and day, the least that a store holds after selling: equations 9, 10 and 18."""
    settings = scenario.settings
    spread = spread_by_day(scenario)
    if spread is None:
        spread = np.repeat([[site.demand_sd] for site in scenario.sites], scenario.days, axis=1)
    return settings.safety_factor * spread * math.sqrt(settings.lead_time)


@dataclass(frozen=True)
class Shelves:
    """Units by store and day. `held` is after selling, and `wasted` is the part of it that spoils that night.

    `by_age` splits `held` by days on the shelf, in a last axis.
    """

    received: Floats
    sold: Floats
    lost: Floats
    held: Floats
    wasted: Floats
    by_age: Floats

    @property
    def closing(self) -> Floats:
        """What survives the night."""
        return self.held - self.wasted


def run_shelves(
    initial: Floats, received: Floats, demand: Floats, shares: tuple[float, ...], ages_shown: int = AGES_SHOWN
) -> Shelves:
    """Receive, sell and spoil, day by day (equations 15 to 17). `demand` may have a first axis of runs."""
    sold, held, wasted = np.zeros((3, *demand.shape))
    by_age = np.zeros((*demand.shape, min(len(shares), ages_shown)))
    # At one rate for all ages, those that are not reported apart need not be kept apart.
    ages = max(by_age.shape[-1], 1) if shares[0] == shares[-1] else len(shares)
    share = np.array(shares[:ages])
    stock = np.zeros((*demand.shape[:-1], ages))
    stock[..., 0] = initial  # It counts as delivered on day 1.
    for day in range(demand.shape[-1]):
        stock[..., 0] += received[:, day]
        older = np.cumsum(stock[..., ::-1], axis=-1)[..., ::-1] - stock
        taken = np.clip(demand[..., day, None] - older, 0.0, stock)
        stock -= taken
        sold[..., day], held[..., day], wasted[..., day] = taken.sum(-1), stock.sum(-1), stock @ share
        if shown := by_age.shape[-1]:
            by_age[..., day, :] = np.add.reduceat(stock, np.arange(shown), axis=-1)
        survivors, stock = stock * (1 - share), np.zeros_like(stock)
        stock[..., 1:] = survivors[..., :-1]
        stock[..., -1] += survivors[..., -1]
    return Shelves(received, sold, np.maximum(demand - sold, 0.0), held, wasted, by_age)
