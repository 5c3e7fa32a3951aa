"""Who decides: what each mode minimises, and what can be said of a plan that was found for it."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from engine.crossdock.model.accounts import CrossdockAccounts
from engine.crossdock.model.ledger import ledger
from engine.crossdock.model.plan import Plan
from engine.scenario import Scenario
from engine.solving import Found

GOALS = {"centralized": ("total",), "vendor": ("vendor", "buyer"), "buyer": ("buyer", "vendor")}
"""The costs that each mode minimises, the first before the second."""

_COST_NAMES = {"total": "the total cost", "vendor": "the vendor's cost", "buyer": "the buyer's cost"}


def tie(cost: float, total: float = math.inf) -> float:
    """Two costs that differ by less than this are the same, as far as a solver can tell.

    `total` is the whole plan's cost. Where money is counted in millions, a hundred-thousandth is no longer noise.
    """
    return min(1e-5, 1e-7 * total) + 1e-8 * abs(cost)


def is_better(one: CrossdockAccounts, other: CrossdockAccounts, mode: str | None) -> bool:
    """Whether the mode prefers one plan to the other. Breaking rules by less comes before any cost."""
    if not (one.feasible and other.feasible):
        broken, other_broken = (sum(v.amount for v in each.violations) for each in (one, other))
        if one.feasible or other.feasible or abs(broken - other_broken) > tie(broken):
            return broken < other_broken
    *leading, last = GOALS[mode or "centralized"]
    for side in leading:
        if abs(one.paid_by(side) - other.paid_by(side)) > tie(other.paid_by(side), other.cost):
            return one.paid_by(side) < other.paid_by(side)
    return one.paid_by(last) < other.paid_by(last)


def gap(cost: float, bound: float) -> float:
    """The share of a cost that a better plan could save at most."""
    return max(cost - bound, 0.0) / cost if cost > 0 else 0.0


def rounded_up(share: float) -> float:
    """A gap to a hundredth of a percent, never claiming more than was proven."""
    return math.ceil(share * 1e4) / 1e4


def is_proven(cost: float, bound: float, total: float) -> bool:
    """Whether a bound meets a cost, to within what the solver's tolerances can shift it."""
    return cost - bound <= 10 * tie(cost, total) + min(1e-6 * cost, 2e-3)


def standing(bound: float, accounts: CrossdockAccounts, side: str) -> float:
    """What is left of a bound beside a plan. One that a feasible plan beats was false, and proves nothing."""
    cost = accounts.paid_by(side)
    refuted = accounts.feasible and bound - cost > 10 * tie(cost, accounts.cost) + 1e-6 * cost
    return 0.0 if refuted else min(bound, cost)


def with_proof(accounts: CrossdockAccounts, plan: Plan, bounds: Mapping[str, float]) -> Found[Plan]:
    """A plan with what the proven least costs say of it.

    The bound on a mode's second cost holds among the plans that are no worse in its first. The mode's own best
    plan is one of those, so the bounds add up to a bound on that plan's total.
    """
    sides = GOALS[accounts.mode]
    least = {side: standing(bounds[side], accounts, side) for side in sides}
    gaps = {side: gap(accounts.paid_by(side), least[side]) for side in sides}
    unproven = [side for side in sides if not is_proven(accounts.paid_by(side), least[side], accounts.cost)]
    details: dict[str, Any] = {"bounds": least, "gap": gaps[unproven[0]] if unproven else 0.0}
    if not unproven:
        return Found(plan, -accounts.cost, True, details=details)
    side = unproven[0]
    note = f"{_COST_NAMES[side]} is proven to be within {rounded_up(gaps[side]):.2%} of the least possible."
    if side != sides[0]:
        note = f"{_COST_NAMES[sides[0]]} is the least possible. Among such plans, {note}"
    return Found(plan, -sum(least.values()), False, (note[0].upper() + note[1:],), details)


def settle(scenario: Scenario, found: Mapping[str, Found[Plan]]) -> dict[str, Found[Plan]]:
    """Give each mode the best for it of all modes' plans, so that no total is below the centralized one."""
    settled = dict(found)
    costed = {mode: ledger(scenario, each.plan, mode) for mode, each in found.items()}
    for mode, own in found.items():
        best = mode
        for other in found:
            best = other if is_better(costed[other], costed[best], mode) else best
        if best != mode and "bounds" in own.details:
            settled[mode] = with_proof(
                replace(costed[best], mode=mode), found[best].plan, own.details["bounds"]
            )
        elif best != mode:
            note = "Another mode's search found a plan that is better for this mode too; it is used."
            settled[mode] = replace(own, plan=found[best].plan, notes=(*own.notes, note))
    return settled
