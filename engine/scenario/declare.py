"""The declaration of an input. The reader, editor, sliders, template and docs all read it."""

import dataclasses
import datetime as dt
import math
import re
import unicodedata
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

from engine.scenario import clock, values
from engine.scenario.limits import MAX_AMOUNT
from engine.scenario.problems import nearest
from engine.scenario.values import Cell, DecimalMark

STUDIES = ("delivery", "chain", "crossdock", "network")
ROLES = ("store", "depot", "plant", "crossdock")
NO_LIMIT = math.inf

Kind = Literal["text", "number", "whole", "numbers", "yes_no", "choice", "clock", "windows", "date", "days"]

_NO_LIMIT_WORDS = ("unlimited", "no limit", "none")
_RATIOS = ("display_effect", "detour_factor")


@dataclass(frozen=True)
class Input:
    """One column or setting.

    `used_by` names the studies that read it. For a column of `sites`, `delivery:store,depot` also names the
    roles for which that study reads it. `synonyms` are other names for it, in its own unit. `hints` are names
    that may mean it, the likeliest first: the reader takes one only if the column's cells fit.
    An input that is `by_day` holds one number, or a tuple with one for each day where they differ.
    One that `is_limit` takes the words "no limit" for its highest value, as its blank leaves it to another table.
    """

    label: str
    help: str
    default: Any
    kind: Kind = "number"
    unit: str = ""
    low: float = 0.0
    high: float = MAX_AMOUNT
    positive: bool = False
    by_day: bool = False
    is_limit: bool = False
    choices: tuple[str, ...] = ()
    used_by: str = " ".join(STUDIES)
    synonyms: tuple[str, ...] = ()
    hints: tuple[str, ...] = ()
    name: str = ""

    @property
    def numeric(self) -> bool:
        return self.kind in ("number", "whole", "numbers")

    @property
    def caption(self) -> str:
        """The label with its unit."""
        return f"{self.label} ({self.unit})" if self.unit else self.label

    def roles_in(self, study: str) -> tuple[str, ...]:
        """The roles for which `study` reads this input; none if it does not read it."""
        for use in self.used_by.split():
            name, _, roles = use.partition(":")
            if name == study:
                return tuple(roles.split(",")) if roles else ROLES
        return ()

    def read(self, cell: Cell, mark: DecimalMark = ".") -> Any:
        """The value that `cell` stands for, checked. A blank gives the default."""
        text = values.as_text(cell)
        if not text or (self.default == NO_LIMIT and text.lower() in _NO_LIMIT_WORDS):
            return self.default
        if self.is_limit and text.lower() in _NO_LIMIT_WORDS:
            return int(self.high)
        value = self._parse(cell, text, mark)
        if fault := self.fault(value):
            raise ValueError(fault)
        if self.by_day and isinstance(value, tuple):
            return tuple(map(int, value))
        return int(value) if self.kind == "whole" else value

    def check_percent(self, cell: Cell) -> None:
        """Refuse a typed `10%` for an amount, which `read` would take for 0.1. A share may be written so."""
        text = unicodedata.normalize("NFKC", values.as_text(cell))
        if self.numeric and "%" in text and not (self.unit.startswith("share") or self.name in _RATIOS):
            size = match[1] if (match := re.search(r"([\d.,]+)\s*%", text)) else "10"
            raise ValueError(
                f"'{text[:40]}' is not an amount. Write +{size}% for a rise, -{size}% for a fall, or a plain number."
            )

    def _parse(self, cell: Cell, text: str, mark: DecimalMark) -> Any:
        match self.kind:
            case "whole" if self.by_day:
                return values.read_by_day(cell, mark)
            case "number" | "whole":
                minutes = clock.duration_of(cell) if self.unit == "minutes" else None
                return values.read_number(cell, mark) if minutes is None else minutes
            case "numbers":
                return tuple(values.read_number(part, mark) for part in re.split(r",?\s+|;\s*", text))
            case "choice":
                word = re.sub(r"[\s_-]", "", text.lower())
                return next((c for c in self.choices if c.replace("_", "").lower() == word), text)
            case "yes_no":
                return values.read_yes_no(cell)
            case "clock":
                return clock.read_clock(cell)
            case "windows":
                return clock.read_windows(text)
            case "date":
                return values.read_date(cell)
            case "days":
                return values.read_days(cell)
        return text

    def fault(self, value: Any) -> str:
        """Why `value` is outside this input's range, or nothing if it is inside."""
        if value == self.default:
            return ""
        if self.kind == "choice" and value not in self.choices:
            return f"'{value}' is not one of {', '.join(self.choices)}.{nearest(str(value), self.choices)}"
        if self.kind == "windows":
            return next(filter(None, (self._number_fault(time) for window in value for time in window)), "")
        if self.kind == "numbers" or (self.by_day and isinstance(value, tuple)):
            return next(filter(None, map(self._number_fault, value)), "" if value else "Enter a number.")
        return self._number_fault(value) if self.numeric or self.kind == "clock" else ""

    def _number_fault(self, number: Any) -> str:
        if not isinstance(number, int | float) or not math.isfinite(number):
            return f"'{number}' is not a finite number. Enter a number, or leave it blank."
        if number < self.low:
            side = "is negative" if self.low == 0 else "is too low"
            return f"{number:g} {side}. Enter {self.low:g} or more."
        if self.positive and number == 0:
            return "0 is not possible here. Enter more than 0, or leave it blank."
        if number > self.high:
            return f"{number:,.0f} is above the limit. Enter at most {self.high:,.0f}."
        if self.kind == "whole" and number != int(number):
            return f"{number:g} is not a whole number. Round it."
        return ""

    def write(self, value: Any) -> Cell:
        """The cell that `read` turns back into `value`."""
        if value is None or value == NO_LIMIT:
            return None
        if self.kind == "clock":
            return values.clock_text(value, seconds=True)
        if self.kind == "windows":
            return clock.windows_text(value, seconds=True)
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, tuple):
            return value[0] if self.numeric and len(value) == 1 else " ".join(map(values.as_text, value))
        return value.isoformat() if isinstance(value, dt.date) else value


def choice_name(choice: object) -> str:
    """A choice such as `any_day`, as a page names it."""
    word = str(choice)
    return {"crossdock": "Cross-dock", "km": "Kilometres"}.get(word) or word.replace("_", " ").capitalize()


def declare(label: str, help: str, default: Any = 0.0, **details: Any) -> Any:
    """A dataclass field that carries its `Input`."""
    return dataclasses.field(default=default, metadata={"input": Input(label, help, default, **details)})


@cache
def inputs_of(record: type) -> dict[str, Input]:
    """The inputs of a record such as `Site`, by name and in order."""
    return {f.name: dataclasses.replace(f.metadata["input"], name=f.name) for f in dataclasses.fields(record)}
