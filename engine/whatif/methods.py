"""A study's methods side by side on one scenario."""

import time
from collections.abc import Sequence
from dataclasses import dataclass

from engine.scenario import InputError, Scenario
from engine.solving import Budget, Progress, Result, Watch
from engine.studies import find_study, run_study


@dataclass(frozen=True)
class Entry:
    """A method's result, or else why it has none."""

    method: str
    result: Result | None
    refusal: str = ""


class _StopOnly(Watch):
    def __init__(self, outer: Watch) -> None:
        self.stopped = outer.stopped  # type: ignore[method-assign]


class Stages:
    """Tells a watcher which of several searches is under way. The searches themselves get the `inner` watch."""

    def __init__(self, watch: Watch, total: int) -> None:
        self._watch, self._total, self.inner = watch, total, _StopOnly(watch)
        self._began, self._done = time.perf_counter(), 0

    def begin(self, label: str) -> bool:
        """Whether to go on."""
        self._watch.report(Progress(time.perf_counter() - self._began, self._done / self._total, label=label))
        self._done += 1
        return not self._watch.stopped()


def compare_methods(
    study: str, scenario: Scenario, methods: Sequence[str], seconds: float, *, watch: Watch
) -> list[Entry]:
    """Each method in turn, with the same time and cores. For a study without modes."""
    entries, stages = [], Stages(watch, len(methods))
    for method in methods:
        if not stages.begin(find_study(study).methods[method].title):
            break
        try:
            found = run_study(study, scenario, method=method, budget=Budget(seconds), watch=stages.inner)
            entries.append(Entry(method, found[None]))
        except InputError as error:
            entries.append(Entry(method, None, str(error)))
    return entries
