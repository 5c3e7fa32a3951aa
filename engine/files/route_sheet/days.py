"""Which day of the plan a sheet's row is for."""

import datetime as dt
import re
from collections.abc import Sequence
from dataclasses import replace

from engine.files.days import is_day, number_days
from engine.files.records import Record
from engine.files.sheet import Findings
from engine.scenario import Scenario
from engine.scenario.values import WEEKDAYS, Cell, date_readings, read_days, weekday_of

_EVERY_DAY = ("daily", "every day", "everyday")


def dated_records(
    scenario: Scenario, records: Sequence[Record], table: str, findings: Findings, last_day: int | None = None
) -> list[tuple[int, Record]]:
    """Each record with its day, from 1; a record for `Mon-Fri` comes five times.

    The days are the scenario's. With `last_day` they are a calendar's own, which starts on its first date.
    """
    records = [replace(r, values=r.values | {"day": day}) for r in records for day in _each_day(r)]
    labels = _labels(records, table, findings)
    last = last_day or scenario.days
    if not any(labels) and (last == 1 or last_day is None):
        if last > 1 and records:
            findings.warn(
                "The sheet names no day, so it was taken for day 1. Add a day column if it is not.", table
            )
        return [(1, record) for record in records]
    readable: list[Cell] = [label for label in dict.fromkeys(labels) if is_day(label)]
    start = scenario.settings.start_date
    try:
        days = number_days(readable, [start] if start else [], scenario.weekday(0))
    except ValueError as error:
        findings.error(str(error), table, column="day")
        return []
    numbers = days.numbers
    if days.start_date and last_day is None:
        dates = {label: days.start_date + dt.timedelta(number - 1) for label, number in numbers.items()}
        numbers = _by_weekday(scenario, dates, table, findings) or numbers
    dated, refused = [], set()
    for label, record in zip(labels, records, strict=True):
        if 1 <= numbers.get(label, 0) <= last:
            dated.append((numbers[label], record))
        elif label not in refused:
            refused.add(label)
            span = f"from 1 to {last}" + (
                "" if last_day else f" (day 1 is {start or 'a ' + scenario.weekday(0)})"
            )
            findings.error(
                f"'{label}' is not a day of the plan. Enter a day {span}.", table, record.row, "day"
            )
    return dated


def _each_day(record: Record) -> Sequence[str]:
    """The weekdays in a cell such as `Mon, Wed`, `Daily` or `Mon 21/12`; any other cell as it is."""
    text = record.values.get("day") or ""
    if not text or is_day(text):
        return [text]
    if text.lower() in _EVERY_DAY:
        return WEEKDAYS
    try:
        days = read_days(re.sub(r"^([A-Za-z]+)[ ,.]+\d\d?(st|nd|rd|th|[./]\d\d?\.?)$", r"\1", text))
    except ValueError:
        return [text]
    return [day for day in days if isinstance(day, str)] if set(days) <= set(WEEKDAYS) and days else [text]


def _labels(records: Sequence[Record], table: str, findings: Findings) -> list[str]:
    """A day's number says most. A date says more than a weekday, and the weekday tells which way to read it."""
    labels = []
    all_dated = all(any(date_readings(text)) for text in {r.values.get("date") or "" for r in records})
    known: dict[tuple[str, str], str] = {}
    for record in records:
        day, date = pair = record.values["day"], record.values.get("date") or ""
        if pair not in known:
            known[pair] = day or date
            if all_dated and (weekday := weekday_of(day)) is not None:
                fitting = {each for each in date_readings(date) if each and each.weekday() == weekday}
                if not fitting:
                    findings.error(
                        f"{date} is not a {WEEKDAYS[weekday]}. Correct one.", table, record.row, "date"
                    )
                known[pair] = min(fitting).isoformat() if len(fitting) == 1 else date
        labels.append(known[pair])
    return labels


def _by_weekday(
    scenario: Scenario, dates: dict[Cell, dt.date], table: str, findings: Findings
) -> dict[Cell, int]:
    """Put dates on the plan's days of the same weekday. Nothing where the dates count as they are."""
    settings, first, last = scenario.settings, min(dates.values()), max(dates.values())
    if start := settings.start_date:
        if any(0 <= (date - start).days < scenario.days for date in dates.values()):
            return {}
    elif not settings.first_weekday and not any(
        set(site.closed_days) & set(WEEKDAYS) for site in scenario.sites
    ):
        findings.warn(f"The scenario names no weekday, so {first:%A} {first} was taken for day 1.", table)
        return {}
    offset = (first.weekday() - WEEKDAYS.index(scenario.weekday(0))) % 7
    whole_weeks = -(-scenario.days // 7) * 7
    numbers = {}
    for label, date in dates.items():
        since = (date - first).days
        numbers[label] = (offset + since) % whole_weeks + 1 if since < whole_weeks else offset + since + 1
    said = f"Each date was put on the plan's day of the same weekday: {first:%A} {first} is day {offset + 1}"
    if offset + (last - first).days >= whole_weeks:
        again = first + dt.timedelta(whole_weeks - offset)
        said += f", and the plan starts again with {again:%A} {again} as day 1"
    findings.warn(f"{said}.", table)
    return numbers
