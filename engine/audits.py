"""Costing a plan that was made elsewhere: a sheet or an output folder."""

import json
import os
from collections.abc import Mapping
from dataclasses import replace
from itertools import islice, pairwise
from pathlib import Path

from engine.files.records import HEADER_ROWS
from engine.files.route_sheet.columns import PASSED_OVER
from engine.files.sheet import Findings, Sheet, cell_at, plain_name
from engine.files.source import Files, files_at, read_sheets
from engine.scenario import Problem, Scenario, refuse
from engine.solving import Result, Study
from engine.studies import Results, cost_plan, find_study

_OWN_SHARE = 0.7
"""A sheet with more than this share of an output table's columns, spelled as there, is the product's own."""
_OPTIONAL_COLUMNS = {"date", "earliest", "latest", "lat", "lon"}


def audit_files(study: str, scenario: Scenario, files: Files, mode: str | None = None) -> Result:
    """Cost the plan in some files. Its mode is the one given, else the one that its main sheet names.

    The notes say which days the plan covers, and what was assumed or passed over in reading it.
    `details["reading"]` has the latter alone.
    """
    chosen, findings = find_study(study, mode), Findings()
    refuse(chosen.missing(scenario))
    sheets = _plan_sheets(chosen, scenario, files, findings)
    table = next(iter(chosen.plan_tables))
    main = sheets.get(table) or next(iter(sheets.values()))
    mode = mode or _named_mode(main, chosen) or chosen.audit_mode
    result = cost_plan(study, scenario, chosen.read_plan(scenario, sheets, mode, findings), mode)
    written = {name: set(frame.columns) for name, frame in result.tables().items()}
    written[main.name] = written[table]
    own = _is_own(main, written[table] - _OPTIONAL_COLUMNS)
    whole = own and len(files) > len(sheets)  # An output folder.
    notes = chosen.audit_notes(result, own=own) if chosen.audit_notes and not whole else []
    reading = _reading_notes(findings.warnings, sheets, written if own else {})
    return replace(result, notes=(*result.notes, *notes, *reading), details={"reading": reading})


def _plan_sheets(study: Study, scenario: Scenario, files: Files, findings: Findings) -> dict[str, Sheet]:
    if study.other_forms and (found := study.other_forms(scenario, files, findings)):
        return found
    main, tables = next(iter(study.plan_tables)), study.plan_tables
    sheets = read_sheets(files, tables, findings)
    if main not in sheets and not findings.errors:
        findings.error(
            f"The plan has no such table. Give a folder with {main}.csv, or that file itself.", main
        )
    refuse(findings.errors)
    return sheets


def _is_own(sheet: Sheet, columns: set[str]) -> bool:
    rows = islice(sheet.numbered(), HEADER_ROWS)
    return bool(columns) and any(
        len(columns.intersection(row)) > _OWN_SHARE * len(columns) for _, row in rows
    )


def _reading_notes(
    warnings: list[Problem], sheets: Mapping[str, Sheet], own: Mapping[str, set[str]]
) -> list[str]:
    """The warnings as sentences. `own` has the output tables of a plan that the product wrote.

    Such a plan's other files and columns follow from it, so nothing is lost by passing over them.
    """
    notes: list[str] = []
    unread: dict[str, None] = {}
    for warning in warnings:
        if warning.message == PASSED_OVER:
            if warning.column not in own.get(warning.table, ()) and not (
                own and warning.column in _OPTIONAL_COLUMNS
            ):
                unread[f"'{warning.column}'"] = None
        elif warning.table in sheets:
            notes.append(str(warning) if warning.row else warning.message)
        elif not own:
            notes.append(str(warning))
    return [*dict.fromkeys(notes), *([f"Columns that were not read: {', '.join(unread)}."] if unread else [])]


def audit_path(
    study: str, scenario: Scenario, plan: str | os.PathLike[str], mode: str | None = None
) -> Results:
    """Cost a sheet or an output folder. A folder with a subfolder for each mode gives a result for each."""
    chosen, path = find_study(study, mode), Path(plan)
    # A mode's subfolder outlives its run if the user keeps a file there.
    alone = _summary_mode(path, chosen) and (path / f"{next(iter(chosen.plan_tables))}.csv").is_file()
    inside = [each for each in chosen.modes if (path / each).is_dir() and mode in (None, each)]
    if inside and not alone:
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
