"""Finding a study's answer, with the baseline that its page sets it against."""

from typing import Any

from engine.scenario import Scenario
from engine.solving import Budget, Watch
from engine.studies import find_study, run_study
from engine.workspace.runs import Answer

_BASELINE_SHARE = 0.3
_LEAST_BASELINE_SECONDS = 0.6


def find_answer(study: str, scenario: Scenario, *, seconds: float, watch: Watch, **how: Any) -> Answer:
    """All modes of a study. `how` is passed to `run_study`.

    The baseline comes first and ignores a stop: a baseline cut short would flatter the plan.
    """
    baseline = None
    if method := find_study(study).baseline:
        share = max(seconds * _BASELINE_SHARE, _LEAST_BASELINE_SECONDS)
        budget = Budget(seconds=min(share, max(len(scenario.sites) / 50, 1.0)))
        baseline = run_study(study, scenario, method=method, budget=budget)[None]
    results = run_study(study, scenario, budget=Budget(seconds=seconds), watch=watch, **how)
    return Answer(results, baseline, how.get("options", {}))
