"""A study's answer on a page, and its stored form."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from engine.packing import pack_result, unpack_result
from engine.scenario import Scenario
from engine.solving import Result
from engine.studies import Results


@dataclass(frozen=True)
class Answer:
    """A study's results by mode, the baseline that they are set against, and the search's options as plain data."""

    results: Results
    baseline: Result | None = None
    options: Mapping[str, Any] = field(default_factory=dict)

    @property
    def scenario(self) -> Scenario:
        return next(iter(self.results.values())).scenario


def pack(answer: Answer) -> dict[str, Any]:
    return {
        "results": [pack_result(result) for result in answer.results.values()],
        "baseline": answer.baseline and pack_result(answer.baseline),
        "options": answer.options,
    }


def unpack(study: str, scenario: Scenario, packed: Mapping[str, Any]) -> Answer:
    results = [unpack_result(study, scenario, each) for each in packed["results"]]
    baseline = packed["baseline"] and unpack_result(study, scenario, packed["baseline"])
    return Answer({result.mode: result for result in results}, baseline, packed["options"])
