"""The two answers to one what-if: what today's plan would earn, and what a new plan earns."""

from collections.abc import Mapping
from typing import Any

from engine.scenario import Scenario, refuse
from engine.solving import Budget, Watch
from engine.studies import Results, cost_plan, missing_inputs, run_study

SLIDER_SECONDS = 2.0


def as_planned(results: Results, changed: Scenario) -> Results:
    """The same plans on the changed scenario's ledger."""
    refuse(missing_inputs(next(iter(results.values())).study, changed))
    return {mode: cost_plan(result.study, changed, result.plan, mode) for mode, result in results.items()}


def replanned(
    study: str,
    changed: Scenario,
    plans: Mapping[str | None, Any],
    options: Mapping[str, Any],
    seconds: float,
    *,
    watch: Watch,
) -> Results:
    """New plans, searched from the old ones."""
    return run_study(study, changed, budget=Budget(seconds), starts=plans, options=options, watch=watch)
