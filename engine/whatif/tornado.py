"""Ranking inputs by how much a change in each moves the profit, after those that break the plan."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from engine.files.sheet import Rows
from engine.files.writing import Verbatim
from engine.scenario import Key, Overrides, Scenario
from engine.whatif.inputs import dial
from engine.whatif.points import Point


@dataclass(frozen=True)
class Swing:
    """An input's two points, and the unchanged one that they are measured from."""

    key: str
    base: Point
    low: Point
    high: Point

    def change(self, point: Point) -> float | None:
        """In profit; nothing where there is no feasible plan."""
        if point.profit is None or self.base.profit is None or not (point.feasible and self.base.feasible):
            return None
        return point.profit - self.base.profit

    @property
    def broken(self) -> list[Point]:
        """The ends that have no feasible plan, though the unchanged inputs have one."""
        return [end for end in (self.low, self.high) if self.base.feasible and not end.feasible]

    @property
    def width(self) -> float:
        """Of the ends that are feasible."""
        changes = [0.0, self.change(self.low) or 0.0, self.change(self.high) or 0.0]
        return max(changes) - min(changes)


def tornado_changes(scenario: Scenario, keys: Sequence[str], percent: float) -> list[Overrides]:
    """No change, then each input down and up. A whole number moves by at least one."""
    changes: list[Overrides] = [{}]
    for key in keys:
        how = dial(scenario, Key.parse(key))
        if how.relative or how.rest is None:
            size = max(percent, _least_percent(scenario, how.key))
            changes += [{key: f"{-size:+g}%"}, {key: f"{size:+g}%"}]
        else:
            step = max(round(how.rest * percent / 100), 1)
            changes += [
                {key: max(how.rest - step, how.key.input.low or float(how.key.input.positive))},
                {key: how.rest + step},
            ]
    return changes


def _least_percent(scenario: Scenario, key: Key) -> float:
    """Products' lives and packs move by whole steps, so a small change would move none of the short ones."""
    if not scenario.products or key.input.name not in ("shelf_life", "pack"):
        return 0.0
    above_one = [value for value in key.values(scenario) if value and value > 1]
    return math.ceil(100 / max(min(above_one), 2)) if above_one else 50.0


def swings(points: Sequence[Point]) -> list[Swing]:
    """From one mode's points for `tornado_changes`: the inputs whose points are both in.

    Those that break the plan come first, and then the widest. Under uncertain demand, figures are expected ones.
    """
    by_number = {point.number: point.on_average for point in points}
    pairs = [(point, by_number.get(n + 1)) for n, point in by_number.items() if n % 2 and 0 in by_number]
    found = [Swing(next(iter(low.overrides)), by_number[0], low, high) for low, high in pairs if high]
    return sorted(found, key=lambda swing: (not swing.broken, -swing.width))


def tornado_rows(ranked: Sequence[Swing]) -> Rows:
    """The unchanged point, and then each input's two, in their rank."""
    kind = "expected_" * bool(ranked[0].base.expected)
    rows: Rows = [["input", "value", f"{kind}profit", f"{kind}cost", "feasible", "reason"]]
    for point in (ranked[0].base, *(end for swing in ranked for end in (swing.low, swing.high))):
        key, value = next(iter(point.overrides.items()), ("", None))
        label, cell = (
            Key.parse(key).label if key else "No change",
            Verbatim(value) if isinstance(value, str) else value,
        )
        rows.append([label, cell, point.profit, point.cost, point.feasible, point.reason])
    return rows
