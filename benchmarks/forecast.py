"""The forecast's accuracy on real sales that it has not seen, and its speed."""

import datetime as dt
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import INSTANCES, Row, measure
from benchmarks.made_up_sales import made_up_sales
from engine.files.history_reading import read_history
from engine.files.sheet import Findings
from engine.forecast.drivers import Calendar
from engine.forecast.history import Grid, Sales
from engine.forecast.model import fit

REAL = INSTANCES.parent / "real"
_WEEK = dt.timedelta(7)


def _sales(path: Path) -> Sales:
    return read_history(path, Findings()).history.sales


def _weeks(sales: Sales, nights: list[dt.date]) -> dict[str, Grid]:
    """By night, series and day. Each night has a model of its own, from the sales before it."""
    weeks = []
    for night in nights:
        forecast, day = (
            fit(sales, Calendar(), night).forecast(sales, Calendar(), night, 7),
            (night - sales.start).days,
        )
        rule = sales.quantity[:, day - 28 : day].reshape(-1, 4, 7).mean(axis=1)
        outcome = sales.quantity[:, day : day + 7], sales.out_of_stock[:, day : day + 7]
        weeks.append([forecast.mean, forecast.p10, forecast.p50, forecast.p90, rule, *outcome])
    names = ("mean", "p10", "p50", "p90", "rule", "sold", "empty")
    return dict(zip(names, np.swapaxes(weeks, 0, 1), strict=True))


def _score(case: str, weeks: dict[str, Grid], days: Grid | bool = True) -> Row:
    sold = weeks["sold"]
    days = np.broadcast_to(days, sold.shape)
    error, rule_error = ((np.abs(weeks[name] - sold) * days).sum(axis=(1, 2)) for name in ("p50", "rule"))
    trading = days & (sold > 0)
    held = (trading & (weeks["p10"] <= sold) & (sold <= weeks["p90"])).sum(axis=(1, 2))
    figures = {
        "error_over_rule": error.sum() / rule_error.sum(),
        "worst_week": (error / rule_error).max(),
        "error_over_sales": error.sum() / sold[days].sum(),
        "mean_over_sales": weeks["mean"][days].sum() / sold[days].sum(),
        "range_held": held.sum() / trading.sum(),
        "range_held_least": (held / trading.sum(axis=(1, 2))).min(),
    }
    return {"case": case, "weeks": len(sold)} | {
        name: round(float(value), 3) for name, value in figures.items()
    }


def forecast_accuracy(quick: bool) -> Iterator[Row]:
    """Seven days ahead, against the mean of four same weekdays. The models were tuned on earlier days than these."""
    if not REAL.is_dir():
        print(f"Skipped: no real sales in {REAL}.", file=sys.stderr)
        return
    mondays = [dt.date(2018, 1, 8) + 2 * _WEEK * number for number in range(26)]
    bakery = _weeks(_sales(REAL / "bakery_chain"), mondays[::13] if quick else mondays)
    yield _score("bakery chain, 2018", bakery)
    retail = _sales(REAL / "freshretailnet_sales.csv")
    nights = [retail.end - 2 * _WEEK, retail.end - _WEEK]
    weeks = _weeks(retail, nights)
    yield _score("FreshRetailNet, days in stock", weeks, weeks["empty"] == 0)
    yield _score("FreshRetailNet, all days", weeks)
    blind = replace(retail, out_of_stock=np.zeros_like(retail.out_of_stock))
    yield _score("FreshRetailNet, all days, hours out of stock withheld", _weeks(blind, nights))


def _timed(path: Path) -> Row:
    clock = [time.perf_counter()]
    sales = _sales(path)
    clock.append(time.perf_counter())
    model = fit(sales, Calendar(), sales.end)
    clock.append(time.perf_counter())
    model.forecast(sales, Calendar(), sales.end, 14)
    clock.append(time.perf_counter())
    seconds = dict(zip(("reading", "fitting", "forecasting"), np.diff(clock).round(2).tolist(), strict=True))
    return {
        "series": len(sales.series),
        "days": sales.days,
        **seconds,
        "cpu_seconds": round(time.process_time(), 1),
    }


def _write_chain(path: Path, stores: int) -> None:
    products = {str(number): 5.0 + 2 * number for number in range(1, 51)}
    sales = made_up_sales([str(number) for number in range(stores)], products, dt.date(2025, 1, 6), 730)
    index = pd.MultiIndex.from_tuples(sales.series, names=["site", "product"]).repeat(sales.days)
    dates = np.tile(pd.date_range(sales.start, periods=sales.days).strftime("%Y-%m-%d"), len(sales.series))
    counts = {"quantity": sales.quantity, "promotion": sales.drivers["promotion"]}
    columns = {name: grid.ravel().astype(int) for name, grid in counts.items()}
    pd.DataFrame({"date": dates, **columns}, index).to_csv(path)


def forecast_speed(quick: bool) -> Iterator[Row]:
    """From the file to 14 days of forecast, in a fresh process and with nothing cached."""
    with tempfile.TemporaryDirectory() as folder:
        cases = {"bakery chain": REAL / "bakery_chain", "made up": Path(folder, "sales.csv")}
        _write_chain(cases["made up"], 20 if quick else 200)
        for case, path in cases.items():
            if path.exists():
                measured = measure(_timed, path)
                yield {"case": case, **measured.value, **measured.spent}


SUITES = {"forecast_accuracy": forecast_accuracy, "forecast_speed": forecast_speed}
