"""Planning one store's visits and quantities over many days, by a dynamic program.

A label is a way through the days so far, with its closing stock and cost. From each label the program tries no
visit, and the few quantities at which the cost changes slope: whole days of demand, the storage limit, a truck's
free room, and what the depot has left. Labels hold real numbers, so the size of the quantities does not matter.
"""

import math

from engine.delivery.methods.auto.arrays import MOST_LABELS, OVERDRAFT, TINY, Model, Record, State, Undo, Work
from engine.delivery.methods.auto.bulks import find_bulks
from engine.delivery.methods.auto.depots import price_goods
from engine.delivery.methods.auto.options import find_options, option_cost, take_option
from engine.delivery.methods.auto.pace import keep_pace
from engine.delivery.methods.auto.routes import drop_stop, new_route, set_direct
from engine.delivery.methods.auto.shelves import delivered, live_day, recost_store, round_down, round_up
from engine.kernels.compiled import inlined, kernel, pasted
from engine.kernels.rng import below
from engine.kernels.strings import NONE


@inlined
def drop_visits(model: Model, state: State, work: Work, undo: Undo, store: int) -> None:
    """Take the store off every unlocked route on the days of the present move."""
    for day in range(work.knobs[0].first_day, work.knobs[0].last_day + 1):
        visit = state.visits[day, store]
        if visit.route != NONE and not state.routes[day, visit.route].sealed:
            drop_stop(model, state, undo, day, store)


@inlined
def remove_store(model: Model, state: State, work: Work, undo: Undo, store: int) -> None:
    """The same, with its direct full loads."""
    drop_visits(model, state, work, undo, store)
    for day in range(work.knobs[0].first_day, work.knobs[0].last_day + 1):
        for slot in range(state.slots[day] if state.visits[day, store].bulk else 0):
            route = state.routes[day, slot]
            if route.size and route.direct == store and not route.sealed:
                set_direct(model, state, undo, day, slot, store, 0.0)


@kernel
def plan_store(model: Model, state: State, work: Work, undo: Undo, store: int) -> None:
    """Give a removed store its best deliveries on the days of the present move."""
    count = model.rules[0].days
    _survey(model, state, work, store)
    start = work.labels[0, 0]
    start.stock = start.total = model.stores[store].initial
    start.cost, start.fresh_day, start.due = 0.0, 0, model.stores[store].first_due
    for day in range(count):
        work.days[day].labels = 0
        for parent in range(work.days[day - 1].labels if day else 1):
            _branch(model, work, day, store, parent)
    best = 0
    for position in range(1, work.days[count - 1].labels):
        if work.labels[count, position].cost < work.labels[count, best].cost:
            best = position
    for day in range(count - 1, -1, -1):
        label = work.labels[day + 1, best]
        if label.option != NONE:
            take_option(model, state, undo, day, store, work.options[day, label.option], label.quantity)
        for position in range(1, label.bulk + 1):
            truck = work.bulks[day, position].truck
            slot = new_route(model, state, undo, day, store, truck)
            set_direct(model, state, undo, day, slot, store, model.trucks[truck].full_load)
        best = label.parent
    recost_store(model, state, work, undo, store)


@pasted
def _survey(model: Model, state: State, work: Work, store: int) -> None:
    """Each day's options and prices, and what the later days ask of it."""
    rules, site, knobs = model.rules[0], model.stores[store], work.knobs[0]
    price_goods(model, state, work, site.depot)
    knobs.guess = site.mean * (1 + below(work.rng, min(3, rules.shelf_life, rules.days)))
    # From here on, a day's headroom is the most that can have come to the store by then, from its first unit.
    total = site.initial
    for day in range(rules.days):
        today = work.days[day]
        today.fixed = delivered(state, day, store)
        total += today.fixed
        today.headroom = total + max(today.headroom, 0.0)
    ceiling, floor, available, worth = math.inf, site.least, math.inf, 0.0
    for day in range(rules.days - 1, -1, -1):
        today, need = work.days[day], model.needs[store, day]
        today.options = today.bulks = 0
        if (
            need.open
            and knobs.first_day <= day <= knobs.last_day
            and (day != knobs.banned_day or need.pinned >= 0)
        ):
            if state.visits[day, store].route == NONE:
                find_options(model, state, work, day, store)
            if need.oversize:
                find_bulks(model, state, work, day, store)
        today.available = min(available, today.headroom)
        available = today.available - today.fixed
        # The most after delivery that leaves room for the deliveries that stay as they are.
        today.ceiling = min(site.storage, ceiling + need.demand)
        ceiling = today.ceiling - today.fixed
        # The least at closing with which a random choice of later options has room enough.
        today.floor = floor
        pick = below(work.rng, today.options + 0.5)
        room = work.options[day, pick].free if pick < today.options else 0.0
        floor = max(site.least, floor + need.demand - today.fixed - room)
        # The most that one more unit at closing can cost on later days.
        today.worth = worth + max(-site.lost_cost, 0.0)
        worth = max(worth + site.holding, -today.price)


@inlined
def _branch(model: Model, work: Work, day: int, store: int, parent: int) -> None:
    """Extend one label by every choice worth trying on this day."""
    rules, today = model.rules[0], work.days[day]
    label, pinned = work.labels[day, parent], model.needs[store, day].pinned
    if rules.shelf_life <= rules.days:
        ancestor = parent
        for earlier in range(day - 1, max(day - rules.shelf_life, -1), -1):
            work.days[earlier].arrived = work.labels[earlier + 1, ancestor].total
            ancestor = work.labels[earlier + 1, ancestor].parent
    for bulk in range(today.bulks + 1):
        count = 0
        if today.options and pinned >= 0:
            count, work.amounts[0] = 1, pinned
        elif today.options:
            count = _list_quantities(model, work, day, store, label, work.bulks[day, bulk].units)
        for choice in range(-1, count):
            option, quantity = NONE, 0.0
            if choice >= 0:
                quantity = work.amounts[choice]
                option = _cheapest_option(work, day, bulk, quantity)
            if choice < 0 or option != NONE:
                _extend(model, work, day, store, parent, bulk, option, quantity)


@inlined
def _list_quantities(model: Model, work: Work, day: int, store: int, label: Record, bulk: float) -> int:
    """Put the quantities worth trying into `work.amounts`, and return how many there are."""
    rules, site, today = model.rules[0], model.stores[store], work.days[day]
    given = today.fixed + bulk
    most = round_down(rules, min(today.ceiling - label.stock - given, model.needs[store, day].largest))
    count, wanted = _list_whole_days(model, work, day, store, label, bulk, most)
    if site.paced:  # A visit that is due must bring something.
        count = _list(work, count, round_up(rules, rules.typical_quantity / 1000), most + TINY)
    if rules.empty or today.price + site.holding * (min(rules.days - day, rules.shelf_life) - 1) >= 0:
        most = min(most, wanted)  # More than it can sell pays only where the depot's holding is dearer.
    if wanted != most:
        count = _list(work, count, most, math.inf)
    for position in range(today.options):
        count = _list(work, count, round_down(rules, work.options[day, position].free), most)
        if (
            work.options[day, position].cost < -TINY
        ):  # A stop that shortens or mends its route may bring nothing.
            work.amounts[count] = 0.0
            count += 1
    count = _list(work, count, round_down(rules, today.available - label.total - given), most)
    if today.floor > site.least:
        lasting = today.floor + model.needs[store, day].demand - label.stock - given
        count = _list(work, count, round_up(rules, lasting), most)
    return count


@inlined
def _list(work: Work, count: int, quantity: float, below: float) -> int:
    work.amounts[count] = quantity
    return count + (TINY < quantity < below)


@inlined
def _list_whole_days(
    model: Model, work: Work, day: int, store: int, label: Record, bulk: float, most: float
) -> tuple[int, float]:
    """List the quantities that last to the end of each coming day. Also gives the largest, or infinity past `most`."""
    rules, site = model.rules[0], model.stores[store]
    older, unmet = label.stock, -bulk
    count, listed, wanted = 0, 0.0, 0.0
    last = min(rules.days, day + rules.shelf_life) - 1
    if rules.empty and site.paced and work.days[day].floor <= site.least:
        last = min(
            last, day + model.needs[store, day].within - 1
        )  # The visit that is due needs something to bring.
    for until in range(day, last + 1):
        demand, oldest = model.needs[store, until].demand, until + 1 - rules.shelf_life
        unmet += max(demand - older, 0.0) - work.days[until].fixed
        older = max(older - demand, 0.0)
        if oldest >= 0:
            older = min(older, label.total - work.days[oldest].arrived) if oldest < day else 0.0
        # On the day that this delivery expires, a later one must hold the minimum stock.
        reserve = max(site.least - older, 0.0) if oldest < day else 0.0
        wanted = max(wanted, round_up(rules, unmet + reserve))
        if wanted > most + TINY:
            return count, math.inf
        if wanted > listed + TINY and (until < work.knobs[0].last_day or until == last or rules.lost_sales):
            work.amounts[count] = listed = wanted
            count += 1
    return count, wanted


@inlined
def _cheapest_option(work: Work, day: int, bulk: int, quantity: float) -> int:
    chosen, cheapest = NONE, math.inf
    for position in range(work.days[day].options):
        option = work.options[day, position]
        cost = option_cost(work, option, quantity)
        if cost < cheapest and (not bulk or bulk <= option.most_bulk):
            chosen, cheapest = position, cost
    return chosen


@inlined
def _extend(
    model: Model, work: Work, day: int, store: int, parent: int, bulk: int, option: int, quantity: float
) -> None:
    rules, site, today, label = model.rules[0], model.stores[store], work.days[day], work.labels[day, parent]
    new = quantity + work.bulks[day, bulk].units
    total, oldest = label.total + new + today.fixed, day + 1 - rules.shelf_life
    fresh = math.inf if oldest < 0 else total - work.days[oldest].arrived if oldest < day else 0.0
    need = model.needs[store, day]
    stock, cost, fault = live_day(rules, site, need.demand, label.stock, new + today.fixed, fresh)
    if option != NONE:
        cost += option_cost(work, work.options[day, option], quantity)
    elif need.pinned >= 0 and today.options:
        fault += 1000 * rules.typical_quantity
    due, late = keep_pace(model, store, day, day, label.due, new + today.fixed > 0)
    cost += label.cost + rules.dearest_unit * (fault + late) + today.price * new + work.bulks[day, bulk].cost
    cost += work.penalties[OVERDRAFT].weight * max(total - today.headroom, 0.0)
    # Under a shelf life and a minimum stock, more stock is no better if it is older.
    fresh_day = (
        day
        if new + today.fixed > 0 and site.least > 0 and rules.shelf_life <= rules.days
        else label.fresh_day
    )
    place = _make_room(work.labels[day + 1], today, stock, cost + today.worth * stock, fresh_day, due)
    if place != NONE:
        child = work.labels[day + 1, place]
        child.stock, child.cost, child.key, child.total = stock, cost, cost + today.worth * stock, total
        child.parent, child.option, child.bulk, child.quantity = parent, option, bulk, quantity
        child.fresh_day, child.due = fresh_day, due


@inlined
def _make_room(labels: Record, today: Record, stock: float, key: float, fresh_day: int, due: int) -> int:
    """The place for a new label, after dropping those that it beats; none if another beats it."""
    position = 0
    while position < today.labels:
        other = labels[position]
        if (
            other.key <= key + 1e-9
            and other.stock >= stock - TINY
            and other.fresh_day >= fresh_day
            and other.due >= due
        ):
            return NONE
        if (
            key <= other.key
            and stock >= other.stock - TINY
            and fresh_day >= other.fresh_day
            and due >= other.due
        ):
            today.labels -= 1
            labels[position] = labels[today.labels]
        else:
            position += 1
    if today.labels < MOST_LABELS:
        today.labels += 1
        return today.labels - 1
    # The list is full, so the label competes with the one that is most like it.
    twin = 0
    for position in range(1, MOST_LABELS):
        if abs(labels[position].stock - stock) < abs(labels[twin].stock - stock):
            twin = position
    worth = today.worth + today.price
    return twin if key - worth * stock < labels[twin].key - worth * labels[twin].stock else NONE
