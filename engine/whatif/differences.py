"""The inputs in which two scenarios differ."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.scenario import Scenario, Settings, Site, Vehicle, inputs_of
from engine.scenario.declare import choice_name
from engine.scenario.values import as_text

_MOST_CELLS = 2_000


@dataclass(frozen=True)
class Difference:
    """One input, with its value in each scenario as text. `row` is the site or truck that it belongs to."""

    table: str
    row: str
    input: str
    first: str
    second: str


def differences(first: Scenario, second: Scenario) -> list[Difference]:
    """Sites are matched by id and trucks by name. Of each large table, only the first cells are listed."""
    return [
        *_records("settings", Settings, {"": first.settings}, {"": second.settings}),
        *_records("vehicles", Vehicle, *({v.name: v for v in each.vehicles} for each in (first, second))),
        *_records("sites", Site, *({site.id: site for site in each.sites} for each in (first, second))),
        *_cells(first, second),
    ]


def _records(
    table: str, kind: type, first: Mapping[str, Any], second: Mapping[str, Any]
) -> Iterator[Difference]:
    for row in {**first, **second}:
        if row not in first or row not in second:
            yield Difference(
                table, row, "Whole row", *("present" if row in each else "absent" for each in (first, second))
            )
            continue
        for name, declared in inputs_of(kind).items() if first[row] != second[row] else ():
            values = getattr(first[row], name), getattr(second[row], name)
            if values[0] != values[1] and name not in ("title", "description"):
                texts = (
                    choice_name(v) if v in declared.choices else as_text(declared.write(v)) for v in values
                )
                yield Difference(table, row, declared.caption, *(text or "blank" for text in texts))


def _cells(first: Scenario, second: Scenario) -> Iterator[Difference]:
    ids = [site.id for site in first.sites if site.id in second.index]
    rows = [[each.index[site] for site in ids] for each in (first, second)]
    days = min(first.days, second.days)
    grids: dict[str, tuple[list[str], list[Any]]] = {}
    if first.demand_table is not None or second.demand_table is not None:
        grids["demand"] = (
            [f"Day {day + 1}" for day in range(days)],
            [first.demand[rows[0], :days], second.demand[rows[1], :days]],
        )
    for table, part in (("distances", "distance_table"), ("travel_times", "time_table")):
        given = [getattr(each, part) for each in (first, second)]
        if any(each is not None for each in given):
            blank = np.full((len(ids), len(ids)), np.nan)
            grids[table] = (
                [f"To {site}" for site in ids],
                [blank if g is None else g[np.ix_(r, r)] for g, r in zip(given, rows, strict=True)],
            )
    for table, (columns, (one, other)) in grids.items():
        for row, column in np.argwhere(~np.isclose(one, other, rtol=1e-12, atol=0, equal_nan=True))[
            :_MOST_CELLS
        ].tolist():
            cells = (
                "blank" if np.isnan(each[row, column]) else f"{each[row, column]:.10g}"
                for each in (one, other)
            )
            yield Difference(table, ids[row], columns[column], *cells)
