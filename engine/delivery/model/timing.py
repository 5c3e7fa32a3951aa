"""The clock of a truck's day: when it may leave, when it may unload, and what counts as a rest.

Times are minutes after midnight, except where a name or a docstring says otherwise.
"""

from collections.abc import Sequence
from typing import NamedTuple

from engine.delivery.model.fleet import exceeds
from engine.delivery.model.plan import Route
from engine.scenario import Scenario, Vehicle
from engine.scenario.clock import Window


class Timing(NamedTuple):
    """When a route leaves, where its driver stops to rest, and how the truck's day stands by then."""

    departs: float
    shift_starts: float
    rested: float
    """When the last rest on an earlier route ended; without one, when the shift began."""
    back: float | None = None
    """When the truck came back from its route before this one, if it had one."""
    rests: frozenset[tuple[int, bool]] = frozenset()
    """The position of a stop, and whether the rest comes after its unloading. A long wait needs no entry."""
    is_last: bool = True


def window_for(windows: Sequence[Window], clock: float) -> Window:
    """The first window that has not closed; after all of them, the last."""
    if len(windows) == 1:
        return windows[0]
    for window in windows[:-1]:
        if not exceeds(clock, window[1]):
            return window
    return windows[-1]


def is_rest(vehicle: Vehicle, idle_minutes: float) -> bool:
    return vehicle.takes_breaks and not exceeds(vehicle.break_minutes, idle_minutes)


def depot_rest(vehicle: Vehicle, rested: float, back: float, departs: float) -> Window | None:
    """The rest between two routes, if there is time for one. Reloading is work, and comes first if it can."""
    if not is_rest(vehicle, departs - back - vehicle.reload_minutes):
        return None
    if exceeds(back + vehicle.reload_minutes - rested, vehicle.break_after_minutes):
        return back, departs - vehicle.reload_minutes
    return back + vehicle.reload_minutes, departs


def soonest_departure(scenario: Scenario, route: Route, vehicle: Vehicle, back: float | None) -> float:
    """Without a latest departure, a truck's first route waits for no goods."""
    opens = scenario.first_departure(scenario.index[route.depot])
    if back is None and scenario.latest_departure is None:
        return opens
    ready = max((scenario.site(stop.site).ready or 0.0 for stop in route.stops), default=0.0)
    return max(opens, ready, 0.0 if back is None else back + vehicle.reload_minutes)
