"""Random demand, and the path that a site's stock takes under it with an (s, Q) rule."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from engine.network.model.accounts import SiteAccount
from engine.scenario import Floats, InputError, Scenario

Curve = tuple[Floats, Floats]
"""Days, and units."""

_CURVE_CALLS = 600


@dataclass(frozen=True)
class Demand:
    """Customers who each take `size` units at the times `calls`, on top of a steady `flow` a day, for `days`."""

    calls: Floats
    size: float
    flow: float
    days: float


def draw_demand(mean: float, sd: float, days: float, most_calls: float, rng: np.random.Generator) -> Demand:
    """Demand with this mean and standard deviation a day, which is never negative.

    Customers come as a Poisson stream. Where that would take more than `most_calls` of them, fewer and larger
    ones carry the whole spread and a steady flow carries the rest. Over many calls demand is close to normal.
    """
    if sd <= 1e-9 * mean:
        return Demand(np.empty(0), 0.0, mean, days)
    rate = min((mean / sd) ** 2, most_calls / days)
    size = sd / rate**0.5
    calls = np.sort(rng.uniform(0, days, rng.poisson(rate * days)))
    return Demand(calls, size, max(mean - rate * size, 0.0), days)


@dataclass(frozen=True)
class StockPath:
    """Net stock less s, just before and after each call, receipt and order. The path is the same for every s.

    `orders` are the positions of the orders among the events, and `alone` says which found no other under way.
    """

    times: Floats
    before: Floats
    after: Floats
    orders: NDArray[np.int64]
    alone: NDArray[np.bool_]


def stock_path(demand: Demand, quantity: float, lead_time: float) -> StockPath:
    """Start with s + Q in stock, and order Q each time that Q more units have been asked for."""
    placed = _order_times(demand, quantity)
    received = placed + lead_time
    due = received[received <= demand.days]
    # At equal times a receipt comes first, so that with no lead time no customer is kept waiting.
    times = np.concatenate([due, demand.calls, placed])
    change = np.repeat([quantity, -demand.size, 0.0], [len(due), len(demand.calls), len(placed)])
    order = np.argsort(times, kind="stable")
    times, change = times[order], change[order]
    after = quantity + np.cumsum(change) - demand.flow * times
    alone = placed > np.append(-1.0, received[:-1])
    return StockPath(times, after - change, after, np.flatnonzero(order >= len(times) - len(placed)), alone)


def _order_times(demand: Demand, quantity: float) -> Floats:
    """When the demand so far reaches each multiple of Q."""
    times = np.concatenate([[0.0], np.repeat(demand.calls, 2), [demand.days]])
    asked = demand.flow * times + demand.size * (np.arange(len(times)) // 2)
    marks = quantity * np.arange(1, int(asked[-1] / quantity) + 1) * (1 - 1e-13)
    end = np.searchsorted(asked, marks)
    share = (marks - asked[end - 1]) / (asked[end] - asked[end - 1])
    return times[end - 1] + share * (times[end] - times[end - 1])


def stock_curves(
    scenario: Scenario, account: SiteAccount, seed: int, cycles: int = 10
) -> tuple[Curve, Curve]:
    """An open site's net stock, and its stock on hand and on order, simulated for about `cycles` orders."""
    rule, lead_time = account.stock.rule, scenario.settings.lead_time
    if rule is None:
        raise InputError(f"{account.site.label} has no demand, so it keeps no stock.")
    quantity = max(
        rule.order_quantity, account.flow * lead_time / _CURVE_CALLS
    )  # More orders would not show.
    days = cycles * quantity / account.flow + lead_time
    demand = draw_demand(
        account.flow, account.sd, days, _CURVE_CALLS, np.random.default_rng([seed, account.position])
    )

    def curve(delay: float) -> Curve:
        path = stock_path(demand, quantity, delay)
        levels = np.append(quantity, np.column_stack([path.before, path.after]))
        return np.append(0.0, np.repeat(path.times, 2)), rule.reorder_point + levels

    return curve(lead_time), curve(0.0)
