"""The calls of the public Python interface that are not plain re-exports."""

import logging
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from engine.audits import audit_path
from engine.delivery.study import repairs
from engine.files import load
from engine.files.build import Reading
from engine.files.site_list import read_with_addresses
from engine.replanning import Place, Rolled, replan, roll_forward, start_of
from engine.roads.whole import put_on_roads
from engine.scenario import InputError, Overrides, Scenario, apply_overrides
from engine.solving import Budget, Progress, Result, Watch
from engine.studies import Results, find_study, run_study

Source = Scenario | str | os.PathLike[str]


def _scenario(source: Source, overrides: Overrides | None) -> Scenario:
    return apply_overrides(source if isinstance(source, Scenario) else load(source), overrides or {})


def solve(
    study: str,
    scenario: Source,
    *,
    mode: str | None = None,
    method: str = "auto",
    options: Mapping[str, Any] | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    overrides: Overrides | None = None,
    start: Place | Result | None = None,
    frozen_days: int = 0,
    locks: Mapping[str, Iterable[Any]] | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Result:
    """Search for a plan. A study that has modes needs one; `solve_modes` runs them all.

    `options` are the method's own, such as `{"population": 20}`.
    A delivery plan may `start` from another, and keep its first `frozen_days` and its `locks`: `days`, `routes` as
    (day, number), and `visits` as (day, store). The search ends early once `progress` returns True.
    """
    if mode is None and (modes := find_study(study).modes):
        raise InputError(f"Give {study} a mode ({', '.join(modes)}), or call solve_modes for all of them.")
    options = find_study(study, mode).read_options(method, options)
    budget, changed = Budget(time_limit, iterations), _scenario(scenario, overrides)
    how: Any = {"method": method, "options": options, "budget": budget, "seed": seed, "workers": workers}
    how["watch"] = progress and _Telling(progress)
    if before := start_of(study, changed, start, has_locks=bool(frozen_days or locks)):
        kept = repairs.locks_on(before.plan, frozen_days, locks)
        return replan(changed, before, frozen_days=frozen_days, locks=kept, **how)
    return run_study(study, changed, mode=mode, **how)[mode]


@dataclass
class _Telling(Watch):
    tell: Callable[[Progress], object]
    is_enough: bool = False

    def report(self, progress: Progress) -> None:
        if self.tell(progress) is True:
            self.is_enough = True

    def stopped(self) -> bool:
        return self.is_enough


def roll(
    scenario: Source,
    plan: Place | Result,
    *,
    days: int,
    sales: Place | None = None,
    counts: Place | None = None,
    overrides: Overrides | None = None,
) -> Rolled:
    """The scenario after some days of a delivery plan, and the rest of that plan. `sales` and `counts` are files."""
    return roll_forward(_scenario(scenario, overrides), plan, days, sales, counts)


def solve_modes(
    study: str,
    scenario: Source,
    *,
    method: str = "auto",
    options: Mapping[str, Any] | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    overrides: Overrides | None = None,
) -> Mapping[Any, Result]:
    """A result for each of the study's modes. They share the time limit."""
    options = find_study(study).read_options(method, options)
    budget, changed = Budget(time_limit, iterations), _scenario(scenario, overrides)
    return run_study(
        study, changed, method=method, options=options, budget=budget, seed=seed, workers=workers
    )


def audit(
    study: str,
    scenario: Source,
    plan: str | os.PathLike[str],
    *,
    mode: str | None = None,
    overrides: Overrides | None = None,
) -> Result:
    """Cost a plan made elsewhere: a route or shipment sheet, or an output folder."""
    results: Results = audit_path(study, _scenario(scenario, overrides), plan, mode)
    if len(results) > 1:
        raise InputError(f"The folder holds a plan for each of {', '.join(map(str, results))}. Give a mode.")
    return next(iter(results.values()))


def with_roads(
    scenario: Source,
    *,
    map: str | os.PathLike[str] | None = None,
    server: str | None = None,
    nominatim: str | None = None,
    truck_factor: float = 1.0,
    refresh: bool = False,
) -> Scenario:
    """The scenario with the distances and times of a map file or an OSRM server. Doubts are logged as warnings."""
    reading = Reading(scenario) if isinstance(scenario, Scenario) else read_with_addresses(scenario)
    done = put_on_roads(
        reading.scenario,
        map,
        server,
        unplaced=reading.unplaced,
        nominatim=nominatim,
        truck_factor=truck_factor,
        refresh=refresh,
    )
    for warning in done.warnings:
        logging.getLogger(__name__).warning(warning)
    return done.scenario
