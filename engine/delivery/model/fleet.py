"""Which trucks a depot can use, and how much they hold."""

import math
from typing import Any

from engine.scenario import NO_LIMIT, Scenario, Vehicle

TOLERANCE = 1e-6
"""Units or minutes by which a limit may be passed, for rounding."""


def exceeds(amount: Any, limit: Any) -> Any:
    """Whether an amount is past its limit by more than rounding explains; for arrays, whether each is."""
    return amount > limit + TOLERANCE + 1e-11 * abs(amount)


def trucks_at(scenario: Scenario, depot: int, day: int | None = None) -> list[Vehicle]:
    """The types of which the depot can send at least one, on a day counted from 0 or else on any."""
    own = [v for v in scenario.fleet if v.depot in ("", scenario.sites[depot].id)]
    return [v for v in own if (v.fleet_size if day is None else v.count_on(day)) >= 1]


def trucks_for(scenario: Scenario, store: int, day: int | None = None) -> list[Vehicle]:
    """Those of its depot's types that may call at the store."""
    return [v for v in trucks_at(scenario, scenario.depot_of[store], day) if scenario.may_call(v, store)]


def largest_truck(scenario: Scenario, depot: int) -> float:
    return max((vehicle.capacity for vehicle in trucks_at(scenario, depot)), default=NO_LIMIT)


def largest_for(scenario: Scenario, store: int, day: int) -> float:
    """The most that one truck can bring the store that day. A larger demand may come in several loads."""
    return max((vehicle.capacity for vehicle in trucks_for(scenario, store, day)), default=NO_LIMIT)


def round_down(scenario: Scenario, amount: float) -> float:
    """The most that can be moved within `amount`."""
    return float(math.floor(amount + 1e-9)) if scenario.whole_units and amount != NO_LIMIT else amount


def round_up(scenario: Scenario, amount: float) -> float:
    """The least that can be moved to cover `amount`."""
    return float(math.ceil(amount - 1e-9)) if scenario.whole_units else amount
