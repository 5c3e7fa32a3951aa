"""The simple plan that a study's answer is set against. One set of inputs has one, the best found.

It is searched again only with at least twice the time, so that a saving moves when the plan does.
"""

from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache, partial
from typing import Any

from engine.jobs import Job
from engine.packing import pack_result, unpack_result
from engine.scenario import Scenario
from engine.service.answers import Answer
from engine.service.jobs import Jobs
from engine.service.scenarios import State
from engine.solving import Budget, Result, Watch
from engine.studies import Results, find_study, run_study
from engine.workspace import Workspace, WorkspaceError
from engine.workspace.database import decode
from engine.workspace.plans import STOPGAP

_SHARE_OF_SEARCH = 0.3
_LEAST_SECONDS = 1.0
_SECONDS_A_SITE = 0.1
"""More time than this gains a baseline next to nothing."""
_USUAL_SEARCH_SECONDS = 10.0
"""A plan that took less, or was made elsewhere, must not be flattered by a hasty baseline."""


def _seconds(study: str, scenario: Scenario, search_seconds: float) -> float | None:
    """The baseline's time beside a search. Nothing if the study has no baseline that suits the scenario."""
    chosen = find_study(study)
    if chosen.baseline is None or chosen.refusals(chosen.baseline, scenario, {}):
        return None
    return max(min(search_seconds * _SHARE_OF_SEARCH, len(scenario.sites) * _SECONDS_A_SITE), _LEAST_SECONDS)


def _search(study: str, scenario: Scenario, seconds: float, **how: Any) -> Result:
    method = str(find_study(study).baseline)
    return run_study(study, scenario, method=method, budget=Budget(seconds), **how)[None]


def with_baseline(results: Results, workers: int | None = None) -> Answer:
    """Results with their baseline, which is searched here and now, and kept nowhere."""
    result = next(iter(results.values()))
    seconds = _seconds(result.study, result.scenario, max(result.seconds, _USUAL_SEARCH_SECONDS))
    if seconds is None or result.method == find_study(result.study).baseline:
        return Answer(results)
    return Answer(results, baseline=_search(result.study, result.scenario, seconds, workers=workers))


def standing_of(result: Result) -> list[Any]:
    """Plain data that is larger for the better plan."""
    return [result.feasible, result.accounts.merit]


def _solve(study: str, scenario: Scenario, seconds: float, *, watch: Watch) -> dict[str, Any]:
    result = _search(study, scenario, seconds, watch=watch)
    return {"seconds": seconds, "standing": standing_of(result), "result": pack_result(result)}


@lru_cache(maxsize=4)
def _unpacked(study: str, scenario: Scenario, stored: bytes) -> Result:
    return unpack_result(study, scenario, decode(stored)["result"])


class Baselines:
    def __init__(self, workspace: Workspace, jobs: Jobs) -> None:
        self._workspace, self._jobs = workspace, jobs

    def of(self, owner: int, study: str, scenario: Scenario) -> Result | None:
        stored = self._workspace.kept.stored(owner, f"baseline.{study}", scenario.fingerprint)
        return _unpacked(study, scenario, stored) if stored else None

    def ahead_of(
        self, owner: int, study: str, scenario: Scenario, found: Mapping[str, Any]
    ) -> dict[str, Any]:
        """What takes the place of a search's plan that ended behind the kept baseline. Nothing, as a rule."""
        kept = self._workspace.kept.get(owner, f"baseline.{study}", scenario.fingerprint)
        if not (kept and kept["standing"][0] and kept["standing"] > found["standing"]):
            return {}
        return {"plans": found["plans"] | {"results": [kept["result"]]}, "feasible": True}

    def last_job(self, state: State, study: str) -> Job | None:
        """For these very inputs."""
        job = self._jobs.last(state.id, f"baseline.{study}")
        return job if job and job.inputs.startswith(state.valid().fingerprint) else None

    def find(self, state: State, study: str, search_seconds: float, *, stand_in: bool = False) -> Job | None:
        """Start its search, unless one as good is kept. With `stand_in`, it also becomes the first plan."""
        chosen, scenario, name = find_study(study), state.valid(), f"baseline.{study}"
        if (seconds := _seconds(study, scenario, search_seconds)) is None:
            return None
        kept = self._workspace.kept.get(state.id, name, scenario.fingerprint)

        def keep(found: dict[str, Any]) -> None:
            best = max(filter(None, (kept, found)), key=lambda each: each["standing"])
            with suppress(WorkspaceError):  # The search that follows says what is wrong.
                self._workspace.kept.put(
                    state.id, name, best | {"seconds": found["seconds"]}, scenario.fingerprint
                )
                if stand_in and self._workspace.plans.position(state.revision, study) is None:
                    plans = {"results": [best["result"]], "options": {}}
                    title = chosen.methods[str(chosen.baseline)].title
                    self._workspace.plans.add_found(state.revision, study, None, STOPGAP, title, plans)

        if kept and seconds < 2 * kept["seconds"]:
            if stand_in:
                keep(kept)
            return None
        job = Job(
            title=f"{chosen.methods[str(chosen.baseline)].title}, to compare with",
            owner=state.id,
            name=name,
            inputs=f"{scenario.fingerprint} {seconds}",
            call=partial(_solve, study, scenario, seconds),
            keep=keep,
            has_best_so_far=False,  # A baseline that was cut short would flatter the plan.
        )
        return self._jobs.start(job)
