"""The labels of the program for known demand: living a day with an order, and keeping the ways that none beats."""

import math

from engine.delivery.methods.auto.arrays import OVERDRAFT, TINY, Array, Model, Work
from engine.delivery.methods.auto.goods.pricing import cheapest_option, weigh_order
from engine.delivery.methods.auto.goods.shelves import live_day
from engine.delivery.methods.auto.goods_arrays import WIDTH
from engine.delivery.methods.auto.pace import keep_pace
from engine.kernels.compiled import inlined
from engine.kernels.strings import NONE


@inlined
def lasting_stock(
    model: Model, work: Work, store: int, product: int, step: int, total: float, until: int
) -> float:
    """Of the opening stock and the `total` that came before `step`, what may stay for the night of `until`."""
    rules, life, line = model.rules[0], model.goods.products[product].life, model.goods.lines[store, product]
    opening = (
        line.least * (until + 2 < life) if rules.cycle else model.goods.sales[store, until, product].lasting
    )
    oldest = until + 2 - life
    if oldest >= step:
        return opening
    return (
        opening
        + total
        - (work.goods.held[oldest, work.goods.chain[oldest], product].total if oldest > 0 else 0.0)
    )


@inlined
def extend(
    model: Model, work: Work, store: int, day: int, step: int, parent: int, covered: int, visits: bool
) -> None:
    """Live the day with the present order, and keep the label unless another beats it."""
    rules, goods, label, today = model.rules[0], model.goods, work.goods.labels[step, parent], work.days[day]
    before, after = work.goods.held[step, parent], work.goods.held[step + 1, WIDTH]
    option, cost, room = NONE, 0.0, 0.0
    if visits:
        room = weigh_order(model, work)
        option, cost = cheapest_option(model, work, day, room)
    fault = stock = shelved = worth = value = overdraft = made = arrived = 0.0
    for product in range(rules.products):
        item, line, own = goods.products[product], goods.lines[store, product], after[product]
        own.quantity, own.level = work.goods.orders[product].amount, math.nan
        own.stock = own.total = 0.0
        if line.listed:
            sale, terms = goods.sales[store, day, product], work.goods.terms[day, product]
            units = own.quantity + sale.bulk
            fresh = lasting_stock(model, work, store, product, step, before[product].total, step) + units * (
                item.life > 1
            )
            own.stock, own_cost, own_fault = live_day(
                rules, item, line, sale.demand, before[product].stock, units, fresh
            )
            own.total, arrived = before[product].total + units, arrived + units
            cost, fault = cost + own_cost + terms.price * own.quantity, fault + own_fault
            stock, shelved = (
                stock + item.size * own.stock,
                shelved + item.size * (before[product].stock + units),
            )
            worth, value = worth + terms.worth * own.stock, value + terms.price * own.stock
            overdraft += item.size * max(own.total - terms.headroom, 0.0)
            made += item.size * max(own.total - terms.unmade, 0.0)
    if room > 0 and shelved > model.stores[store].storage + TINY:
        fault += 4 * (shelved - model.stores[store].storage)
    overdraft += max(made - today.headroom, 0.0)
    due, late = keep_pace(model, store, day, step, label.due, arrived > 0)
    cost += label.cost + rules.dearest_unit * (fault + late) + work.penalties[OVERDRAFT].weight * overdraft
    covered = covered if covered > step + 1 else 0
    place = _make_room(work.goods.labels[step + 1], stock, cost + worth, cost - value, covered, due)
    if place != NONE:
        child = work.goods.labels[step + 1, place]
        child.stock, child.cost, child.key, child.value = stock, cost, cost + worth, cost - value
        child.parent, child.option, child.covered, child.days, child.due = parent, option, covered, 1, due
        for product in range(rules.products):
            work.goods.held[step + 1, place, product] = after[product]


@inlined
def _make_room(labels: Array, stock: float, key: float, value: float, covered: int, due: int) -> int:
    """The place for a new label, after dropping those that it beats; none if another beats it."""
    free, twin = NONE, NONE
    for place in range(WIDTH):
        other = labels[place]
        if other.cost < math.inf:
            if (
                other.key <= key + 1e-9
                and other.stock >= stock - TINY
                and other.covered >= covered
                and other.due >= due
            ):
                return NONE
            if (
                key <= other.key
                and stock >= other.stock - TINY
                and covered >= other.covered
                and due >= other.due
            ):
                other.cost = math.inf
            elif twin == NONE or abs(other.stock - stock) < abs(labels[twin].stock - stock):
                twin = place
        free = place if other.cost == math.inf else free
    # In a full list, the label competes with the one that is most like it.
    return free if free != NONE else twin if value < labels[twin].value else NONE
