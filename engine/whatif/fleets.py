"""Fleets that a scenario could have: a number of trucks for each vehicle type, and the fleets next to one."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from engine.scenario import NO_LIMIT, Scenario, Vehicle

Fleet = tuple[int, ...]
"""Trucks by type, in the order of the scenario's types."""
Count = float | tuple[float, ...]

_MOST_SWAPS = 3
"""A type is swapped for this many others, the nearest in size. A table of single trucks has too many pairs."""


def is_leased(scenario: Scenario) -> bool:
    return any(vehicle.lease_cost for vehicle in scenario.fleet)


def with_counts(scenario: Scenario, counts: Sequence[Count]) -> Scenario:
    types = (replace(vehicle, count=count) for vehicle, count in zip(scenario.fleet, counts, strict=True))
    return replace(scenario, vehicles=tuple(types))


def with_fleet(scenario: Scenario, fleet: Fleet) -> Scenario:
    """In a count by day, the fullest days get the new number, and the others stay limits."""
    counts: list[Count] = []
    for vehicle, trucks in zip(scenario.fleet, fleet, strict=True):
        given = vehicle.count if isinstance(vehicle.count, tuple) else (vehicle.count,)
        fullest = owned(scenario, vehicle)
        by_day = tuple(trucks if own >= fullest else min(own, trucks) for own in given)
        counts.append(by_day if len(set(by_day)) > 1 else trucks)
    return with_counts(scenario, counts)


def owned(scenario: Scenario, vehicle: Vehicle) -> float:
    """The type's count on the fullest of the plan's days."""
    return max(map(vehicle.count_on, range(scenario.days)))


def is_capped(scenario: Scenario, vehicle: Vehicle) -> bool:
    """Beside leased types, one without a lease keeps within its count: more of it would look free."""
    return is_leased(scenario) and not vehicle.lease_cost and vehicle.count != NO_LIMIT


def largest_fleet(scenario: Scenario) -> Fleet:
    """Of each type, its cap, or else more than any plan can use: a truck for each store and each full load."""
    stores = scenario.active("store")
    demand = float(scenario.demand[stores].sum(axis=0).max())
    return tuple(
        int(owned(scenario, vehicle))
        if is_capped(scenario, vehicle)
        else min(len(stores) + math.ceil(demand / vehicle.capacity) + 1, 1_000_000)
        for vehicle in scenario.fleet
    )


def fits(needed: Fleet, fleet: Fleet) -> bool:
    return all(some <= trucks for some, trucks in zip(needed, fleet, strict=True))


def changed(fleet: Fleet, steps: dict[int, int]) -> Fleet:
    """With so many trucks more, by the position of their type."""
    return tuple(trucks + steps.get(at, 0) for at, trucks in enumerate(fleet))


def neighbours(scenario: Scenario, fleet: Fleet) -> list[Fleet]:
    """One truck fewer of each type, swaps between sizes, and one truck more."""
    types = range(len(fleet))
    steps = [*({at: -1} for at in types), *_swaps(scenario.fleet), *({at: 1} for at in types)]
    return [
        other
        for other in dict.fromkeys(changed(fleet, step) for step in steps)
        if all(
            0 <= trucks <= (owned(scenario, vehicle) if is_capped(scenario, vehicle) else NO_LIMIT)
            for vehicle, trucks in zip(scenario.fleet, other, strict=True)
        )
    ]


def _swaps(types: Sequence[Vehicle]) -> Iterator[dict[int, int]]:
    """One truck for one of another type at its depot, and one large truck for about its room in small ones."""
    for out, old in enumerate(types):
        ratios = {
            at: 1.0 if new.capacity == old.capacity else old.capacity / new.capacity
            for at, new in enumerate(types)
            if at != out and (not old.depot or new.depot in ("", old.depot))
        }
        for at in sorted(ratios, key=lambda at: abs(math.log(ratios[at] or NO_LIMIT)))[:_MOST_SWAPS]:
            yield {out: -1, at: 1}
            if 1 < ratios[at] < NO_LIMIT:
                for small in sorted({2, math.ceil(ratios[at])}):
                    yield {out: -1, at: small}
                    yield {out: 1, at: -small}
