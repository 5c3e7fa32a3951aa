"""The forecast: making it as a job, its files, and the planner's word on it."""

import datetime as dt
import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from engine.files.history_reading import read_history
from engine.files.sales.events import EVENT_COLUMNS, OVERRULE_COLUMNS
from engine.files.sales.packed import sales_change
from engine.files.workbook import too_long_for_workbook
from engine.files.writing import csv_files, frame_rows
from engine.forecast.cache import Question
from engine.forecast.drivers import drivers_of, is_flag
from engine.forecast.history import Event, Series
from engine.forecast.result import FIGURES, METHODS, Accuracy, Forecast, Overrule
from engine.jobs import Job
from engine.outputs import json_bytes
from engine.scenario import InputError, Scenario, refuse
from engine.scenario.limits import MAX_DAYS
from engine.scenario.outlook import History
from engine.service.jobs import Jobs
from engine.solving import Progress, Watch

__all__ = [
    "EVENT_COLUMNS",
    "METHODS",
    "OVERRULE_COLUMNS",
    "Accuracy",
    "Forecast",
    "History",
    "Overrule",
    "Series",
    "accuracy_figures",
    "forecast_files",
    "forecast_job",
    "forecast_table",
    "make_forecast",
    "on_forecast",
    "past_and_coming",
    "read_history",
    "sales_change",
    "too_long_for_workbook",
    "with_change",
    "with_event",
    "with_figures",
]

_NAME = "forecast"


def make_forecast(question: Question, days: int, *, watch: Watch) -> Forecast:
    """The model's own forecast, for at least so many days."""
    if not 1 <= days <= MAX_DAYS:
        raise InputError(f"A forecast runs for 1 to {MAX_DAYS} days, and not {days}.")
    began = time.perf_counter()

    def report(share: float) -> None:
        if watch.stopped():
            raise InputError("The forecast was stopped.")
        watch.report(Progress(time.perf_counter() - began, share, label="forecasting from the sales"))

    return question.whole_answer(days, report)


def forecast_job(jobs: Jobs, owner: int, scenario: Scenario, *, again: bool = False) -> Job | None:
    """Nothing once the forecast is at hand. Else the job that makes it, started now if need be, or one that failed."""
    history, days = scenario.history, scenario.days
    refuse(history.faults() if history else ())
    if history is None or (question := history.question).is_answered(days):
        return None
    inputs, last = question.key(days), jobs.last(owner, _NAME)
    if (
        last
        and last.inputs == inputs
        and (not last.finished or ((last.error or last.stopping) and not again))
    ):
        return last
    job = Job(
        title="Forecast",
        owner=owner,
        name=_NAME,
        inputs=inputs,
        call=partial(make_forecast, question, days),
        keep=partial(question.remember, days),
        has_best_so_far=False,
    )
    return jobs.start(job)


def forecast_table(forecast: Forecast) -> pd.DataFrame:
    """A row for each day, store and product."""
    names = pd.DataFrame(list(forecast.series) * len(forecast.dates), columns=["site", "product"])
    names.insert(0, "date", np.repeat([date.isoformat() for date in forecast.dates], len(forecast.series)))
    return names.assign(**{name: getattr(forecast, name).T.ravel().round(4) for name in FIGURES})


def accuracy_figures(accuracy: Accuracy | None) -> dict[str, float]:
    """The errors are shares of what was sold. There are none without a test, or without sales in it."""
    if accuracy is None or not (sold := accuracy.sold.sum()):
        return {}
    return {
        "weeks": accuracy.weeks,
        "error": round(float(accuracy.error.sum() / sold), 4),
        "weekday_mean_error": round(float(accuracy.rule_error.sum() / sold), 4),
        "range_held": round(accuracy.coverage, 4),
    }


def forecast_files(forecast: Forecast, *, european: bool = False) -> dict[str, bytes]:
    review = [["site", "product", "reason"], *([*each.series, each.reason] for each in forecast.concerns)]
    summary = {
        "start_date": forecast.start.isoformat(),
        "days": len(forecast.dates),
        "series": len(forecast.series),
        "method": forecast.method,
        "units": round(float(forecast.mean.sum()), 2),
        "error_correlation": round(forecast.persistence, 4),
        "rolling_test": accuracy_figures(forecast.accuracy) or None,
    }
    tables = {"forecast": frame_rows(forecast_table(forecast)), "review": review}
    return csv_files(tables, european=european) | {"summary.json": json_bytes(summary)}  # type: ignore[arg-type]


def past_and_coming(
    history: History, days: int, chosen: Sequence[Series]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Sales and forecast by date, summed over some series. One alone also has its range, stock-outs and events."""
    question, wanted = history.question, set(chosen)
    known, model, forecast = (
        history.sales.before(question.night),
        question.answer(days),
        history.forecast(days),
    )

    def rows(series: Sequence[Series]) -> list[int]:
        return [at for at, each in enumerate(series) if each in wanted]

    sold = pd.DataFrame(known.quantity[rows(known.series)].T, pd.date_range(known.start, periods=known.days))
    past = pd.DataFrame({"sold": sold.sum(axis=1, min_count=1)})
    means = {
        name: each.mean[rows(each.series)].sum(axis=0)
        for name, each in (("mean", forecast), ("model", model))
    }
    coming = pd.DataFrame(means, pd.DatetimeIndex(forecast.dates))
    if len(own := rows(forecast.series)) == 1:
        coming = coming.assign(p10=forecast.p10[own[0]], p90=forecast.p90[own[0]])
    if len(own) == 1 and (row := rows(known.series)):
        length = (forecast.start - known.start).days + days
        drivers = drivers_of(history.sales, known, question.calendar, length)
        flags = {name: grid[row[0]] for name, grid in drivers.items() if is_flag(grid[row[0]])}
        events = [", ".join(name for name, on in flags.items() if on[day]) for day in range(length)]
        past = past.assign(out_of_stock=known.out_of_stock[row[0]] > 0, events=events[: known.days])
        coming = coming.assign(events=events[-days:])
    return past, coming


def on_forecast(scenario: Scenario) -> Scenario:
    """Without the given demand that stands in the forecast's way, and starting after the last sale."""
    if scenario.outlook is None:
        return scenario
    own, given = scenario.outlook.overlaps, scenario.given
    rows = zip(scenario.assortment, own[given.listings], strict=True)
    sites = zip(scenario.sites, np.atleast_1d(own.any(axis=0)), strict=True)
    return replace(
        scenario,
        sites=tuple(replace(site, demand=None) if sold else site for site, sold in sites),
        assortment=tuple(replace(row, demand=None) if sold else row for row, sold in rows),
        settings=replace(scenario.settings, start_date=None, first_weekday=None),
        demand_table=None,
        product_demand_table=None,
        demand_sd_table=None,
    )


def with_figures(scenario: Scenario, series: Series, figures: Mapping[dt.date, float | None]) -> Scenario:
    """With the planner's own means for some days of a series. None gives a day back to the forecast."""
    if bad := [units for units in figures.values() if units is not None and units < 0]:
        raise InputError(f"{bad[0]:g} is negative. Enter 0 or more, or leave it blank for the forecast.")
    others = (
        replace(each, quantity=None) if (each.site, each.product) == series and each.date in figures else each
        for each in scenario.overrules
    )
    kept = [each for each in others if each.quantity is not None or each.change]
    own = [Overrule(date, *series, units) for date, units in figures.items() if units is not None]
    return replace(scenario, overrules=(*kept, *own))


def with_event(
    scenario: Scenario, series: Series, dates: Sequence[dt.date], driver: str, value: float
) -> Scenario:
    """A blank store or product stands for all. It takes the place of the same driver's value on those days."""
    added = [Event(date, *series, driver, value) for date in dates]
    return replace(scenario, events=(*scenario.events, *added))


def with_change(scenario: Scenario, series: Series, dates: Sequence[dt.date], change: float) -> Scenario:
    """With the forecast changed by a share, in place of an earlier change to the same days."""
    same = {(date, *series) for date in dates}
    kept = [
        o for o in scenario.overrules if o.quantity is not None or (o.date, o.site, o.product) not in same
    ]
    return replace(scenario, overrules=(*kept, *(Overrule(date, *series, change=change) for date in dates)))
