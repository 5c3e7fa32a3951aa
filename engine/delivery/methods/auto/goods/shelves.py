"""A store's days with several products. Costs leave out the margin on all demand, and faults are in room."""

import math

from engine.delivery.methods.auto.arrays import FOREVER, TINY, Model, Record, State, Undo, Work
from engine.delivery.methods.auto.goods.arcs import arc_of, evaluate, packs_down, packs_up, reach
from engine.delivery.methods.auto.goods_arrays import GIVE, VARIANCE
from engine.delivery.methods.auto.pace import pace_fault
from engine.delivery.methods.auto.routes import moved_visits
from engine.delivery.methods.auto.shelves import set_shelf, unsold
from engine.delivery.methods.auto.undo import edit_shelf
from engine.kernels.compiled import inlined, kernel
from engine.kernels.strings import NONE

_SETTLING_ROUNDS = 3


@inlined
def live_day(
    rules: Record, product: Record, line: Record, demand: float, stock: float, units: float, fresh: float
) -> tuple[float, float, float]:
    """Receive `units`, sell, and throw away all but the `fresh` newest. Gives closing stock, cost and fault."""
    after = stock + units
    left, lost = max(after - demand, 0.0), max(demand - after, 0.0)
    closing = min(left, fresh)
    cost = line.holding * (closing + rules.average_share * (after - closing))
    cost += line.lost_cost * lost + product.waste_cost * (left - closing)
    fault = max(line.least - closing, 0.0) + (0.0 if rules.lost_sales else lost)
    fault += 4 * max(after - line.storage, 0.0) * (units > 0) if after > line.storage else 0.0
    return closing, cost, product.size * fault if fault > TINY else 0.0


@inlined
def _arriving(model: Model, state: State, store: int, day: int, product: int) -> float:
    own = state.goods.loads[store, day, product].quantity if state.visits[day, store].route != NONE else 0.0
    return own + model.goods.sales[store, day, product].bulk


@inlined
def _fresh(model: Model, state: State, store: int, day: int, product: int, enough: float) -> float:
    """How much of what has come may stay for this night. The count stops at `enough`."""
    rules, life = model.rules[0], model.goods.products[product].life
    if rules.cycle and life >= FOREVER:
        return enough
    fresh = 0.0 if rules.cycle else model.goods.sales[store, day, product].lasting
    for back in range(min(life - 1, 50 * rules.days if rules.cycle else day + 1)):
        if fresh >= enough:
            break
        fresh += _arriving(model, state, store, (day - back) % rules.days, product)
    return fresh


@kernel
def _live(
    model: Model, state: State, work: Work, store: int, product: int, stock: float
) -> tuple[float, float, float, float]:
    """A product through all days at mean demand: its closing stock, cost, fault and lowest stock.

    Leaves each morning's stock in the scratch labels.
    """
    rules, item, line = model.rules[0], model.goods.products[product], model.goods.lines[store, product]
    cost, fault, lowest, brought, sold, calls = 0.0, 0.0, math.inf, 0.0, 0.0, 0
    for day in range(rules.days):
        demand, units = (
            model.goods.sales[store, day, product].demand,
            _arriving(model, state, store, day, product),
        )
        work.goods.held[day, 0, product].stock, after = stock, stock + units
        fresh = _fresh(model, state, store, day, product, after - demand)
        stock, day_cost, day_fault = live_day(rules, item, line, demand, stock, units, max(fresh, 0.0))
        cost, fault, lowest = cost + day_cost, fault + day_fault, min(lowest, stock)
        brought, sold, calls = brought + units, sold + min(after, demand), calls + (units > 0)
    if rules.empty:
        fault += item.size * unsold(line.spare, stock, brought, math.inf if rules.uncertain else sold, calls)
    return stock, cost, fault, lowest


@inlined
def _cycle_opening(model: Model, state: State, work: Work, store: int, product: int) -> tuple[float, float]:
    """The stock on which a cycle settles, as in the ledger, and what piles up in each round."""
    rules, line, surplus = model.rules[0], model.goods.lines[store, product], 0.0
    for day in range(rules.days):
        surplus += (
            _arriving(model, state, store, day, product) - model.goods.sales[store, day, product].demand
        )
    keeps = model.goods.products[product].life >= FOREVER
    floor = _live(model, state, work, store, product, 0.0)[0]
    if rules.uncertain:
        return _live(model, state, work, store, product, floor)[0], 0.0
    if surplus < -TINY or (surplus <= TINY and not line.least):
        return floor, 0.0
    ceiling = math.inf
    if not keeps:
        most = _fresh(model, state, store, rules.days - 1, product, math.inf)
        ceiling = _live(model, state, work, store, product, most)[0]
        if surplus > TINY:
            return ceiling, 0.0
    even = floor + max(line.least - _live(model, state, work, store, product, floor)[3], 0.0)
    return min(even, ceiling), surplus if surplus > TINY else 0.0


@kernel
def follow_levels(model: Model, work: Work, store: int) -> None:
    """Give each of the store's chosen loads that has a level the quantity that this gives at mean demand."""
    for product in range(model.rules[0].products):
        for number in range(model.rules[0].days + 1 if model.goods.lines[store, product].listed else 0):
            if not _follow(model, work, store, product, number < model.rules[0].days):
                break


@inlined
def _follow(model: Model, work: Work, store: int, product: int, may_raise: bool) -> bool:
    """Says whether it stopped to raise a level, because so much counted stock expires that the minimum is missed."""
    rules, best = model.rules[0], work.goods.best
    item, line = model.goods.products[product], model.goods.lines[store, product]
    stock, last, topped = 0.0 if rules.cycle else line.initial, -FOREVER, 0.0
    for step in range(rules.days * (_SETTLING_ROUNDS if rules.cycle else 1)):
        day = step % rules.days
        sale, load = model.goods.sales[store, day, product], best[day, product]
        if not math.isnan(load.level):
            room = packs_down(line.storage - stock - sale.bulk, item.pack)
            load.quantity = max(min(packs_up(load.level - stock, item.pack), room), 0.0)
            if load.quantity < room and model.needs[store, day].pinned < 0:
                last, topped = step, stock + load.quantity
        left, fresh = stock + load.quantity + sale.bulk - sale.demand, sale.lasting
        for back in range(min(item.life - 1, step + 1)):
            earlier = (step - back) % rules.days
            fresh += best[earlier, product].quantity + model.goods.sales[store, earlier, product].bulk
            if fresh >= left:
                break
        stock = max(min(left, fresh), 0.0)
        if may_raise and stock < line.least - TINY and fresh < left and step + 1 - last < item.life:
            best[last % rules.days, product].level = topped + packs_up(line.least - stock, item.pack)
            return True
    return False


@kernel
def recost_store(model: Model, state: State, work: Work, undo: Undo, store: int) -> None:
    """Bring the store's part of the totals up to date, and the cargo of its stops."""
    rules, goods, site = model.rules[0], model.goods, model.stores[store]
    edit_shelf(state, undo, store)
    cost, fault = -rules.change_cost * moved_visits(model, state, store), 0.0
    for day in range(rules.days):
        work.days[day].after, work.days[day].arrived, work.days[day].visited = 0.0, 0.0, False
        for part in range(len(goods.use)):
            state.goods.cargo[store, day, part] = 0.0
        if model.needs[store, day].pinned >= 0 and state.visits[day, store].route == NONE:
            fault += 1000 * rules.typical_quantity
    for product in range(rules.products):
        line, size, piles = goods.lines[store, product], goods.products[product].size, 0.0
        if line.listed:
            opening = line.initial
            if rules.cycle:
                opening, piles = _cycle_opening(model, state, work, store, product)
            _, own_cost, own_fault, _ = _live(model, state, work, store, product, opening)
            cost += _expect(model, state, work, store, product) if rules.uncertain else own_cost
            fault += own_fault + 4 * size * piles
            _tally(model, state, work, store, product)
    for day in range(rules.days):
        today = work.days[day]
        if today.arrived > 0 and today.after > site.storage + TINY:
            fault += 4 * (today.after - site.storage)
    if site.paced:
        fault += pace_fault(model, work, store)
    set_shelf(state, undo, store, cost, fault)


@inlined
def _tally(model: Model, state: State, work: Work, store: int, product: int) -> None:
    """Add a product to each day's cargo, and to the room that is taken on the shelves."""
    goods = model.goods
    for day in range(model.rules[0].days):
        today, units = work.days[day], _arriving(model, state, store, day, product)
        today.after += goods.products[product].size * (work.goods.held[day, 0, product].stock + units)
        today.arrived += units
        has_level = (
            state.visits[day, store].route != NONE and state.goods.loads[store, day, product].level > 0
        )
        today.visited = today.visited or units > 0 or has_level
        units -= goods.sales[store, day, product].bulk
        for part in range(len(goods.use) if units else 0):
            state.goods.cargo[store, day, part] += units * goods.use[part, product]


@inlined
def _expect(model: Model, state: State, work: Work, store: int, product: int) -> float:
    """The expected cost, from visit to visit. A cycle goes round twice, as its first visit follows its last."""
    rules, item, line = model.rules[0], model.goods.products[product], model.goods.lines[store, product]
    first = 0
    while rules.cycle and first < rules.days and state.visits[first, store].route == NONE:
        first += 1
    cost = lost = variance = 0.0
    for is_counted in range(not rules.cycle, 2):
        step = 0
        while step < rules.days:
            day, gap = (first + step) % rules.days, 1
            while step + gap < rules.days and state.visits[(day + gap) % rules.days, store].route == NONE:
                gap += 1
            load, level = state.goods.loads[store, day, product], work.goods.held[day, 0, product].stock
            arc = arc_of(model, work, store, day, gap, product)
            if state.visits[day, store].route != NONE:
                level = reach(load.level, load.quantity, level, variance, item.pack)
                if is_counted and load.quantity and not math.isnan(load.level):
                    state.goods.cargo[store, day, VARIANCE] += item.size**2 * variance
                    state.goods.cargo[store, day, GIVE] += item.size**2 * arc.give
            if arc.reach != level:
                evaluate(rules, item, line, gap, arc, level)
            cost, lost = cost + arc.cost * is_counted, lost + arc.lost * is_counted
            step, variance = step + gap, arc.left_variance if arc.left_variance > TINY else 0.0
    state.goods.lost[store, product] = lost
    return cost
