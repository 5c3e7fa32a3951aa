"""`sweep` and `stress`."""

import argparse
import sys
from functools import partial
from pathlib import Path, PurePosixPath

from engine.cli.inputs import method_options, open_scenario, pairs, share_in
from engine.cli.terminal import CLUSTER_LOST, INTERRUPTED, TerminalWatch, stoppable
from engine.scenario import InputError
from engine.service import Budget, find_study
from engine.service.commands import (
    POINT_SECONDS,
    POINTS,
    Axis,
    Point,
    Search,
    Stress,
    all_cores,
    audit_path,
    cluster_pool,
    json_bytes,
    local_pool,
    plan_safety_stock,
    result_files,
    solve_points,
    stress_files,
    stress_test,
    sweep_changes,
    write_run,
    write_sweep,
)
from engine.service.files import csv_files, tables_of
from engine.service.whatif import Safety

_SAFER, _ITS_SCENARIO = "safer", "safer/scenario"


def sweep(given: argparse.Namespace) -> int:
    options = method_options(given)
    if given.seed < 0 or (given.workers is not None and given.workers < 1):
        raise InputError("The seed must be 0 or more, and the number of workers 1 or more.")
    scenario = open_scenario(given)
    changes = sweep_changes(
        given.study, scenario, [Axis.parse(*pair) for pair in pairs(given.vary, "KEY=LOW:HIGH:STEPS").items()]
    )
    seconds = POINT_SECONDS if given.time_limit is None and given.iterations is None else given.time_limit
    search = Search(
        given.study, given.mode, given.method, Budget(seconds, given.iterations), given.seed, options=options
    )
    workers = min(given.workers or all_cores(), len(changes))
    watch = _SweepWatch(given)
    pool = (
        partial(cluster_pool, given.scheduler, watch.lost)
        if given.scheduler
        else partial(local_pool, workers)
    )
    with stoppable(watch):
        points = solve_points(scenario, changes, search, watch=watch, pool=pool, journal=given.out / POINTS)
    if points:
        write_sweep(points, given.study, given.mode, given.out, european=given.european)
    if len(points) < (rows := len(changes) * len(search.modes)):
        if watch.lost.is_set():
            print(
                f"error: The Dask scheduler at '{given.scheduler}' was lost. {len(points)} of {rows} rows were "
                f"finished, and are kept in {given.out}. The same command goes on from there, also without "
                "--scheduler.",
                file=sys.stderr,
            )
            return CLUSTER_LOST
        print(f"Stopped after {len(points)} rows. The same command goes on from there.")
        return INTERRUPTED
    print(
        f"{sum(point.feasible for point in points)} of {len(points)} rows are feasible. Written to {given.out}"
    )
    return 0 if all(point.feasible for point in points) else 1


class _SweepWatch(TerminalWatch):
    """Shows each point as it finishes, and keeps `sweep.csv` up to date."""

    def __init__(self, given: argparse.Namespace) -> None:
        super().__init__()
        self._given = given
        self._points: list[Point] = []

    def deliver(self, part: Point) -> None:
        self._points.append(part)
        place = " ".join(
            [*(f"{key}={value}" for key, value in part.overrides.items()), part.mode or ""]
        ).strip()
        print(
            f"{place}: {f'cost {part.cost:,.2f}, profit {part.profit:,.2f}' if part.feasible else part.reason}",
            file=sys.stderr,
            flush=True,
        )
        given = self._given
        write_sweep(self._points, given.study, given.mode, given.out, european=given.european)


def stress(given: argparse.Namespace) -> int:
    find_study(given.study, given.mode)
    spread = share_in("--spread", given.spread)
    target = None if given.fill_rate is None else share_in("--fill-rate", given.fill_rate)
    results = audit_path(given.study, open_scenario(given), given.plan, given.mode)
    files: dict[str, bytes] = {}
    summaries = {}
    passed = all(result.feasible for result in results.values())
    for mode, result in results.items():
        tested = stress_test(result, runs=given.runs, seed=given.seed, spread=spread)
        summary = summaries[mode] = result.summary() | {"stress": tested.summary()}
        print(f"{mode or result.study}: {_sentence(tested)}")
        own = stress_files(tested, european=given.european)
        if target is not None:
            with stoppable() as watch:
                safety = plan_safety_stock(tested, target, budget=Budget(), watch=watch)
            summary["safety_stock"] = safety.summary()
            own |= _safer_files(safety, european=given.european)
            print(safety.verdict)
            if safety.changed:
                print(f"The new plan: {_sentence(safety.after)}; planned cost {safety.price:+,.2f}")
                print(_audit_advice(safety, given.out))
            passed = passed and safety.reached
        place = f"{mode}/" if len(results) > 1 else ""
        files |= {place + name: data for name, data in (own | {"summary.json": json_bytes(summary)}).items()}
    if len(results) > 1:
        files["summary.json"] = json_bytes({"study": given.study, "mode": None, "modes": summaries})
    write_run(given.out, files, partial(_is_of_tested_plan, given))
    print(f"Written to {given.out}")
    return 0 if passed else 1


def _safer_files(safety: Safety, *, european: bool) -> dict[str, bytes]:
    folders = {
        _SAFER: result_files(safety.after.planned, european=european),
        _ITS_SCENARIO: csv_files(tables_of(safety.scenario), european=european),
    }
    return {f"{folder}/{name}": data for folder, files in folders.items() for name, data in files.items()}


def _audit_advice(safety: Safety, out: Path) -> str:
    broken = safety.on_given_scenario().violations
    given = f"it breaks a rule. {broken[0]}" if broken else "it keeps every rule."
    return (
        f"It is in {out / _SAFER}, and its figures are those of the scenario in {out / _ITS_SCENARIO}. "
        f"On the scenario that you gave, {given}"
    )


def _is_of_tested_plan(given: argparse.Namespace, name: PurePosixPath) -> bool:
    """A test that is written into its plan's own folder joins that run, and replaces only an earlier test."""
    plan, out = Path(given.plan).resolve(), given.out.resolve()
    if name.parts[0] == _SAFER:
        return plan.is_relative_to(out / _SAFER)
    return plan.is_relative_to(out) and not name.name.startswith("stress_")


def _sentence(tested: Stress) -> str:
    ratio = "" if tested.cost_ratio is None else f", mean cost {tested.cost_ratio:.3f} times the planned"
    profits = f"mean profit {tested.profit.mean():,.2f} against {tested.planned.profit:,.2f} planned"
    return f"{profits}, fill rate {tested.fill_rate:.2%}{ratio}"
