"""Small made-up sales whose true demand is known."""

import datetime as dt

import numpy as np

from engine.forecast.drivers import Calendar
from engine.forecast.history import Sales
from engine.forecast.model import fit

MONDAY = dt.date(2026, 1, 5)
WEEK = np.array([80.0, 80, 90, 100, 120, 160, 70])


def steady(weeks=10, series=2, noise=0.1, seed=0):
    """Units by series and day, around `WEEK`."""
    rng = np.random.default_rng(seed)
    return np.round(np.tile(WEEK, weeks) * rng.gamma(noise**-2, noise**2, (series, 7 * weeks)))


def sales_of(quantity, empty=None, products=2, **drivers):
    series = tuple((f"S{at // products}", f"P{at % products}") for at in range(len(quantity)))
    empty = np.zeros(quantity.shape) if empty is None else empty.astype(float)
    grids = {name: np.broadcast_to(grid, quantity.shape).astype(float) for name, grid in drivers.items()}
    return Sales(MONDAY, series, quantity, empty, grids)


def forecast_of(sales, days=7, events=(), country="", night=None):
    calendar, night = Calendar(tuple(events), country), night or sales.end
    return fit(sales, calendar, night).forecast(sales, calendar, night, days)
