"""The largest scenario that a search by day takes. A larger one still opens, and its plans are still costed."""

from collections.abc import Iterator

from engine.scenario import Problem, Scenario
from engine.scenario.limits import (
    MAX_PAIR_DAYS,
    MAX_PAIRED_STORES,
    MAX_SEARCHED_LOADS,
    MAX_SEARCHED_STORE_DAYS,
)


def too_large_to_search(scenario: Scenario) -> Iterator[Problem]:
    stores, days = len(scenario.active("store")), scenario.days
    products = max(len(scenario.products), 1)
    most_days = min(MAX_SEARCHED_STORE_DAYS, MAX_SEARCHED_LOADS // products) // max(stores, 1)
    if days <= most_days:
        return
    if products * MAX_SEARCHED_STORE_DAYS > MAX_SEARCHED_LOADS:
        size = f"products times stores times days come to {products * stores * days:,}"
        most = MAX_SEARCHED_LOADS
    else:
        size, most = f"stores times days come to {stores * days:,}", MAX_SEARCHED_STORE_DAYS
    shorter = f"Set the number of days to {most_days} or fewer, or plan" if most_days else "Plan"
    yield Problem(
        f"This is too large to search: {size}, and a search takes {most:,}. {shorter} one region at a time."
    )


def has_too_many_to_pair(scenario: Scenario) -> bool:
    return len(scenario.active("store")) > MAX_PAIRED_STORES


def is_too_large_to_pair(scenario: Scenario) -> bool:
    """For a method that weighs every pair of stores on each day."""
    return (
        has_too_many_to_pair(scenario) or len(scenario.active("store")) ** 2 * scenario.days > MAX_PAIR_DAYS
    )
