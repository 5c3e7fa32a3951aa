"""What an order costs by each way to visit the store. The order is the `amount` of each of `work.goods.orders`."""

import math

from engine.delivery.methods.auto.arrays import EXCESS, Model, Record, Work
from engine.delivery.methods.auto.cargo import busy_day, overload
from engine.kernels.compiled import inlined
from engine.kernels.strings import NONE


@inlined
def weigh_order(model: Model, work: Work) -> float:
    """Gives its room, and leaves its cargo in the scratch's second row."""
    goods, cargo, room = model.goods, work.goods.cargo[1], 0.0
    for part in range(len(cargo)):
        cargo[part] = 0.0
    for product in range(len(goods.products)):
        units = work.goods.orders[product].amount
        if units:
            room += units * goods.products[product].size
            for part in range(len(cargo)):
                cargo[part] += units * goods.use[part, product]
    return room


@inlined
def free_room(option: Record) -> float:
    return min(option.free, option.most)


@inlined
def order_cost(model: Model, work: Work, day: int, position: int, room: float) -> float:
    """By one option, for the order that was last weighed."""
    option, together = work.options[day, position], work.goods.cargo[0]
    aboard = work.goods.aboard[day, position]
    for part in range(len(together)):
        together[part] = aboard[part] + work.goods.cargo[1, part]
    excess = max(room - free_room(option), 0.0) + overload(model, option.truck, together)
    cost = option.cost + option.unit_cost * room + work.penalties[EXCESS].weight * excess
    return cost + busy_day(model, option.truck, option.load + room, together)


@inlined
def cheapest_option(model: Model, work: Work, day: int, room: float) -> tuple[int, float]:
    chosen, cheapest = NONE, math.inf
    for position in range(work.days[day].options):
        cost = order_cost(model, work, day, position, room)
        if cost < cheapest:
            chosen, cheapest = position, cost
    return chosen, cheapest
