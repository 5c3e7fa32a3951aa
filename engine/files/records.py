"""A sheet with a header, read into typed rows by declared columns."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from engine.files.cells import clock_unit, in_minutes, read_cell, scale_of
from engine.files.column_report import report_columns
from engine.files.columns import HEADER_ROWS, Layout, find_header, lay_out, match_columns
from engine.files.names import CHOSEN, Columns, names_of
from engine.files.sheet import Findings, Sheet, bracketed_unit, cell_at, says_total
from engine.files.units import factor_of, terms_of
from engine.scenario.declare import Input
from engine.scenario.values import Cell, DecimalMark, as_text, read_number

__all__ = [
    "HEADER_ROWS",
    "Columns",
    "Record",
    "find_header",
    "match_columns",
    "names_of",
    "read_cell",
    "read_records",
    "records_in",
]

Body = list[tuple[int, list[Cell]]]


@dataclass(frozen=True)
class Record:
    """One row: its number in the sheet, its values by column, and the columns that could not be read."""

    row: int
    values: dict[str, Any]
    failed: frozenset[str] = frozenset()


def read_records(
    sheet: Sheet,
    columns: Columns,
    findings: Findings,
    *,
    required: tuple[str, ...] = (),
    matched: Mapping[str, int] | None = None,
    warn_unknown: bool = True,
) -> list[Record]:
    """The sheet's rows. `matched` is the caller's own match of columns, in place of the one by name."""
    if matched is None:
        layout = lay_out(sheet, columns, findings, generous=False)
    else:
        layout = Layout(sheet, columns, *find_header(sheet, columns))
        for name, position in matched.items():
            layout.take(name, position, bracketed_unit(cell_at(layout.header, position)), CHOSEN)
    missing = [name for name in required if name not in layout.at]
    for name in missing if layout.header else ():
        message = f"The header has no '{name}' column. Add it. It has {layout.found()}."
        findings.error(message, sheet.name, layout.row, name)
    records = [] if missing else records_in(layout, findings)
    if matched is None:
        report_columns(layout, findings, warn=warn_unknown)
    return records


def records_in(layout: Layout, findings: Findings) -> list[Record]:
    """The rows under a header whose columns are matched."""
    sheet = layout.sheet
    body = _without_totals([pair for pair in sheet.numbered() if pair[0] > layout.row], layout)
    _settle_clocks(layout, body, findings)
    readers = {name: _reader(layout, name, body, findings) for name in layout.at}
    records = []
    for number, row in body:
        if row == layout.header:  # Repeated at a page break, or where two lists were joined.
            continue
        if sheet.separator and any(row[len(layout.header) :]):
            message = (
                f"The row has more cells than the header. Quote any value that holds '{sheet.separator}'."
            )
            findings.error(message, sheet.name, number)
        values, failed = {}, set()
        for name, read in readers.items():
            values[name] = layout.columns[name].default
            try:
                if read is None:
                    failed.add(name)
                else:
                    values[name] = read(cell_at(row, layout.at[name]))
            except ValueError as error:
                findings.error(str(error), sheet.name, number, name)
                failed.add(name)
        records.append(Record(number, values, frozenset(failed)))
    return records


def _reader(layout: Layout, name: str, body: Body, findings: Findings) -> Callable[[Cell], Any] | None:
    """What reads a column's cells; nothing if its unit is refused."""
    declared, unit, position = layout.columns[name], layout.units[name], layout.at[name]
    mark = _mark(layout.sheet, declared, [cell_at(row, position) for _, row in body])
    try:
        scale, remark = scale_of(declared, unit, layout.title(position), layout.sheet.name, findings)
        if declared.kind == "clock" and terms_of(unit):
            factor_of(declared, unit)
            remark = f"a bare number is the time after midnight, in '{unit}'"
    except ValueError as error:
        findings.error(str(error), layout.sheet.name, layout.row, layout.title(position))
        return None
    if remark:
        layout.remarks[name] = remark

    @lru_cache(maxsize=4096, typed=True)
    def read(cell: Cell) -> Any:
        plain = in_minutes(declared, cell, unit, mark) if unit else cell
        return read_cell(declared, plain, mark, scale, findings.goods)

    return read


def _settle_clocks(layout: Layout, body: Body, findings: Findings) -> None:
    """Decide for all of a table's times of day together whether 900 is 09:00 or 15:00."""
    clocks = [name for name in layout.at if layout.columns[name].kind == "clock"]
    for name in clocks:  # A remark such as (Mon-Fri) is no unit.
        if terms_of(layout.units[name]) and not any(term.kind for term in terms_of(layout.units[name])):
            layout.units[name] = ""
    names = [name for name in clocks if not layout.units[name]]
    unit, guessed = clock_unit(cell_at(row, layout.at[name]) for name in names for _, row in body)
    layout.units |= dict.fromkeys(names, unit)
    if guessed:
        way = f"{unit} after midnight" if unit else "hours and minutes, so 900 is 09:00"
        advice = "If that is wrong, write them as 09:00, or put (min) or (hhmm) in the header."
        message = f"The times of day are bare numbers, and were read as {way}. {advice}"
        findings.warn(message, layout.sheet.name, layout.row, layout.title(layout.at[names[0]]))


def _mark(sheet: Sheet, declared: Input, cells: list[Cell]) -> DecimalMark:
    if not declared.numeric:
        return "."
    if declared.unit == "degrees":  # Never in thousands.
        return "," if any("," in cell for cell in cells if isinstance(cell, str)) else "."
    return sheet.decimal_mark(cells)


def _without_totals(body: Body, layout: Layout) -> Body:
    """Drop a last row that says Total, unless it describes a real site of that name."""
    if not body:
        return body
    last = body[-1][1]
    first = next(cell for cell in last if cell not in (None, ""))
    words = [cell_at(last, at) for name, at in layout.at.items() if layout.columns[name].kind == "choice"]
    if not says_total(first) or any(as_text(cell) and not says_total(cell) for cell in words):
        return body
    places = [at for name, at in layout.at.items() if name in ("lat", "x") and as_text(cell_at(last, at))]
    return body[:-1] if all(_is_sum(body, at, layout.sheet.decimal_mark()) for at in places) else body


def _is_sum(body: Body, column: int, mark: DecimalMark) -> bool:
    try:
        *parts, total = (read_number(cell_at(row, column) or 0, mark or ".") for _, row in body)
    except ValueError:
        return False
    return abs(sum(parts) - total) <= 0.01 + 1e-6 * abs(total)
