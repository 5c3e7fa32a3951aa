"""A sheet with a header, read into typed rows by declared columns."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import islice
from typing import Any

from engine.files.sheet import (
    Findings,
    Sheet,
    bracketed_unit,
    cell_at,
    plain_name,
    report_unheaded,
    says_total,
)
from engine.scenario.declare import Input
from engine.scenario.problems import nearest
from engine.scenario.values import Cell, DecimalMark, as_text, read_number

Columns = Mapping[str, Input]

HEADER_ROWS = 30
"""How far down a header may stand, under titles and notes."""

_MINUTES_IN = {
    "h": 60.0,
    "hr": 60.0,
    "hrs": 60.0,
    "hours": 60.0,
    "s": 1 / 60,
    "sec": 1 / 60,
    "seconds": 1 / 60,
}
_NOT_GIVEN = ("-", "–", "—", "n/a", "null")


@dataclass(frozen=True)
class Record:
    """One row: its number in the sheet, its values by column, and the columns that could not be read."""

    row: int
    values: dict[str, Any]
    failed: frozenset[str] = frozenset()


def names_of(columns: Columns) -> dict[str, str]:
    """Each accepted spelling of a column, in plain form, with its proper name."""
    others = {plain_name(text): name for name, c in columns.items() for text in (c.label, *c.synonyms)}
    return others | {plain_name(name): name for name in columns}


def find_header(sheet: Sheet, columns: Columns) -> tuple[int, list[Cell]]:
    """The first row that names the most columns, with its number; failing that, the first of the widest."""
    known = names_of(columns)

    def likeness(numbered: tuple[int, list[Cell]]) -> tuple[int, int]:
        names = {plain_name(cell) for cell in numbered[1][:500]} - {""}
        matched = len({known[name] for name in names if name in known})
        return matched, 0 if matched else len(names)

    return max(islice(sheet.numbered(), HEADER_ROWS), key=likeness, default=(1, []))


def match_columns(header: list[Cell], columns: Columns) -> dict[str, int]:
    """Where each column stands in the header. A proper name wins over a synonym."""
    known = names_of(columns)
    plain = [plain_name(cell) for cell in header]
    matched: dict[str, int] = {}
    for position in sorted(range(len(header)), key=lambda p: plain[p] != plain_name(known.get(plain[p]))):
        if plain[position] in known:
            matched.setdefault(known[plain[position]], position)
    return matched


def read_records(
    sheet: Sheet,
    columns: Columns,
    findings: Findings,
    *,
    required: tuple[str, ...] = (),
    matched: Mapping[str, int] | None = None,
    warn_unknown: bool = True,
) -> list[Record]:
    """The sheet's rows. `matched` is the planner's own match of columns, in place of the one by name."""
    header_row, header = find_header(sheet, columns)
    if matched is None:
        matched = match_columns(header, columns)
        _report_unmatched(
            sheet.name, header_row, header, columns, matched, findings if warn_unknown else None, findings
        )
        report_unheaded(sheet, header_row, 0, findings)
    missing = [name for name in required if name not in matched]
    for name in missing if header else ():
        guess = nearest(name, map(as_text, header[:200])).replace("Did you mean", "Is it")
        findings.error(f"The header has no '{name}' column. Add it.{guess}", sheet.name, header_row, name)
    if missing:
        return []
    body = _without_totals(
        [pair for pair in sheet.numbered() if pair[0] > header_row], matched, columns, sheet
    )
    marks = {
        name: _mark(sheet, columns[name], [cell_at(r, at) for _, r in body]) for name, at in matched.items()
    }
    scales = {name: _scale(columns[name], cell_at(header, at)) for name, at in matched.items()}
    records = []
    for number, row in body:
        if row == header:  # Repeated at a page break, or where two lists were joined.
            continue
        if sheet.separator and any(row[len(header) :]):
            message = (
                f"The row has more cells than the header. Quote any value that holds '{sheet.separator}'."
            )
            findings.error(message, sheet.name, number)
        values, failed = {}, set()
        for name, position in matched.items():
            try:
                values[name] = read_cell(columns[name], cell_at(row, position), marks[name], scales[name])
            except ValueError as error:
                findings.error(str(error), sheet.name, number, name)
                values[name] = columns[name].default
                failed.add(name)
        records.append(Record(number, values, frozenset(failed)))
    return records


def read_cell(declared: Input, cell: Cell, mark: DecimalMark, scale: float = 1.0) -> Any:
    """One value, in the declared unit."""
    if declared.kind != "text" and isinstance(cell, str) and cell.lower() in _NOT_GIVEN:
        return declared.default
    if scale != 1 and as_text(cell) and not as_text(cell).endswith("%"):
        cell = float(f"{read_number(cell, mark) * scale:.13g}")
    return declared.read(cell, mark)


def _scale(declared: Input, header: Cell) -> float:
    unit = bracketed_unit(header)
    if declared.unit == "minutes":
        return _MINUTES_IN.get(unit, 1.0)
    return 0.01 if unit == "%" and declared.numeric else 1.0


def _mark(sheet: Sheet, declared: Input, cells: list[Cell]) -> DecimalMark:
    if not declared.numeric:
        return "."
    if declared.unit == "degrees":  # Never in thousands.
        return "," if any("," in cell for cell in cells if isinstance(cell, str)) else "."
    return sheet.decimal_mark(cells)


def _report_unmatched(
    table: str,
    row: int,
    header: list[Cell],
    columns: Columns,
    matched: Mapping[str, int],
    unknown: Findings | None,
    findings: Findings,
) -> None:
    known = names_of(columns)
    for position, cell in enumerate(header[:500]):
        text = as_text(cell)
        if not text or position in matched.values():
            continue
        twin = known.get(plain_name(cell))
        if twin and plain_name(header[matched[twin]]) == plain_name(cell):
            findings.error("Two columns have this name. Keep one.", table, row, text)
        elif unknown:
            hint = (
                f" '{header[matched[twin]]}' is read as {twin}." if twin else nearest(text.lower(), columns)
            )
            unknown.warn(f"This column was not read.{hint}", table, row, text)


def _without_totals(
    body: list[tuple[int, list[Cell]]], matched: Mapping[str, int], columns: Columns, sheet: Sheet
) -> list[tuple[int, list[Cell]]]:
    """Drop a last row that says Total, unless it describes a real site of that name."""
    if not body:
        return body
    last = body[-1][1]
    first = next(cell for cell in last if cell not in (None, ""))
    if not says_total(first) or any(
        as_text(cell) and not says_total(cell) for cell in _words(last, matched, columns)
    ):
        return body
    places = [at for name, at in matched.items() if name in ("lat", "x") and as_text(cell_at(last, at))]
    return body[:-1] if all(_is_sum(body, at, sheet.decimal_mark()) for at in places) else body


def _words(row: list[Cell], matched: Mapping[str, int], columns: Columns) -> list[Cell]:
    return [cell_at(row, at) for name, at in matched.items() if columns[name].kind == "choice"]


def _is_sum(body: list[tuple[int, list[Cell]]], column: int, mark: DecimalMark) -> bool:
    try:
        *parts, total = (read_number(cell_at(row, column) or 0, mark or ".") for _, row in body)
    except ValueError:
        return False
    return abs(sum(parts) - total) <= 0.01 + 1e-6 * abs(total)
