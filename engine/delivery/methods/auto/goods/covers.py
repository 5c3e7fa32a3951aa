"""A store's quantities under known demand, by a dynamic program over its days.

It is the program of `auto/replan.py`, with a stock for each product. An order covers all products until the same
day, or
is cut short where a truck or the shelves are full. So the work grows with the number of products, and no faster.
"""

import math

from engine.delivery.methods.auto.arrays import FOREVER, OVERDRAFT, TINY, Array, Model, Work
from engine.delivery.methods.auto.goods.arcs import packs_down, packs_up
from engine.delivery.methods.auto.goods.pricing import cheapest_option, free_room, weigh_order
from engine.delivery.methods.auto.goods.shelves import live_day
from engine.delivery.methods.auto.goods_arrays import FIRST_LIMIT, WIDTH
from engine.kernels.compiled import inlined, kernel, pasted
from engine.kernels.rng import below, uniform
from engine.kernels.strings import NONE

_FITS, _GREW, _FULL = range(3)
_LEADS = 0.05, 0.5
"""The share of steps that try leads: with ample trucks, and with tight ones."""
_FAR_AHEAD = 0.25
"""The share of steps that bring goods early without need: to a store that has enough for the day, or for days on
which other products will need a visit anyway."""


@kernel
def cover_days(model: Model, work: Work, store: int, first: int) -> int:
    """Label the days from `first` on, which only a cycle may choose. Gives the best of the last labels."""
    rules, labels = model.rules[0], work.goods.labels
    is_tight = _set_floors(model, work, store, first)
    looks_far = uniform(work.rng) < _FAR_AHEAD
    _draw_leads(model, work, store, rules.products > 1 and uniform(work.rng) < _LEADS[1 if is_tight else 0])
    for step in range(rules.days):
        for place in range(WIDTH):
            labels[step + 1, place].cost = math.inf
        for parent in range(WIDTH if step else 1):
            if labels[step, parent].cost < math.inf:
                _branch(model, work, store, first, step, parent, looks_far)
    best = 0
    for place in range(WIDTH):
        label = labels[rules.days, place]
        for product in range(rules.products if rules.cycle and label.cost < math.inf else 0):
            item = model.goods.products[product]
            surplus = (
                work.goods.held[rules.days, place, product].stock - model.goods.lines[store, product].least
            )
            rate = 4 * rules.dearest_unit * item.size if item.life >= FOREVER else item.waste_cost
            label.cost += rate * surplus if surplus > TINY else 0.0
        best = place if label.cost < labels[rules.days, best].cost else best
    return best


@inlined
def _set_floors(model: Model, work: Work, store: int, first: int) -> bool:
    """The least room at closing with which a random choice of later options has room enough.

    Says whether any of those is too small for two usual days.
    """
    count, least = model.rules[0].days, model.stores[store].least
    floor, is_tight = least, False
    for step in range(count - 1, -1, -1):
        day = (first + step) % count
        today = work.days[day]
        today.floor, pick = floor, below(work.rng, today.options + 0.5)
        room = free_room(work.options[day, pick]) if pick < today.options else 0.0
        for part in range(FIRST_LIMIT, len(work.goods.mix) if pick < today.options else 0):
            spare = (
                model.goods.limits[work.options[day, pick].truck, part] - work.goods.aboard[day, pick, part]
            )
            mix = model.goods.mixes[store, part]
            room = min(room, max(spare, 0.0) / mix) if mix > 0 else room
        is_tight = is_tight or (pick < today.options and room < 2 * model.stores[store].mean)
        floor = max(least, floor + model.needs[store, day].demand - room)
    return is_tight


@inlined
def _draw_leads(model: Model, work: Work, store: int, has_leads: bool) -> None:
    """A few products that may come up to two days early on their own, such as heavy ones ahead of a heavy truck."""
    count = model.rules[0].products
    chosen = below(work.rng, count) if has_leads else NONE
    for product in range(count):
        lead = 0.0
        if product == chosen or (has_leads and uniform(work.rng) < 0.15):
            lead = 2 * uniform(work.rng) * model.goods.lines[store, product].mean
        work.goods.orders[product].lead = packs_up(lead, model.goods.products[product].pack)


@pasted
def _branch(
    model: Model, work: Work, store: int, first: int, step: int, parent: int, looks_far: bool
) -> None:
    rules, orders, day = model.rules[0], work.goods.orders, (first + step) % model.rules[0].days
    today, label = work.days[day], work.goods.labels[step, parent]
    work.goods.chain[step] = parent
    for earlier in range(
        step, max(step - rules.shelf_life, 0) if rules.shelf_life <= rules.days else step, -1
    ):
        work.goods.chain[earlier - 1] = work.goods.labels[earlier, work.goods.chain[earlier]].parent
    is_pinned = model.needs[store, day].pinned >= 0 and today.options > 0
    for product in range(rules.products):
        orders[product].amount = model.goods.sales[store, day, product].pinned if is_pinned else 0.0
    is_wanted = today.must_visit or is_pinned
    for option in range(today.options):  # A stop that shortens or mends its route may bring nothing.
        is_wanted = is_wanted or work.options[day, option].cost < -TINY
    for visits in range(today.must_visit or is_pinned, 1 + is_wanted):
        _extend(model, work, store, day, step, parent, label.covered, visits > 0)
    is_early = label.covered > step and not (looks_far or is_wanted or rules.stocked)
    if is_pinned or not today.options or (is_early and today.floor <= model.stores[store].least):
        return
    for is_capped in (True, False):
        if not _try_covers(model, work, store, first, step, parent, looks_far, is_capped):
            break


@inlined
def _fresh(model: Model, work: Work, store: int, product: int, step: int, total: float, until: int) -> float:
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


@pasted
def _try_covers(
    model: Model, work: Work, store: int, first: int, step: int, parent: int, looks_far: bool, is_capped: bool
) -> bool:
    """Try orders for ever more days. Says whether one `is_capped` by what the depot has."""
    rules, site, orders = model.rules[0], model.stores[store], work.goods.orders
    day = (first + step) % rules.days
    today, label, held = work.days[day], work.goods.labels[step, parent], work.goods.held[step, parent]
    shelf_room, made_room, largest_pack, has_leads = site.storage, today.headroom, 0.0, False
    for product in range(rules.products):
        order, item = orders[product], model.goods.products[product]
        order.older, order.unmet, order.wanted = held[product].stock, 0.0, 0.0
        shelf_room -= item.size * (order.older + model.goods.sales[store, day, product].bulk)
        made_room += item.size * (work.goods.terms[day, product].unmade - held[product].total)
        largest_pack, has_leads = max(largest_pack, item.size * item.pack), has_leads or order.lead > 0
    was_capped = is_capped and made_room < math.inf
    shelf_room, most = (
        min(shelf_room, made_room) if is_capped else shelf_room,
        model.needs[store, day].largest,
    )
    lasting = today.floor + model.needs[store, day].demand - label.stock + largest_pack
    covered, started, ended = label.covered, 0, 0 if today.floor > site.least else 1 << (today.options + 1)
    for until in range(step, rules.days + (rules.stocked and not (rules.empty or rules.cycle))):
        room, grows, covers, capped = _want(model, work, store, first, step, parent, until, is_capped)
        was_capped, before = was_capped or capped, covered
        covered = max(covered, until + 1) if covers and until < rules.days else covered
        fits = room <= min(shelf_room, most) + TINY
        # Below 0 the order is whole, with or without leads. Else it is cut short: see `_room_of`.
        for way in range(-1 - has_leads if fits else 0, today.options + 2 if grows else -1):
            if way < 0:
                for product in range(rules.products):
                    orders[product].amount = orders[product].wanted + orders[product].lead * (way < -1)
            elif ended >> way & 1:
                continue
            else:
                limit = min(shelf_room, _room_of(work, day, way, most, lasting))
                outcome = _cut_short(model, work, store, day, way, limit, started >> way & 1, until > step)
                started, ended = started | (outcome != _FITS) << way, ended | (outcome == _FULL) << way
                if outcome != _GREW:
                    continue
            _extend(model, work, store, day, step, parent, covered if way < 0 else before, True)
        if not (fits and covers) and (
            not (looks_far or rules.lost_sales) or ended == (4 << today.options) - 1
        ):
            break
    return was_capped


@inlined
def _room_of(work: Work, day: int, way: int, largest: float, lasting: float) -> float:
    """The ways to cut an order short: to each option's truck, to the `largest`, and to what reaches the floor."""
    options = work.days[day].options
    return free_room(work.options[day, way]) if way < options else largest if way == options else lasting


@inlined
def _want(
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
            fresh = _fresh(model, work, store, product, step, held.total, until)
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
def _cut_short(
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
        return _FITS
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
    return _GREW if grew else _FULL


@inlined
def _extend(
    model: Model, work: Work, store: int, day: int, step: int, parent: int, covered: int, visits: bool
) -> None:
    """Live the day with the present order, and keep the label unless another beats it."""
    rules, goods, label, today = model.rules[0], model.goods, work.goods.labels[step, parent], work.days[day]
    before, after = work.goods.held[step, parent], work.goods.held[step + 1, WIDTH]
    option, cost, room = NONE, 0.0, 0.0
    if visits:
        room = weigh_order(model, work)
        option, cost = cheapest_option(model, work, day, room)
    fault = stock = shelved = worth = value = overdraft = made = 0.0
    for product in range(rules.products):
        item, line, own = goods.products[product], goods.lines[store, product], after[product]
        own.quantity, own.level = work.goods.orders[product].amount, math.nan
        own.stock = own.total = 0.0
        if line.listed:
            sale, terms = goods.sales[store, day, product], work.goods.terms[day, product]
            units = own.quantity + sale.bulk
            fresh = _fresh(model, work, store, product, step, before[product].total, step) + units * (
                item.life > 1
            )
            own.stock, own_cost, own_fault = live_day(
                rules, item, line, sale.demand, before[product].stock, units, fresh
            )
            own.total = before[product].total + units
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
    cost += label.cost + rules.dearest_unit * fault + work.penalties[OVERDRAFT].weight * overdraft
    covered = covered if covered > step + 1 else 0
    place = _make_room(work.goods.labels[step + 1], stock, cost + worth, cost - value, covered)
    if place != NONE:
        child = work.goods.labels[step + 1, place]
        child.stock, child.cost, child.key, child.value = stock, cost, cost + worth, cost - value
        child.parent, child.option, child.covered, child.days = parent, option, covered, 1
        for product in range(rules.products):
            work.goods.held[step + 1, place, product] = after[product]


@inlined
def _make_room(labels: Array, stock: float, key: float, value: float, covered: int) -> int:
    """The place for a new label, after dropping those that it beats; none if another beats it."""
    free, twin = NONE, NONE
    for place in range(WIDTH):
        other = labels[place]
        if other.cost < math.inf:
            if other.key <= key + 1e-9 and other.stock >= stock - TINY and other.covered >= covered:
                return NONE
            if key <= other.key and stock >= other.stock - TINY and covered >= other.covered:
                other.cost = math.inf
            elif twin == NONE or abs(other.stock - stock) < abs(labels[twin].stock - stock):
                twin = place
        free = place if other.cost == math.inf else free
    # In a full list, the label competes with the one that is most like it.
    return free if free != NONE else twin if value < labels[twin].value else NONE
