"""What a plan is expected to earn when each day's demand is gamma-distributed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from engine.delivery.model.depots import Depots
from engine.delivery.model.endings import demand_lived
from engine.delivery.model.fleet import TOLERANCE
from engine.delivery.model.policy import Lived, Policy
from engine.delivery.model.shelf import Shelves, Stock
from engine.delivery.model.stock import shelf_money
from engine.delivery.model.trips import Trip
from engine.scenario import Floats, Scenario
from engine.solving.draws import gamma_demand

USUAL_TARGET = 0.98
"""The fill rate to reach where nothing is earned by a sale."""

_SEED = np.random.SeedSequence(0, spawn_key=(0x1ED6E2,))
"""No search and no stress test can be given this stream."""
_CELLS, _MOST_CELLS = 1_000_000, 5_000_000
"""Draws in all: as a rule, and to give a huge scenario its 100 runs."""
_FIVE_PERCENT = 1.6448536


def fill_rate_target(scenario: Scenario) -> float | None:
    """The share of its demand that each product must sell under uncertain demand."""
    settings = scenario.settings
    if not settings.uncertain_demand:
        return None
    if settings.fill_rate_target is None and not scenario.goods.price.any():
        return USUAL_TARGET
    return settings.fill_rate_target


class Runs(NamedTuple):
    """A plan lived under some demands: the shelves by run, and each run's money."""

    shelves: Shelves
    revenue: Floats
    """By run, product and site."""
    costs: dict[str, Floats]


def live_runs(
    scenario: Scenario,
    trips: Sequence[Trip],
    opening: Stock,
    depots: Depots,
    costs: Mapping[str, float],
    demand: Floats,
    policy: Policy | None = None,
) -> Runs:
    """`depots`, `costs` and `policy` are the plan's. `demand` is by run, product, site and day, for each round."""
    policy = policy or Policy(scenario, [trip.route for trip in trips], depots)
    lived = policy.live(demand, opening, keep=scenario.days)
    revenue, on_shelves = shelf_money(scenario, lived.shelves)
    lines = {line: np.full(len(demand), amount) for line, amount in costs.items()}
    lines |= {line: amounts.sum(axis=(1, 2)) for line, amounts in on_shelves.items()}
    holding = scenario.goods.holding_cost[:, scenario.active("depot")]
    lines["depot_holding"] = (holding * np.maximum(lived.depot_closing, 0.0).sum(axis=-1)).sum(axis=(1, 2))
    for line, more in _on_the_road(scenario, trips, policy, lived).items():
        lines[line] += more
    return Runs(lived.shelves, revenue, lines)


def _on_the_road(
    scenario: Scenario, trips: Sequence[Trip], policy: Policy, lived: Lived
) -> dict[str, Floats]:
    """What loads above or below the planned ones add to the trips' costs. The timetable stays the plan's."""
    settings, size = scenario.settings, scenario.goods.size
    more = np.zeros((3, len(lived.depot_closing)))
    by_hour = any(site.minutes_per_unit for site in scenario.sites)
    if not (by_hour or settings.staleness_cost or any(v.cost_per_load_distance for v in scenario.fleet)):
        return {}
    for orders, units in zip(policy.days, lived.top_ups, strict=True):
        rates = []
        for at, number in orders.places:
            trip, arrivals = trips[at], trips[at].arrivals[: number + 1]
            unloading = scenario.site(trip.route.stops[number].site).minutes_per_unit
            rates.append(
                (
                    trip.vehicle.cost_per_load_distance * sum(each.leg_distance for each in arrivals),
                    trip.vehicle.cost_per_hour * unloading / 60,
                    settings.staleness_cost * max(arrivals[-1].reached - settings.fresh_minutes, 0.0) / 60,
                )
            )
        if np.any(rates):
            extra, (by_distance, by_time, by_age) = units - orders.planned, np.array(rates).T
            more += size @ extra @ by_distance, size @ extra @ by_time, extra.sum(axis=1) @ by_age
    return dict(zip(("load", "hours", "staleness"), more, strict=True))


@dataclass(frozen=True)
class Expected:
    """Means over the runs. A figure that is `low` or `high` is passed in 5% of them."""

    runs: int
    profit: float
    profit_low: float
    profit_high: float
    revenue: float
    costs: dict[str, float]
    fill_rate: float
    units_wasted: float
    fill_rates: Floats
    """By product."""
    shelves: Shelves
    """By product, site and day, as are the next three."""
    stock_low: Floats
    stock_high: Floats
    """The band of the closing stock."""
    product_risk: Floats
    """The chance of running out."""
    total_low: Floats
    total_high: Floats
    """By site and day: the band of all products' closing stock together."""
    risk: Floats
    """By site and day: the chance of running out of any product."""

    @property
    def wasted(self) -> Floats:
        """Units by product."""
        return self.shelves.wasted.sum(axis=(1, 2))

    def figures(self) -> dict[str, float]:
        names = ("profit", "profit_low", "profit_high", "fill_rate", "units_wasted", "runs")
        return {name: getattr(self, name) for name in names}


def draws(scenario: Scenario) -> Floats:
    """The ledger's own demands, which are the same for every plan of a scenario."""
    mean, deviation = demand_lived(scenario)
    runs = max(min(_CELLS // mean.size, 50_000), min(_MOST_CELLS // mean.size, 100), 8)
    return gamma_demand(np.random.default_rng(_SEED), mean, deviation, runs if deviation.any() else 1)


def fill_rates(shelves: Shelves) -> Floats:
    """By product: the share of demand that is sold."""
    demand, lost = shelves.demand.sum(axis=(1, 2)), shelves.lost.sum(axis=(1, 2))
    return 1 - lost / np.where(demand > 0, demand, 1.0)


def expectation(runs: Runs) -> Expected:
    shelves, revenue = runs.shelves, runs.revenue.sum(axis=(1, 2))
    profit = revenue - sum(runs.costs.values())
    mean = Shelves(*(units.mean(axis=0) for units in vars(shelves).values()))
    if len(profit) >= 400:
        low, high = np.quantile(profit, [0.05, 0.95]).tolist()
    else:  # Too few for a quantile, but each is then a sum over very many shelves, and so is normal.
        low, high = (profit.mean() + side * _FIVE_PERCENT * profit.std() for side in (-1, 1))
    band, short = _band(shelves.closing), shelves.lost > TOLERANCE
    total_band = band[:, 0] if band.shape[1] == 1 else _band(shelves.closing.sum(axis=1))
    return Expected(
        runs=len(profit),
        profit=float(profit.mean()),
        profit_low=float(low),
        profit_high=float(high),
        revenue=float(revenue.mean()),
        costs={line: float(amounts.mean()) for line, amounts in runs.costs.items()},
        fill_rate=float(1 - mean.lost.sum() / (mean.demand.sum() or 1.0)),
        units_wasted=float(mean.wasted.sum()),
        fill_rates=fill_rates(mean),
        shelves=mean,
        stock_low=band[0],
        stock_high=band[1],
        product_risk=short.mean(axis=0),
        total_low=total_band[0],
        total_high=total_band[1],
        risk=short.any(axis=1).mean(axis=0),
    )


def _band(units: Floats) -> Floats:
    ranked = np.sort(np.ascontiguousarray(np.moveaxis(units, 0, -1)))
    return np.moveaxis(ranked[..., [len(units) // 20, -1 - len(units) // 20]], -1, 0)
