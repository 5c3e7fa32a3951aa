"""The faults that make a scenario unusable. Rows are numbered as in a clean file: the header is row 1."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from engine.scenario.access import named_types
from engine.scenario.declare import inputs_of
from engine.scenario.limits import MAX_AMOUNT, MAX_DAYS, MAX_SITES, MAX_VEHICLE_TYPES
from engine.scenario.problems import Problem, listed, nearest
from engine.scenario.settings import Settings
from engine.scenario.shift import last_departure, window_in_shift
from engine.scenario.site import Site
from engine.scenario.travel import Floats, coordinates, is_geographic
from engine.scenario.values import clock_text
from engine.scenario.vehicle import Vehicle

FIRST_ROW = 2


def at_site(site: int | np.integer, column: str, message: str) -> Problem:
    """A problem in the row of the site at this position."""
    return Problem(message, "sites", int(site) + FIRST_ROW, column)


def find_faults(
    sites: Sequence[Site],
    vehicles: Sequence[Vehicle],
    settings: Settings,
    demand: Floats | None,
    distances: Floats | None,
    times: Floats | None,
) -> Iterator[Problem]:
    """Every fault, table by table."""
    if not 0 < len(sites) <= MAX_SITES:
        yield Problem(f"There are {len(sites):,} sites. List from 1 to {MAX_SITES:,}.", "sites")
        return
    if len(vehicles) > MAX_VEHICLE_TYPES:
        yield Problem(
            f"There are more than {MAX_VEHICLE_TYPES} types. Give one row to each type.", "vehicles"
        )
        return
    depots = [site.id for site in sites if site.role == "depot"]
    yield from record_faults("sites", sites, "id")
    yield from _unknown_depots("sites", sites, "supplied_by", depots)
    for row, site in enumerate(sites, FIRST_ROW):
        faults = (*_contradictions(site), *_hours(site, settings.departure), *_unknown_types(site, vehicles))
        yield from (Problem(message, "sites", row, column) for column, message in faults)
    yield from _unplaced(sites, distances)
    yield from record_faults("vehicles", vehicles, "name")
    yield from _unknown_depots("vehicles", vehicles, "depot", depots)
    for name, declared in inputs_of(Settings).items():
        if fault := declared.fault(getattr(settings, name)):
            yield Problem(f"{name}: {fault}", "settings", column="value")
    first, last = settings.departure, settings.latest_departure
    if last is not None and last_departure(first, last) < first:
        fault = f"{clock_text(last)} is before the departure, {clock_text(first)}. Enter a later time"
        yield Problem(f"latest_departure: {fault}, or leave it blank.", "settings", column="value")
    yield from table_faults("demand", demand, len(sites), range(1, MAX_DAYS + 1))
    yield from table_faults("distances", distances, len(sites), [len(sites)])
    yield from table_faults("travel_times", times, len(sites), [len(sites)])


def record_faults(table: str, records: Sequence[Any], key: str = "") -> Iterator[Problem]:
    """Values out of range, and a `key` that is blank or used twice."""
    for name, declared in inputs_of(records[0].__class__).items() if records else ():
        values = [getattr(record, name) for record in records]
        # An assortment is long, and has few different numbers.
        if any(map(declared.fault, set(values) if declared.kind == "number" else values)):
            faults = enumerate(map(declared.fault, values), FIRST_ROW)
            yield from (Problem(fault, table, row, name) for row, fault in faults if fault)
    seen = set()
    for row, record in enumerate(records if key else (), FIRST_ROW):
        own = getattr(record, key)
        if not own:
            yield Problem(f"The {key} is blank. Give each row its own {key}.", table, row, key)
        elif own in seen:
            yield Problem(f"'{own}' is used twice. Give each row its own {key}.", table, row, key)
        seen.add(own)


def _unknown_depots(table: str, records: Sequence[Any], column: str, depots: list[str]) -> Iterator[Problem]:
    for row, record in enumerate(records, FIRST_ROW):
        depot = getattr(record, column)
        if depot and depot not in depots:
            message = f"'{depot}' is not a depot. Enter a depot's id, or leave it blank."
            yield Problem(message + nearest(depot, depots[:200]), table, row, column)


def _contradictions(site: Site) -> Iterator[tuple[str, str]]:
    for one, other in (("lat", "lon"), ("lon", "lat"), ("x", "y"), ("y", "x")):
        if getattr(site, one) is None and getattr(site, other) is not None:
            yield one, f"{site.label} has {other} but no {one}. Enter both."
    if site.min_stock > site.storage_capacity:
        yield (
            "min_stock",
            f"{site.min_stock:g} is more than the storage holds. Lower it, or raise the storage.",
        )


def _hours(site: Site, departure: float) -> Iterator[tuple[str, str]]:
    advice = "Swap them, or write 25:00 for one o'clock the next morning."
    earliest, latest = site.earliest, site.latest
    if site.role == "depot":
        earliest, latest = window_in_shift(earliest, latest, departure)
    if earliest is not None and latest is not None and earliest > latest:
        yield "latest", f"{clock_text(latest)} is before the earliest time, {clock_text(earliest)}. {advice}"
    for opens, closes in site.windows:
        if opens > closes:
            yield "windows", f"{clock_text(opens)}-{clock_text(closes)} closes before it opens. {advice}"


def _unknown_types(site: Site, vehicles: Sequence[Vehicle]) -> Iterator[tuple[str, str]]:
    if site.allowed_vehicles:
        types = [vehicle.name for vehicle in vehicles] or ["truck"]
        found, unknown = named_types(site.allowed_vehicles, types)
        if unknown or not found:
            words = " ".join(unknown) or site.allowed_vehicles
            advice = f"Name some of {listed(types)}, or leave it blank for all."
            yield "allowed_vehicles", f"'{words[:60]}' is not a vehicle type. {advice}"


def _lost(sites: Sequence[Site], distances: Floats | None) -> list[int]:
    """The sites with neither a position nor a distance."""
    linked = np.zeros(len(sites), dtype=bool)
    if distances is not None and distances.shape == (len(sites), len(sites)):
        given = ~np.isnan(distances)
        np.fill_diagonal(given, False)
        linked |= given.any(axis=0) | given.any(axis=1)
    return np.flatnonzero(np.isnan(coordinates(sites)).all(axis=1) & ~linked).tolist() if sites[1:] else []


def _is_flat(sites: Sequence[Site]) -> bool:
    return not is_geographic(sites) and any(site.x is not None for site in sites)


def _has_address(site: Site) -> bool:
    return bool(site.address or site.postcode or site.town)


def waiting_for_places(sites: Sequence[Site], distances: Floats | None) -> list[int]:
    """The sites without a position, if any of them has an address from which to look one up."""
    lost = [] if _is_flat(sites) else _lost(sites, distances)
    return lost if any(_has_address(sites[at]) for at in lost) else []


def _unplaced(sites: Sequence[Site], distances: Floats | None) -> Iterator[Problem]:
    flat = _is_flat(sites)
    for position in _lost(sites, distances):
        site = sites[position]
        message = f"{site.label} has no position. Enter its {'x and y' if flat else 'lat and lon'}"
        other = "look its address up on the page Roads, " * (_has_address(site) and not flat)
        yield at_site(position, "x" if flat else "lat", f"{message}, {other}or give its distances.")


def table_faults(name: str, table: Floats | None, rows: int, widths: Sequence[int]) -> Iterator[Problem]:
    if table is None:
        return
    if table.ndim != 2 or len(table) != rows or table.shape[1] not in widths:
        yield Problem(f"The table's shape, {table.shape}, does not fit the {rows} sites.", name)
        return
    too_large = (table > MAX_AMOUNT) & (np.isfinite(table) | (name == "demand"))
    for row, column in np.argwhere((table < 0) | too_large)[:100]:
        message = f"{table[row, column]:g} is out of range. Enter from 0 to {MAX_AMOUNT:,.0f}."
        yield Problem(message, name, int(row) + FIRST_ROW, str(column + 1))
