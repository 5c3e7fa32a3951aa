"""A result as files: the summary, the tables, and the sheets for people and maps."""

import json
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from engine.files.driver_sheets import driver_sheets
from engine.files.geojson import can_map, routes_geojson
from engine.files.pick_lists import pick_lists
from engine.files.run_folder import write_run
from engine.files.sheet import Rows
from engine.files.workbook import workbook_bytes
from engine.files.writing import csv_files, frame_csv, frame_rows
from engine.solving import Result
from engine.studies import Results, compare_modes, find_study


def json_bytes(content: Mapping[str, Any], indent: int | None = 2) -> bytes:
    return (
        json.dumps(content, indent=indent, allow_nan=False, default=lambda number: number.tolist()).encode()
        + b"\n"
    )


def result_tables(result: Result) -> dict[str, Rows]:
    return {name: frame_rows(frame) for name, frame in result.tables().items()}


def result_workbook(result: Result) -> bytes:
    """The summary and every table, a sheet each."""
    return workbook_bytes({"summary": [["name", "value"], *_flat(result.summary())]} | result_tables(result))


def _flat(content: Any, name: str = "") -> Iterator[list[Any]]:
    if isinstance(content, Mapping):
        for key, value in content.items():
            if key != "violation_details":
                yield from _flat(value, f"{name}.{key}" if name else str(key))
    elif isinstance(content, list | tuple):
        for value in content:
            yield from _flat(value, name)
    else:
        yield [name, content]


def result_files(result: Result, *, european: bool = False, workbook: bool = False) -> dict[str, bytes]:
    """Every output file of one result, by name."""
    tables = result.tables()
    files = {f"{name}.csv": frame_csv(frame, european=european) for name, frame in tables.items()}
    if "route_sheet" in tables:
        files["driver_sheets.html"] = driver_sheets(
            result.scenario, tables["route_sheet"], result.violations, loads=tables.get("loads")
        )
        if "pick_list" in tables:
            files["pick_lists.html"] = pick_lists(result.scenario, tables["pick_list"], result.violations)
    if (carried := tables.get("route_sheet", tables.get("shipments"))) is not None and can_map(
        result.scenario
    ):
        files["routes.geojson"] = routes_geojson(result.scenario, carried)
    if workbook:
        files["result.xlsx"] = result_workbook(result)
    return files | {"summary.json": json_bytes(result.summary())}


def comparison(results: Results) -> dict[str, Any]:
    """What `summary.json` holds for all modes together."""
    first = next(iter(results.values()))
    return {
        "study": first.study,
        "mode": None,
        "method": first.method,
        "seed": first.seed,
        "feasible": all(result.feasible for result in results.values()),
        "seconds": round(sum(result.seconds for result in results.values()), 3),
        **(compare_modes(results) if len(results) == len(find_study(first.study).modes) else {}),
        "modes": {mode: result.summary() for mode, result in results.items()},
    }


def write(
    result: Result | Mapping[Any, Result],
    folder: str | os.PathLike[str],
    *,
    european: bool = False,
    workbook: bool = False,
) -> None:
    """Write a result into a folder. Results by mode each get a subfolder, with their comparison beside them.

    The files of an earlier run in that folder are removed. A file of the user's own never is.
    """
    results = dict(result) if isinstance(result, Mapping) else {result.mode: result}
    write_run(Path(folder), run_files(results, european=european, workbook=workbook))


def run_files(results: Results, *, european: bool = False, workbook: bool = False) -> dict[str, bytes]:
    """Every file of a run, by its path in the output folder."""
    places = {mode: f"{mode}/" if len(results) > 1 else "" for mode in results}
    files = {
        places[mode] + name: data
        for mode, each in results.items()
        for name, data in result_files(each, european=european, workbook=workbook).items()
    }
    if len(results) > 1:
        rows: Rows = [["mode", "feasible", "revenue", "cost", "profit"]]
        rows += [
            [mode, "yes" if r.feasible else "no", r.revenue, r.cost, r.profit] for mode, r in results.items()
        ]
        files |= csv_files({"comparison": rows}, european=european) | {
            "summary.json": json_bytes(comparison(results))
        }
    return files
