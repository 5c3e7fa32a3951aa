"""A scenario as clean tables, which `build_scenario` reads back to the same scenario."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from engine.files.build import Reading, build_scenario
from engine.files.roads.binary import Matrix, matrix_rows
from engine.files.sales.events import EVENT_COLUMNS
from engine.files.sales.form import SALES_COLUMNS
from engine.files.sales.history import history_tables
from engine.files.sheet import Rows, Sheet
from engine.scenario import Floats, LaneCost, Scenario, Settings, Site, Vehicle, inputs_of
from engine.scenario.declare import STUDIES
from engine.scenario.lane import ENDS
from engine.scenario.product import RECORDS
from engine.scenario.values import Cell

Tables = dict[str, Rows]
"""Rows by table name, header first. Cells are text, numbers or None. A large matrix is a `Matrix`, which reads so."""
KINDS: dict[str, type] = {
    "sites": Site,
    "vehicles": Vehicle,
    "settings": Settings,
    **RECORDS,
    "lane_costs": LaneCost,
}
"""The record that declares each table's inputs. Tables of days or distances have none."""
NEW_SETTINGS: dict[str, Cell] = {"uncertain_demand": "yes", "ending": "continue"}
"""What a new scenario gets. They are not the defaults, so that other files keep their meaning."""


def tables_of(scenario: Scenario) -> Tables:
    """The tables that hold anything, with only the columns that are filled in."""
    ids = [site.id for site in scenario.sites]
    tables = {"sites": record_rows(Site, scenario.sites, always=("id", "role"))}
    named = {"id", "site", "quantity", *(["product"] if scenario.products else [])}
    for name, kind in RECORDS.items():
        if rows := getattr(scenario, name):
            tables[name] = record_rows(kind, rows, always=tuple(named))
    if demand := _demand_rows(scenario):
        tables["demand"] = demand
    for name, matrix in (("distances", scenario.distance_table), ("travel_times", scenario.time_table)):
        if matrix is not None:
            tables[name] = matrix_rows(ids, matrix)
    if scenario.lane_costs:
        tables["lane_costs"] = record_rows(LaneCost, scenario.lane_costs, always=ENDS)
    if scenario.vehicles:
        tables["vehicles"] = record_rows(Vehicle, scenario.vehicles, always=("name", "capacity"))
    settings = scenario.settings
    if scenario.sales and scenario.plans_on_forecast and settings.start_date == scenario.sales.end:
        settings = replace(settings, start_date=None)  # It then moves on with newer sales.
    given = [(n, c, getattr(settings, n)) for n, c in inputs_of(Settings).items()]
    tables["settings"] = [["name", "value"], *([n, c.write(v)] for n, c, v in given if v != c.default)]
    return tables | history_tables(scenario)


def read_tables(tables: Mapping[str, Rows]) -> Reading:
    """The scenario in clean tables, which an editor may have changed."""
    return build_scenario(clean_sheets(tables))


def clean_sheets(tables: Mapping[str, Rows]) -> dict[str, Sheet]:
    return {
        name: Sheet(name, rows if isinstance(rows, Matrix) else list(rows), clean=True)
        for name, rows in tables.items()
    }


def record_rows(kind: type, records: Sequence[Any], always: tuple[str, ...]) -> Rows:
    """Records as rows under a header. A default is left blank, except in the `always` columns."""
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


def _demand_rows(scenario: Scenario) -> Rows:
    """A row for each store, and of several products for each. Days run across, and then their spreads."""
    catalogue, several = scenario.given, len(scenario.products) > 1
    both = {"": catalogue.demand_table, "sd ": catalogue.sd_table}
    given = {prefix: table for prefix, table in both.items() if table is not None}
    if not given:
        return []
    days = [f"{prefix}{day + 1}" for prefix, table in given.items() for day in range(table.shape[2])]
    values = np.concatenate(list(given.values()), axis=2).swapaxes(0, 1).reshape(-1, len(days))
    rows: Rows = [["site", *["product"] * several, *days]]
    for at, cells in _filled_rows(values):
        site, product = divmod(at, len(catalogue.products))
        rows.append([scenario.sites[site].id, *[catalogue.products[product].id] * several, *cells])
    return rows


def _filled_rows(values: Floats) -> Iterator[tuple[int, list[Cell]]]:
    """The rows that hold anything, with their positions."""
    filled = np.flatnonzero(~np.isnan(values).all(axis=1))
    kept = values[filled]
    cells = kept.astype(object)
    cells[np.isnan(kept)] = None
    return zip(filled.tolist(), cells.tolist(), strict=True)


def guide() -> Rows:
    """What each column and setting means."""
    rows: Rows = [["table", "name", "meaning", "unit", "when blank", "studies"]]
    for table, kind in KINDS.items():
        for name, column in inputs_of(kind).items():
            choices = f" One of: {', '.join(column.choices)}." if column.choices else ""
            blank = "no limit" if column.default == np.inf else column.write(column.default)
            studies = ", ".join(study for study in STUDIES if column.roles_in(study))
            rows.append([table, name, column.help + choices, column.unit, blank, studies])
    return rows


def template() -> Tables:
    """Tables with every column, empty but for a new scenario's settings, and a guide to them."""
    settings: Rows = [[name, NEW_SETTINGS.get(name)] for name in inputs_of(Settings)]
    return {
        "sites": [list(inputs_of(Site))],
        "demand": [["site", "product", *map(str, range(1, 8))]],
        "distances": [["from", "to", "value"]],
        "travel_times": [["from", "to", "value"]],
        "lane_costs": [list(inputs_of(LaneCost))],
        "vehicles": [list(inputs_of(Vehicle))],
        "settings": [["name", "value"], *settings],
        **{name: [list(inputs_of(kind))] for name, kind in RECORDS.items()},
        "sales": [list(SALES_COLUMNS)],
        "events": [list(EVENT_COLUMNS)],
        "guide": guide(),
    }
