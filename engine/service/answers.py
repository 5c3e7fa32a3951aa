"""A study's answer as a page shows it, and as a step of the plan's history stores it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from engine.packing import pack_result, unpack_result
from engine.scenario import Scenario
from engine.solving import Result
from engine.studies import Results


@dataclass(frozen=True, eq=False)
class Answer:
    """Results by mode, and the options that a new search must keep, such as locks, as plain data."""

    results: Results
    options: Mapping[str, Any] = field(default_factory=dict)
    baseline: Result | None = None
    """The plan that the page sets the answer against. It belongs to the inputs, and is kept apart."""

    @property
    def scenario(self) -> Scenario:
        return next(iter(self.results.values())).scenario

    @property
    def feasible(self) -> bool:
        return all(result.feasible for result in self.results.values())

    @property
    def plans(self) -> dict[str | None, Any]:
        return {mode: result.plan for mode, result in self.results.items()}


def pack_answer(answer: Answer) -> dict[str, Any]:
    return {"results": [pack_result(result) for result in answer.results.values()], "options": answer.options}


def unpack_answer(study: str, scenario: Scenario, packed: Mapping[str, Any]) -> Answer:
    """A step from a workspace of version 1 has its baseline with it."""
    results = [unpack_result(study, scenario, each) for each in packed["results"]]
    baseline = packed.get("baseline") and unpack_result(study, scenario, packed["baseline"])
    return Answer({result.mode: result for result in results}, packed["options"], baseline)
