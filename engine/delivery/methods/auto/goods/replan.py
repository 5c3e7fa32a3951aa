"""Planning one store's visits on the days of a move, and all its loads on all days."""

import math

from engine.delivery.methods.auto.arrays import EXCESS, TINY, Model, State, Undo, Work
from engine.delivery.methods.auto.cargo import depot_room, overload, set_mix, ship, sum_cargo, weigh
from engine.delivery.methods.auto.goods.covers import cover_days
from engine.delivery.methods.auto.goods.depots import set_terms
from engine.delivery.methods.auto.goods.levels import choose_levels
from engine.delivery.methods.auto.goods.shelves import follow_levels, recost_store
from engine.delivery.methods.auto.options import find_options, take_option
from engine.delivery.methods.auto.relieve import is_overloaded
from engine.delivery.methods.auto.routes import change_route
from engine.delivery.methods.auto.undo import edit_shelf
from engine.kernels.compiled import inlined, kernel, pasted
from engine.kernels.rng import below, uniform
from engine.kernels.strings import NONE

_ANCHORS = 4
"""A cycle is cut open before a visit, with no more than its minimum stock. So many days are tried for that."""
_UNLOADED = 3
"""The most stores of an overloaded route that are asked to take less."""


@kernel
def plan_store(model: Model, state: State, work: Work, undo: Undo, store: int) -> None:
    rules, site, knobs = model.rules[0], model.stores[store], work.knobs[0]
    knobs.guess = site.mean * (1 + below(work.rng, min(3, rules.shelf_life, rules.days)))
    set_mix(model, state, work, NONE, store)
    for day in range(rules.days):
        need, work.days[day].options = model.needs[store, day], 0
        is_open = need.open and (day != knobs.banned_day or need.pinned >= 0)
        if is_open and knobs.first_day <= day <= knobs.last_day and state.visits[day, store].route == NONE:
            find_options(model, state, work, day, store)
    _decide(model, state, work, undo, store)


@pasted
def _unload(model: Model, state: State, work: Work, undo: Undo, day: int, slot: int) -> None:
    route = state.routes[day, slot]
    store = route.first
    for _ in range(below(work.rng, route.size)):
        store = state.visits[day, store].after
    for _ in range(min(route.size, _UNLOADED)):
        for other in range(model.rules[0].days):
            work.days[other].options = 0
        _decide(model, state, work, undo, store)
        if (
            route.load <= model.trucks[route.truck].capacity + TINY
            and depot_room(model, state, day, route.depot) >= -TINY
            and not weigh(model, state, work, day, slot, route.truck)[0]
        ):
            break
        store = state.visits[day, store].after
        store = route.first if store == NONE else store


@kernel
def unload_routes(model: Model, state: State, work: Work, undo: Undo) -> None:
    """Choose loads afresh for some stores of each route that the present move has overloaded further."""
    if (
        work.knobs[0].replanning < 1
        and uniform(work.rng) > work.knobs[0].replanning
        and not model.rules[0].uncertain
    ):
        return
    for entry in range(undo.knobs[0].routes if model.rules[0].days > 1 or model.rules[0].lost_sales else 0):
        day, slot = undo.places[1, entry, 0], undo.places[1, entry, 1]
        if is_overloaded(model, state, day, state.routes[day, slot], undo.routes[entry]):
            _unload(model, state, work, undo, day, slot)


@kernel
def _decide(model: Model, state: State, work: Work, undo: Undo, store: int) -> None:
    """Keep the visits that the store has, choose among the options of the other days, and load them all."""
    rules = model.rules[0]
    edit_shelf(state, undo, store)
    for day in range(rules.days):
        _survey(model, state, work, day, store)
    set_terms(model, state, work, store)
    cheapest, tried, turn = math.inf, 0, below(work.rng, rules.days) if rules.cycle else 0
    for number in range(rules.days if rules.cycle else 1):
        first = (turn + number) % rules.days
        if tried < _ANCHORS and (
            work.days[first].options or not rules.cycle or (not tried and number + 1 == rules.days)
        ):
            tried += 1
            _open(model, work, store, first)
            best = (
                choose_levels(model, work, store, first)
                if rules.uncertain
                else cover_days(model, work, store, first)
            )
            if work.goods.labels[rules.days, best].cost < cheapest or tried == 1:
                cheapest = work.goods.labels[rules.days, best].cost
                _trace(model, work, first, best)
    if rules.uncertain:
        follow_levels(model, work, store)
    for day in range(rules.days):
        _load(model, state, work, undo, day, store)
    recost_store(model, state, work, undo, store)


@inlined
def _survey(model: Model, state: State, work: Work, day: int, store: int) -> None:
    """Note what each option's truck has aboard. A visit that stays is the only option, and leaves the depot's books."""
    today, visit, site = work.days[day], state.visits[day, store], model.stores[store]
    today.must_visit = visit.route != NONE
    if today.must_visit:
        route, option = state.routes[day, visit.route], work.options[day, 0]
        truck, today.options = model.trucks[route.truck], 1
        option.route, option.truck, option.cost = visit.route, route.truck, 0.0
        option.unit_cost = truck.per_load * visit.driven + truck.per_minute * site.per_unit
        option.most = visit.quantity if site.per_unit and model.rules[0].timed else math.inf
        ship(model, state, day, site.depot, store, 0.0, -1)
    may_leave = depot_room(model, state, day, site.depot) + visit.quantity * today.must_visit
    for position in range(today.options):
        option, aboard = work.options[day, position], work.goods.aboard[day, position]
        sum_cargo(state, day, option.route if model.rules[0].timed else NONE, store, aboard)
        option.load = 0.0
        if option.route != NONE:
            route = state.routes[day, option.route]
            option.load = route.load - visit.quantity * today.must_visit
            option.cost -= route.risk + work.penalties[EXCESS].weight * overload(model, option.truck, aboard)
        option.free = max(min(model.trucks[option.truck].capacity - option.load, may_leave), 0.0)


@inlined
def _open(model: Model, work: Work, store: int, first: int) -> None:
    """The first label. A cycle under uncertain demand opens with about a day's spread, which keeps for long enough."""
    rules, label = model.rules[0], work.goods.labels[0, 0]
    label.cost, label.stock, label.covered, label.due = 0.0, 0.0, 0, model.stores[store].first_due
    for product in range(rules.products):
        line, item, own = (
            model.goods.lines[store, product],
            model.goods.products[product],
            work.goods.held[0, 0, product],
        )
        own.stock, own.variance, own.total = line.least if rules.cycle else line.initial, 0.0, 0.0
        if rules.cycle and rules.uncertain and item.life > 1:
            own.variance = model.goods.sales[store, first - 1, product].variance
            own.stock = max(own.stock, 2 * math.sqrt(own.variance))
        label.stock += item.size * own.stock


@inlined
def _trace(model: Model, work: Work, first: int, best: int) -> None:
    """Note the options and loads of the way that ends in this label."""
    step = count = model.rules[0].days
    while step:
        label = work.goods.labels[step, best]
        for back in range(1, label.days + 1):
            day, is_visit = (first + step - back) % count, back == label.days and label.option != NONE
            work.goods.chosen[day] = label.option if is_visit else NONE
            for product in range(model.rules[0].products):
                load, own = work.goods.best[day, product], work.goods.held[step, best, product]
                load.quantity, load.level = own.quantity * is_visit, own.level if is_visit else math.nan
        step, best = step - label.days, label.parent


@inlined
def _load(model: Model, state: State, work: Work, undo: Undo, day: int, store: int) -> None:
    chosen, room, visit = work.goods.chosen[day], 0.0, state.visits[day, store]
    differs = model.rules[0].uncertain
    for product in range(model.rules[0].products if chosen != NONE else 0):
        load = work.goods.best[day, product]
        differs = differs or load.quantity != state.goods.loads[store, day, product].quantity
        state.goods.loads[store, day, product] = load
        room += load.quantity * model.goods.products[product].size
    if work.days[day].must_visit:
        ship(model, state, day, model.stores[store].depot, store, 0.0, 1)
        if differs:
            change_route(
                model, state, undo, day, visit.route, work.options[day, 0].truck, store, room - visit.quantity
            )
    elif chosen != NONE:
        take_option(model, state, undo, day, store, work.options[day, chosen], room)
