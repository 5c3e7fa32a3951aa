"""An answer as plain data. Only plans are stored: their figures come from the ledger again on loading."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from engine.files.sheet import Sheet
from engine.files.writing import frame_rows
from engine.scenario import Scenario
from engine.solving import Result
from engine.studies import Results, cost_plan, find_study

_KEPT = ("seed", "seconds", "profit_bound", "optimal", "details")


@dataclass(frozen=True)
class Answer:
    """A study's results by mode, the baseline that they are set against, and the page's own plain data."""

    results: Results
    baseline: Result | None = None
    extras: Mapping[str, Any] = field(default_factory=dict)

    @property
    def scenario(self) -> Scenario:
        return next(iter(self.results.values())).scenario


def pack(answer: Answer) -> dict[str, Any]:
    return {
        "results": [_pack(result) for result in answer.results.values()],
        "baseline": answer.baseline and _pack(answer.baseline),
        "extras": answer.extras,
    }


def unpack(study: str, scenario: Scenario, packed: Mapping[str, Any]) -> Answer:
    results = [_unpack(study, scenario, each) for each in packed["results"]]
    baseline = packed["baseline"] and _unpack(study, scenario, packed["baseline"])
    return Answer({result.mode: result for result in results}, baseline, packed["extras"])


def _pack(result: Result) -> dict[str, Any]:
    wanted = find_study(result.study).rules.plan_tables
    tables = {name: frame_rows(frame) for name, frame in result.tables().items() if name in wanted}
    return {"tables": tables} | {
        name: getattr(result, name) for name in ("mode", "method", "notes", "history", *_KEPT)
    }


def _unpack(study: str, scenario: Scenario, packed: Mapping[str, Any]) -> Result:
    sheets = {name: Sheet(name, rows) for name, rows in packed["tables"].items()}
    plan = find_study(study).rules.read_plan(scenario, sheets, packed["mode"])
    return replace(
        cost_plan(study, scenario, plan, packed["mode"], packed["method"]),
        notes=tuple(packed["notes"]),
        history=tuple(map(tuple, packed["history"])),
        **{name: packed[name] for name in _KEPT},
    )
