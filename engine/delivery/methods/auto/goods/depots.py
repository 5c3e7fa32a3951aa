"""The depots' stock of several products: the room that they share in production, and a cycle's balance."""

import math

from engine.delivery.methods.auto import depots
from engine.delivery.methods.auto.arrays import TINY, Model, State, Work
from engine.kernels.compiled import inlined, kernel
from engine.kernels.strings import NONE


@inlined
def sum_shipped(model: Model, state: State) -> None:
    rules = model.rules[0]
    for day in range(rules.days if rules.stocked else 0):
        for source in range(len(model.sources)):
            state.depot_days[source, day].shipped = state.depot_days[source, day].elsewhere
        for store in range(rules.stores):
            first, is_visited = (
                model.stores[store].depot * rules.products,
                state.visits[day, store].route != NONE,
            )
            for product in range(rules.products):
                units = state.goods.loads[store, day, product].quantity * is_visited
                state.depot_days[first + product, day].shipped += (
                    units + model.goods.sales[store, day, product].bulk
                )


@inlined
def _room_left(model: Model, state: State, work: Work, depot: int) -> None:
    """Set each day's `headroom`: the room that the depot could have made by then, beyond what it must."""
    rules = model.rules[0]
    for day in range(rules.days):
        work.days[day].headroom = model.goods.daily_room[depot] * (rules.days if rules.cycle else day + 1)
    for product in range(rules.products):
        source = depot * rules.products + product
        site, owed = model.sources[source], 0.0
        stock = 0.0 if rules.cycle else site.initial
        for day in range(rules.days):
            stock += site.supply - state.depot_days[source, day].shipped
            owed = max(owed, -stock)
            work.days[day].headroom -= site.size * owed
            work.goods.terms[day, product].unmade = stock + owed


@kernel
def recost_depots(model: Model, state: State, work: Work, drop_idle: bool) -> None:
    """Each product's set-ups and holding are costed as if it had the depot to itself."""
    rules, totals = model.rules[0], state.totals[0]
    if not rules.stocked:
        return
    if rules.cycle:
        _recost_cycle(model, state, work)
    else:
        depots.recost_depots(model, state, work, drop_idle)
    for depot in range(len(model.depots) if rules.products > 1 else 0):
        if model.goods.daily_room[depot] < math.inf:
            _room_left(model, state, work, depot)
            for day in range(rules.days):
                totals.overdraft += -work.days[day].headroom if work.days[day].headroom < -TINY else 0.0


@inlined
def _recost_cycle(model: Model, state: State, work: Work) -> None:
    """A depot must get or make just what it ships. It makes that as late as it can, and opens with what it needs."""
    count, cost, overdraft = model.rules[0].days, 0.0, 0.0
    for source in range(len(model.sources)):
        site, days = model.sources[source], state.depot_days[source]
        if not site.stocked:
            continue
        due, chosen = -site.supply * count, 0
        for day in range(count):
            due, chosen, work.days[day].made = due + days[day].shipped, chosen + days[day].produces, 0.0
        is_daily, owed = due > site.capacity * chosen, 0.0  # Too few days are chosen, so any may be used.
        for step in range(3 * count - 1, -1, -1):
            today = work.days[step % count]
            owed += max(days[step % count].shipped - site.supply, 0.0) * (step >= 2 * count)
            if (is_daily or days[step % count].produces) and min(owed, due) > TINY:
                units = min(owed, due, site.capacity - today.made)
                today.made, owed, due = today.made + units, owed - units, due - units
        stock = lowest = held = 0.0
        for day in range(count):
            stock += site.supply + work.days[day].made - days[day].shipped
            lowest, held = min(lowest, stock), held + stock
            cost += site.setup * (work.days[day].made > 0)
        cost += site.holding * (held - lowest * count)
        overdraft += site.size * abs(due) if abs(due) > TINY else 0.0
    state.totals[0].depot_cost, state.totals[0].overdraft = cost, overdraft


@kernel
def set_terms(model: Model, state: State, work: Work, store: int) -> None:
    """Each product's price and headroom by day, and in each day's `headroom` that of their shared room.

    A headroom is the most that can have come to the store by then. Its own visits must be off the depot's books.
    """
    rules, depot, terms = model.rules[0], model.stores[store].depot, work.goods.terms
    for product in range(rules.products):
        source, line = depot * rules.products + product, model.goods.lines[store, product]
        site, worth, available, left = model.sources[source], 0.0, math.inf, math.inf
        is_priced = site.stocked and not rules.cycle
        if is_priced:
            depots.price_goods(model, state, work, source)
        elif site.stocked:
            left = (site.supply + site.capacity) * rules.days
            for day in range(rules.days):
                left -= state.depot_days[source, day].shipped
        for day in range(rules.days - 1, -1, -1):
            own = terms[day, product]
            own.price = work.days[day].price if is_priced else 0.0
            own.headroom = max(work.days[day].headroom if is_priced else left, 0.0)
            own.available = available = min(available, own.headroom)
            own.worth = line.holding * rules.days if rules.cycle else worth + max(-line.lost_cost, 0.0)
            worth = max(worth + line.holding, -own.price)
    if rules.products > 1 and model.goods.daily_room[depot] < math.inf:
        _room_left(model, state, work, depot)
        available = math.inf
        for day in range(rules.days - 1, -1, -1):
            work.days[day].headroom = available = min(available, max(work.days[day].headroom, 0.0))
    else:
        for day in range(rules.days):
            work.days[day].headroom = math.inf
