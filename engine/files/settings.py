"""The `settings` table."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from engine.files.cells import in_minutes, read_cell, scale_of
from engine.files.choices import chosen_columns
from engine.files.columns import find_header, match_columns
from engine.files.names import HINTED, Meaning, Vocabulary, unit_in
from engine.files.report import ColumnReport
from engine.files.roads.cells import UNIT_SETTINGS, unit_word
from engine.files.sheet import Findings, Sheet, cell_at, plain_name, says_total
from engine.scenario import Input, Settings, inputs_of
from engine.scenario.problems import nearest
from engine.scenario.values import Cell, as_text, date_readings

_PAIR = {
    "name": Input("Name", "", "", kind="text", synonyms=("setting", "parameter", "key")),
    "value": Input("Value", "", "", kind="text"),
    "unit": Input("Unit", "", "", kind="text", synonyms=("units", "uom", "unit of measure")),
}


@dataclass
class GivenSettings:
    """The settings, and the start date's row and cell if that can be read two ways."""

    values: dict[str, Any] = field(default_factory=dict)
    doubtful_start: tuple[int, Cell] | None = None


def read_settings(sheet: Sheet, findings: Findings) -> GivenSettings:
    given, columns = GivenSettings(), inputs_of(Settings)
    vocabulary = Vocabulary(columns, generous=not sheet.clean)
    rows = list(_rows(sheet, vocabulary, findings))
    chosen = chosen_columns(sheet, [label for _, label, _, _ in rows], columns, findings)
    named = {plain_name(label) for _, label, _, _ in rows}
    sheet.report.inputs = columns
    for place, (number, label, cell, unit) in enumerate(rows):
        meanings = [
            m for m in vocabulary.meanings(label) if m.rank < HINTED or plain_name(m.name) not in named
        ]
        meaning = meanings[0] if meanings else Meaning("", HINTED, unit_in(label))
        name, said = chosen.get(place, (meaning.name, ""))
        report = ColumnReport(label, f"{sheet.name}:{label}", name, sample=as_text(cell)[:40])
        sheet.report.columns.append(report)
        if not name:
            message = f"'{label}' is not a setting, and was not read.{nearest(label.lower(), columns)}"
            if place not in chosen:
                findings.warn(message, sheet.name, number, "name")
        elif name == "start_date" and len(set(date_readings(cell)) - {None}) == 2:
            given.doubtful_start = number, cell
        else:
            try:
                value = _value(sheet, columns[name], cell, said or unit or meaning.unit, report, findings)
                if given.values.setdefault(name, value) != value:
                    raise ValueError("It is set twice, to different values. Keep one.")
            except ValueError as error:
                findings.error(f"{name}: {error}", sheet.name, number, "value")
    return given


def _value(
    sheet: Sheet, declared: Input, cell: Cell, unit: str, report: ColumnReport, findings: Findings
) -> Any:
    if declared.name in UNIT_SETTINGS.values():
        cell = unit_word(declared.name, as_text(cell)) or cell
    scale, report.note = scale_of(declared, unit, report.header, sheet.name, findings)
    mark = sheet.decimal_mark()
    return read_cell(declared, in_minutes(declared, cell, unit, mark), mark, scale, findings.goods)


def _rows(sheet: Sheet, vocabulary: Vocabulary, findings: Findings) -> Iterator[tuple[int, str, Cell, str]]:
    """Each filled setting's row number, name, value and unit."""
    top = list(islice(sheet.numbered(), 3))
    if (
        len(top) == 2 and sum(bool(vocabulary.meanings(cell)) for cell in top[0][1][:100]) > 1
    ):  # Names across.
        (_, names), (number, cells) = top
        yield from ((number, as_text(n), c, "") for n, c in zip(names, cells, strict=False) if as_text(c))
        return
    header_row, header = find_header(sheet, _PAIR)
    at = match_columns(header, _PAIR)
    headed = "name" in at and "value" in at
    if not headed:  # The first column that holds anything has the names.
        first = min(
            (next(i for i, c in enumerate(row) if c not in (None, "")) for _, row in sheet.numbered()),
            default=0,
        )
        header_row = header_row if set(at) - {"unit"} else 0
        at = {"name": first, "value": first + 1} | (
            {"unit": at["unit"]} if header_row and "unit" in at else {}
        )
    elif spare := [
        as_text(c) for position, c in enumerate(header) if as_text(c) and position not in at.values()
    ]:
        sheet.report.note = f"not read: {', '.join(spare)}"
    for number, row in sheet.numbered():
        label, cell = cell_at(row, at["name"]), cell_at(row, at["value"])
        if number <= header_row or says_total(label) or not as_text(cell):
            continue
        unit = as_text(cell_at(row, at["unit"])) if "unit" in at else ""
        split = "unit" in at and re.fullmatch(r"\d+", unit)
        if headed and sheet.separator and (split or any(row[len(header) :])):
            message = (
                f"The value is split over cells. Put quotes round a value that holds '{sheet.separator}'."
            )
            findings.error(f"{as_text(label)}: {message}", sheet.name, number, "value")
        else:
            yield number, as_text(label), cell, unit
