"""(s, Q) rules by regenerative simulation: sections 5.1 and 5.3.

Departures from the paper: the order cost is charged once for each order; a cycle starts when an order is placed
with no other under way, since a well-run stock seldom comes near 0; and the grid of pairs is refined.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from engine.kernels.compiled import compiled
from engine.network.methods.options import LoopOptions
from engine.network.model.plan import StockRule
from engine.network.model.stock import MOST_SAFETY, Stockists, quantity_range
from engine.network.model.stock_path import Demand, StockPath, draw_demand, stock_path
from engine.scenario import Floats

_CALLS_A_CYCLE = 40
_MOST_ORDERS = 100_000
_FEWEST_CYCLES = 30


@dataclass(frozen=True)
class Estimate:
    """A rule's simulated cost a day, and half the width of its 95% confidence interval."""

    rule: StockRule
    cost: float
    half_width: float


def simulate_rule(sites: Stockists, site: int, seed: int, cycles: int = LoopOptions.cycles) -> Estimate:
    """The cheapest pair of a grid that narrows round the best. All pairs meet the same random demand."""
    mean, lead_time = float(sites.mean[site]), sites.lead_time
    low, high = (float(end[site]) for end in quantity_range(sites))
    # Without a lead time the spread costs nothing. With rare, large calls, a cycle is at least one call long.
    sd = float(sites.sd[site]) if lead_time else 0.0
    cycle = max(high / mean, lead_time, (sd / mean) ** 2)
    if sites.ordering[site] > 0:
        low, high = low / 2, min(high * 2, float((sites.mean * sites.longest_days)[site]))
    days = max(min(cycles * cycle, _MOST_ORDERS * low / mean), 1.5 * _FEWEST_CYCLES * cycle)
    demand = draw_demand(mean, sd, days, cycles * _CALLS_A_CYCLE, np.random.default_rng(seed))
    low, high = (max(end, mean * days / _MOST_ORDERS) for end in (low, high))
    least, most = 0.0, MOST_SAFETY * float(sites.lead_sd[site])
    tolerance = 0.05 if sd else 0.001
    while True:
        quantities, safeties = np.unique(np.geomspace(low, high, 6)), np.unique(np.linspace(least, most, 13))
        points = sites.lead_mean[site] + safeties
        grid = np.array([simulate_costs(sites, site, demand, points, quantity) for quantity in quantities])
        row, column = np.unravel_index(grid[:, 0].argmin(), grid[:, 0].shape)
        if (high / low) ** (1 / 5) <= 1 + tolerance and most - least <= 2.5 * sites.lead_sd[site]:
            rule = StockRule(float(points[column]), float(quantities[row]))
            return Estimate(rule, *grid[row, :, column].tolist())
        low, high = _around(quantities, int(row), 1)
        least, most = _around(safeties, int(column), 2)


def _around(values: Floats, best: int, reach: int) -> tuple[float, float]:
    return float(values[max(best - reach, 0)]), float(values[min(best + reach, len(values) - 1)])


def simulate_costs(
    sites: Stockists, site: int, demand: Demand, reorder_points: Floats, quantity: float
) -> tuple[Floats, Floats]:
    """For each reorder point, equation 15's cost a day and the half-width of its confidence interval."""
    path = stock_path(demand, quantity, sites.lead_time)
    starts = _cycle_starts(path)
    rates = float(sites.holding[site]), float(sites.backlog[site]), float(sites.shortage[site])
    events = path.orders[starts]
    costs = _cycle_costs(path.times, path.before, path.after, events, reorder_points, *rates)
    costs += sites.ordering[site] * np.diff(starts)[:, None]
    lengths = np.diff(path.times[events])
    cost = costs.sum(axis=0) / lengths.sum()
    spread = (costs - lengths[:, None] * cost).std(axis=0, ddof=1)
    half_width = stdtrit(len(lengths) - 1, 0.975) * spread / (lengths.mean() * len(lengths) ** 0.5)
    peak = np.maximum(reorder_points + quantity - sites.lead_mean[site], 0)
    return cost + sites.space[site] * peak, half_width


def _cycle_starts(path: StockPath) -> np.ndarray:
    """Which orders start a cycle. Where orders nearly always overlap, long runs of them stand in for cycles."""
    starts = np.flatnonzero(path.alone)
    if len(starts) > _FEWEST_CYCLES:
        return starts
    return np.arange(
        len(path.orders) // _FEWEST_CYCLES, len(path.orders), max(len(path.orders) // _FEWEST_CYCLES, 1)
    )


@compiled
def _cycle_costs(
    times: Floats,
    before: Floats,
    after: Floats,
    starts: np.ndarray,
    reorder_points: Floats,
    holding: float,
    backlog: float,
    shortage: float,
) -> Floats:
    """Equation 14 summed over each cycle, for each reorder point. Between events the stock falls evenly."""
    costs = np.zeros((len(starts) - 1, len(reorder_points)))
    for cycle in range(len(starts) - 1):
        for event in range(starts[cycle] + 1, starts[cycle + 1] + 1):
            span = times[event] - times[event - 1]
            for at in range(len(reorder_points)):
                top, bottom = reorder_points[at] + after[event - 1], reorder_points[at] + before[event]
                lowest = min(bottom, reorder_points[at] + after[event])
                if bottom >= 0:
                    cost = holding * span * (top + bottom) / 2
                elif top <= 0:
                    cost = -backlog * span * (top + bottom) / 2
                else:
                    cost = span * (holding * top * top + backlog * bottom * bottom) / (2 * (top - bottom))
                costs[cycle, at] += cost + shortage * (min(top, 0.0) - min(lowest, 0.0))
    return costs


def compile_simulation() -> None:
    """Compile before a clock starts."""
    empty = np.zeros(1)
    _cycle_costs(empty, empty, empty, np.zeros(1, np.int64), empty, 0.0, 0.0, 0.0)
