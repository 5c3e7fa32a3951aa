"""Made-up sales histories. `python -m benchmarks.made_up_sales` writes that of the sample `town_bakery` again."""

import datetime as dt
from dataclasses import replace

import holidays
import numpy as np

from engine.forecast.history import Grid, Sales

_WEEK = np.array([0.9, 0.85, 0.9, 0.95, 1.15, 1.45, 0.8])


def made_up_sales(
    stores: list[str], products: dict[str, float], start: dt.date, days: int, seed: int = 0
) -> Sales:
    """`products` gives each one's usual units a day.

    Demand has a weekday pattern for each store, a season, a drifting level, weeks of promotion and English bank
    holidays. The shelf is filled by a rule of thumb, so it sometimes runs empty.
    """
    rng, shape = np.random.default_rng(seed), (len(stores), len(products), days)
    dates = [start + dt.timedelta(day) for day in range(days + 1)]
    public = holidays.country_holidays("GB", subdiv="ENG")
    holiday = np.array([date in public for date in dates])
    pattern = _WEEK ** rng.uniform(0.3, 1.6, (len(stores), 1, 1)) * rng.lognormal(0, 0.06, (*shape[:2], 7))
    usual = np.array(list(products.values()))[:, None] * rng.lognormal(0, 0.35, (len(stores), 1, 1))
    usual = usual * pattern[..., [date.weekday() for date in dates[:-1]]]
    usual *= 1 + 0.08 * np.cos(2 * np.pi * (np.arange(days) / 365 + rng.random((len(products), 1))))
    weeks = (np.arange(days) + start.weekday()) // 7
    promotion = np.broadcast_to((rng.random((len(products), weeks[-1] + 1)) < 0.12)[:, weeks], shape)
    mean = usual * np.exp(_drift(rng, shape)) * np.where(promotion, 1.4, 1.0)
    mean *= np.where(holiday[:-1], 0.55, np.where(holiday[1:], 1.25, 1.0))
    demand = rng.poisson(mean * rng.gamma(90, 1 / 90, shape))
    shelf = np.ceil(usual * np.where(promotion, 1.95, 1.45) + 3)
    sold, empty, promoted = (
        each.reshape(-1, days).astype(float)
        for each in (np.minimum(demand, shelf), demand > shelf, promotion)
    )
    series = tuple((store, product) for store in stores for product in products)
    return Sales(start, series, sold, empty, {"promotion": promoted})


def _drift(rng: np.random.Generator, shape: tuple[int, int, int]) -> Grid:
    drift = rng.normal(0, 0.02, shape)
    for day in range(1, shape[2]):
        drift[..., day] += 0.97 * drift[..., day - 1]
    return drift


def town_bakery() -> Sales:
    """With a shop that closes on Sundays, a product that is new in one shop, and one that another has dropped."""
    shops = [f"S{number:02d}" for number in range(1, 11)]
    products = {"buns": 36.0, "loaves": 55.0, "rolls": 160.0, "tarts": 18.0}
    sales = made_up_sales(shops, products, dt.date(2026, 3, 2), 31 * 7, seed=4)
    absent = np.zeros(sales.quantity.shape, bool)
    absent[[site == "S07" for site, _ in sales.series], 6::7] = True
    absent[sales.series.index(("S03", "tarts")), :-10] = True
    absent[sales.series.index(("S09", "buns")), -20:] = True
    return replace(
        sales,
        quantity=np.where(absent, np.nan, sales.quantity),
        out_of_stock=sales.out_of_stock * ~absent,
        drivers={"promotion": np.where(absent, np.nan, sales.drivers["promotion"])},
    )


if __name__ == "__main__":
    from engine.files.reading import SAMPLE_FOLDER
    from engine.files.sales.packed import sales_lines
    from engine.files.writing import csv_bytes

    lines = csv_bytes(sales_lines(town_bakery())).replace(b"\r\n", b"\n")
    (SAMPLE_FOLDER / "town_bakery" / "sales.csv").write_bytes(lines)
