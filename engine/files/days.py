"""Day labels (numbers, weekday names or dates) turned into day numbers."""

import datetime as dt
import re
from collections.abc import Sequence
from dataclasses import dataclass

from engine.scenario.values import WEEKDAYS, Cell, as_text, date_readings, weekday_of

_NUMBER = re.compile(r"(?:day|d|t|period)?[ _]*(\d{1,4})(?:[.,]0+)?(?: \(\w+\))?", re.IGNORECASE | re.ASCII)


@dataclass(frozen=True)
class Days:
    """The day number of each label, from 1, and what the labels tell about day 1."""

    numbers: dict[Cell, int]
    start_date: dt.date | None = None
    first_weekday: str | None = None


def is_day(label: Cell) -> bool:
    text = as_text(label)
    return len(text) < 40 and bool(
        _NUMBER.fullmatch(text) or weekday_of(text) is not None or any(date_readings(label))
    )


def number_days(labels: Sequence[Cell], starts: Sequence[dt.date] = (), weekday: str | None = None) -> Days:
    """Number labels that all pass `is_day`. `starts` are the possible readings of the start date."""
    numbers = [_NUMBER.fullmatch(as_text(label)) for label in labels]
    if all(numbers):
        return Days({label: int(match[1]) for label, match in zip(labels, numbers, strict=True) if match})
    weekdays = [weekday_of(as_text(label)) for label in labels]
    if None not in weekdays:
        named = [day or 0 for day in weekdays]
        first = starts[0].weekday() if len(starts) == 1 else WEEKDAYS.index(weekday) if weekday else named[0]
        by_label = {label: (day - first) % 7 + 1 for label, day in zip(labels, named, strict=True)}
        return Days(by_label, first_weekday=None if starts else WEEKDAYS[first])
    dates = _dates(labels, starts)
    start = min(starts, key=lambda date: abs(date - min(dates))) if starts else min(dates)
    return Days({label: (date - start).days + 1 for label, date in zip(labels, dates, strict=True)}, start)


def _dates(labels: Sequence[Cell], starts: Sequence[dt.date]) -> list[dt.date]:
    """Read every label day first or every label month first, whichever gives a run of days."""
    ways = {way for way in zip(*map(date_readings, labels), strict=True) if all(way)}
    readings = sorted(([date for date in way if date] for way in ways), key=lambda way: max(way) - min(way))
    if not readings:
        raise ValueError("The days mix numbers, weekdays or forms of date. Write them all one way.")
    if len(readings) == 2:
        spans = [(max(way) - min(way)).days for way in readings]
        fitting = [way for way in readings if len(starts) == 1 and min(way) == starts[0]]
        if not fitting and spans[1] < spans[0] + 20:
            raise ValueError(
                f"'{labels[0]}' can be read day first or month first. Write dates as 2027-03-01."
            )
        return (fitting or readings)[0]
    return readings[0]
