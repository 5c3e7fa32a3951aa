"""A scenario as clean tables, which `build_scenario` reads back to the same scenario."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from engine.files.build import Reading, build_scenario
from engine.files.roads.cells import NO_ROAD
from engine.files.sheet import Rows, Sheet
from engine.scenario import Floats, Scenario, Settings, Site, Vehicle, inputs_of
from engine.scenario.declare import STUDIES
from engine.scenario.values import Cell

Tables = dict[str, Rows]
"""Rows by table name, header first. Cells are text, numbers or None."""


def tables_of(scenario: Scenario) -> Tables:
    """The tables that hold anything, with only the columns that are filled in."""
    ids = [site.id for site in scenario.sites]
    tables = {"sites": record_rows(Site, scenario.sites, always=("id", "role"))}
    if scenario.demand_table is not None:
        days = range(1, scenario.demand_table.shape[1] + 1)
        tables["demand"] = _grid(["site", *map(str, days)], ids, scenario.demand_table)
    for name, matrix in (("distances", scenario.distance_table), ("travel_times", scenario.time_table)):
        if matrix is not None:
            tables[name] = _grid(["from", *ids], ids, matrix)
    if scenario.vehicles:
        tables["vehicles"] = record_rows(Vehicle, scenario.vehicles, always=("name", "capacity"))
    given = [(n, c, getattr(scenario.settings, n)) for n, c in inputs_of(Settings).items()]
    tables["settings"] = [["name", "value"], *([n, c.write(v)] for n, c, v in given if v != c.default)]
    return tables


def read_tables(tables: Mapping[str, Rows]) -> Reading:
    """The scenario in clean tables, which an editor may have changed."""
    return build_scenario(clean_sheets(tables))


def clean_sheets(tables: Mapping[str, Rows]) -> dict[str, Sheet]:
    return {name: Sheet(name, list(rows), clean=True) for name, rows in tables.items()}


def record_rows(kind: type, records: Sequence[Any], always: tuple[str, ...]) -> Rows:
    """Sites or vehicles as rows under a header. A default is left blank, except in the `always` columns."""
    columns = [
        column
        for name, column in inputs_of(kind).items()
        if name in always or any(getattr(record, name) != column.default for record in records)
    ]
    rows: Rows = [[column.name for column in columns]]
    for record in records:
        values = [(column, getattr(record, column.name)) for column in columns]
        rows.append([c.write(v) if v != c.default or c.name in always else None for c, v in values])
    return rows


def _grid(header: list[Cell], ids: list[str], values: Floats) -> Rows:
    blank = np.isnan(values)
    cells = values.astype(object)
    cells[blank] = None
    cells[np.isinf(values)] = NO_ROAD
    filled = np.flatnonzero(~blank.all(axis=1))
    return [header, *([ids[at], *cells[at].tolist()] for at in filled)]


def guide() -> Rows:
    """What each column and setting means."""
    rows: Rows = [["table", "name", "meaning", "unit", "when blank", "studies"]]
    for table, kind in (("sites", Site), ("vehicles", Vehicle), ("settings", Settings)):
        for name, column in inputs_of(kind).items():
            choices = f" One of: {', '.join(column.choices)}." if column.choices else ""
            blank = "no limit" if column.default == np.inf else column.write(column.default)
            studies = ", ".join(study for study in STUDIES if column.roles_in(study))
            rows.append([table, name, column.help + choices, column.unit, blank, studies])
    return rows


def template() -> Tables:
    """Empty tables with every column, and a guide to them."""
    blanks: Rows = [[name, None] for name in inputs_of(Settings)]
    return {
        "sites": [list(inputs_of(Site))],
        "demand": [["site", *map(str, range(1, 8))]],
        "distances": [["from", "to", "value"]],
        "travel_times": [["from", "to", "value"]],
        "vehicles": [list(inputs_of(Vehicle))],
        "settings": [["name", "value"], *blanks],
        "guide": guide(),
    }
