"""Which type of truck drives each of a sheet's routes."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

from engine.files.lookup import Lookup
from engine.files.records import Record
from engine.files.route_sheet.columns import TRUCK_COLUMNS
from engine.files.route_sheet.route import SheetRoute
from engine.files.route_sheet.sharing import Weigh, breaks_limits, share_fleet, trucks_taken
from engine.files.sheet import Findings, plain_name
from engine.scenario import Scenario, Vehicle
from engine.scenario.problems import nearest

_MOST_NAMED = 3


def named_truck(
    scenario: Scenario, records: Sequence[Record], table: str, findings: Findings
) -> tuple[str, str]:
    """The type and the plate that a route's rows name; either may be blank. `Van 3` names both."""
    names = [vehicle.name for vehicle in scenario.fleet]
    types = Lookup(names, noun="vehicle type")
    kinds: dict[str, int] = {}
    plates: dict[str, dict[str, tuple[str, int]]] = {}
    cells = {(c, text): r.row for r in reversed(records) for c in TRUCK_COLUMNS if (text := r.values.get(c))}
    is_typed = any(column != "truck" and text in names for column, text in cells)
    for (column, text), row in sorted(cells.items(), key=lambda cell: cell[1]):
        if column == "truck" and is_typed and text not in names:  # Beside a type, any text is a label.
            plates.setdefault(column, {}).setdefault(_plate(text) or text, (text, row))
            continue
        if (known := types.find(text)) is not None:
            kinds[names[known]] = row
            continue
        within = [
            name
            for name in names
            if re.search(rf"(?i)(?<!\w){re.escape(name)}(?![^\W\d])(?<!\d(?=\d))", text)
        ]
        is_plate = (
            column != "vehicle_type" and any(map(str.isdigit, text)) and not nearest(text.lower(), names)
        )
        if within:
            kinds[max(within, key=len)] = row
        elif not is_plate:
            findings.error(types.complaint(text), table, row, "vehicle")
        if column != "vehicle_type" and (is_plate or (within and re.search(r"\d$", text))):
            plates.setdefault(column, {}).setdefault(_plate(text), (text, row))
    plate = plates.get("truck") or plates.get("vehicle") or {}
    if len(kinds) > 1:
        findings.error(
            "One route has two vehicle types. Give each truck its own route.",
            table,
            max(kinds.values()),
            "vehicle",
        )
    elif len(plate) > 1:
        row = max(row for _, row in plate.values())
        findings.error("One route has two trucks. Give each truck its own route.", table, row, "vehicle")
    return next(iter(kinds), ""), next((text for text, _ in plate.values()), "")


def _plate(text: str) -> str:
    return plain_name(re.sub(r"[(\[]", " ", text))


def with_types(
    scenario: Scenario, routes: Sequence[SheetRoute], weigh: Weigh | None, table: str, findings: Findings
) -> list[SheetRoute]:
    """Give each route without a type the smallest that holds its load. A plate keeps one type throughout.

    With `weigh`, where that breaks a limit or a day's count, the routes share the fleet as well as they can.
    """
    trucks: dict[str | int, list[int]] = defaultdict(list)
    typed = {_plate(route.plate): route.vehicle for route in routes if route.plate and route.vehicle}
    routes = [replace(r, vehicle=r.vehicle or typed.get(_plate(r.plate), "")) for r in routes]
    spelled = {(_plate(r.plate) or r.plate, r.vehicle): r.plate for r in reversed(routes)}
    routes = [replace(r, plate=spelled[_plate(r.plate) or r.plate, r.vehicle]) for r in routes]
    for at, route in enumerate(routes):
        if not route.vehicle:
            trucks[_plate(route.plate) or at].append(at)
    _note_plates(scenario, routes, table, findings)
    if not trucks:
        return routes
    driven = [[routes[at] for at in own] for own in trucks.values()]
    choices = [_by_size(scenario, own, weigh) for own in driven]
    chosen = [ranked[0] for ranked in choices]
    named = trucks_taken(scenario.fleet, routes)
    rule = "the smallest type that holds its load"
    if weigh and breaks_limits(driven, chosen, named, weigh):
        chosen = share_fleet(driven, choices, named, weigh)
        rule = "the smallest type that can drive it, within the number of trucks that the fleet has"
    for own, vehicle in zip(trucks.values(), chosen, strict=True):
        for at in own:
            routes[at] = replace(routes[at], vehicle=vehicle.name)
    if len(scenario.fleet) > 1:
        findings.warn(f"Each route or truck without a vehicle type was given {rule}.", table)
    return routes


def _note_plates(scenario: Scenario, routes: Sequence[SheetRoute], table: str, findings: Findings) -> None:
    plates = {_plate(route.plate): route.plate for route in routes if route.plate}
    if not all(map(_is_numbered, routes)):
        shown = ", ".join(list(plates.values())[:_MOST_NAMED])
        more = f" and {len(plates) - _MOST_NAMED} more" if len(plates) > _MOST_NAMED else ""
        findings.warn(f"Read as single trucks, each of one type throughout: {shown}{more}.", table)
    trips = Counter((route.day, _plate(route.plate), route.vehicle) for route in routes if route.plate)
    twice = [pair for pair, count in trips.items() if count > 1 and pair[1]]
    if twice and scenario.one_wave:
        day, plate, _ = twice[0]
        said = f"{scenario.day_label(day - 1)}: {plates[plate]} drives {trips[twice[0]]} routes"
        others = f", and a truck goes out again in {len(twice) - 1} more cases" if len(twice) > 1 else ""
        findings.warn(f"{said}{others}. Each route is costed and counted as a truck of its own.", table)


def _is_numbered(route: SheetRoute) -> bool:
    """Whether a route has no label, or one such as the product writes: `van 2`, beside the type `van`."""
    first = route.records[0].values
    is_own = first.get("vehicle") == route.vehicle and re.fullmatch(
        rf"{re.escape(route.vehicle)} \d+", route.plate
    )
    return not route.plate or bool(is_own)


def _by_size(scenario: Scenario, routes: Sequence[SheetRoute], weigh: Weigh | None) -> list[Vehicle]:
    """The types at the routes' depot, the smallest that holds each load first."""
    load = max(route.load for route in routes)
    at_hand = [v for v in scenario.fleet if all(v.depot in ("", route.depot) for route in routes)]
    if weigh and scenario.products:  # Units do not say what a load takes.
        return sorted(
            at_hand or scenario.fleet, key=lambda v: (any(weigh(r, v)[0] for r in routes), v.capacity)
        )
    return sorted(at_hand or scenario.fleet, key=lambda v: (v.capacity < load, abs(v.capacity - load)))
