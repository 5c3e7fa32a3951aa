"""A store's day in the search. Costs leave out the margin on all demand, which no plan changes."""

import math

from engine.delivery.methods.auto.arrays import TINY, Model, Record, State, Undo, Work
from engine.delivery.methods.auto.pace import pace_fault
from engine.delivery.methods.auto.routes import moved_visits
from engine.delivery.methods.auto.undo import edit_shelf
from engine.kernels.compiled import inlined, kernel
from engine.kernels.strings import NONE


@inlined
def live_day(
    rules: Record, site: Record, demand: float, stock: float, units: float, fresh: float
) -> tuple[float, float, float]:
    """Receive `units`, sell, and throw away all but the `fresh` newest. Gives closing stock, cost and fault."""
    after = stock + units
    left = max(after - demand, 0.0)
    lost = max(demand - after, 0.0)
    closing = min(left, fresh)
    cost = site.holding * (closing + rules.average_share * (after - closing))
    cost += site.lost_cost * lost + rules.waste_cost * (left - closing)
    fault = max(site.least - closing, 0.0) + (0.0 if rules.lost_sales else lost)
    if units > 0:
        fault += 4 * max(
            after - site.storage, 0.0
        )  # Worse than a shortage: such a plan cannot be carried out.
    return closing, cost, fault if fault > TINY else 0.0


@inlined
def delivered(state: State, day: int, store: int) -> float:
    visit = state.visits[day, store]
    return visit.bulk + (visit.quantity if visit.route != NONE else 0.0)


@inlined
def round_down(rules: Record, units: float) -> float:
    return float(math.floor(units + TINY)) if rules.whole_units and units < 1e18 else units


@inlined
def round_up(rules: Record, units: float) -> float:
    return float(math.ceil(units - TINY)) if rules.whole_units else units


@kernel
def recost_store(model: Model, state: State, work: Work, undo: Undo, store: int) -> None:
    """Bring the store's part of the totals up to date, and leave its stock levels in `work.days`."""
    rules, site = model.rules[0], model.stores[store]
    stock = total = site.initial
    cost, fault, sold, calls = -rules.change_cost * moved_visits(model, state, store), 0.0, 0.0, 0
    for day in range(rules.days):
        units, today = delivered(state, day, store), work.days[day]
        today.arrived = total = total + units
        today.after, today.visited = stock + units, units > 0
        oldest = day + 1 - rules.shelf_life
        fresh = math.inf if oldest < 0 else total - work.days[oldest].arrived
        stock, day_cost, day_fault = live_day(
            rules, site, model.needs[store, day].demand, stock, units, fresh
        )
        today.closing = stock
        sold, calls = sold + min(today.after, model.needs[store, day].demand), calls + (units > 0)
        cost += day_cost
        fault += day_fault
        if model.needs[store, day].pinned >= 0:
            visit = state.visits[day, store]
            kept = visit.route != NONE and abs(visit.quantity - model.needs[store, day].pinned) < TINY
            fault += 0.0 if kept else 1000 * rules.typical_quantity
    if site.paced:
        fault += pace_fault(model, work, store)
    if rules.empty:
        fault += unsold(site.spare, stock, total - site.initial, sold, calls)
    set_shelf(state, undo, store, cost, fault)


@inlined
def unsold(spare: float, closing: float, brought: float, sold: float, calls: int) -> float:
    """The fault under the ending `empty`. It is worse than a shortage, as the plan is not allowed."""
    units = max(min(closing - spare, brought), brought - sold - spare * calls)
    return 4 * units if units > TINY else 0.0


@inlined
def set_shelf(state: State, undo: Undo, store: int, cost: float, fault: float) -> None:
    shelf, totals = edit_shelf(state, undo, store), state.totals[0]
    totals.cost += cost - shelf.cost
    totals.fault += fault - shelf.fault
    shelf.cost, shelf.fault = cost, fault
