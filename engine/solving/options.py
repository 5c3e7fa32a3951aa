"""A method's options. Each is declared once, as a field of a record; the page, the errors and the docs follow."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any, TypeVar

from engine.scenario import InputError
from engine.scenario.values import read_yes_no

Value = bool | int | float
RecordT = TypeVar("RecordT")


@dataclass(frozen=True)
class Option:
    """The type of `default` says whether it is yes or no, a whole number, or any number."""

    title: str
    help: str
    default: Value
    low: float
    high: float

    @property
    def range(self) -> str:
        if isinstance(self.default, bool):
            return "yes or no"
        kind = "a whole number" if isinstance(self.default, int) else "a number"
        return f"{kind} from {self.low:,} to {self.high:,}"

    def read(self, name: str, given: Any) -> Value:
        """A number, or a text as it was typed."""
        try:
            if isinstance(self.default, bool):
                return read_yes_no(given if isinstance(given, bool) else str(given))
            if isinstance(given, str | Real) and not isinstance(given, bool):
                number = float(given)
                if self.low <= number <= self.high and (value := type(self.default)(number)) == number:
                    return value
        except (ValueError, OverflowError):
            pass
        raise InputError(f"The option {name} is {str(given)[:40] or 'blank'}. Give {self.range}.")


def option(title: str, help: str, default: Value, low: float = 0, high: float = 1) -> Any:
    """A dataclass field that carries its `Option`."""
    return dataclasses.field(default=default, metadata={"option": Option(title, help, default, low, high)})


def options_of(record: type) -> dict[str, Option]:
    return {part.name: part.metadata["option"] for part in dataclasses.fields(record)}


def record_of(record: type[RecordT], given: Mapping[str, Any]) -> RecordT:
    """The record's defaults, with those of the `given` values that it has a place for."""
    return record(**{name: given[name] for name in options_of(record) if name in given})


def value_text(value: Value) -> str:
    return ("no", "yes")[value] if isinstance(value, bool) else f"{value:g}"
