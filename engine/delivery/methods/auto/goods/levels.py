"""A store's visits and levels under uncertain demand: a shortest path whose arcs go from one visit to the next."""

import math

from engine.delivery.methods.auto.arrays import OVERDRAFT, TINY, Model, Work
from engine.delivery.methods.auto.goods.arcs import arc_of, evaluate, packs_down, packs_up, reach
from engine.delivery.methods.auto.goods.pricing import cheapest_option, free_room, order_cost, weigh_order
from engine.delivery.methods.auto.goods_arrays import FIRST_LIMIT, GIVE, VARIANCE
from engine.delivery.methods.auto.pace import missed
from engine.kernels.compiled import inlined, kernel, pasted
from engine.kernels.strings import NONE

_LONGEST_GAP, _HOPELESS = 14, 0.15
"""Once an arc is this long, or loses this share of demand more than the shortest, no longer one is tried."""
_HALVINGS = 10
_ROOM = GIVE
"""Room has no part of its own in a cargo, and is trimmed in the turn of the part before the limits."""


@kernel
def choose_levels(model: Model, work: Work, store: int, first: int) -> int:
    """Label the days from `first` on, which only a cycle may choose. Each has one label, so the best is 0."""
    rules, labels = model.rules[0], work.goods.labels
    for step in range(1, rules.days + 1):
        labels[step, 0].cost = labels[step, 0].value = math.inf
    for step in range(rules.days):
        today = work.days[(first + step) % rules.days]
        is_due = _is_due(model, work, store, (first + step) % rules.days)
        # The opening stock alone may last for a while.
        for visits in range(0 if step == 0 and not is_due else 1, 2 if today.options else 1):
            if labels[step, 0].cost < math.inf:
                _branch(model, work, store, first, step, visits > 0)
    return 0


@inlined
def _is_due(model: Model, work: Work, store: int, day: int) -> bool:
    return work.days[day].must_visit or (model.needs[store, day].pinned >= 0 and work.days[day].options > 0)


@pasted
def _branch(model: Model, work: Work, store: int, first: int, step: int, visits: bool) -> None:
    rules, day = model.rules[0], (first + step) % model.rules[0].days
    least_lost, is_hopeless = math.inf, False
    for end in range(step + 1, rules.days + 1):
        is_last = end == rules.days or _is_due(model, work, store, (first + end) % rules.days)
        if is_last or (work.days[(first + end) % rules.days].options and not is_hopeless):
            lost = _try_arc(model, work, store, day, step, end - step, visits)
            least_lost = min(least_lost, lost)
            is_hopeless = lost > least_lost + _HOPELESS or end - step >= _LONGEST_GAP
        if is_last or (is_hopeless and visits):
            break


@pasted
def _try_arc(model: Model, work: Work, store: int, day: int, step: int, gap: int, visits: bool) -> float:
    """With the best levels that the shelves hold, and with those cut to each truck. Gives the share that is lost."""
    rules, orders, today = model.rules[0], work.goods.orders, work.days[day]
    held, is_pinned = work.goods.held[step, 0], model.needs[store, day].pinned >= 0
    shelf_room, made_room = model.stores[store].storage, today.headroom
    for product in range(rules.products):
        line, item, own = model.goods.lines[store, product], model.goods.products[product], held[product]
        sale, order = model.goods.sales[store, day, product], orders[product]
        order.wanted, order.amount, order.level = 0.0, 0.0, math.nan
        if line.listed:
            arc = arc_of(model, work, store, day, gap, product)
            available = packs_down(work.goods.terms[day, product].available - own.total, item.pack)
            order.wanted = min(arc.best, line.storage - sale.bulk, own.stock + max(available, 0.0))
            order.spread = math.sqrt(arc.variance) + 0.02 * arc.mean
            shelf_room -= item.size * (own.stock + sale.bulk)
            made_room += item.size * (work.goods.terms[day, product].unmade - own.total)
            if visits and is_pinned:
                order.level, order.amount = sale.pinned_level, sale.pinned
                if not math.isnan(order.level):
                    order.amount = max(packs_up(order.level - own.stock, item.pack), 0.0)
    is_free, lost = visits and not is_pinned, 0.0
    if is_free:
        _trim(model, work, store, step, _ROOM, min(shelf_room, made_room))
        for product in range(rules.products):
            orders[product].base = orders[product].wanted
    for way in range(-1, today.options if is_free else 0):
        if way >= 0:
            option, is_cut = work.options[day, way], False
            if option.cost >= work.goods.labels[step, 0].key:
                continue
            for product in range(rules.products):
                orders[product].wanted = orders[product].base
            for part in range(_ROOM, len(work.goods.mix)):
                spare = model.goods.limits[option.truck, part] - work.goods.aboard[day, way, part]
                is_cut |= _trim(model, work, store, step, part, free_room(option) if part == _ROOM else spare)
            if not is_cut:
                continue
        share = _extend(model, work, store, day, step, gap, way, visits)
        lost = share if way < 0 else lost
    return lost


@inlined
def _order(model: Model, work: Work, store: int, step: int, part: int, cut: float, is_final: bool) -> float:
    """Set levels and amounts for what is wanted, less `cut` deviations of the products that take of this limit.

    Gives what they take.
    """
    taken = 0.0
    for product in range(model.rules[0].products):
        order, item, own = (
            work.goods.orders[product],
            model.goods.products[product],
            work.goods.held[step, 0, product],
        )
        use = item.size if part < FIRST_LIMIT else model.goods.use[part, product]
        if model.goods.lines[store, product].listed and use:
            wanted = max(order.wanted - cut * order.spread, 0.0)
            level = wanted - item.pack / 2
            if not own.variance:
                level = own.stock + packs_up(level - own.stock, item.pack) if item.pack else wanted
            elif item.pack >= 1:
                level = (
                    math.ceil(level - 1e-9)
                    if model.goods.lines[store, product].least
                    else math.floor(level + 0.5)
                )
            order.amount = max(packs_up(level - own.stock, item.pack), 0.0)
            order.level = level if level > TINY else math.nan
            order.wanted, taken = wanted if is_final else order.wanted, taken + use * order.amount
    return taken


@kernel
def _trim(model: Model, work: Work, store: int, step: int, part: int, spare: float) -> bool:
    """Lower the levels until the order fits a limit, each by as many of its deviations. Says whether it had to."""
    low = high = 0.0
    for trial in range(_HALVINGS + 2):
        cut = high if trial > _HALVINGS else (low + high) / 2
        fits = _order(model, work, store, step, part, cut, trial > _HALVINGS) <= max(spare, 0.0) + TINY
        if trial == 0 and fits:
            return False
        for product in range(model.rules[0].products if trial == 0 else 0):
            order = work.goods.orders[product]
            high = max(high, order.wanted / order.spread) if order.wanted > 0 and order.spread > 0 else high
        if trial:
            low, high = (low, cut) if fits else (cut, high)
    return True


@inlined
def _extend(
    model: Model, work: Work, store: int, day: int, step: int, gap: int, way: int, visits: bool
) -> float:
    """Price the present order by one way, or by the cheapest. Gives the share of demand that is lost."""
    rules, goods, label = model.rules[0], model.goods, work.goods.labels[step, 0]
    before, after, room = work.goods.held[step, 0], work.goods.held[step + gap, 1], weigh_order(model, work)
    cost = value = fault = lost = demand = overdraft = 0.0
    for product in range(rules.products):
        item, line, order, own = (
            goods.products[product],
            goods.lines[store, product],
            work.goods.orders[product],
            after[product],
        )
        own.quantity, own.level, own.stock, own.variance = order.amount, order.level, 0.0, 0.0
        own.total = before[product].total + order.amount
        if line.listed:
            arc, terms = arc_of(model, work, store, day, gap, product), work.goods.terms[day, product]
            level = reach(
                order.level, order.amount, before[product].stock, before[product].variance, item.pack
            )
            if arc.reach != level:
                evaluate(rules, item, line, gap, arc, level)
            if gap < item.life:
                own.stock = max(before[product].stock + order.amount - arc.drawn, 0.0)
                own.variance = arc.left_variance if arc.left_variance > TINY else 0.0
            if order.amount and not math.isnan(order.level):
                work.goods.cargo[1, VARIANCE] += item.size**2 * before[product].variance
                work.goods.cargo[1, GIVE] += item.size**2 * arc.give
            cost += arc.cost + terms.price * order.amount
            value += work.goods.terms[(day + gap - 1) % rules.days, product].price * own.stock
            fault += item.size * max(line.least - own.stock - TINY, 0.0) * gap
            overdraft += item.size * max(own.total - terms.available, 0.0)
            lost, demand = lost + line.lost_cost * arc.lost, demand + line.lost_cost * (arc.mean + arc.missed)
    if model.stores[store].paced:
        within = model.needs[store, day].within
        fault += missed(model, max(gap - (within if visits else model.stores[store].first_due), 0))
    option, visit = way, 0.0
    if visits and way == NONE:
        option, visit = cheapest_option(model, work, day, room)
        label.key = visit  # No dearer option is worth a cut.
    elif visits:
        visit = order_cost(model, work, day, way, room)
    cost += label.cost + visit + rules.dearest_unit * fault + work.penalties[OVERDRAFT].weight * overdraft
    child, value = work.goods.labels[step + gap, 0], value * (step + gap < rules.days)
    if cost - value < child.value:
        child.cost, child.value, child.option, child.parent, child.days = cost, cost - value, option, 0, gap
        for product in range(rules.products):
            work.goods.held[step + gap, 0, product] = after[product]
    return lost / demand if demand > 0 else 0.0
