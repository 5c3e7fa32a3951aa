"""The stores' and depots' part of the exact model.

Each delivery is split by the day on which it is sold. That gives the shelf life for free, and a much tighter
relaxation than stock balances do: what is sold on a day from a visit is at most that day's demand times the visit.
"""

from typing import NamedTuple

import numpy as np
import pulp

from engine.delivery.methods.exact.patterns import add_floors
from engine.delivery.methods.exact.problem import Expression, Model
from engine.delivery.model.depots import most_made
from engine.delivery.model.endings import rounding
from engine.delivery.model.fleet import TOLERANCE, round_down
from engine.delivery.model.shelf import Shelves
from engine.delivery.model.stock import run_shelves
from engine.delivery.model.visits import visit_spans
from engine.scenario import NO_LIMIT


class _Fate(NamedTuple):
    """A batch's first and last day of sale, what is sold of it on each, and what never is."""

    first: int
    last: float
    parts: list[Expression]
    unsold: Expression


def add_stores(model: Model) -> None:
    """The stores' sales, waste and stock. Their revenue goes into the costs with a minus sign."""
    scenario, goods = model.scenario, model.scenario.goods
    # Opening stock above a storage limit is no violation while it runs down.
    unserved = run_shelves(scenario, np.zeros(goods.demand.shape), goods.demand)
    for store in scenario.active("store"):
        site, products = scenario.sites[store], goods.listed[:, store].nonzero()[0].tolist()
        held, costs = {}, {}
        for product in products:
            first = len(model.costs)
            held[product] = _add_shelf(model, product, store, unserved)
            costs[product] = pulp.lpSum(model.costs[first:])
        if scenario.products:
            add_floors(model, store, costs, unserved)
        for day in range(scenario.days):
            if site.storage_capacity != NO_LIMIT:
                room = pulp.lpSum(goods.size.item(product) * held[product][day] for product in products)
                if products:
                    left = float(goods.size @ unserved.after_delivery[:, store, day])
                    model.require(room <= max(site.storage_capacity, left))
                model.costs.append(site.space_cost * site.storage_capacity)
            model.costs.append(site.order_cost * pulp.lpSum(model.calls.get((store, day), [])))


def add_visits(model: Model) -> None:
    """The most days between visits. The calls tighten the relaxation; the goods make each a visit."""
    scenario, least = model.scenario, np.maximum(model.scenario.goods.pack, 10 * TOLERANCE).tolist()
    for store, spans in visit_spans(scenario).items():
        for span in spans:
            calls = [call for day in span for call in model.calls.get((store, day), [])]
            model.require(pulp.lpSum(calls) + 0 * model.amount(0) >= 1)
            units = [model.arriving(product, store, day) for day in span for product in range(len(least))]
            model.require(pulp.lpSum(units) + 0 * model.amount(0) >= min(least))


def _add_shelf(model: Model, product: int, store: int, unserved: Shelves) -> list[Expression]:
    """One product at one store. Gives its stock after each day's delivery."""
    scenario, settings, goods, own = (
        model.scenario,
        model.scenario.settings,
        model.scenario.goods,
        (product, store),
    )
    days, demand, life = range(scenario.days), goods.demand[own].tolist(), goods.shelf_life.item(product)
    unit_cost, initial = goods.unit_cost.item(product), goods.initial_stock.item(own)
    sales: list[list[Expression]] = [[] for _ in days]
    kept: list[list[Expression]] = [[] for _ in days]
    arriving = [model.arriving(product, store, day) for day in days]
    opening = [*enumerate(goods.expiring[own].tolist()), (NO_LIMIT, initial - goods.expiring[own].sum())]
    batches = [(0, last, units, None) for last, units in opening if units > 1e-9]
    for day in (day for day in days if (store, day) in model.calls):
        batches.append((day, day + life - 1, arriving[day], pulp.lpSum(model.calls[store, day])))
        model.in_packs(product, pulp.lpSum(arriving[: day + 1]))  # A running total is better to branch on.
    fates = []
    for first, last, units, calls in batches:
        unsold, parts = model.goods(), list[Expression]()
        fates.append(_Fate(first, last, parts, unsold))
        for day in range(first, int(min(scenario.days, last + 1))):
            part = model.goods(demand[day])
            parts.append(part)
            sales[day].append(part)
            if calls is not None and demand[day]:
                model.require(part <= demand[day] * calls)
            for night in range(first, day):
                kept[night].append(part)
        model.require(pulp.lpSum(parts) + unsold == units)
        for night in range(first, int(min(scenario.days, last))):
            kept[night].append(unsold)
        if last < scenario.days:
            model.costs.append((unit_cost + goods.waste_cost.item(product)) * unsold)
    before: Expression = initial
    least, most, after_delivery = goods.min_stock.item(own), goods.storage_capacity.item(own), []
    for day in days:
        sold, closing, after = pulp.lpSum(sales[day]), pulp.lpSum(kept[day]), before + arriving[day]
        model.require(sold <= demand[day] if settings.lost_sales else sold == demand[day])
        if least:
            model.require(closing >= least)
        if most != NO_LIMIT:
            model.require(after <= max(most, unserved.after_delivery.item(*own, day)))
        held = closing if settings.holding_basis == "closing" else (closing + after) / 2
        model.costs += [
            goods.holding_cost.item(own) * held,
            goods.shortage_cost.item(own) * (demand[day] - sold),
        ]
        model.costs.append((unit_cost - goods.price.item(own)) * sold)
        after_delivery.append(after)
        before = closing
    if not scenario.is_plain:
        _add_selling_order(model, product, store, fates, after_delivery, list(map(pulp.lpSum, sales)))
    if settings.ending == "empty":
        spare = least + rounding(scenario).item(own)
        model.require(before <= max(spare, unserved.closing.item(*own, -1)))
        calls = pulp.lpSum(call for day in days for call in model.calls.get((store, day), []))
        model.require(pulp.lpSum(arriving) <= pulp.lpSum(map(pulp.lpSum, sales)) + spare * calls)
    return after_delivery


def _add_selling_order(
    model: Model,
    product: int,
    store: int,
    fates: list[_Fate],
    after: list[Expression],
    sold: list[Expression],
) -> None:
    """Packs and old stock leave units over, and a store would then gain by choosing what to sell. It has no choice.

    So units expire only if nothing newer has been sold, and a sale is lost only from an empty shelf.
    """
    scenario, goods, own = model.scenario, model.scenario.goods, (product, store)
    demand, useful = goods.demand[own].tolist(), model.most_useful(store).item(product)
    most = useful + goods.initial_stock.item(own)
    for old in (fate for fate in fates if fate.last < scenario.days):
        newer = [
            (day, part)
            for fate in fates
            for day, part in enumerate(fate.parts, fate.first)
            if day <= old.last < fate.last
        ]
        if newer:
            expires = model.detail(1)
            model.require(old.unsold <= most * expires)
            for day in {day for day, _ in newer}:
                model.require(
                    pulp.lpSum(part for on, part in newer if on == day) <= demand[day] * (1 - expires)
                )
    loses = goods.price[own] + goods.shortage_cost[own] < goods.unit_cost[product]
    if scenario.settings.lost_sales and (goods.min_stock[own] or loses):
        for day, wanted in enumerate(demand):
            runs_out = model.detail(1)
            model.require(wanted - sold[day] <= wanted * runs_out)
            model.require(after[day] - sold[day] <= (most + useful * day) * (1 - runs_out))


def add_depot(model: Model, depot: int) -> None:
    """A depot's shipments, production and stock."""
    scenario, goods = model.scenario, model.scenario.goods
    stores = [store for store, own in scenario.depot_of.items() if own == depot]
    if (limit := scenario.sites[depot].max_daily_shipment) != NO_LIMIT:
        for day in range(scenario.days):
            drops = [drop for store in stores for drop in model.brought.get((store, day), [])]
            most = limit if scenario.products else round_down(scenario, limit)
            model.require(model.taken(drops) + 0 * model.amount(0) <= most)
    useful = sum(map(model.most_useful, stores), np.zeros(len(goods.ids)))
    makes = goods.made[:, depot].nonzero()[0].tolist()
    shares_room = len(makes) > 1 and goods.daily_room[depot] != NO_LIMIT
    for product in goods.stocked[:, depot].nonzero()[0].tolist():
        own = product, depot
        capacity = round_down(scenario, most_made(scenario).item(own))
        stock: Expression = goods.initial_stock.item(own)
        for day in range(scenario.days):
            shipped = pulp.lpSum(model.arriving(product, store, day) for store in stores)
            made: Expression = 0.0
            if product in makes:
                most = min(capacity, useful.item(product) * (scenario.days - day))
                is_whole = shares_room and scenario.whole_units and not model.relaxes_whole
                made = model.made[*own, day] = model.detail(most) if is_whole else model.goods(most)
                setup = model.setups[*own, day] = model.choice()
                model.require(made <= most * setup)
                model.costs.append(goods.setup_cost.item(own) * setup)
            closing = model.goods()
            model.require(closing == stock + goods.daily_supply.item(own) + made - shipped)
            model.costs.append(goods.holding_cost.item(own) * closing)
            stock = closing
    for day in range(scenario.days if shares_room else 0):
        batches = {product: model.made[product, depot, day] for product in makes}
        model.require(model.taken([batches]) <= goods.daily_room.item(depot))
