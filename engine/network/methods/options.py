"""A method's own parameters, checked."""

from collections.abc import Mapping
from typing import Any

from engine.scenario import InputError

_RANGES = {
    "rounds": (1, 1000),
    "cycles": (50, 20_000),
    "population": (2, 1000),
    "generations": (1, 100_000),
    "diversity_weight": (0, 1000),
}


def read_options(given: Mapping[str, Any], defaults: Mapping[str, Any]) -> dict[str, Any]:
    """The defaults, with the given values in their place."""
    options = dict(defaults)
    for name, value in given.items():
        low, high = _RANGES[name]
        if not isinstance(value, int | float) or not low <= value <= high:
            raise InputError(f"The parameter {name} is {value}. Give a number from {low:,} to {high:,}.")
        options[name] = type(defaults[name])(value)
    return options
