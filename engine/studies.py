"""Running a study: a search, or the cost of a given plan."""

from collections.abc import Mapping
from dataclasses import replace
from pkgutil import resolve_name
from typing import Any

from engine.kernels.cache import mark_prepared
from engine.scenario import InputError, Problem, Scenario, refuse
from engine.scenario.declare import STUDIES
from engine.scenario.problems import check_choice
from engine.solving import Budget, Found, Result, Run, Study, Watch, all_cores

TITLES = {
    "delivery": "Deliveries",
    "chain": "Franchise or own",
    "crossdock": "Cross-docks",
    "network": "Depots",
}
"""The studies as the pages name them."""

Results = dict[str | None, Result]
"""Results by mode. A study without modes has the one key None."""


def find_study(name: str, mode: str | None = None) -> Study:
    """The study of this name, which must have `mode` if one is given."""
    check_choice("a study", name, STUDIES)
    study: Study = resolve_name(f"engine.{name}.study:STUDY")
    if mode is not None:
        check_choice(f"a mode of {name}", mode, study.modes)
    return study


def missing_inputs(study: str, scenario: Scenario) -> list[Problem]:
    """What keeps a study from running on this scenario."""
    return list(find_study(study).missing(scenario))


def warm_up(study: str, variant: str = "") -> None:
    """Compile a study's kernels, or load them from the cache."""
    chosen = find_study(study)
    if chosen.warm_up:
        chosen.load(chosen.warm_up)(*filter(None, [variant]))
        mark_prepared(study, variant)


def cost_plan(
    study: str, scenario: Scenario, plan: Any, mode: str | None = None, method: str = "audit"
) -> Result:
    """A plan on its study's ledger, with no search."""
    chosen = find_study(study, mode)
    scenario = chosen.view(scenario)
    return Result(
        study=study,
        mode=mode,
        method=method,
        seed=None,
        scenario=scenario,
        plan=plan,
        accounts=chosen.ledger(scenario, plan, mode),
        tabulate=chosen.output_tables,
        notes=chosen.product_notes(scenario),
    )


def run_study(
    study: str,
    scenario: Scenario,
    *,
    mode: str | None = None,
    method: str = "auto",
    budget: Budget | None = None,
    seed: int = 0,
    workers: int | None = None,
    starts: Mapping[str | None, Any] | None = None,
    options: Mapping[str, Any] | None = None,
    watch: Watch | None = None,
) -> Results:
    """Solve one mode, or else all of them. They share a time limit; each gets the whole iteration limit."""
    chosen, budget = find_study(study, mode), budget or Budget()
    search, scenario = chosen.method(method), chosen.view(scenario)
    if seed < 0 or (workers is not None and not 1 <= workers <= 256):
        raise InputError("The seed must be 0 or more, and the number of workers from 1 to 256.")
    refuse(chosen.missing(scenario))
    options, tunable = dict(options or {}), chosen.methods[method].tunable
    refuse(chosen.refusals(method, scenario, options))
    options |= chosen.read_options(method, {name: options[name] for name in options if name in tunable})
    modes: list[Any] = [mode] if mode or not chosen.modes else list(chosen.order or chosen.modes)
    found: dict[Any, Found] = {}
    runs: dict[Any, tuple[Run, float]] = {}
    for position, each in enumerate(modes):
        share = budget
        if budget.seconds is not None:
            left = budget.seconds - sum(seconds for _, seconds in runs.values())
            share = Budget(seconds=max(left / (len(modes) - position), budget.seconds / len(modes) / 4))
        earlier = {name: before.plan for name, before in found.items()}
        start = (starts or {}).get(each)
        run = Run(share, seed, workers or all_cores(), each, start, earlier, options, watch or Watch())
        run.watch.phase("Preparing the search")
        found[each] = search(scenario, run)
        runs[each] = run, run.elapsed
    run.watch.phase("Costing the plan")
    if len(modes) > 1 and chosen.settle:
        found = dict(chosen.settle(scenario, found))
    shown = [each for each in (*chosen.modes, None) if each in found]
    return {each: _result(study, scenario, method, found[each], *runs[each]) for each in shown}


def _result(study: str, scenario: Scenario, method: str, found: Found, run: Run, seconds: float) -> Result:
    result = cost_plan(study, scenario, found.plan, run.mode, method)
    advice = find_study(study).method_notes(method, scenario, has_start=run.start is not None)
    tunable = find_study(study).methods[method].tunable
    last = [(seconds, result.profit)] if result.feasible else []
    return replace(
        result,
        seed=run.seed,
        options={name: value for name, value in sorted(run.options.items()) if name in tunable},
        seconds=seconds,
        profit_bound=found.profit_bound,
        optimal=found.optimal and result.feasible,
        notes=(*result.notes, *found.notes, *advice),
        details=found.details,
        history=(*run.history, *last),
    )


def compare_modes(results: Results) -> dict[str, Any]:
    """The comparison of a study's modes; `results` holds all of them."""
    rules = find_study(next(iter(results.values())).study)
    return rules.compare({str(mode): result for mode, result in results.items()}) if rules.compare else {}
