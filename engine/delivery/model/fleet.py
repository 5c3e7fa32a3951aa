"""Which trucks a depot can use, and how much they hold."""

import math

from engine.scenario import NO_LIMIT, Scenario, Vehicle

TOLERANCE = 1e-6
"""Units or minutes by which a limit may be passed, for rounding."""


def exceeds(amount: float, limit: float) -> bool:
    """Whether an amount is past its limit by more than rounding explains."""
    return amount > limit + TOLERANCE + 1e-11 * abs(amount)


def trucks_at(scenario: Scenario, depot: int) -> list[Vehicle]:
    """The types of which the depot can send at least one."""
    return [v for v in scenario.fleet if v.count >= 1 and v.depot in ("", scenario.sites[depot].id)]


def largest_truck(scenario: Scenario, depot: int) -> float:
    return max((vehicle.capacity for vehicle in trucks_at(scenario, depot)), default=NO_LIMIT)


def round_down(scenario: Scenario, amount: float) -> float:
    """The most that can be moved within `amount`."""
    return float(math.floor(amount + 1e-9)) if scenario.whole_units and amount != NO_LIMIT else amount


def round_up(scenario: Scenario, amount: float) -> float:
    """The least that can be moved to cover `amount`."""
    return float(math.ceil(amount - 1e-9)) if scenario.whole_units else amount
