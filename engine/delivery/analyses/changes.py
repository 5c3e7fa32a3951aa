"""What a new plan changes against the one before, stop by stop."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.delivery.model.ledger import books
from engine.delivery.model.plan import Plan, Route
from engine.scenario import Scenario
from engine.scenario.values import clock_text

ADDED, DROPPED, OTHER_DAY, OTHER_ROUTE = "added", "dropped", "moved to another day", "moved to another route"
KEPT = "kept"
_SIDES = ("day", "route", "quantity", "arrival")


@dataclass(frozen=True)
class Call:
    """A stop of one plan. `route` is its route's number on the day, and `position` that route's place in the plan.

    `arrival` is in minutes after midnight, and unknown on a route that the scenario has no place for.
    """

    day: int
    route: int
    position: int
    quantity: float
    arrival: float | None


@dataclass(frozen=True)
class Change:
    kind: str
    site: str
    old: Call | None
    new: Call | None

    @property
    def day(self) -> int:
        """The first day that it touches."""
        return min(call.day for call in (self.old, self.new) if call)


def compare(scenario: Scenario, old: Plan, new: Plan, days: int) -> list[Change]:
    """Every stop of the first `days`, in order of day. One that has its day and its route as before is `KEPT`."""
    partners = partner_routes(old.routes, new.routes)
    before, after = _calls(scenario, old, days), _calls(scenario, new, days)
    found = [
        change
        for site in dict.fromkeys([*before, *after])
        for change in _at_store(site, before[site], after[site], partners)
    ]
    return sorted(found, key=lambda change: change.day)


def partner_routes(old: Sequence[Route], new: Sequence[Route]) -> dict[int, int]:
    """For a new route's position, that of the old route which it carries on. Partners share the most stops in all."""
    from scipy.optimize import linear_sum_assignment  # Slow to load, and most runs compare no plans.

    partners: dict[int, int] = {}
    for day in {route.day for route in new}:
        was, now = (
            {at: {stop.site for stop in route.stops} for at, route in enumerate(routes) if route.day == day}
            for routes in (old, new)
        )
        if not was:
            continue
        shared = np.array([[len(one & other) for other in was.values()] for one in now.values()])
        alike = np.array([[new[one].vehicle == old[other].vehicle for other in was] for one in now])
        rows, columns = linear_sum_assignment(shared + alike / (len(now) + 1), maximize=True)
        pairs = zip(rows.tolist(), columns.tolist(), strict=True)
        partners |= {list(now)[row]: list(was)[column] for row, column in pairs if shared[row, column]}
    return partners


def _calls(scenario: Scenario, plan: Plan, days: int) -> dict[str, list[Call]]:
    trips, calls = {(trip.route.day, n): trip for n, trip in books(scenario, plan).trips}, defaultdict(list)
    for position, (number, route) in enumerate(plan.numbered()):
        trip = trips.get((route.day, number))
        for at, stop in enumerate(route.stops if route.day <= days else ()):
            arrival = trip.departs + trip.arrivals[at].reached if trip else None
            calls[stop.site].append(Call(route.day, number, position, stop.quantity, arrival))
    return calls


def _at_store(site: str, old: list[Call], new: list[Call], partners: dict[int, int]) -> Iterator[Change]:
    """A drop and an add pair up as one move, those of the nearest days first."""

    def gap(pair: tuple[int, int]) -> tuple[bool, int]:
        was, now = old[pair[0]], new[pair[1]]
        return partners.get(now.position) != was.position, abs(now.day - was.day)

    dropped, added = dict(enumerate(old)), dict(enumerate(new))
    for one, other in sorted(((one, other) for one in dropped for other in added), key=gap):
        if one in dropped and other in added:
            moved, days = gap((one, other))
            kind = OTHER_DAY if days else OTHER_ROUTE if moved else KEPT
            yield Change(kind, site, dropped.pop(one), added.pop(other))
    yield from (Change(DROPPED, site, call, None) for call in dropped.values())
    yield from (Change(ADDED, site, None, call) for call in added.values())


def change_table(scenario: Scenario, changes: Sequence[Change]) -> pd.DataFrame:
    def side(call: Call | None) -> tuple[object, ...]:
        if call is None:
            return None, None, None, None
        return call.day, call.route, call.quantity, None if call.arrival is None else clock_text(call.arrival)

    sites = {site.id: (site.name, site.phone) for site in scenario.sites}
    rows = [(c.kind, c.site, *sites.get(c.site, ("", "")), *side(c.old), *side(c.new)) for c in changes]
    sides = [f"{when}_{name}" for when in ("old", "new") for name in _SIDES]
    table = pd.DataFrame(rows, columns=["change", "site", "name", "phone", *sides])
    kinds = {"day": "Int64", "route": "Int64", "quantity": float}
    table = table.astype({f"{when}_{name}": kind for when in ("old", "new") for name, kind in kinds.items()})
    return table[["change", "site", "name", *(f"{w}_{n}" for n in _SIDES for w in ("old", "new")), "phone"]]
