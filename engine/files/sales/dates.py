"""The day of each line."""

import datetime as dt
import re

import numpy as np

from engine.files.days import number_days
from engine.files.long_text import Column
from engine.files.sales.form import is_date
from engine.files.sales.lines import Lines
from engine.files.sheet import says_total
from engine.forecast.history import Grid
from engine.scenario.values import Cell, as_text

_TIME = re.compile(
    r"(?i),?[ T]+(\d\d?):(\d\d)(?::\d\d(?:[.,]\d+)?)? ?([AP]M)? ?(?:Z|UTC|GMT|[+-]\d\d(?::?\d\d)?)?$"
)
_SERIAL = re.compile(r"([3-6]\d{4})[.,]\d+")
_STRAY_DAYS = 45
_STRAY_SHARE = 0.005


def _without_time(cell: Cell) -> Cell:
    if isinstance(cell, dt.datetime):
        return cell.date()
    if isinstance(cell, dt.date):
        return cell
    text = as_text(cell)
    return serial[1] if (serial := _SERIAL.fullmatch(text)) else _TIME.sub("", text)


def _minutes(cell: Cell) -> float:
    if isinstance(cell, dt.datetime):
        return cell.hour * 60 + cell.minute
    if not (time := _TIME.search(as_text(cell))):
        return np.nan
    hour = int(time[1]) % 12 + 12 * (time[3].upper() == "PM") if time[3] else int(time[1])
    return hour * 60 + int(time[2])


def read_dates(lines: Lines, at: int, title: str) -> Grid:
    """Each line's date as an ordinal. A line without one is dropped: with an error, unless it is a total."""
    labels = lines.columns[at].recoded(_without_time)
    undated = ~labels.map(is_date, bool)
    if undated.any():
        totals = np.any([column.only(undated).map(_names_a_total, bool) for column in lines.columns], axis=0)
        faulty = undated.copy()
        faulty[undated] = ~totals
        lines.refuse(faulty, title, lambda line: _no_date(labels.cells[labels.codes[line]]))
        lines.keep(~undated)
        labels = labels.only(~undated)
    try:
        days = number_days(labels.cells) if labels.cells else None
    except ValueError as error:
        lines.findings.error(str(error), lines.table, int(lines.rows[0]), title)
        days = None
    if days is None or days.start_date is None:
        lines.keep(np.zeros(len(lines.rows), bool))
        return np.zeros(0, int)
    return labels.map(days.numbers.__getitem__, int) + days.start_date.toordinal() - 1


def _names_a_total(cell: Cell) -> bool:
    return says_total(cell) or as_text(cell).lower().endswith(" total")


def _no_date(cell: Cell) -> str:
    what = f"'{as_text(cell)[:40]}' is not a date" if as_text(cell) else "The date is blank"
    return f"{what}. Write it as year-month-day, such as 2027-03-01."


def strays(days: Grid) -> Grid:
    """The few lines that lie far before or after all others. A mistyped year would move the whole forecast."""
    dates, counts = np.unique(days, return_counts=True)
    breaks = np.flatnonzero(np.diff(dates) > _STRAY_DAYS)
    before, few = np.cumsum(counts)[breaks], max(_STRAY_SHARE * len(days), len(dates) > 10)
    first = dates[breaks[before <= few] + 1].max(initial=dates[0])
    last = dates[breaks[len(days) - before <= few]].min(initial=dates[-1])
    return (days < first) | (days > last)


def is_cut_short(stamps: Column, days: Grid) -> bool:
    """Whether the last day's time stamps end well before those of the same weekday usually do."""
    last = days.max()
    weeks = [days == last - 7 * back for back in range(5)]
    ends = np.array([stamps.only(lines).map(_minutes).max() for lines in weeks if lines.any()])
    return len(ends) > 2 and bool(ends[0] < ends[1:].min() - 90)
