"""The orders that are tried under known demand: what lasts until a day, and as much of that as fits."""

import math

from engine.delivery.methods.auto.arrays import FOREVER, TINY, Array, Model, Work
from engine.delivery.methods.auto.goods.arcs import packs_down, packs_up
from engine.delivery.methods.auto.goods.labels import lasting_stock
from engine.delivery.methods.auto.goods_arrays import FIRST_LIMIT
from engine.kernels.compiled import inlined
from engine.kernels.rng import below, uniform

FITS, GREW, FULL = range(3)


@inlined
def want(
    model: Model, work: Work, store: int, first: int, step: int, parent: int, until: int, is_capped: bool
) -> tuple[float, bool, bool, bool]:
    """Raise each product's `wanted` to last through `until`; past the plan, to all that the depot would be rid of.

    Gives their room, whether any grew, whether all last, and whether the depot's stock held one back.
    """
    rules, goods, day = model.rules[0], model.goods, (first + step) % model.rules[0].days
    room, grows, covers, capped = 0.0, False, True, False
    for product in range(rules.products):
        order, item, line = work.goods.orders[product], goods.products[product], goods.lines[store, product]
        held, terms, age = (
            work.goods.held[step, parent, product],
            work.goods.terms[day, product],
            until - step,
        )
        order.base = wanted = order.wanted
        if until == rules.days:
            is_dumped = line.listed and age < item.life and terms.price + line.holding * age < 0
            wanted += packs_up(1000 * line.mean * is_dumped, item.pack)
        elif line.listed:
            sale = goods.sales[store, (first + until) % rules.days, product]
            lack = max(sale.demand - order.older, 0.0) - sale.bulk
            fresh = lasting_stock(model, work, store, product, step, held.total, until)
            order.older = min(max(order.older - sale.demand, 0.0), fresh)
            cost = terms.price + line.holding * (age + rules.average_share)
            if age >= item.life:
                covers = covers and lack <= TINY
            elif not rules.lost_sales or line.lost_cost > cost or line.least:
                order.unmet += lack
                reserve = max(line.least - order.older, 0.0) if age + 1 < item.life else 0.0
                units = packs_up(order.unmet + reserve, item.pack)
                if rules.lost_sales and not reserve:  # The last pack may not pay.
                    is_last = age + 1 == item.life or (rules.cycle and until + 1 == rules.days)
                    rate = item.waste_cost if is_last else line.holding
                    rate = math.inf if is_last and item.life >= FOREVER else rate
                    over = units - order.unmet
                    loses = over > TINY and (item.pack - over) * (line.lost_cost - cost) < over * (
                        rate + cost
                    )
                    units -= item.pack * loses
                wanted = max(wanted, units)
        if wanted > order.base:
            most = line.storage - held.stock - goods.sales[store, day, product].bulk
            if is_capped and terms.available - held.total < min(wanted, most) - TINY:
                most, capped = terms.available - held.total, True
            if wanted > most + TINY:
                wanted, covers = max(packs_down(most, item.pack), order.base), False
            order.wanted, grows = wanted, grows or wanted > order.base + TINY
        room += item.size * order.wanted
    return room, grows, covers, capped


@inlined
def _spare(model: Model, work: Work, day: int, way: int, amounts: Array, spare: Array) -> None:
    """Put into `spare` what is left of each limit on this way's truck beside these amounts."""
    for part in range(FIRST_LIMIT, len(spare)):
        spare[part] = math.inf
        if way < work.days[day].options:
            spare[part] = (
                model.goods.limits[work.options[day, way].truck, part] - work.goods.aboard[day, way, part]
            )
            for product in range(len(amounts)):
                spare[part] -= amounts[product] * model.goods.use[part, product]


@inlined
def cut_short(
    model: Model, work: Work, store: int, day: int, way: int, room: float, is_started: int, is_ahead: bool
) -> int:
    """Make the order as much of what is wanted as fits one way, on top of what fitted for fewer days.

    For days ahead all products grow alike. The rest goes first to those that earn most.
    """
    goods, orders, amounts = model.goods, work.goods.orders, work.goods.parts[way]
    count, more = len(amounts), 0.0
    for product in range(count):
        amounts[product] = amounts[product] if is_started else orders[product].base
        room -= amounts[product] * goods.products[product].size
        more += (orders[product].wanted - amounts[product]) * goods.products[product].size
    spare, share = work.goods.cargo[0], (room + TINY) / more
    _spare(model, work, day, way, amounts, spare)
    for part in range(FIRST_LIMIT, len(spare)):
        more = 0.0
        for product in range(count):
            more += (orders[product].wanted - amounts[product]) * goods.use[part, product]
        share = min(share, (spare[part] + TINY) / more) if more > 0 else share
    if share >= 1:
        return FITS
    grew, turn = False, below(work.rng, count) if uniform(work.rng) < 0.3 else 0
    for alike in range(is_ahead and count > 1 and share > 0, -1, -1):
        for rank in range(count):
            product = goods.priority[store, (rank + turn) % count]
            item = goods.products[product]
            units = min(
                (orders[product].wanted - amounts[product]) * (share if alike else 1.0), room / item.size
            )
            for part in range(FIRST_LIMIT, len(spare)):
                units = (
                    min(units, spare[part] / goods.use[part, product]) if goods.use[part, product] else units
                )
            units = packs_down(units, item.pack)
            if units > TINY:
                amounts[product], room, grew = amounts[product] + units, room - units * item.size, True
                for part in range(FIRST_LIMIT, len(spare)):
                    spare[part] -= units * goods.use[part, product]
            orders[product].amount = amounts[product]
    return GREW if grew else FULL
