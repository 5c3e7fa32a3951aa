"""The stored form of a result, as plain JSON data. It holds the plan: the figures come from the ledger again.

Version 1 held the plan as its output tables, and version 2 holds its decisions. Every released version stays readable.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from engine.files.sheet import Findings, Sheet
from engine.scenario import InputError, Scenario
from engine.solving import Result
from engine.studies import cost_plan, find_study

VERSION = 2
_KEPT = ("seed", "seconds", "profit_bound", "optimal", "details")


def pack_result(result: Result) -> dict[str, Any]:
    about = {
        name: getattr(result, name) for name in ("mode", "method", "options", "notes", "history", *_KEPT)
    }
    return {"version": VERSION, "plan": find_study(result.study).pack_plan(result.plan), **about}


def unpack_result(study: str, scenario: Scenario, packed: Mapping[str, Any]) -> Result:
    return replace(
        cost_plan(study, scenario, _plan(study, scenario, packed), packed["mode"], packed["method"]),
        options=packed.get("options", {}),
        notes=tuple(packed["notes"]),
        history=tuple(map(tuple, packed["history"])),
        **{name: packed[name] for name in _KEPT},
    )


def _plan(study: str, scenario: Scenario, packed: Mapping[str, Any]) -> Any:
    match packed.get("version", 1):
        case 1:
            sheets = {name: Sheet(name, rows) for name, rows in packed["tables"].items()}
            return find_study(study).read_plan(scenario, sheets, packed["mode"], Findings())
        case 2:
            return find_study(study).unpack_plan(packed["plan"])
    raise InputError("This plan was stored by a newer release of FreshRoute. Upgrade FreshRoute to open it.")
