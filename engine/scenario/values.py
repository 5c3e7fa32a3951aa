"""Single values as people type them: numbers, dates, weekdays and yes or no.

Each reader raises `ValueError` with a sentence that tells the planner what to write instead.
"""

import datetime as dt
import math
import re
import unicodedata
from functools import lru_cache
from typing import Literal

Cell = str | float | int | bool | dt.date | dt.time | dt.timedelta | None
DecimalMark = Literal[".", ",", ""]
"""The mark that a table puts before decimals. Empty when nothing in the table tells."""

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")

_LONGEST_NUMBER = 64
_PLAIN = re.compile(r"[+-]?(\d++\.?\d*+|\.\d++)([eE][+-]?\d++)?", re.ASCII)
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}(,\d{2})*(,\d{3})+(\.\d*)?"),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}
_SPACED_GROUPS = re.compile(r"[+-]?\d{1,3}([ '’]\d{3})+([.,]\d*)?")
_CURRENCY = re.compile(
    r"^(?:US|AU|CA|NZ|[ACR])(?=\$)|\b(?:USD|EUR|GBP|CHF|CAD|AUD|INR|JPY|CNY|SEK|NOK|DKK|PLN|kr|zł)\b\.?"
)
_EXCEL_EPOCH = dt.date(1899, 12, 30)
YES_NO = dict.fromkeys(("yes", "y", "true", "1", "1.0", "on", "x"), True) | dict.fromkeys(
    ("no", "n", "false", "0", "0.0", "off"), False
)


def as_text(cell: Cell) -> str:
    """A cell as text. A whole number loses the `.0` that a spreadsheet gave it."""
    if cell is None:
        return ""
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e16:
        return str(int(cell))
    return str(cell).strip()


def _bare(text: str) -> str:
    """A number's digits and marks, without currency, percent sign or spaces between thousands."""
    text = _CURRENCY.sub("", unicodedata.normalize("NFKC", text)).replace("−", "-")
    text = "".join(char for char in text if unicodedata.category(char) != "Sc").strip()
    text = re.sub(r"^\((.+)\)$|^(\d.*)-$", r"-\1\2", text.removesuffix("%").strip())  # As accounts write it.
    return re.sub(r"[ '’]", "", text) if _SPACED_GROUPS.fullmatch(text) else text


def decimal_mark_of(text: str) -> DecimalMark:
    """The decimal mark that `text` proves, if it is a number that can be read only one way."""
    if len(text) > _LONGEST_NUMBER or ("." not in text and "," not in text):
        return ""
    bare = text if _PLAIN.fullmatch(text) else _bare(text)
    if _EITHER_WAY.fullmatch(bare):
        return ""
    if _GROUPED["."].fullmatch(bare) or ("." in bare and _PLAIN.fullmatch(bare)):
        return "."
    if _GROUPED[","].fullmatch(bare) or ("," in bare and _PLAIN.fullmatch(bare.replace(",", "."))):
        return ","
    return ""


def read_number(cell: Cell, mark: DecimalMark = ".") -> float:
    """A finite number. `mark` settles forms such as `1,500`, which are refused without it."""
    if isinstance(cell, bool) or not isinstance(cell, str | int | float):
        raise ValueError(f"'{cell}' is not a number. Format the cell as a number and enter it again.")
    if not isinstance(cell, str):
        number = float(cell) if abs(cell) < 1e300 else math.inf
    elif _PLAIN.fullmatch(cell) and (mark == "." or "." not in cell):
        number = float(cell)
    else:
        number = _read_written_number(cell.strip(), mark)
    if not math.isfinite(number):
        raise ValueError(f"'{cell}' is not a finite number. Enter a number, or leave the cell blank.")
    return number


def _read_written_number(text: str, mark: DecimalMark) -> float:
    bare = _bare(text) if len(text) <= _LONGEST_NUMBER else ""
    if _EITHER_WAY.fullmatch(bare) and not mark:
        whole, decimal = re.sub("[.,]", "", bare), bare.replace(",", ".")
        raise ValueError(
            f"'{text}' can mean {whole} or {decimal}. Write {whole}, or {bare}0 for the decimal."
        )
    mark = decimal_mark_of(bare) or mark or "."
    if _GROUPED[mark].fullmatch(bare):
        bare = bare.replace("," if mark == "." else ".", "")
    bare = bare.replace(mark, ".")
    if not _PLAIN.fullmatch(bare):
        raise ValueError(
            f"'{text[:40]}' is not a number. Enter a number such as 12.5, or leave the cell blank."
        )
    return float(bare + "e-2") if text.endswith("%") and "e" not in bare.lower() else float(bare)


def read_by_day(cell: Cell, mark: DecimalMark = ".") -> float | tuple[float, ...]:
    """One number, or one a day from a list such as `5 5 3`. A list of equal numbers is that number."""
    try:
        return read_number(cell, mark)
    except ValueError:
        parts = re.split(r"[,;]\s*|\s+", as_text(cell))
        if len(parts) < 2 or not all(map(_PLAIN.fullmatch, parts)) or _EITHER_WAY.fullmatch(as_text(cell)):
            raise
    numbers = tuple(map(float, parts))
    return numbers if len(set(numbers)) > 1 else numbers[0]


def read_yes_no(cell: Cell) -> bool:
    """Yes, TRUE and 1, or their opposites."""
    answer = YES_NO.get(as_text(cell).lower())
    if answer is None:
        raise ValueError(f"'{cell}' is neither yes nor no. Write yes or no.")
    return answer


def clock_text(minutes: float, *, seconds: bool = False) -> str:
    """Minutes after midnight as `08:30`. Hours run on past 24 for the next morning."""
    if seconds and (rest := round(minutes * 60) % 60):
        return f"{clock_text(round(minutes * 60) // 60)}:{rest:02d}"
    return _minute_text(round(minutes))


@lru_cache(maxsize=4096)
def _minute_text(minutes: int) -> str:
    hour, minute = divmod(minutes, 60)
    return f"{hour:02d}:{minute:02d}"


def weekday_of(text: str) -> int | None:
    """0 for Monday to 6 for Sunday, from a name or its first two letters or more."""
    word = text.strip().rstrip(".").lower()
    for number, name in enumerate(WEEKDAYS):
        if len(word) >= 2 and (name.lower() + "s").startswith(word):
            return number
    return None


def date_readings(cell: Cell) -> tuple[dt.date | None, dt.date | None]:
    """The date read day first and month first. Both are the same where the form leaves no doubt."""
    if isinstance(cell, dt.date):
        date = cell.date() if isinstance(cell, dt.datetime) else cell
        return date, date
    text = re.sub(r"(?i)[ T]\d\d?:\d\d(:\d\d(\.\d+)?)?( ?[AP]M|Z|[+-]\d\d:?\d\d)?$", "", as_text(cell))
    if re.fullmatch(r"[3-6]\d{4}", text):
        return (_EXCEL_EPOCH + dt.timedelta(int(text)),) * 2
    words = re.split(r"[\s,./-]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text))
    text = " ".join(word for word in words if word and weekday_of(word) is None)
    plain = ("%Y %m %d", "%Y%m%d", "%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%d %b %y")
    if len(text) >= 8 and (only := _first_date(text, plain)):
        return only, only
    return _first_date(text, ("%d %m %Y", "%d %m %y")), _first_date(text, ("%m %d %Y", "%m %d %y"))


def _first_date(text: str, forms: tuple[str, ...]) -> dt.date | None:
    for form in forms:
        try:
            return dt.datetime.strptime(text, form).date()
        except ValueError:
            continue
    return None


def read_date(cell: Cell) -> dt.date:
    """A date that can be read only one way."""
    dates = sorted({date for date in date_readings(cell) if date})
    if not dates:
        raise ValueError(f"'{cell}' is not a date. Write it as year-month-day, such as 2027-03-01.")
    if len(dates) > 1:
        raise ValueError(f"'{cell}' can mean {dates[0]} or {dates[1]}. Write the one you mean in that form.")
    return dates[0]


def read_days(cell: Cell) -> tuple[int | str, ...]:
    """Day numbers and weekday names, from a list such as `Sat-Sun` or `3, 5`."""
    days: list[int | str] = []
    text = re.sub(r"(?i)\bweekends?\b", "Sat-Sun", re.sub(r"\s*(?:[-–]|\bto\b)\s*", "-", as_text(cell)))
    for word in filter(None, re.split(r"[\s,;/|&+]+|\band\b", text)):
        first, _, last = word.partition("-")
        start, end = weekday_of(first), weekday_of(last or first)
        if start is not None and end is not None:
            days += [WEEKDAYS[(start + step) % 7] for step in range((end - start) % 7 + 1)]
        elif re.fullmatch(r"\d{1,3}(-\d{1,3})?", word, re.ASCII) and 1 <= int(first) <= int(last or first):
            days += range(int(first), int(last or first) + 1)
        else:
            raise ValueError(
                f"'{word[:40]}' is not a day. List weekdays or day numbers, such as Sat Sun or 3 5."
            )
    return tuple(dict.fromkeys(days))


def amount_text(amount: float) -> str:
    """An amount for a sentence: thousands set apart, and decimals only where they matter."""
    return f"{amount:.2g}" if 0 < abs(amount) < 0.01 else f"{amount:,.2f}".rstrip("0").rstrip(".")
