"""The scenario: everything that the planner knows, frozen and validated."""

import datetime as dt
import hashlib
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any

import numpy as np

from engine.scenario import travel
from engine.scenario.access import named_types
from engine.scenario.checks import find_faults
from engine.scenario.clock import Window
from engine.scenario.declare import NO_LIMIT
from engine.scenario.problems import refuse
from engine.scenario.settings import Settings
from engine.scenario.shift import in_shift, last_departure, window_in_shift
from engine.scenario.site import Site
from engine.scenario.travel import Floats
from engine.scenario.values import WEEKDAYS
from engine.scenario.vehicle import Vehicle

DEFAULT_DAYS = 7


def _frozen(array: Floats) -> Floats:
    array.flags.writeable = False
    return array


@dataclass(frozen=True, eq=False)
class Scenario:
    """Sites, vehicles, settings and three optional tables.

    A table has a row for each site, in order, NaN for a blank cell, and infinity for no road. Read
    `demand`, `distance` and `minutes` instead: they have the blanks filled. Arrays count days from 0; people
    and plans count from 1. A window before a night departure is moved to the next morning.
    """

    sites: tuple[Site, ...]
    vehicles: tuple[Vehicle, ...] = ()
    settings: Settings = field(default_factory=Settings)
    demand_table: Floats | None = field(default=None, repr=False)
    distance_table: Floats | None = field(default=None, repr=False)
    time_table: Floats | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "sites", in_shift(self.sites, self.settings.departure))
        object.__setattr__(self, "vehicles", tuple(self.vehicles))
        for name in ("demand_table", "distance_table", "time_table"):
            table = getattr(self, name)
            if table is not None and (not isinstance(table, np.ndarray) or table.flags.writeable):
                table = _frozen(np.array(table, dtype=float))
            object.__setattr__(self, name, None if table is None or np.isnan(table).all() else table)
        tables = self.demand_table, self.distance_table, self.time_table
        refuse(find_faults(self.sites, self.vehicles, self.settings, *tables))

    def __reduce__(self) -> tuple[Any, ...]:
        # Leaves the derived matrices behind when a scenario goes to another process.
        return Scenario, tuple(getattr(self, part.name) for part in fields(self))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Scenario) and self.fingerprint == other.fingerprint

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    @cached_property
    def fingerprint(self) -> str:
        """A digest that two scenarios share exactly when their inputs are the same."""
        digest = hashlib.sha256()
        records: list[Any] = [*self.sites, *self.vehicles, self.settings]
        for record in records:
            given = [
                (part.name, _as_float(value))
                for part in fields(record)
                if (value := getattr(record, part.name)) != part.default
            ]
            digest.update(repr(given).encode())
        for table in (self.demand_table, self.distance_table, self.time_table):
            digest.update(b"|" if table is None else np.nan_to_num(table, nan=-1.0).tobytes() + b"|")
        return digest.hexdigest()

    @cached_property
    def index(self) -> dict[str, int]:
        """Each site's position, by id."""
        return {site.id: position for position, site in enumerate(self.sites)}

    def site(self, site_id: str) -> Site:
        return self.sites[self.index[site_id]]

    def active(self, role: str) -> list[int]:
        """The positions of the sites of one role that are not closed."""
        return [i for i, site in enumerate(self.sites) if site.role == role and site.status != "closed"]

    @cached_property
    def fleet(self) -> tuple[Vehicle, ...]:
        """The vehicle types. With none given, one truck that has no limit and no cost."""
        return self.vehicles or (Vehicle(name="truck"),)

    @cached_property
    def days(self) -> int:
        table_days = DEFAULT_DAYS if self.demand_table is None else self.demand_table.shape[1]
        return int(self.settings.days or table_days)

    @cached_property
    def demand(self) -> Floats:
        """Units by site and day.

        A blank takes the site's `demand`, else 0. Past the table's end a site takes its `demand` too; one
        without it repeats its row.
        """
        steady = np.array([site.demand for site in self.sites], dtype=float)
        demand = np.full((len(self.sites), self.days), np.nan)
        if self.demand_table is not None:
            given = self.demand_table.shape[1]
            demand = self.demand_table[:, np.arange(self.days) % given]
            demand[~np.isnan(steady), given:] = np.nan
        demand = np.where(np.isnan(demand), np.nan_to_num(steady)[:, None], demand)
        demand[[site.role != "store" for site in self.sites]] = 0.0
        return _frozen(np.ascontiguousarray(demand))

    @cached_property
    def mean_demand(self) -> Floats:
        """Units a day by site, for the steady studies."""
        return _frozen(self.demand.mean(axis=1))

    @cached_property
    def distance(self) -> Floats:
        """From row to column; infinity where there is no road."""
        straight = travel.straight_distances(self.sites, self.settings)
        unit = travel.KILOMETRES_IN[self.settings.distance_unit]
        given = straight if self.distance_table is None else self.distance_table * unit
        distance = travel.fill_blanks(given, straight)
        if self.given_minutes is not None:
            distance[np.isinf(self.given_minutes)] = np.inf
            np.fill_diagonal(distance, 0.0)
        return _frozen(distance)

    @cached_property
    def given_minutes(self) -> Floats | None:
        """The travel-time table in minutes, NaN where neither direction is given, infinity for no road."""
        if self.time_table is None:
            return None
        given = self.time_table * travel.MINUTES_IN[self.settings.time_unit]
        minutes = np.where(np.isnan(given), given.T, given)
        if self.distance_table is not None:
            # A road that only the distances give is open, though the opposite direction is not.
            minutes[np.isnan(given) & np.isinf(minutes) & np.isfinite(self.distance_table)] = np.nan
            minutes[np.isinf(self.distance_table)] = np.inf
        return _frozen(minutes)

    def speed(self, day: int) -> float:
        """Distance an hour on a day, counted from 0."""
        return self.settings.speed[day % len(self.settings.speed)]

    def minutes(self, day: int = 0) -> Floats:
        """Travel time from row to column on a day, counted from 0."""
        by_speed = self.distance * (60 / self.speed(day))
        return by_speed if self.given_minutes is None else travel.fill_blanks(self.given_minutes, by_speed)

    def leg_minutes(self, day: int, origin: int, destination: int) -> float:
        """One cell of `minutes(day)`."""
        given = np.nan if self.given_minutes is None else self.given_minutes.item(origin, destination)
        return self.distance.item(origin, destination) * (60 / self.speed(day)) if given != given else given

    @cached_property
    def whole_units(self) -> bool:
        """The setting, or else whether every quantity given is whole."""
        if self.settings.whole_units is not None:
            return self.settings.whole_units
        columns = ("initial_stock", "min_stock", "storage_capacity", "daily_capacity", "daily_supply")
        given = [getattr(site, column) for site in self.sites for column in columns]
        given += [vehicle.capacity for vehicle in self.vehicles]
        amounts = np.append(self.demand, [amount for amount in given if amount not in (None, NO_LIMIT)])
        return bool((amounts == np.round(amounts)).all())

    def price(self, site: int) -> float:
        """The selling price at a store."""
        own = self.sites[site].price
        return self.settings.price if own is None else own

    def date(self, day: int) -> dt.date | None:
        """The date of a day counted from 0, if the scenario has a start date."""
        return self.settings.start_date and self.settings.start_date + dt.timedelta(day)

    def weekday(self, day: int) -> str:
        """The weekday of a day counted from 0."""
        start = self.settings.start_date
        first = start.weekday() if start else WEEKDAYS.index(self.settings.first_weekday or "Monday")
        return WEEKDAYS[(first + day) % 7]

    def day_label(self, day: int) -> str:
        """A day counted from 0 as a page names it, with its weekday where the planner gave one."""
        known = self.settings.start_date or self.settings.first_weekday
        return f"Day {day + 1} ({self.weekday(day)[:3]})" if known else f"Day {day + 1}"

    def is_closed(self, site: int, day: int) -> bool:
        """Whether a site takes or sends no delivery on a day counted from 0."""
        closed = self.sites[site].closed_days
        return bool(closed) and (day + 1 in closed or self.weekday(day) in closed)

    @cached_property
    def windows(self) -> tuple[tuple[Window, ...], ...]:
        """By site, in order and without overlap: when unloading may start, or when a depot is open."""
        return tuple(_windows(site, self.settings.departure) for site in self.sites)

    @cached_property
    def latest_departure(self) -> float | None:
        """The setting, counted from the midnight before the departure."""
        given = self.settings.latest_departure
        return None if given is None else last_departure(self.settings.departure, given)

    def first_departure(self, depot: int) -> float:
        """The departure, or the time at which the depot opens if that is later."""
        return max(self.settings.departure, self.windows[depot][0][0])

    @cached_property
    def one_wave(self) -> bool:
        """Whether a depot's trucks leave together and once, so that a plan has no truck or departure to decide."""
        return self.latest_departure is None and all(vehicle.max_trips == 1 for vehicle in self.fleet)

    @cached_property
    def _allowed(self) -> dict[str, frozenset[str]]:
        types = [vehicle.name for vehicle in self.fleet]
        return {text: named_types(text, types)[0] for text in {site.allowed_vehicles for site in self.sites}}

    def may_call(self, vehicle: Vehicle, store: int) -> bool:
        listed = self.sites[store].allowed_vehicles
        return not listed or vehicle.name in self._allowed[listed]

    @cached_property
    def depot_of(self) -> dict[int, int]:
        """Each active store's depot: its `supplied_by` if that is active, else the nearest."""
        depots = self.active("depot")
        chosen = {}
        for store in self.active("store") if depots else ():
            named = self.index.get(self.sites[store].supplied_by)
            chosen[store] = named if named in depots else depots[int(self.distance[depots, store].argmin())]
        return chosen


def _windows(site: Site, departure: float) -> tuple[Window, ...]:
    if site.role != "store" or not site.windows:
        earliest, latest = site.earliest, site.latest
        if site.role == "depot":  # Its hours are kept as written, as a stored plan's fingerprint has them so.
            earliest, latest = window_in_shift(earliest, latest, departure)
        return ((earliest or 0.0, NO_LIMIT if latest is None else latest),)
    merged = [site.windows[0]]
    for opens, closes in site.windows[1:]:
        if opens <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(closes, merged[-1][1])
        else:
            merged.append((opens, closes))
    return tuple(merged)


def _as_float(value: Any) -> Any:
    """Equal numbers in one form, whatever their type."""
    if isinstance(value, tuple):
        return tuple(map(_as_float, value))
    return float(value) + 0.0 if isinstance(value, int | float | np.number) else value
