"""The routes that are driven today, set against the plan: like for like, or with no saving claimed.

A plan moves deliveries between days and runs stock down, so its Monday is not today's Monday. What can always
be compared is the same deliveries on other routes: stock and sales are then the same, and only transport differs.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from engine.delivery.analyses.coverage import Coverage, Transport, coverage, days_text, transport
from engine.delivery.model.accounts import DeliveryAccounts
from engine.delivery.model.cargo import tally
from engine.delivery.model.plan import Plan, Route
from engine.scenario import InputError
from engine.scenario.values import amount_text
from engine.solving import Budget, Result, Run, Watch

Delivery = Result[Plan, DeliveryAccounts]

_ITERATIONS = 600
"""For each day's routes."""
_STOCK_SHARE = 0.01
"""Closing stocks count as alike when they differ by less than this share of the units delivered."""
_MOST_NAMED = 5


@dataclass(frozen=True)
class Comparison:
    """What is compared, and what is saved.

    On the `basis` of the whole `plan`, `saving` is its profit less today's. On that of `routes`, it is today's
    transport cost less that of the same deliveries `rerouted`. Without a basis there is no saving to claim.
    `reasons` says why no more than that is claimed. The three `Transport`s are for `days` only: the
    covered days, less any on which today's routes break a rule while others keep them all.
    """

    covered: Coverage
    days: str
    basis: Literal["plan", "routes"] | None
    saving: float | None
    reasons: tuple[str, ...]
    today: Transport
    planned: Transport
    rerouted: Transport | None = None
    new_routes: Plan | None = None


def compare_today(plan: Delivery, today: Delivery, *, watch: Watch | None = None) -> Comparison:
    """Set today's routes against the plan. The same inputs give the same answer."""
    scenario, covered = today.scenario, coverage(today)
    if not covered.days:
        raise InputError("The sheet has no stops. List a row for each stop.")
    days = days_text(scenario, covered.days)
    driven = transport(scenario, today.plan, covered.days)
    reasons = _unlike(plan, today, covered, days)
    if not reasons:
        planned = transport(scenario, plan.plan, covered.days)
        return Comparison(covered, days, "plan", _lead(plan, today), (), driven, planned)
    broken = sorted({fault.day or 0 for fault in driven.faults})
    lawful = [day for day in covered.days if day not in broken]
    if lawful and broken:
        reasons.append(
            f"The comparison leaves out {days_text(scenario, broken)}, when a route breaks a rule."
        )
    compared = lawful or covered.days
    routes = _rerouted(today, compared, watch or Watch())
    if routes is None:
        reasons.append("No routes were found that make the same deliveries within every rule.")
    driven, planned = (transport(scenario, each.plan, compared) for each in (today, plan))
    rerouted = transport(scenario, routes, compared) if routes else None
    saving = driven.cost - rerouted.cost if lawful and rerouted else None
    basis: Literal["routes"] | None = None if saving is None else "routes"
    return Comparison(
        covered,
        days_text(scenario, compared),
        basis,
        saving,
        tuple(reasons),
        driven,
        planned,
        rerouted,
        routes,
    )


def _lead(plan: Delivery, today: Delivery) -> float:
    """In profit, or under uncertain demand in expected profit."""
    ours, theirs = (each.accounts.expected or each.accounts for each in (plan, today))
    return ours.profit - theirs.profit


def _unlike(plan: Delivery, today: Delivery, covered: Coverage, days: str) -> list[str]:
    """Why the two profits cannot be set against each other."""
    scenario, reasons = today.scenario, []
    ours, theirs = plan.accounts.shelves, today.accounts.shelves
    if covered.partial:
        reasons.append(
            f"The sheet covers {days} only, {len(covered.days)} of the plan's {scenario.days} days. The plan delivers "
            "on other days and in other amounts, so its profit is not set against these routes."
        )
    elif left_out := np.flatnonzero(
        (theirs.delivered.sum(axis=1) == 0) & (theirs.lost.sum(axis=1) > ours.lost.sum(axis=1) + 1e-6)
    ).tolist():
        names = ", ".join(scenario.sites[store].label for store in left_out[:_MOST_NAMED])
        more = f" and {len(left_out) - _MOST_NAMED:,} more" if len(left_out) > _MOST_NAMED else ""
        reasons.append(f"The plan serves stores that are on none of today's routes: {names}{more}.")
    if covered.faults:
        reasons.append("Today's routes break rules, so their profit is not set against the plan's.")
    if not plan.feasible:
        reasons.append("The plan itself breaks rules.")
    if not covered.partial and scenario.settings.ending != "repeat":
        # Whoever ends with less has had less to carry, so a lead may be no more than stock run down.
        left, kept = ours.closing[:, -1].sum(), theirs.closing[:, -1].sum()
        if (kept - left) * np.sign(_lead(plan, today)) > _STOCK_SHARE * theirs.delivered.sum():
            reasons.append(
                f"The plan ends with {amount_text(left)} units in the stores, and today's routes with "
                f"{amount_text(kept)}. Part of the difference in profit is stock that is run down, which is no saving."
            )
    return reasons


def _rerouted(today: Delivery, days: Sequence[int], watch: Watch) -> Plan | None:
    """Each day's deliveries on the best routes found, which may be today's; nothing if some day has none."""
    from engine.delivery.methods.day_routing import route_day  # Only the process that searches loads PyVRP.

    scenario = today.scenario
    routes: list[Route] = []
    run = Run(Budget(iterations=_ITERATIONS), watch=watch)
    for day in days:
        run.say(f"Routing {scenario.day_label(day - 1)}")
        driven = Plan.of(route for route in today.plan.routes if route.day == day)
        orders = _deliveries(today, driven)
        if not orders.keys() <= scenario.depot_of.keys():
            return None
        units = {store: np.array(own) for store, own in orders.items()}
        found = Plan.of(route_day(scenario, day - 1, units, run.part(1), _ITERATIONS))
        weighed = [
            (transport(scenario, each, [day]), each)
            for each in (driven, found)
            if _deliveries(today, each) == orders
        ]
        lawful = [(figures.cost, each) for figures, each in weighed if not figures.faults]
        if not lawful:
            return None
        routes += min(lawful, key=lambda pair: pair[0])[1].routes
    return Plan.of(routes)


def _deliveries(today: Delivery, plan: Plan) -> dict[int, tuple[float, ...]]:
    """Units by store and product. A call that leaves nothing is no delivery."""
    units = tally(today.scenario, plan.routes)[0].sum(axis=-1).round(9)
    called = (
        today.scenario.index[stop.site] for route in plan.routes for stop in route.stops if stop.quantity
    )
    return {store: tuple(units[:, store].tolist()) for store in called}
