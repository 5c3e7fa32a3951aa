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


def compare_methods(
    study: str, scenario: Scenario, methods: Sequence[str], seconds: float, *, watch: Watch
) -> list[Entry]:
    """Each method in turn, with the same time and cores. For a study without modes."""
    entries, began = [], time.perf_counter()
    for number, method in enumerate(methods):
        if watch.stopped():
            break
        watch.report(
            Progress(
                time.perf_counter() - began,
                number / len(methods),
                label=find_study(study).methods[method].title,
            )
        )
        try:
            found = run_study(study, scenario, method=method, budget=Budget(seconds), watch=_StopOnly(watch))
            entries.append(Entry(method, found[None]))
        except InputError as error:
            entries.append(Entry(method, None, str(error)))
    return entries
