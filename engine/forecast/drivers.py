"""The drivers of demand on past and coming days: from the sales, the events and the public holidays."""

import datetime as dt
import re
from dataclasses import dataclass
from functools import cache

import numpy as np

from engine.forecast.history import Event, Grid, Sales, pooled, ratio, select

PUBLIC_HOLIDAY = "public holiday"
LOOK_AHEAD = 3
"""Days. Shoppers stock up before a holiday, so a day's sales depend on the drivers of the next few."""

_HOLIDAY = re.compile(r"(?i)(is|public|bank)?[ _]?holidays?([ _]?flag)?|feiertag")
_RECENT_DAYS = 28


@dataclass(frozen=True)
class Calendar:
    """What is known of the days beside their sales. `country` is a code such as DE or DE-BY, or blank."""

    events: tuple[Event, ...] = ()
    country: str = ""

    def before(self, date: dt.date) -> "Calendar":
        return Calendar(tuple(event for event in self.events if event.date < date), self.country)


def is_flag(values: Grid) -> bool:
    """Whether a driver is only ever on or off."""
    return bool(((values == 0) | (values == 1) | np.isnan(values)).all())


def drivers_of(sales: Sales, known: Sales, calendar: Calendar, days: int) -> dict[str, Grid]:
    """Each driver for the series of `known`, the first part of `sales`, on `days` days from its start.

    An event holds over the sales' own column, and one for a store or a product over one for all. Where nothing
    is given, a flag is off and any other driver stays at its recent median.
    """
    position = {series: at for at, series in enumerate(sales.series)}
    rows, shared = [position[series] for series in known.series], min(days, sales.days)
    names = dict.fromkeys([*sales.drivers, *(event.driver for event in calendar.events)])
    grids = {name: np.full((len(rows), days), np.nan, np.float32) for name in names}
    for name, given in sales.drivers.items():
        grids[name][:, :shared] = _as_elsewhere(given[rows, :shared], known.products)
    chosen = select(known.series)
    for event in sorted(calendar.events, key=lambda event: (bool(event.site), bool(event.product))):
        if 0 <= (day := (event.date - sales.start).days) < days:
            grids[event.driver][chosen.get((event.site, event.product), []), day] = event.value
    if calendar.country:
        name = next(filter(_HOLIDAY.fullmatch, grids), PUBLIC_HOLIDAY)
        public = _public_holidays(calendar.country, sales.start, days)
        given = grids.get(name, np.full((len(rows), days), np.nan, np.float32))
        grids[name] = np.where(np.isnan(given), public, given)
    return {name: _filled(grid, known.days) for name, grid in grids.items()}


def _as_elsewhere(grid: Grid, products: Grid) -> Grid:
    """A day without a sale has no line to give its drivers, so it takes those of the product in other stores."""
    given = ~np.isnan(grid)
    if given.all():
        return grid
    usual = ratio(pooled(np.nan_to_num(grid), products), pooled(given, products))
    binary = pooled(given & (grid != 0) & (grid != 1), products) == 0
    return np.where(given, grid, np.where(binary, np.round(usual), usual))


def _filled(grid: Grid, past: int) -> Grid:
    blank = np.isnan(grid)
    # What is given on few days only, such as the depth of a discount, is absent on the others.
    if is_flag(grid[:, :past]) or blank[:, :past].all(axis=0).mean() > 0.5:
        return np.nan_to_num(grid)
    latest = np.maximum.accumulate(np.where(blank[:, :past], 0, np.arange(past)), axis=1)
    held = np.take_along_axis(grid, latest, axis=1)
    held = np.where(np.isnan(held), np.nanmedian(grid[:, :past]), held)
    usual = np.median(held[:, -_RECENT_DAYS:], axis=1, keepdims=True)
    return np.hstack([held, np.where(blank[:, past:], usual, grid[:, past:])])


def _public_holidays(country: str, start: dt.date, days: int) -> Grid:
    dates = [start + dt.timedelta(day) for day in range(days)]
    return np.array([date in _holidays_in(country, date.year) for date in dates], np.float32)


@cache
def _holidays_in(country: str, year: int) -> frozenset[dt.date]:
    import holidays

    code, _, region = country.upper().partition("-")
    regions = {each.upper(): each for each in holidays.list_supported_countries()[code]}
    return frozenset(holidays.country_holidays(code, subdiv=regions.get(region), years=year))


def country_fault(country: str) -> str:
    """Why no public holidays are known under this code, or nothing if they are."""
    import holidays

    code, _, region = country.upper().partition("-")
    regions = holidays.list_supported_countries().get(code)
    if regions is None:
        return f"'{country}' is not a country's code. Write it as GB, US or DE, or with a region as DE-BY."
    if region and region not in map(str.upper, regions):
        return (
            f"'{region}' is not a region of {code}. Write {code} alone, or with one of {', '.join(regions)}."
        )
    return ""
