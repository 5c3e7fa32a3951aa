"""A result as plain JSON data. Only its plan is stored: the figures come from the ledger again on loading."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from engine.files.sheet import Sheet
from engine.files.writing import frame_rows
from engine.scenario import Scenario
from engine.solving import Result
from engine.studies import cost_plan, find_study

_KEPT = ("seed", "seconds", "profit_bound", "optimal", "details")


def pack_result(result: Result) -> dict[str, Any]:
    wanted = find_study(result.study).plan_tables
    tables = {name: frame_rows(frame) for name, frame in result.tables().items() if name in wanted}
    return {"tables": tables} | {
        name: getattr(result, name) for name in ("mode", "method", "notes", "history", *_KEPT)
    }


def unpack_result(study: str, scenario: Scenario, packed: Mapping[str, Any]) -> Result:
    sheets = {name: Sheet(name, rows) for name, rows in packed["tables"].items()}
    plan = find_study(study).read_plan(scenario, sheets, packed["mode"])
    return replace(
        cost_plan(study, scenario, plan, packed["mode"], packed["method"]),
        notes=tuple(packed["notes"]),
        history=tuple(map(tuple, packed["history"])),
        **{name: packed[name] for name in _KEPT},
    )
