"""`check`, `solve` and `audit`."""

import argparse

from engine.cli.terminal import open_scenario, stoppable
from engine.files.reading import read_path
from engine.outputs import comparison, write
from engine.scenario import InputError
from engine.solving import Budget
from engine.studies import STUDIES, Results, audit_path, find_study, missing_inputs, run_study

_MOST_SHOWN = 10


def check(given: argparse.Namespace) -> int:
    reading = read_path(given.scenario)
    scenario = reading.scenario
    for warning in reading.warnings:
        print(f"warning: {warning}")
    missing = {study: missing_inputs(study, scenario) for study in STUDIES}
    if all(missing.values()):
        raise InputError(missing["delivery"])
    size = f"{len(scenario.sites)} sites, {len(scenario.vehicles)} vehicle types and {scenario.days} days"
    print(f"The scenario has no errors: {size}.")
    for study, problems in missing.items():
        print(f"{study}: {'not ready. ' + ' '.join(map(str, problems)) if problems else 'ready'}")
    return 0


def solve(given: argparse.Namespace) -> int:
    find_study(given.study, given.mode).method(given.method)
    budget, scenario = Budget(given.time_limit, given.iterations), open_scenario(given)
    with stoppable() as watch:
        results = run_study(
            given.study,
            scenario,
            mode=given.mode,
            method=given.method,
            budget=budget,
            seed=given.seed,
            workers=given.workers,
            watch=watch,
        )
    return _finish(results, given)


def audit(given: argparse.Namespace) -> int:
    find_study(given.study, given.mode)
    return _finish(audit_path(given.study, open_scenario(given), given.plan, given.mode), given)


def _finish(results: Results, given: argparse.Namespace) -> int:
    write(results, given.out, european=given.european, workbook=given.workbook)
    for mode, result in results.items():
        state = "optimal" if result.optimal else "feasible" if result.feasible else "NOT FEASIBLE"
        bound = "" if result.profit_bound is None else f", profit bound {result.profit_bound:,.2f}"
        print(f"{mode or result.study}: {state}, cost {result.cost:,.2f}, profit {result.profit:,.2f}{bound}")
        for line in (*result.notes, *result.violations[:_MOST_SHOWN]):
            print(f"  {line}")
        if len(result.violations) > _MOST_SHOWN:
            print(f"  summary.json lists all {len(result.violations):,} violations.")
        if ignored := result.summary()["ignored_inputs"]:
            print(f"  Not used by this study: {', '.join(ignored)}.")
    if len(results) > 1 and (verdict := comparison(results).get("verdict")):
        print(verdict)
    print(f"Written to {given.out}")
    return 0 if all(result.feasible for result in results.values()) else 1
