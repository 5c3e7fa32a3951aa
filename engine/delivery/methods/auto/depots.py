"""The depots' stock in the search. The plan holds the production days; each makes its goods as late as it can."""

import math

from engine.delivery.methods.auto.arrays import TINY, Model, State, Work
from engine.kernels.compiled import inlined, kernel


@inlined
def produce(model: Model, state: State, work: Work, source: int) -> None:
    """Set each day's `made`, and its `headroom`: how much more could have left by then."""
    site, days = model.sources[source], state.depot_days[source]
    stock, capacity, owed = site.initial, 0.0, 0.0
    for day in range(len(days)):
        stock += site.supply - days[day].shipped
        capacity += site.capacity * days[day].produces
        work.days[day].headroom = stock + capacity - days[day].reserved
        needed = math.ceil(-stock - TINY) if model.rules[0].whole_units else -stock
        work.days[day].made = max(needed - owed, 0.0)
        owed = max(owed, needed)
    owed = 0.0
    for day in range(len(days) - 1, -1, -1):
        owed += work.days[day].made
        work.days[day].made = min(owed, site.capacity) if days[day].produces and owed > TINY else 0.0
        owed -= work.days[day].made


@inlined
def sum_shipped(model: Model, state: State) -> None:
    """Afresh, so that rounding does not build up."""
    for day in range(model.rules[0].days):
        for source in range(len(model.sources)):
            state.depot_days[source, day].shipped = state.depot_days[source, day].elsewhere
        for slot in range(state.slots[day]):
            route = state.routes[day, slot]
            state.depot_days[route.depot, day].shipped += route.load * (route.size > 0)


@kernel
def recost_depots(model: Model, state: State, work: Work, drop_idle: bool) -> None:
    """Bring the depots' part of the totals up to date. A production day with nothing to make costs nothing."""
    cost = overdraft = 0.0
    for source in range(len(model.sources)):
        site = model.sources[source]
        if site.stocked:
            produce(model, state, work, source)
            stock = site.initial
            for day in range(model.rules[0].days):
                today, plan = work.days[day], state.depot_days[source, day]
                plan.produces = today.made > 0 or (plan.produces and not drop_idle)
                stock += site.supply + today.made - plan.shipped
                cost += site.setup * (today.made > 0) + site.holding * max(stock, 0.0)
                overdraft += -site.size * today.headroom if today.headroom < -TINY else 0.0
    state.totals[0].depot_cost, state.totals[0].overdraft = cost, overdraft


@kernel
def price_goods(model: Model, state: State, work: Work, source: int) -> None:
    """Set each day's `price`, the change in the depot's holding cost if one more unit leaves then."""
    site, count = model.sources[source], model.rules[0].days
    if not site.stocked:
        for day in range(count):
            work.days[day].price, work.days[day].headroom = 0.0, math.inf
        return
    produce(model, state, work, source)
    if not site.capacity:
        for day in range(count):
            work.days[day].price = -site.holding * (count - day)
        return
    # The unit is made on the nearest day with room: an earlier one, or a later one while stock bridges the gap.
    stock, made_on = site.initial, 0
    for day in range(count):
        today, plan = work.days[day], state.depot_days[source, day]
        today.closing = stock = stock + site.supply + today.made - plan.shipped
        made_on = day if plan.produces and today.made < site.capacity - TINY else made_on
        today.price = site.holding * (day - made_on)
    made_on = count
    for day in range(count - 1, -1, -1):
        today = work.days[day]
        made_on = made_on if today.closing > TINY else 0
        if made_on:
            today.price = -site.holding * (made_on - day)
        elif state.depot_days[source, day].produces and today.made < site.capacity - TINY:
            made_on = day
