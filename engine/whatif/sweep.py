"""Sweeps: a study over a range of one input, or a grid of several."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from engine.files.sheet import Rows
from engine.files.writing import Verbatim
from engine.scenario import InputError, Key, Overrides, Scenario
from engine.scenario.overrides import is_relative
from engine.scenario.values import read_number
from engine.whatif.points import EXPECTED, Point

MOST_POINTS = 2_500


@dataclass(frozen=True)
class Axis:
    """An input and its values, which are numbers or changes such as `+10%`."""

    key: str
    values: tuple[float | str, ...]
    along: tuple["Axis", ...] = ()
    """Inputs that change with it, each with a value for each of its own."""

    @classmethod
    def between(cls, key: str, low: str | float, high: str | float, steps: int) -> "Axis":
        """Evenly spaced values, both ends included. An input that is whole gets each whole value once."""
        declared = Key.parse(key).input
        if not declared.numeric:
            raise InputError(f"{key} is not a number, so it cannot be varied.")
        if not 1 <= steps <= MOST_POINTS:
            raise InputError(f"{key} has {steps:,} steps. Give from 1 to {MOST_POINTS:,}.")
        relative = is_relative(low) or is_relative(high)
        try:
            for end in () if relative else (high, low):
                declared.check_percent(end)
            spaced = np.linspace(read_number(low), read_number(high), steps).tolist()
        except ValueError as error:
            raise InputError(f"{key}: {error}") from None
        if relative:
            if not all(str(end).strip().endswith("%") or read_number(end) == 0 for end in (low, high)):
                raise InputError(
                    f"{key}: The range mixes a change and an amount. Write both ends as changes, such as -20% and +20%."
                )
            return cls(key, tuple(dict.fromkeys(f"{round(100 * share, 6) + 0.0:+g}%" for share in spaced)))
        values = (
            math.floor(value + 0.5) if declared.kind == "whole" else float(f"{value:.12g}")
            for value in spaced
        )
        return cls(key, tuple(dict.fromkeys(values)))

    @classmethod
    def parse(cls, key: str, text: str) -> "Axis":
        """From `LOW:HIGH:STEPS`."""
        parts = text.split(":")
        if len(parts) != 3 or not parts[2].strip().isdecimal() or len(parts[2]) > 12:
            raise InputError(
                f"'{key}={text}' is not a range. Write it as KEY=LOW:HIGH:STEPS, as in price=8:12:5."
            )
        return cls.between(key, parts[0], parts[1], int(parts[2]))


def grid(scenario: Scenario, axes: Sequence[Axis]) -> list[Overrides]:
    """Every combination of the axes' values. An axis that names nothing in the scenario is refused."""
    if (count := math.prod(len(axis.values) for axis in axes)) > MOST_POINTS:
        raise InputError(
            f"The sweep has {count:,} points, and the limit is {MOST_POINTS:,}. Use fewer steps."
        )
    for axis in (each for lead in axes for each in (lead, *lead.along)):
        key = Key.parse(axis.key)
        if not key.values(scenario):
            raise InputError(f"{axis.key}: the scenario has no {key.only or key.group}.")
        for value in (value for value in axis.values if not is_relative(value)):
            try:
                key.input.read(value)
            except ValueError as error:
                raise InputError(f"{axis.key}: {error}") from None
    return [
        {
            each.key: each.values[at]
            for axis, at in zip(axes, places, strict=True)
            for each in (axis, *axis.along)
        }
        for places in product(*(range(len(axis.values)) for axis in axes))
    ]


def sweep_rows(points: Sequence[Point]) -> Rows:
    """`sweep.csv`: a row for each point, with a column for each varied key."""
    keys = list(points[0].overrides) if points else []
    modes = ["mode"] if any(point.mode for point in points) else []
    names = EXPECTED if any(point.expected for point in points) else ()
    rows: Rows = [[*keys, *modes, "profit", "cost", "feasible", "reason", *(f"expected_{n}" for n in names)]]
    for point in sorted(points, key=lambda point: point.number):
        values = [Verbatim(value) if isinstance(value, str) else value for value in point.overrides.values()]
        rows.append(
            [*values, *[point.mode] * len(modes), point.profit, point.cost, point.feasible, point.reason]
            + [point.expected.get(name) for name in names]
        )
    return rows
