"""An instance's windows, service times and route limits, on a scenario's clock.

A unit of distance takes a unit of time. Trucks leave together, unless the instance has reloads or release times.
The only limit on a route is the shift. A limit that a shift does not express exactly is refused.
"""

from dataclasses import dataclass, replace

import numpy as np

from engine.files.instances.parsing import Instance
from engine.scenario import NO_LIMIT, Floats, Settings, Site, inputs_of

_LIMITS = {
    "VEHICLES_MAX_DURATION": "a truck would leave later to keep to it, and all trucks leave together here",
    "DISTANCE": "it leaves out waiting, which a shift counts",
    "VEHICLES_MAX_DISTANCE": "it leaves out waiting and service, which a shift counts",
}
"""Each limit on a route, with the reason why it may differ from a shift."""
_LAST_CLOCK = inputs_of(Site)["latest"].high
_UNITS_A_MINUTE = (1, 2, 4, 5, 10, 20, 60)
"""With these, a whole unit is whole seconds, which is what a saved scenario keeps."""


@dataclass(frozen=True)
class Timing:
    """In minutes. `windows` has each node's earliest and latest, and `shifts` goes by vehicle.

    With `ready`, which goes by node, each route leaves when it suits, up to `latest_departure`.
    """

    service: Floats
    windows: Floats | None
    shifts: Floats
    departure: float
    units_a_minute: int
    ready: Floats | None = None
    latest_departure: float | None = None


def read_timing(instance: Instance, depots: list[int], homes: list[int | None]) -> Timing | None:
    """Nothing for an instance without times or limits. `homes` has each vehicle's depot, if it has one."""
    if not instance.values.keys() & {"SERVICE_TIME", "TIME_WINDOW", "RELEASE_TIME", *_LIMITS}:
        return None
    service = instance.amounts("SERVICE_TIME", len(instance.nodes), 0.0)
    if np.ndim(instance.values.get("SERVICE_TIME", 0)) and service[depots].any():
        instance.refuse(
            "SERVICE_TIME", "SERVICE_TIME_SECTION gives a depot a service time, which is not supported."
        )
    service[depots] = 0.0
    windows = instance.values.get("TIME_WINDOW")
    opens, shifts = 0.0, np.full(len(homes), NO_LIMIT)
    if windows is not None:
        opens = _opening(instance, windows, depots, homes)
        shifts = windows[[depots[0] if home is None else home for home in homes], 1] - opens
        # No truck arrives before it has left, or after it must be back.
        windows = windows.clip(opens, np.maximum(windows[:, :1], windows[depots, 1].max()))
    is_free = "RELEASE_TIME" in instance.values or (
        windows is not None and "VEHICLES_RELOAD_DEPOT" in instance.values
    )
    ready = instance.amounts("RELEASE_TIME", len(instance.nodes), 0.0) if is_free else None
    waits = (windows is not None and bool((windows[:, 0] > opens).any())) or (
        ready is not None and ready.any()
    )
    for key, reason in _LIMITS.items():
        limits = instance.amounts(key, len(homes), NO_LIMIT)
        is_shift = is_free and key == "VEHICLES_MAX_DURATION"
        if (
            (limits < shifts).any()
            and not is_shift
            and (waits or (key == "VEHICLES_MAX_DISTANCE" and service.any()))
        ):
            other = "TIME_WINDOW_SECTION" if waits else "SERVICE_TIME"
            instance.refuse(key, f"{key} is not supported together with {other}: {reason}.")
        shifts = np.minimum(shifts, limits)
    if windows is None:
        return Timing(service, None, shifts, 0.0, 1, ready, _LAST_CLOCK - 1 if is_free else None)
    last = float((windows if is_free else np.delete(windows, depots, axis=0)).max(initial=0.0))
    units = _units_a_minute(instance, opens, last)
    timing = Timing(service / units, windows / units, shifts / units, opens / units, units)
    return timing if ready is None else replace(timing, ready=ready / units, latest_departure=last / units)


def _opening(instance: Instance, windows: Floats, depots: list[int], homes: list[int | None]) -> float:
    """When all trucks leave."""
    opens, closes = windows[depots].T
    for node, (earliest, latest) in zip(instance.nodes, windows, strict=True):
        if not 0 <= earliest <= latest or latest < opens.min():
            message = (
                f"TIME_WINDOW_SECTION gives node {node} an impossible window, {earliest:g} to {latest:g}."
            )
            instance.refuse("TIME_WINDOW", message)
    if np.ptp(opens):
        instance.refuse(
            "TIME_WINDOW", "TIME_WINDOW_SECTION opens the depots at different times, which is not supported."
        )
    if np.ptp(closes) and None in homes:
        message = (
            "TIME_WINDOW_SECTION closes the depots at different times, which needs a VEHICLES_DEPOT_SECTION."
        )
        instance.refuse("TIME_WINDOW", message)
    return float(opens[0])


def _units_a_minute(instance: Instance, opens: float, last: float) -> int:
    """The fewest with which every time fits on the clock."""
    needed = max(opens / inputs_of(Settings)["departure"].high, last / _LAST_CLOCK)
    units = next((units for units in _UNITS_A_MINUTE if units >= needed), None)
    if units is None:
        message = f"TIME_WINDOW_SECTION runs to {last:,.0f}, which is past two days even in seconds. Use a larger unit."
        instance.refuse("TIME_WINDOW", message)
    if units > 1:
        message = f"The windows run to {last:,.0f}, past two days in minutes, so {units} units of time make a minute."
        instance.warn("TIME_WINDOW", f"{message} Routes and costs are not affected.")
    return units
