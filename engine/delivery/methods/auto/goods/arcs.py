"""What a product is expected to cost from one delivery to the next, when its shelf is topped up to a level.

Sales are lost when the demand of those days passes the level. All that is on the shelf after the delivery is gone when
its newest unit expires, so what the demand until then leaves is wasted. That waste is shared among the deliveries that
the shelf then holds (Chazan and Gal, 1977). Direct loads, and opening stock that expires unsold, `shift` the level.
"""

import math

from engine.delivery.methods.auto.arrays import TINY, Model, Record, Work
from engine.delivery.methods.auto.goods.gamma import shortage
from engine.kernels.compiled import inlined, kernel

_HALVINGS = 16
_RAREST = 1e-3
"""No level is raised against a shortage that is rarer than this, though stock may cost nothing."""


@inlined
def packs_down(units: float, pack: float) -> float:
    return math.floor(units / pack + 1e-9) * pack if pack and units < 1e18 else units


@inlined
def packs_up(units: float, pack: float) -> float:
    return math.ceil(units / pack - 1e-9) * pack if pack else units


@inlined
def reach(level: float, quantity: float, stock: float, variance: float, pack: float) -> float:
    """What is on the shelf after a delivery. Rounding an unknown lack up to packs adds half a pack."""
    return stock + quantity if math.isnan(level) or not variance else max(level + pack / 2, stock)


@inlined
def arc_of(model: Model, work: Work, store: int, day: int, gap: int, product: int) -> Record:
    """The arc of so many days from this one, with its `best` level. It holds until the next call."""
    rules, arcs = model.rules[0], work.goods.arcs
    key = 1 + ((gap - 1) * rules.stores * rules.days + store * rules.days + day) * rules.products + product
    arc = arcs[key % len(arcs)]
    if arc.key != key:
        arc.key = key
        _describe(
            rules,
            model.goods.products[product],
            model.goods.lines[store, product],
            model.goods.sales[store, :, product],
            day,
            gap,
            arc,
        )
    return arc


@kernel
def _describe(
    rules: Record, product: Record, line: Record, sales: Record, day: int, gap: int, arc: Record
) -> None:
    mean = variance = shift = arc.earlier = arc.missed = arc.life_share = 0.0
    expires = product.life <= (4 * rules.days + 28 if rules.cycle else rules.days - day)
    for step in range(max(gap, product.life * expires)):
        sale = sales[(day + step) % rules.days]
        if step >= product.life:
            arc.missed += max(sale.demand - sale.bulk, 0.0)
            continue
        mean, variance, shift = mean + sale.demand, variance + sale.variance, shift + sale.bulk * (step < gap)
        if step < gap:
            arc.mean, arc.variance, arc.shift, arc.drawn = mean, variance, shift, mean - shift + sale.doomed
            arc.earlier += arc.drawn * (step + 1 < min(gap, product.life))
        arc.life_mean, arc.life_variance, arc.life_shift = mean, variance, shift
        shift -= sale.doomed
    if expires and gap < product.life:
        arc.life_share = 1 / math.ceil(product.life / gap)
    _choose_level(rules, product, line, gap, arc)
    if line.least and gap < product.life:
        arc.best = max(arc.best, arc.drawn + line.least + product.pack / 2)
    if (
        rules.empty and rules.days - day < product.life
    ):  # No more than the rest of the plan sells, at mean demand.
        most = arc.drawn + line.least + product.pack / 2
        for later in range(day + gap, rules.days):
            most += sales[later].demand
        arc.best = min(arc.best, most)
    arc.reach = math.nan


@inlined
def _slope(product: Record, line: Record, gap: int, arc: Record, level: float) -> float:
    """What one more unit of level costs."""
    short = shortage(arc.mean, arc.variance, level + arc.shift)[1]
    cost = line.holding * (min(gap, product.life) - 1)
    cost += (1 - short) * (line.holding if gap < product.life else product.waste_cost)
    if arc.life_share:
        unsold = 1 - shortage(arc.life_mean, arc.life_variance, level + arc.life_shift)[1]
        cost += arc.life_share * product.waste_cost * unsold
    return max(cost, _RAREST * line.lost_cost) - line.lost_cost * short


@kernel
def _choose_level(rules: Record, product: Record, line: Record, gap: int, arc: Record) -> None:
    spread = math.sqrt(arc.variance)
    low, high = 0.0, max(arc.mean - arc.shift + 8 * spread, 0.0) * (line.lost_cost > 0 and arc.mean > 0)
    for _ in range(_HALVINGS if spread and high else 0):
        middle = (low + high) / 2
        low, high = (middle, high) if _slope(product, line, gap, arc, middle) < 0 else (low, middle)
    arc.best, arc.give = (low + high) / 2 if spread and low else high * (not spread), 0.0
    if spread and arc.best:
        bend = -_slope(product, line, gap, arc, arc.best - spread / 2)
        arc.give = spread / 2 / bend if bend > TINY else 0.0
    if product.pack and gap >= product.life:  # The shelf is empty each morning, so a level is whole packs.
        fewer = packs_down(arc.best, product.pack)
        evaluate(rules, product, line, gap, arc, fewer)
        cost = arc.cost
        evaluate(rules, product, line, gap, arc, fewer + product.pack)
        arc.best = fewer + product.pack * (arc.cost < cost)


@kernel
def evaluate(rules: Record, product: Record, line: Record, gap: int, arc: Record, level: float) -> None:
    """Set the arc's `cost`, `lost` and `left_variance` for this much on the shelf."""
    lost, short = shortage(arc.mean, arc.variance, level + arc.shift)
    left, nights = max(level - arc.drawn + lost, 0.0), min(gap, product.life) - 1
    wasted, arc.left_variance = 0.0, arc.variance * (1 - short) ** 2
    if gap >= product.life:
        wasted, left, arc.left_variance = left, 0.0, 0.0
    elif arc.life_share:
        through = level + arc.life_shift
        unsold = through - arc.life_mean + shortage(arc.life_mean, arc.life_variance, through)[0]
        wasted = arc.life_share * max(unsold, 0.0)
    held = max(nights * level - arc.earlier, 0.0) + left + rules.average_share * (arc.mean - lost + wasted)
    arc.reach, arc.lost = level, lost + arc.missed
    arc.cost = line.lost_cost * arc.lost + product.waste_cost * wasted + line.holding * held
