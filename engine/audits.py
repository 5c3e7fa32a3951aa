"""Costing a plan that was made elsewhere: a sheet or an output folder."""

import json
import os
from itertools import pairwise
from pathlib import Path

from engine.files.records import HEADER_ROWS
from engine.files.sheet import Findings, Sheet, cell_at, plain_name
from engine.files.source import Files, files_at, read_sheets
from engine.scenario import Scenario, refuse
from engine.solving import Result, Study
from engine.studies import Results, cost_plan, find_study


def audit_files(study: str, scenario: Scenario, files: Files, mode: str | None = None) -> Result:
    """Cost the plan in some files. Its mode is the one given, else the one that its main sheet names."""
    chosen, findings = find_study(study, mode), Findings()
    refuse(chosen.missing(scenario))
    sheets = read_sheets(files, chosen.plan_tables, findings)
    main = next(iter(chosen.plan_tables))
    if main not in sheets and not findings.errors:
        findings.error(
            f"The plan has no such table. Give a folder with {main}.csv, or that file itself.", main
        )
    refuse(findings.errors)
    mode = mode or _named_mode(sheets[main], chosen) or chosen.audit_mode
    return cost_plan(study, scenario, chosen.read_plan(scenario, sheets, mode), mode)


def audit_path(
    study: str, scenario: Scenario, plan: str | os.PathLike[str], mode: str | None = None
) -> Results:
    """Cost a sheet or an output folder. A folder with a subfolder for each mode gives a result for each."""
    chosen, path = find_study(study, mode), Path(plan)
    if inside := [each for each in chosen.modes if (path / each).is_dir() and mode in (None, each)]:
        return {each: audit_files(study, scenario, files_at(path / each), each) for each in inside}
    files = files_at(path)
    if path.is_dir() and any(name.lower().endswith(".csv") for name in files):
        files = {name: data for name, data in files.items() if name != "result.xlsx"}  # The same plan again.
    result = audit_files(study, scenario, files, mode or _summary_mode(path, chosen))
    return {result.mode: result}


def _summary_mode(folder: Path, study: Study) -> str | None:
    try:
        mode = json.loads((folder / "summary.json").read_bytes())["mode"]
    except (OSError, ValueError, KeyError, TypeError):
        return None
    return mode if mode in study.modes else None


def _named_mode(sheet: Sheet, study: Study) -> str | None:
    rows = [[plain_name(cell) for cell in row] for row in sheet.rows[: HEADER_ROWS + 5] if any(row)]
    for header, first in pairwise(rows):
        if "mode" in header and (mode := cell_at(list(first), header.index("mode"))) in study.modes:
            return str(mode)
    return None
