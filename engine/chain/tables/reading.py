"""A calendar from a route sheet, the product's own or one made elsewhere."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from engine.chain.model.calendar import WEEK
from engine.chain.model.franchisee import own_habit
from engine.chain.model.plan import FRANCHISE, MAX_CALENDAR_DAYS, Plan, Route, Stop
from engine.chain.model.store import Store, exceeds, stores_of
from engine.files.route_sheet import SheetRoute, read_route_sheet
from engine.files.sheet import Findings, Sheet
from engine.scenario import Input, InputError, Problem, Scenario, Vehicle
from engine.scenario.values import weekday_of

PLAN_TABLES = {"route_sheet": ("routes", "calendar", "plan")}

_PERIODS = {
    name: Input(name, "", None, kind="whole", low=1, high=MAX_CALENDAR_DAYS, synonyms=synonyms)
    for name, synonyms in {"calendar_days": ("cycle days",), "every_days": ("cycle", "every")}.items()
}
_ROUNDING = 0.0101
"""How far a quantity that is written to two decimals may be from the full delivery that it stands for."""

Parts = dict[tuple[str, int], list[tuple[int, int]]]
"""The stops of each store and day, each as a route's position and a position in that route."""


def read_plan(
    scenario: Scenario, sheets: Mapping[str, Sheet], mode: str | None, findings: Findings | None = None
) -> Plan:
    """The plan in `route_sheet`. A blank quantity is a full delivery."""
    sheet = sheets["route_sheet"]
    rows = read_route_sheet(
        scenario,
        sheet,
        findings=findings or Findings(),
        last_day=MAX_CALENDAR_DAYS,
        extra=_PERIODS,
        need_quantity=False,
        weigh=_weigh,
    )
    if not rows:
        raise InputError([Problem("The sheet has no stops. List one whole calendar.", sheet.name)])
    stores, routes = _stores(scenario, whole_weeks=True), tuple(map(_route, rows))
    listed = Plan(max(route.day for route in routes), routes)
    days = _stated_days(rows) or _whole_weeks(listed, stores) or _repeating_days(listed)
    days = days or _lasting_days(scenario, listed, stores, mode)
    if not listed.days <= days <= MAX_CALENDAR_DAYS:
        message = (
            f"The calendar would repeat after {days:,} days, but must be from {listed.days} (its last day "
            f"with a route) to {MAX_CALENDAR_DAYS} days long. Give its length in this column."
        )
        raise InputError([Problem(message, sheet.name, column="calendar_days")])
    return _with_full_deliveries(
        scenario, Plan(days, routes), _stores(scenario, whole_weeks=days % WEEK == 0)
    )


def _stores(scenario: Scenario, *, whole_weeks: bool) -> dict[str, Store]:
    stores = stores_of(scenario, owned=False, whole_weeks=whole_weeks)
    return {scenario.sites[at].id: store for at, store in stores.items()}


def _weigh(row: SheetRoute, vehicle: Vehicle) -> tuple[list[float], float]:
    return [row.load - vehicle.capacity] if exceeds(row.load, vehicle.capacity) else [], vehicle.fixed_cost


def _route(row: SheetRoute) -> Route:
    quantities = (record.values.get("quantity") for record in row.records)
    return Route(row.day, row.depot, row.vehicle, tuple(map(Stop, row.sites, quantities)))


def _stated_days(rows: Sequence[SheetRoute]) -> int | None:
    """The length that the sheet states, or a week if it names weekdays. Its days may span several cycles."""
    for column in _PERIODS:
        if stated := {n for row in rows for record in row.records if (n := record.values.get(column))}:
            length = math.lcm(*stated)
            return length if column == "calendar_days" else length * math.ceil(rows[-1].day / length)
    by_weekday = all(weekday_of(row.records[0].values.get("day") or "") is not None for row in rows)
    return WEEK if by_weekday else None


def _whole_weeks(plan: Plan, stores: Mapping[str, Store]) -> int | None:
    """Where sites have closed days, a sheet that covers most of a week is one."""
    if plan.days > WEEK / 2 and any(store.days.weekly for store in stores.values()):
        return WEEK * math.ceil(plan.days / WEEK)
    return None


def _repeating_days(plan: Plan) -> int | None:
    """The length that most of the evenly served stores imply: their visits times their cycle."""
    votes = Counter[int]()
    for days in plan.visits().values():
        gaps = {later - earlier for earlier, later in pairwise(days)}
        if len(gaps) == 1 and (length := len(days) * gaps.pop()) >= plan.days:
            votes[length] += 1
    return votes.most_common(1)[0][0] if votes else None


def _lasting_days(scenario: Scenario, plan: Plan, stores: Mapping[str, Store], mode: str | None) -> int:
    """With no cycle to go by, the calendar ends when the last deliveries run out."""
    settings, parts, lengths = scenario.settings, _parts(plan), [plan.days]
    for site, days in plan.visits().items():
        if site in stores and stores[site].demand:
            stated = [plan.routes[route].stops[stop].quantity for route, stop in parts[site, days[-1]]]
            if None not in stated:
                lasts = stores[site].lasts(math.fsum(filter(None, stated)))
                lengths.append(days[-1] - days[0] + min(math.ceil(lasts - 0.05), settings.max_cycle))
            elif mode == FRANCHISE:
                own = own_habit(stores[site], settings.wholesale_price)
                lengths.append(days[-1] - days[0] + max(own.gaps))
    return max(lengths)


def _parts(plan: Plan) -> Parts:
    parts = defaultdict(list)
    for at, route in enumerate(plan.routes):
        for position, stop in enumerate(route.stops):
            parts[stop.site, route.day].append((at, position))
    return parts


def _with_full_deliveries(scenario: Scenario, plan: Plan, stores: Mapping[str, Store]) -> Plan:
    """Leave open the quantities that stand for a full delivery, so that their rounding costs nothing."""
    parts, stops = _parts(plan), [list(route.stops) for route in plan.routes]
    capacity = {vehicle.name: vehicle.capacity for vehicle in scenario.fleet}
    room = [capacity[r.vehicle] - math.fsum(stop.quantity or 0.0 for stop in r.stops) for r in plan.routes]
    for site, days in plan.visits().items():
        for day, following in zip(days, [*days[1:], days[0] + plan.days], strict=True):
            stated = [stops[route][stop].quantity for route, stop in parts[site, day]]
            if site not in stores or None in stated:
                continue
            span = stores[site].days.span(day - 1, following - day)
            given, full = math.fsum(filter(None, stated)), stores[site].quantity(span.selling)
            route, stop = max(parts[site, day], key=lambda part: room[part[0]])
            same = not exceeds(given, full) and not exceeds(full, given)
            # On a full truck, a quantity that is a little short was trimmed to fit.
            to_the_brim = -_ROUNDING < room[route] < full - given and given < full
            rounded = given == round(given, 2) and abs(full - given) < _ROUNDING and not to_the_brim
            if same or (rounded and not exceeds(full, stores[site].storage)):
                stops[route][stop] = Stop(site)
                room[route] -= full - given
    return Plan(plan.days, tuple(replace(r, stops=tuple(s)) for r, s in zip(plan.routes, stops, strict=True)))
