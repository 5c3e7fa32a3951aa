"""A depot's hours in the search's own terms: windows and a shift, in minutes after the depot's trucks leave."""

from engine.delivery.model.fleet import trucks_at
from engine.scenario import NO_LIMIT, Scenario, Vehicle


def _open_minutes(scenario: Scenario, depot: int) -> float:
    return scenario.windows[depot][0][1] - scenario.first_departure(depot)


def longest_shift(scenario: Scenario, vehicle: Vehicle) -> float:
    """No longer than the type's depot is open; for a type that depots share, than the one that is open longest."""
    depots = [depot for depot in scenario.active("depot") if vehicle.depot in ("", scenario.sites[depot].id)]
    longest = max((_open_minutes(scenario, depot) for depot in depots), default=NO_LIMIT)
    return min(vehicle.max_shift_minutes, max(longest, 0.0))


def earliest(scenario: Scenario, store: int) -> float:
    return scenario.windows[store][0][0] - scenario.first_departure(scenario.depot_of[store])


def latest(scenario: Scenario, store: int) -> float:
    """Where the shift outlasts the depot's hours, unloading starts in time to drive straight home before it closes.

    That is the same rule if the speed is the same each day and no detour is quicker. Otherwise it is stricter.
    """
    depot = scenario.depot_of[store]
    own, hours = (
        scenario.windows[store][0][1] - scenario.first_departure(depot),
        _open_minutes(scenario, depot),
    )
    if hours == NO_LIMIT or all(longest_shift(scenario, v) <= hours for v in trucks_at(scenario, depot)):
        return own
    home = max(scenario.leg_minutes(day, store, depot) for day in range(scenario.days))
    return own if home == NO_LIMIT else min(own, hours - home - scenario.sites[store].service_minutes)
