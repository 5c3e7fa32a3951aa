"""A routing instance as a scenario of one day. Sites keep the file's node numbers."""

import math
from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np

from engine.files.build import Reading
from engine.files.instances.distances import read_distances
from engine.files.instances.parsing import Instance
from engine.files.instances.timing import Timing, read_timing
from engine.scenario import NO_LIMIT, Floats, Scenario, Settings, Site, Vehicle
from engine.scenario.advice import likely_mistakes

_MOST_DECIMALS = 5
"""A smaller token would be lost in the ledger's allowance for rounding."""


def routing_scenario(instance: Instance) -> Reading:
    distances, depots = read_distances(instance), _depots(instance)
    homes = _homes(instance, depots)
    timing = read_timing(instance, depots, homes)
    demand, capacities = _loads(instance, depots, instance.amounts("CAPACITY", len(homes), NO_LIMIT))
    if distances.scale != 1 and np.any(instance.values.get("VEHICLES_FIXED_COST", 0)):
        message = "VEHICLES_FIXED_COST is not supported with EXACT_2D: it may or may not be in thousandths."
        instance.refuse("VEHICLES_FIXED_COST", f"{message} Write FLOAT_2D or EUC_2D.")
    settings = Settings(title=instance.name.rpartition(".")[0], days=1, round_distances=distances.rounded)
    if timing:
        speed = 60.0 * timing.units_a_minute * distances.scale
        settings = replace(
            settings, speed=(speed,), departure=timing.departure, latest_departure=timing.latest_departure
        )
    scenario = Scenario(
        tuple(
            _site(instance, at, at in depots, demand, distances.places, timing) for at in range(len(demand))
        ),
        _fleet(instance, homes, capacities, timing, _trips(instance, depots, homes)),
        settings,
        distance_table=distances.table,
    )
    warnings = tuple(likely_mistakes(scenario))
    if "O" in instance.word("TYPE"):
        table = scenario.distance.copy()
        table[:, depots] = 0.0
        scenario = replace(scenario, distance_table=table)
        instance.warn(
            "TYPE", f"TYPE {instance.word('TYPE')} has open routes, so the way back to a depot is 0 long."
        )
    return Reading(scenario, (*instance.warnings, *warnings))


def _depots(instance: Instance) -> list[int]:
    """Their positions among the nodes. Without a section, the first node is the depot."""
    listed = [number for number in instance.values.get("DEPOT", ()) if number != -1]
    if strangers := [number for number in listed if number not in instance.nodes]:
        instance.refuse("DEPOT", f"DEPOT_SECTION names {strangers[0]:g}, which is not a node's number.")
    depots = sorted({instance.nodes.index(number) for number in listed}) or [0]
    if len(depots) > 1:
        message = "DEPOT_SECTION has several depots. Each customer is served from the nearest, or from its supplied_by"
        instance.warn(
            "DEPOT", f"{message}, so a plan may cost more than one in which any depot serves any customer."
        )
    return depots


def _homes(instance: Instance, depots: list[int]) -> list[int | None]:
    """The depot of each vehicle that the sections tell apart, or of the one that stands for all."""
    size = instance.fleet_size() or 1
    if "VEHICLES_DEPOT" not in instance.values:
        return [None] * size
    by_number = {float(instance.nodes[depot]): depot for depot in depots}
    numbers = instance.amounts("VEHICLES_DEPOT", size, 0.0).tolist()
    if strangers := [number for number in numbers if number not in by_number]:
        instance.refuse("VEHICLES_DEPOT", f"VEHICLES_DEPOT names {strangers[0]:g}, which is not a depot.")
    return [by_number[number] for number in numbers]


def _trips(instance: Instance, depots: list[int], homes: list[int | None]) -> list[int]:
    """The most routes of each vehicle. Without a limit on reloads, that is one for each customer."""
    if "VEHICLES_RELOAD_DEPOT" not in instance.values:
        if "VEHICLES_MAX_RELOADS" in instance.values:
            instance.refuse(
                "VEHICLES_MAX_RELOADS", "VEHICLES_MAX_RELOADS needs a VEHICLES_RELOAD_DEPOT_SECTION."
            )
        return [1] * len(homes)
    for home, number in zip(homes, instance.amounts("VEHICLES_RELOAD_DEPOT", len(homes), 0.0), strict=True):
        if [number] != [instance.nodes[depot] for depot in (depots if home is None else [home])]:
            message = f"VEHICLES_RELOAD_DEPOT names {number:g}. A truck can reload only at its own depot."
            instance.refuse("VEHICLES_RELOAD_DEPOT", message)
    most = max(len(instance.nodes) - len(depots), 1)
    return [
        int(min(each + 1, most)) for each in instance.amounts("VEHICLES_MAX_RELOADS", len(homes), NO_LIMIT)
    ]


def _loads(instance: Instance, depots: list[int], capacities: Floats) -> tuple[Floats, Floats]:
    """Demand by node and capacity by vehicle, such that every customer must be visited.

    A store is visited only for goods, so a customer without demand gets a token. Real loads and capacities
    are multiples of some step. Each capacity grows by half a step, and all tokens together are less than
    that, so a route fits exactly when it did.
    """
    if "DEMAND" not in instance.values and "CAPACITY" in instance.values:
        instance.refuse("CAPACITY", "CAPACITY needs a DEMAND_SECTION.")
    demand = instance.amounts("DEMAND", len(instance.nodes), 0.0)
    if demand[depots].any():
        instance.refuse(
            "DEMAND", "DEMAND_SECTION gives a depot a demand. Set it to 0, or correct DEPOT_SECTION."
        )
    if (large := np.flatnonzero(demand > capacities.max())).size:
        message = f"DEMAND_SECTION has more than CAPACITY at {_nodes(instance, large.tolist())}"
        instance.warn(
            "DEMAND", f"{message}. A plan sends direct full loads there, which VRPLIB does not allow."
        )
    idle = np.setdiff1d(np.flatnonzero(demand == 0), depots).tolist()
    if not idle:
        return demand, capacities
    said = (
        f"There is no demand at {_nodes(instance, idle)}. So that every customer is visited, each such gets"
    )
    if capacities.min() == NO_LIMIT:
        demand[idle] = 1.0
        instance.warn("DEMAND", f"{said} 1 unit. Trucks have no limit, so the cost is not affected.")
        return demand, capacities
    amounts, finer = np.append(demand, capacities), math.ceil(math.log10(4 * len(idle)))
    decimals = next(
        (n for n in range(_MOST_DECIMALS - finer + 1) if (amounts.round(n) == amounts).all()), None
    )
    if decimals is None:
        message = f"DEMAND_SECTION has no demand at {_nodes(instance, idle)}, and too many decimals elsewhere"
        instance.refuse("DEMAND", f"{message} to force a visit there. Use whole demands and capacities.")
    token, room = round(0.1 ** (decimals + finer), _MOST_DECIMALS), 0.5 / 10**decimals
    demand[idle] = token
    message = f"{said} a token {token:.{decimals + finer}f}, and capacity grows by {room:g}."
    instance.warn("DEMAND", f"{message} The same routes fit as in the file, at the same cost.")
    return demand, (capacities + room).round(decimals + 1)


def _nodes(instance: Instance, positions: list[int]) -> str:
    named = ", ".join(str(instance.nodes[at]) for at in positions[:10])
    more = f" and {len(positions) - 10:,} more" if len(positions) > 10 else ""
    return f"node{'s' * (len(positions) > 1)} {named}{more}"


def _site(
    instance: Instance, at: int, is_depot: bool, demand: Floats, places: Floats | None, timing: Timing | None
) -> Site:
    given: dict[str, Any] = {} if places is None else dict(zip("xy", places[at].tolist(), strict=True))
    if is_depot:
        if timing and timing.ready is not None and timing.windows is not None:
            given["latest"] = timing.windows.item(at, 1)
        return Site(id=str(instance.nodes[at]), role="depot", **given)
    if timing:
        given["ready"] = None if timing.ready is None else timing.ready.item(at) or None
        given["service_minutes"] = timing.service.item(at)
        if timing.windows is not None:
            given["earliest"], given["latest"] = timing.windows[at].tolist()
    return Site(id=str(instance.nodes[at]), demand=demand.item(at), **given)


def _fleet(
    instance: Instance, homes: list[int | None], capacities: Floats, timing: Timing | None, trips: list[int]
) -> tuple[Vehicle, ...]:
    """Vehicles that are alike make one type."""
    fixed = instance.amounts("VEHICLES_FIXED_COST", len(homes), 0.0)
    rates = instance.amounts("VEHICLES_UNIT_DISTANCE_COST", len(homes), 1.0)
    kinds = Counter(
        Vehicle(
            name="truck",
            capacity=capacities.item(at),
            fixed_cost=fixed.item(at),
            cost_per_distance=rates.item(at),
            max_shift_minutes=timing.shifts.item(at) if timing else NO_LIMIT,
            depot="" if home is None else str(instance.nodes[home]),
            max_trips=trips[at],
        )
        for at, home in enumerate(homes)
    )
    unstated = 1.0 if "TSP" in instance.word("TYPE") else NO_LIMIT
    each = 1.0 if instance.fleet_size() else instance.amounts("VEHICLES", 1, unstated).item()
    return tuple(
        replace(kind, name=f"truck {number}" if len(kinds) > 1 else "truck", count=alike * each)
        for number, (kind, alike) in enumerate(kinds.items(), 1)
    )
