"""Times of day and lengths of time, as people and spreadsheets write them."""

import datetime as dt
import re
import unicodedata
from collections.abc import Iterable

from engine.scenario.values import Cell, as_text, clock_text

Window = tuple[float, float]
"""When it opens and when it closes, in minutes after midnight."""

_CLOCK = re.compile(r"(\d{1,2})(?:[:h](\d{2})(?::(\d{2}(?:\.\d+)?))?)?\s*(?:([ap])\.?m\.?)?", re.IGNORECASE)
_COLONS = re.compile(r"(?:(\d{1,3}) days?,? )?(\d{1,4}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?", re.ASCII)
_PART = r"(?:(\d{1,9}(?:\.\d+)?) ?(?:%s) ?)?"
_WORDS = re.compile(
    "(?:pt)?"
    + "".join(_PART % unit for unit in ("d|days?", "h|hrs?|hours?", "m|mins?|minutes?", "s|secs?|seconds?")),
    re.ASCII,
)


def read_clock(cell: Cell) -> float:
    """Minutes after midnight, from `08:00`, `8:00 AM`, `0800`, a whole hour or a spreadsheet's time."""
    if isinstance(cell, dt.datetime | dt.time):
        return cell.hour * 60 + cell.minute + round(cell.second + cell.microsecond / 1e6) / 60
    if isinstance(cell, dt.timedelta):
        return round(cell.total_seconds()) / 60
    written = unicodedata.normalize("NFKC", as_text(cell))
    if written.startswith("PT") and (minutes := duration_of(written)) is not None:  # As .ods holds 25:00.
        return minutes
    text = re.sub(r"^\d{4}-\d\d-\d\d[ T]|(?i:(?<=\d) ?(h|hrs|uhr)$)", "", written)
    if re.fullmatch(r"0[.,]\d+|1[.,]\d{3,}", text):  # A spreadsheet's share of a day.
        return round(float(text.replace(",", ".")) * 86_400) / 60
    text = re.sub(r"^(\d\d?)(\d\d)$", r"\1:\2", re.sub(r"^(\d\d)(\d\d)(\d\d)$", r"\1:\2:\3", text))
    if isinstance(cell, str):
        text = re.sub(r"^(\d\d?)\.([0-5]\d)(?!\d)", r"\1:\2", text)
    if match := _CLOCK.fullmatch(text):
        hour, minute, second = int(match[1]), int(match[2] or 0), float(match[3] or 0)
        if minute < 60 and second < 60 and (1 <= hour <= 12 if match[4] else hour < 48):
            hour = hour % 12 + 12 * (match[4].lower() == "p") if match[4] else hour
            return hour * 60 + minute + second / 60
    raise ValueError(f"'{written[:40]}' is not a time of day. Write it as 08:30 or 8:30 AM.")


def read_windows(text: str) -> tuple[Window, ...]:
    """The windows in a list such as `08:00-12:00 14:00-17:00` or `8am to 12pm, 2-5 pm`."""
    tight = re.sub(r"\s*(?:[-–—]|\bto\b)\s*", "-", unicodedata.normalize("NFKC", text).lower())
    tight = re.sub(r"(?<=\d) (?=[ap]\.?m|h\b|hrs|uhr)", "", tight)
    windows = []
    for word in filter(None, re.split(r"[\s,;/|&+]+|\band\b", tight)):
        try:
            opens, closes = map(read_clock, word.split("-"))
        except ValueError:
            example = "Write each as 08:00-12:00, with a space between two."
            raise ValueError(f"'{word[:40]}' is not a window. {example}") from None
        shares_pm = "p" in word and not re.search("[ap].*-", word) and opens + 720 < closes
        windows.append((opens + 720 * shares_pm, closes))
    return tuple(windows)


def windows_text(windows: Iterable[Window], *, seconds: bool = False) -> str:
    return " ".join("-".join(clock_text(time, seconds=seconds) for time in window) for window in windows)


def duration_of(cell: Cell) -> float | None:
    """Minutes, from `0:15`, `1h30`, `1 hour 5 mins`, `90s` or a spreadsheet's time; nothing from a bare number."""
    if isinstance(cell, dt.time | dt.timedelta):
        return read_clock(cell)
    if not isinstance(cell, str) or len(cell) > 60:
        return None
    text = re.sub(r"^(\d+) ?h ?([0-5]\d)$", r"\1:\2", cell.strip().lower())
    match = _COLONS.fullmatch(text) or _WORDS.fullmatch(text)
    if not match or not any(match.groups()):
        return None
    days, hours, minutes, seconds = (float(part or 0) for part in match.groups())
    return days * 1440 + hours * 60 + minutes + seconds / 60
