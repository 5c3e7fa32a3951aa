"""`solve` and `audit`."""

import argparse
from contextlib import nullcontext
from pathlib import Path
from pkgutil import resolve_name

from engine.cli.inputs import method_options, open_scenario
from engine.cli.roads import fetch_for_drawing, note_straight_drawing
from engine.cli.terminal import TerminalWatch, ending_at_once, stoppable
from engine.service import Budget, Results, find_study
from engine.service.commands import audit_path, comparison, run_files, run_study, with_baseline, write_run
from engine.service.roads import check_server
from engine.service.rolling import replan, start_of

_MOST_SHOWN = 10


def solve(given: argparse.Namespace) -> int:
    options = method_options(given)
    if given.server is not None:
        check_server(given.server)
    budget, scenario = Budget(given.time_limit, given.iterations), open_scenario(given)
    with (watch := TerminalWatch()).telling("Reading the earlier plan"):
        start = start_of(given.study, scenario, given.start, has_locks=bool(given.frozen_days))
    with stoppable(watch), ending_at_once(watch), watch.telling("Preparing the search"):
        how = {
            "method": given.method,
            "options": options,
            "budget": budget,
            "seed": given.seed,
            "workers": given.workers,
            "watch": watch,
        }
        results: Results = (
            {None: replan(scenario, start, frozen_days=given.frozen_days, **how)}
            if start
            else run_study(given.study, scenario, mode=given.mode, **how)
        )
    return _finish(results, given, watch, searched=True)


def audit(given: argparse.Namespace) -> int:
    find_study(given.study, given.mode)
    scenario, watch = open_scenario(given), TerminalWatch()
    with watch.telling("Reading and costing the plan"):
        results = audit_path(given.study, scenario, given.plan, given.mode)
    return _finish(results, given, watch)


def _report(results: Results, given: argparse.Namespace) -> bytes:
    """The dashboard draws it. It is called by name, as the engine does not depend on it."""
    answer = with_baseline(results, getattr(given, "workers", None))
    name = answer.scenario.settings.title or Path(given.scenario).resolve().stem
    return resolve_name("dashboard.report.study:study_report")(name, answer)


def _finish(
    results: Results, given: argparse.Namespace, watch: TerminalWatch, *, searched: bool = False
) -> int:
    if given.server is not None:
        fetch_for_drawing(results, given.server)
    # A first Ctrl-C that comes just after the search must not cost the plan.
    with stoppable(watch) if searched else nullcontext(), watch.telling("Writing the files"):
        files = run_files(results, european=given.european, workbook=given.workbook)
    try:
        if given.report:
            with watch.telling("Drawing the report"):
                files["report.html"] = _report(results, given)
    finally:  # A report that fails or is interrupted must not cost the plan.
        write_run(given.out, files)
    if any(name.endswith(("routes.geojson", "report.html")) for name in files):
        note_straight_drawing(results)
    for mode, result in results.items():
        state = "optimal" if result.optimal else "feasible" if result.feasible else "NOT FEASIBLE"
        bound = "" if result.profit_bound is None else f", profit bound {result.profit_bound:,.2f}"
        print(f"{mode or result.study}: {state}, cost {result.cost:,.2f}, profit {result.profit:,.2f}{bound}")
        for line in (*result.notes, *result.violations[:_MOST_SHOWN]):
            print(f"  {line}")
        if len(result.violations) > _MOST_SHOWN:
            print(f"  summary.json lists all {len(result.violations):,} violations.")
        if "changes" in (summary := result.summary()):
            cost = f"{summary['cost_of_changes']:,.2f}, which is not in the cost above"
            print(f"  Stops changed: {summary['changes']:,}. At the change cost they come to {cost}.")
        if expected := summary.get("expected"):
            figures = f"profit {expected['profit']:,.2f}, fill rate {expected['fill_rate']:.1%}"
            print(f"  That is at mean demand. Expected: {figures}.")
        if left_out := summary.get("left_out"):
            print(f"  {left_out}")
        if ignored := summary["ignored_inputs"]:
            print(f"  Not used by this study: {', '.join(ignored)}.")
    if len(results) > 1 and (verdict := comparison(results).get("verdict")):
        print(verdict)
    print(f"Written to {given.out}")
    return 0 if all(result.feasible for result in results.values()) else 1
