"""The actions of the command line. They run in the caller's own process, on files, and need no desk."""

from collections.abc import Sequence
from pathlib import Path

from engine.audits import audit_path
from engine.files.build import Reading
from engine.files.history_reading import HistoryReading
from engine.files.reading import read_path
from engine.files.run_folder import POINTS, write_run
from engine.files.sheet import Findings
from engine.files.writing import csv_files, frame_rows
from engine.kernels.cache import mark_prepared
from engine.outputs import comparison, json_bytes, result_files, run_files
from engine.scenario import Overrides, Scenario, apply_overrides, refuse
from engine.service.baselines import with_baseline
from engine.service.forecast import make_forecast
from engine.solving import all_cores
from engine.studies import STUDIES, find_study, missing_inputs, run_study, warm_up
from engine.whatif.executors import cluster_pool, local_pool
from engine.whatif.points import POINT_SECONDS, Point, Search, solve_points
from engine.whatif.safety import plan_safety_stock
from engine.whatif.stress import Stress, stress_test
from engine.whatif.sweep import Axis, grid, sweep_rows

__all__ = [
    "POINTS",
    "POINT_SECONDS",
    "Axis",
    "Findings",
    "HistoryReading",
    "Point",
    "Reading",
    "Search",
    "Stress",
    "all_cores",
    "audit_path",
    "cluster_pool",
    "comparison",
    "compile_all",
    "json_bytes",
    "local_pool",
    "make_forecast",
    "plan_safety_stock",
    "read_path",
    "result_files",
    "run_files",
    "run_study",
    "solve_points",
    "stress_files",
    "stress_test",
    "sweep_changes",
    "with_baseline",
    "write_run",
    "write_sweep",
]


def compile_all() -> None:
    """The slowest come first. Whatever is compiled voids its study's marks, so they are set again at the end."""
    searches = [(name, variant) for name in STUDIES for variant in (*find_study(name).variants, "")]
    with local_pool(min(all_cores(), len(searches))) as (pool, _):
        list(pool.map(warm_up, *zip(*searches, strict=True)))
    for search in searches:
        mark_prepared(*search)


def sweep_changes(study: str, scenario: Scenario, axes: Sequence[Axis]) -> list[Overrides]:
    """The points of a sweep. What the study lacks is refused, unless the varied input is the one that it lacks."""
    changes = grid(scenario, axes)
    if lacking := missing_inputs(study, scenario):
        refuse(lacking if missing_inputs(study, apply_overrides(scenario, changes[-1])) else ())
    return changes


def write_sweep(
    points: Sequence[Point], study: str, mode: str | None, folder: Path, *, european: bool
) -> None:
    tables = {"sweep": sweep_rows(points)}
    for each in () if mode else find_study(study).modes:
        tables[f"{each}/sweep"] = sweep_rows([point for point in points if point.mode == each])
    write_run(folder, csv_files(tables, european=european), lambda name: name.parts[0] == POINTS)


def stress_files(tested: Stress, *, european: bool) -> dict[str, bytes]:
    return csv_files({name: frame_rows(frame) for name, frame in tested.tables().items()}, european=european)
