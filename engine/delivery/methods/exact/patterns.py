"""Floors under each shelf's cost and deliveries for each set of visit days, which the solver would be slow to find.

The relaxation delivers fractions of packs, and so leaves nothing over. With trucks and storage set aside, the best
whole packs for given visit days come from a dynamic program. As the oldest units sell first, what becomes of a
delivery depends only on how much of the demand, counted from the first day, the earlier ones cover.
"""

from collections.abc import Mapping
from functools import cache
from itertools import accumulate

import numpy as np
import pulp

from engine.delivery.methods.exact.problem import Expression, Model
from engine.delivery.model.cargo import is_oversize
from engine.delivery.model.endings import rounding
from engine.delivery.model.shelf import Shelves
from engine.delivery.model.stock import shelf_money
from engine.scenario import Floats, Scenario

_MOST_DAYS, _MOST_PACKS = 7, 80


def add_floors(model: Model, store: int, costs: Mapping[int, Expression], unserved: Shelves) -> None:
    """`costs` has each product's cost less revenue at the store. A set of days is a number with a bit for each."""
    scenario, goods = model.scenario, model.scenario.goods
    visits = [model.calls.get((store, day), []) for day in range(scenario.days)]
    coarse = (rounding(scenario)[:, store] > 0) & (
        goods.demand[:, store].sum(axis=1) <= _MOST_PACKS * goods.pack
    )
    if (
        scenario.days > _MOST_DAYS
        or not coarse[list(costs)].any()
        or any(is_oversize(scenario, store, day) for day in range(scenario.days))
    ):
        return
    floors = {own: _least(scenario, own, store, unserved) for own in costs if coarse[own]}
    usable = np.flatnonzero(np.all([np.isfinite(floor[:, 0]) for floor in floors.values()], axis=0)).tolist()
    shares = {days: model.amount(1) for days in usable}
    model.require(pulp.lpSum(shares.values()) + 0 * model.amount(0) == 1)
    for day, visit in enumerate(visits):
        model.require(
            pulp.lpSum(share for days, share in shares.items() if days >> day & 1) == pulp.lpSum(visit)
        )
    for own, floor in floors.items():
        so_far = accumulate(model.arriving(own, store, day) for day in range(scenario.days))
        for column, amount in enumerate([costs[own], *so_far]):
            model.require(
                amount >= pulp.lpSum(floor.item(days, column) * share for days, share in shares.items())
            )


def _least(scenario: Scenario, product: int, store: int, unserved: Shelves) -> Floats:
    """By set of visit days: the least cost less revenue, then the fewest units delivered up to each day.

    All are infinite where demand would go unmet and may not.
    """
    goods, settings, own = scenario.goods, scenario.settings, (product, store)
    until = np.append(0.0, goods.demand[own].cumsum())
    pack, life, unit_cost = (
        goods.pack.item(product),
        goods.shelf_life.item(product),
        goods.unit_cost.item(product),
    )

    @cache
    def onward(day: int, covered: float) -> Floats:
        if day == scenario.days:
            return np.zeros((1, 1 + scenario.days))
        end = int(min(day + life, scenario.days))
        units = pack * np.arange(np.ceil(max(until[end] - covered, 0.0) / pack) + 1)
        sold = np.minimum(units[:, None], np.maximum(until[day + 1 : end + 1] - covered, 0.0))
        closing = units[:, None] - sold
        wasted = closing[:, -1] * (day + life <= scenario.days)
        held = closing.sum(axis=1) - wasted
        if settings.holding_basis != "closing":
            held = (held + units + closing[:, :-1].sum(axis=1)) / 2
        lost = np.maximum(until[day + 1] - covered - units, 0.0)
        cost = (unit_cost - goods.price[own]) * sold[:, -1] + goods.holding_cost[own] * held
        cost += (unit_cost + goods.waste_cost[product]) * wasted + goods.shortage_cost[own] * lost
        steps = np.column_stack([cost, np.outer(units, np.arange(scenario.days) >= day)])
        steps[(lost > 1e-6) & (not settings.lost_sales)] = np.inf
        after = np.maximum(covered + sold[:, -1], until[day + 1]).round(9).tolist()
        totals = steps[:, None] + np.array([onward(day + 1, each) for each in after])
        return np.stack([totals[0], totals.min(axis=0)], axis=1).reshape(-1, 1 + scenario.days)

    revenue, lines = shelf_money(scenario, unserved)
    opening = sum(amounts[own] for line, amounts in lines.items() if line != "shortage") - revenue[own]
    return onward(0, float(unserved.sold[own].sum())) + np.append(opening, np.zeros(scenario.days))
