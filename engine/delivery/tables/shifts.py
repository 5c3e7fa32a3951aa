"""The trucks and departures of a route sheet's routes."""

from collections.abc import Sequence
from dataclasses import replace

from engine.delivery.model.plan import Route, by_truck
from engine.delivery.model.shifts import drive_all, share_trucks
from engine.files.route_sheet import SheetRoute
from engine.files.sheet import Findings
from engine.scenario import Input, Scenario
from engine.scenario.shift import DAY, window_in_shift
from engine.scenario.values import clock_text

DEPARTS = Input(
    "Departs",
    "",
    None,
    kind="clock",
    high=2 * DAY,
    synonyms=(
        "route departs",
        "leaves depot",
        "depot departure",
        "route start",
        "departure",
        "departure time",
        "start time",
    ),
)


def with_shifts(
    scenario: Scenario, rows: Sequence[SheetRoute], routes: Sequence[Route], table: str, findings: Findings
) -> tuple[list[SheetRoute], list[Route]]:
    """The rows and their routes, with each truck's in the order driven. What the sheet leaves open is decided."""
    if scenario.one_wave:
        return list(rows), list(routes)
    given = [
        replace(route, truck=row.plate, departs=_departure(scenario, row, table, findings))
        for row, route in zip(rows, routes, strict=True)
    ]
    order = list(range(len(given)))
    for truck in by_truck(given):
        if all(given[at].departs is not None for at in truck):
            for place, at in zip(truck, sorted(truck, key=lambda at: given[at].departs or 0.0), strict=True):
                order[place] = at
    given = [given[at] for at in order]
    if scenario.latest_departure is None:
        given = _without_implied(scenario, given)
    elif any(route.departs is None for route in given):
        findings.warn("Each route without a departure was given the best one for its order.", table)
    if any(v.max_trips > 1 for v in scenario.fleet) and not all(route.truck for route in given):
        findings.warn(
            "Each route without a truck was given one of its own, or made another's next trip.", table
        )
    return [rows[at] for at in order], share_trucks(scenario, given)


def _departure(scenario: Scenario, row: SheetRoute, table: str, findings: Findings) -> float | None:
    times = {time for record in row.records if (time := record.values.get("departs")) is not None}
    if len(times) > 1:
        message = "The times differ along a route, so they were not taken for its departure from the depot."
        findings.warn(message, table)
    return (
        window_in_shift(next(iter(times)), None, scenario.settings.departure)[0] if len(times) == 1 else None
    )


def _without_implied(scenario: Scenario, routes: Sequence[Route]) -> list[Route]:
    """Where routes leave as soon as they can, a sheet shows that time to the minute. It is no decision."""
    implied = drive_all(scenario, [replace(route, departs=None) for route in routes])[0]
    return [
        trip.route
        if route.departs is None or clock_text(route.departs, seconds=True) == clock_text(trip.departs)
        else route
        for route, trip in zip(routes, implied, strict=True)
    ]
