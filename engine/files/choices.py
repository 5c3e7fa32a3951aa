"""The planner's own word on what a file or a column holds: `--column 'CUSTOMER_CODE=id'`."""

import re
from collections.abc import Collection, Iterator, Sequence
from pathlib import PurePosixPath

from engine.files.names import Columns, names_of
from engine.files.report import TableReport
from engine.files.sheet import Findings, Sheet, bracketed_unit, plain_name
from engine.scenario.problems import Problem, listed, nearest
from engine.scenario.values import Cell, as_text

IGNORE = "ignore"
_NOTHING = ("", IGNORE, "skip", "none")


def column_key(sheet: Sheet, position: int) -> str:
    """The key that names a column by its place, whatever its header."""
    return f"{sheet.name}:column {position + 1}"


def chosen_columns(
    sheet: Sheet, header: Sequence[Cell], inputs: Columns, findings: Findings
) -> dict[int, tuple[str, str]]:
    """By position, the input and the unit that the planner gave a column. No input leaves it out."""
    chosen = {}
    names = names_of(inputs)
    for key, target in () if sheet.clean else findings.choices.items():
        wanted = plain_name(re.sub(rf"(?i)^\s*{re.escape(sheet.name)}[.:]", "", target))
        if wanted in names or wanted in _NOTHING:
            for position in _positions(key, sheet, header):
                chosen[position] = names.get(wanted, ""), bracketed_unit(target)
                findings.followed.add(key)
    return chosen


def _positions(key: str, sheet: Sheet, header: Sequence[Cell]) -> list[int]:
    file = PurePosixPath(sheet.report.origin)
    prefixes = "|".join(re.escape(name) for name in (str(file), file.name, file.stem, sheet.name) if name)
    bare = re.sub(rf"(?i)^\s*({prefixes})[.:/ ]\s*", "", key)
    for form in (_folded, plain_name):
        for text in (key, bare):
            same = [at for at, cell in enumerate(header) if form(cell) == form(text) != ""]
            if same and (form is _folded or not bracketed_unit(text)):
                return same[:1]
    place = re.fullmatch(r"column (\d{1,4})", _folded(bare))
    return [int(place[1]) - 1] if place and 0 < int(place[1]) <= len(header) else []


def _folded(cell: Cell) -> str:
    return " ".join(as_text(cell).casefold().split())


def chosen_table(origin: str, name: str, tables: Collection[str], findings: Findings) -> str | None:
    """The table that the planner gave a file or sheet; empty to leave it out, nothing if none was given."""
    names = {plain_name(table): table for table in tables}
    for key, target in findings.choices.items():
        wanted = plain_name(target)
        in_full = _folded(key) in (_folded(origin), _folded(PurePosixPath(origin).name))
        # A bare name may as well be a column's, so it never leaves a file out or renames a table.
        by_name = _folded(key) == _folded(name) and wanted in names and plain_name(name) not in names
        if by_name or (in_full and (wanted in names or wanted in _NOTHING)):
            findings.followed.add(key)
            return names.get(wanted, "")
    return None


def not_followed(findings: Findings) -> Iterator[Problem]:
    """A problem for each choice that fits no column or file."""
    for key, target in findings.choices.items():
        if key in findings.followed:
            continue
        holders = [report for report in findings.reports if _holds(report, key)]
        if holders:
            inputs = list(holders[0].inputs)
            cause = f"'{target}' is not an input of {holders[0].table}. Choose from {listed(inputs, 50)}."
            cause += nearest(target, inputs)
        else:
            headers = list(dict.fromkeys(c.header for report in findings.reports for c in report.columns))
            cause = (
                f"no table has the column '{key}'. They have {listed(headers, 40)}.{nearest(key, headers)}"
            )
        yield Problem(f"--column '{key}={target}' cannot be followed: {cause}")


def _holds(report: TableReport, key: str) -> bool:
    bare = re.sub(rf"(?i)^{report.table}[.:/ ]", "", key)
    return any(plain_name(column.header) == plain_name(bare) for column in report.columns)
