"""Which days a route sheet covers, and what can be said of those days alone."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from engine.delivery.model.accounts import TRANSPORT_LINES, DeliveryAccounts
from engine.delivery.model.fleet import TOLERANCE
from engine.delivery.model.ledger import books
from engine.delivery.model.plan import Plan
from engine.scenario import Scenario
from engine.scenario.values import amount_text
from engine.solving import Result, Violation

_STOCK_RULES = (
    "shortage",
    "min_stock",
    "storage",
    "depot_stock",
    "production",
    "ending",
    "fill_rate",
    "visit_gap",
)
"""The rules that depend on what happened on earlier days. All others are about one day's routes."""
_MOST_QUOTED = 3


@dataclass(frozen=True)
class Transport:
    """What the routes of some days carry and cost. These figures do not depend on any other day."""

    routes: int
    stops: int
    units: float
    distance: float
    costs: dict[str, float]
    faults: tuple[Violation, ...]

    @property
    def cost(self) -> float:
        return sum(self.costs.values())


def transport(scenario: Scenario, plan: Plan, days: Sequence[int]) -> Transport:
    """The ledger's figures for the plan's routes on these days."""
    accounts = books(scenario, Plan.of(route for route in plan.routes if route.day in days))
    return Transport(
        routes=len(accounts.trips),
        stops=sum(len(trip.route.stops) for _, trip in accounts.trips),
        units=float(accounts.shipped.sum()),
        distance=accounts.distance,
        costs={line: accounts.costs[line] for line in TRANSPORT_LINES if line in accounts.costs},
        faults=tuple(v for v in accounts.violations if v.rule not in _STOCK_RULES),
    )


@dataclass(frozen=True)
class Coverage:
    """The days with a route, counted from 1, and the broken rules by whose they are.

    A day without a route may be one on which nothing is driven. The sheet is `partial` when deliveries could
    have been made on such a day, and stores run short from then on. The stock is then unknown from that day,
    and the rules on stock that break there are `beyond` the sheet.
    """

    days: tuple[int, ...]
    partial: bool
    faults: tuple[Violation, ...]
    beyond: tuple[Violation, ...]


def coverage(result: Result[Plan, DeliveryAccounts]) -> Coverage:
    scenario, lost = result.scenario, result.accounts.shelves.lost
    days = tuple(sorted({route.day for route in result.plan.routes}))
    gap = next(iter(_gaps(scenario, days)), scenario.days + 1)
    partial = bool((lost[:, gap - 1 :] > TOLERANCE).any()) or any(
        v.rule == "min_stock" and (v.day or 0) >= gap for v in result.violations
    )

    def is_beyond(violation: Violation) -> bool:
        return partial and violation.rule in _STOCK_RULES and (violation.day or gap) >= gap

    faults = tuple(v for v in result.violations if not is_beyond(v))
    return Coverage(days, partial, faults, tuple(filter(is_beyond, result.violations)))


def _gaps(scenario: Scenario, days: Sequence[int]) -> list[int]:
    """The other days, save those on which no store can get a delivery."""
    return [
        day + 1
        for day in range(scenario.days)
        if day + 1 not in days
        and not all(
            scenario.is_closed(store, day) or scenario.is_closed(depot, day)
            for store, depot in scenario.depot_of.items()
        )
    ]


def days_text(scenario: Scenario, days: Sequence[int]) -> str:
    """Such as `Monday`, `Monday to Wednesday and Friday`, or `days 1 to 3` where weekdays would be a guess."""
    named = scenario.days <= 7 and bool(scenario.settings.start_date or scenario.settings.first_weekday)
    parts: list[str] = []
    for _, run in groupby(enumerate(days), key=lambda pair: pair[1] - pair[0]):
        words = [scenario.weekday(day - 1) if named else str(day) for _, day in run]
        parts += words if len(words) < 3 else [f"{words[0]} to {words[-1]}"]
    listed = " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))
    return listed if named else f"day{'s' * (len(days) > 1)} {listed}"


def coverage_notes(result: Result[Plan, DeliveryAccounts], *, own: bool) -> list[str]:
    """What an audit says of a sheet that leaves days out.

    The product's `own` sheets are whole plans, so they get a note only if they look cut short: a store that
    they serve runs out on a day that they leave out.
    """
    scenario, covered = result.scenario, coverage(result)
    served = {stop.site for route in result.plan.routes for stop in route.stops}
    gaps = _gaps(scenario, covered.days)
    cut_short = any(v.site in served and v.day in gaps for v in covered.beyond)
    if len(covered.days) == scenario.days or (own and not cut_short):
        return []
    if not covered.days:
        return ["The sheet has no routes, so the figures are those of delivering nothing."]
    days, alone = days_text(scenario, covered.days), transport(scenario, result.plan, covered.days)
    notes = [
        f"The sheet covers {days} only: {len(covered.days)} of the scenario's {scenario.days} days. "
        f"Cost and profit are for all {scenario.days}, with no delivery on the others."
    ]
    if covered.partial:
        quoted = " ".join(map(str, covered.faults[:_MOST_QUOTED]))
        count = len(covered.faults)
        rules = f"Broken rules: {count:,}. {quoted}" if count else "No rule is broken."
        notes.append(
            f"On {days} alone, the routes deliver {amount_text(alone.units)} units at a transport cost of "
            f"{alone.cost:,.2f}. {rules}"
        )
    if covered.beyond:
        notes.append(
            f"{len(covered.beyond):,} of the {len(result.violations):,} broken rules are about stock on or after a day "
            "that the sheet leaves out. They are no fault of the routes given, unless nothing is driven on those days."
        )
    return notes
