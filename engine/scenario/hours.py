"""A scenario's calendar and clock: dates, closed days, windows and departures."""

import datetime as dt
from functools import cached_property

from engine.scenario.clock import Window
from engine.scenario.parts import Parts
from engine.scenario.shift import last_departure, opening_windows
from engine.scenario.values import WEEKDAYS


class Hours(Parts):
    """The part of `Scenario` that says when."""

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
        return tuple(opening_windows(site, self.settings.departure) for site in self.sites)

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
