"""A store's quantities under known demand, by a dynamic program over its days.

It is the program of `auto/replan.py`, with a stock for each product. An order covers all products until the same
day, or is cut short where a truck or the shelves are full. So the work grows with the number of products, and no
faster.
"""

import math

from engine.delivery.methods.auto.arrays import FOREVER, TINY, Model, Work
from engine.delivery.methods.auto.goods.arcs import packs_up
from engine.delivery.methods.auto.goods.labels import extend
from engine.delivery.methods.auto.goods.orders import FITS, FULL, GREW, cut_short, want
from engine.delivery.methods.auto.goods.pricing import free_room
from engine.delivery.methods.auto.goods_arrays import FIRST_LIMIT, WIDTH
from engine.kernels.compiled import inlined, kernel, pasted
from engine.kernels.rng import below, uniform
from engine.kernels.strings import NONE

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
        extend(model, work, store, day, step, parent, label.covered, visits > 0)
    is_paced = model.stores[store].paced
    if is_paced and today.options and not is_pinned and _order_token(model, work, store, step, parent):
        extend(model, work, store, day, step, parent, label.covered, True)
    is_early = label.covered > step and not (looks_far or is_wanted or rules.stocked or is_paced)
    if is_pinned or not today.options or (is_early and today.floor <= model.stores[store].least):
        return
    for is_capped in (True, False):
        if not _try_covers(model, work, store, first, step, parent, looks_far, is_capped):
            break


@inlined
def _order_token(model: Model, work: Work, store: int, step: int, parent: int) -> bool:
    """A visit that is due must bring something: a pack of the product whose stock lasts least long and has room."""
    chosen, shortest, token = NONE, math.inf, 0.0
    for product in range(model.rules[0].products):
        line, stock = model.goods.lines[store, product], work.goods.held[step, parent, product].stock
        units = packs_up(line.mean / 1000, model.goods.products[product].pack)
        if units > 0 and stock + units <= line.storage and stock / line.mean < shortest:
            chosen, shortest, token = product, stock / line.mean, units
    if chosen != NONE:
        work.goods.orders[chosen].amount = token
    return chosen != NONE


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
    end = rules.days + (rules.stocked and not (rules.empty or rules.cycle))
    if (
        site.paced and not looks_far and today.floor <= site.least
    ):  # The visit that is due needs something to bring.
        end = min(end, step + model.needs[store, day].within)
    for until in range(step, end):
        room, grows, covers, capped = want(model, work, store, first, step, parent, until, is_capped)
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
                outcome = cut_short(model, work, store, day, way, limit, started >> way & 1, until > step)
                started, ended = started | (outcome != FITS) << way, ended | (outcome == FULL) << way
                if outcome != GREW:
                    continue
            extend(model, work, store, day, step, parent, covered if way < 0 else before, True)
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
