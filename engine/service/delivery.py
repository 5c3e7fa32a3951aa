"""The delivery study's own actions: overruling the plan, locks to plan around, and the routes driven today.

An edit or a lock adds a step to the plan's history. A stop is named as the route sheet names it, so an
action that is sent twice cannot reach another stop.
"""

from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import Any

import pandas as pd

from engine.delivery.study import (
    STUDY,
    Comparison,
    Coverage,
    DeliveryAccounts,
    Load,
    Locks,
    Plan,
    Transport,
    compare_today,
    explain_store,
    fill_rate_target,
    forcing_product,
    overrule,
    stock_after,
    stock_by_age,
    truck_labels,
)
from engine.files.pick_lists import pick_lists
from engine.scenario import InputError, Scenario
from engine.scenario.values import amount_text
from engine.service.analyses import Analysis, digest
from engine.service.answers import Answer
from engine.service.desk import Desk
from engine.service.plans import Standing
from engine.solving import Result, Violation
from engine.studies import cost_plan

__all__ = [
    "Comparison",
    "DeliveryAccounts",
    "Load",
    "Locks",
    "Plan",
    "StopAt",
    "Transport",
    "against_today",
    "drop_stop",
    "explain_store",
    "fill_rate_target",
    "forcing_product",
    "is_locked",
    "lock_day",
    "lock_route",
    "lock_visit",
    "locks_of",
    "move_stop",
    "pick_lists",
    "route_sheet",
    "set_level",
    "set_quantity",
    "stock_after",
    "stock_by_age",
    "truck_labels",
    "unlock_all",
]

is_locked = overrule.is_locked


@dataclass(frozen=True)
class StopAt:
    """`route` is the route's number on its day."""

    day: int
    route: int
    site: str


def locks_of(answer: Answer) -> Locks:
    """The locks as they stand in the answer's plan.

    A route that was locked under other inputs loses a truck and a departure that are no longer decisions. A load that
    is locked at a level has the usual quantity that the plan round it now gives, and a visit that is locked for
    some products has the plan's loads of the others.
    """
    locks, routes = Locks.from_options(answer.options), answer.results[None].plan.routes
    if answer.scenario.one_wave:
        locks = replace(locks, routes=tuple(replace(r, truck="", departs=None) for r in locks.routes))
    if locks.only:
        now = {(route.day, stop.site): stop for route in routes for stop in route.stops}
        visits = ((d, now.get((d, s.site), s) if locks.held(d, s.site) else s) for d, s in locks.visits)
        locks = replace(locks, visits=tuple(visits))
    if not (locks and answer.scenario.settings.uncertain_demand):
        return locks
    stops = {(route.day, _decided(stop)): stop for route in routes for stop in route.stops}
    trips = {(replace(route, stops=()), *map(_decided, route.stops)): route for route in routes}
    return replace(
        locks,
        visits=tuple((day, stops.get((day, _decided(stop)), stop)) for day, stop in locks.visits),
        routes=tuple(trips.get((replace(r, stops=()), *map(_decided, r.stops)), r) for r in locks.routes),
    )


def _decided(stop: Any) -> tuple[Any, ...]:
    """A stop without the quantities that follow from its levels."""
    loads = (load if load.top_up_to is None else replace(load, quantity=0.0) for load in stop.loads)
    return stop.site, tuple(loads) or stop.quantity


def _locked(before: Standing) -> tuple[Plan, Locks]:
    return before.answer.results[None].plan, locks_of(before.answer)


def _route(plan: Plan, day: int, number: int) -> int:
    for at, (own, route) in enumerate(plan.numbered()):
        if (route.day, own) == (day, number):
            return at
    raise InputError(f"The plan no longer has a route {number} on day {day}. Nothing was changed.")


def _stop(before: Standing, stop: StopAt) -> tuple[int, int, str]:
    """The positions of the route in the plan and of the stop in the route, and the stop in words."""
    plan = before.answer.results[None].plan
    route = _route(plan, stop.day, stop.route)
    sites = [each.site for each in plan.routes[route].stops]
    if stop.site not in sites:
        raise InputError(
            f"Route {stop.route} on day {stop.day} no longer has that stop. Nothing was changed."
        )
    return route, sites.index(stop.site), f"{before.answer.scenario.site(stop.site).label} on day {stop.day}"


def _edit(desk: Desk, before: Standing, after: tuple[Plan, Locks], note: str) -> None:
    if after != _locked(before):
        result = cost_plan("delivery", before.answer.scenario, after[0], method="edited")
        desk.plans.change(before, Answer({None: result}, after[1].as_options()), note)


def _of(scenario: Scenario, product: str | None) -> str:
    names = dict(zip(scenario.goods.ids, scenario.goods.names, strict=True))
    return f" of {names.get(product, product)}" if product else ""


def set_quantity(
    desk: Desk, before: Standing, stop: StopAt, units: float, product: str | None = None
) -> None:
    """Of one product, or the stop's total, of which each product keeps its share in whole packs."""
    (route, at, words), scenario = _stop(before, stop), before.answer.scenario
    if product or _locked(before)[0].routes[route].stops[at].quantity != units:
        after = overrule.with_quantity(scenario, _locked(before), route, at, units, product)
        _edit(desk, before, after, f"Set {words} to {amount_text(units)} units{_of(scenario, product)}")


def set_level(desk: Desk, before: Standing, stop: StopAt, units: float, product: str | None = None) -> None:
    (route, at, words), scenario = _stop(before, stop), before.answer.scenario
    after = overrule.with_level(scenario, _locked(before), route, at, units, product)
    _edit(desk, before, after, f"Top {words} up to {amount_text(units)} units{_of(scenario, product)}")


def drop_stop(desk: Desk, before: Standing, stop: StopAt) -> None:
    route, at, words = _stop(before, stop)
    _edit(
        desk,
        before,
        overrule.without_stop(before.answer.scenario, _locked(before), route, at),
        f"Dropped {words}",
    )


def move_stop(desk: Desk, before: Standing, stop: StopAt, day: int, number: int | None) -> None:
    """To the route of that number on `day`, or with none to a new route."""
    route, at, words = _stop(before, stop)
    target = None if number is None else _route(_locked(before)[0], day, number)
    after = overrule.with_stop_moved(before.answer.scenario, _locked(before), route, at, day, target)
    _edit(
        desk, before, after, f"Moved {words} to {f'route {number}' if number else 'a new route'} on day {day}"
    )


def _lock(desk: Desk, before: Standing, locks: Locks, locked: bool, what: str) -> None:
    note = f"{'Locked' if locked else 'Unlocked'} {what}"
    desk.plans.change(before, replace(before.answer, options=locks.as_options()), note, "lock")


def lock_visit(desk: Desk, before: Standing, stop: StopAt, locked: bool, product: str | None = None) -> None:
    """The whole visit, or its day and one product's load."""
    (plan, locks), (route, at, words), scenario = _locked(before), _stop(before, stop), before.answer.scenario
    visit = stop.day, plan.routes[route].stops[at]
    if is_locked(locks, *visit, product) != locked:
        what = f"the load{_of(scenario, product)} for {words}" if product else words
        after = (
            overrule.toggle_load(scenario, locks, *visit, product)
            if product
            else overrule.toggle_visit(locks, *visit)
        )
        _lock(desk, before, after, locked, what)


def lock_route(desk: Desk, before: Standing, day: int, number: int, locked: bool) -> None:
    plan, locks = _locked(before)
    route = plan.routes[_route(plan, day, number)]
    if (route in locks.routes) != locked:
        _lock(desk, before, overrule.toggle_route(locks, route), locked, f"route {number} on day {day}")


def lock_day(desk: Desk, before: Standing, day: int, locked: bool) -> None:
    plan, locks = _locked(before)
    if (day in locks.days) != locked:
        _lock(desk, before, overrule.toggle_day(locks, plan, day), locked, f"day {day}")


def unlock_all(desk: Desk, before: Standing) -> None:
    if locks_of(before.answer):
        _lock(desk, before, Locks(), False, "everything")


def route_sheet(scenario: Scenario, plan: Plan) -> pd.DataFrame:
    return cost_plan("delivery", scenario, plan).tables()["route_sheet"]


def _pack_comparison(found: Comparison) -> dict[str, Any]:
    return asdict(replace(found, new_routes=None)) | {
        "new_routes": found.new_routes and STUDY.pack_plan(found.new_routes)
    }


def _unpack_comparison(packed: dict[str, Any]) -> Comparison:
    def with_faults(part: dict[str, Any]) -> dict[str, Any]:
        return part | {
            name: tuple(Violation(**each) for each in part[name]) for name in {"faults", "beyond"} & set(part)
        }

    parts: dict[str, Any] = {
        name: packed[name] and Transport(**with_faults(packed[name]))
        for name in ("today", "planned", "rerouted")
    }
    parts["covered"] = Coverage(**with_faults(packed["covered"]))
    parts["new_routes"] = packed["new_routes"] and STUDY.unpack_plan(packed["new_routes"])
    return Comparison(**packed | parts)


def against_today(plan: Result, today: Result) -> Analysis[Comparison]:
    return Analysis(
        name="delivery.today",
        title="Comparing with today's routes",
        inputs=digest(plan.scenario, plan.plan, today.plan),
        call=partial(compare_today, plan, today),
        pack=_pack_comparison,
        unpack=_unpack_comparison,
    )
