"""The `distances` and `travel_times` tables, as a matrix or a list."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from engine.files.lookup import Lookup
from engine.files.records import HEADER_ROWS, find_header, match_columns, read_cell
from engine.files.sheet import (
    Findings,
    Sheet,
    bracketed_unit,
    cell_at,
    plain_name,
    report_unheaded,
    says_total,
)
from engine.scenario import Floats, Input
from engine.scenario.limits import MAX_AMOUNT
from engine.scenario.values import Cell, DecimalMark, as_text

UNITS = {
    "distance_unit": {"m": "metres", "metres": "metres", "meters": "metres", "mi": "miles", "miles": "miles"},
    "time_unit": {"s": "seconds", "sec": "seconds", "seconds": "seconds", "h": "hours", "hours": "hours"},
}
"""The words in a header that set each unit."""

_VALUE = Input(
    "Value",
    "",
    None,
    synonyms=(
        "distance",
        "km",
        "metres",
        "meters",
        "miles",
        "minutes",
        "seconds",
        "hours",
        "time",
        "travel time",
        "duration",
        "distance km",
        "distance m",
    ),
)
_LIST = {
    "from": Input("From", "", "", kind="text", synonyms=("origin", "source", "from id", "from site")),
    "to": Input("To", "", "", kind="text", synonyms=("destination", "target", "to id", "to site")),
    "value": _VALUE,
}


def read_matrix(sheet: Sheet, sites: Lookup, count: int, findings: Findings) -> tuple[Floats, str]:
    """Values from row to column, NaN where blank, and the unit that the header names, if any."""
    matrix = np.full((count, count), np.nan)
    header_row, header = find_header(sheet, _LIST)
    matched = match_columns(header, _LIST)
    if len(matched) == len(_LIST):
        _fill_from_list(matrix, sheet, header_row, matched, sites, findings)
        label = header[matched["value"]]
        return matrix, bracketed_unit(label) or plain_name(label).removeprefix("distance")
    top = list(islice(sheet.numbered(), HEADER_ROWS))
    return matrix, bracketed_unit(_fill_from_grid(matrix, sheet, top, sites, findings)) if top else ""


def _fill_from_list(
    matrix: Floats, sheet: Sheet, header_row: int, matched: dict[str, int], sites: Lookup, findings: Findings
) -> None:
    mark = sheet.decimal_mark()
    for number, row in sheet.numbered():
        names = {end: cell_at(row, matched[end]) for end in ("from", "to")}
        origin, destination = map(sites.find, names.values())
        if number <= header_row or (origin is None and says_total(names["from"])):
            continue
        if origin is None or destination is None:
            end = "from" if origin is None else "to"
            findings.error(sites.complaint(names[end]), sheet.name, number, end)
            continue
        try:
            value = read_cell(_VALUE, cell_at(row, matched["value"]), mark)
            if sheet.separator and any(row[len(sheet.rows[header_row - 1]) :]):
                raise ValueError("The row has more cells than the header. Put quotes round the number.")
            if value is not None and abs(matrix[origin, destination] - value) > 0:
                raise ValueError("This pair is listed twice with different values. Keep one.")
        except ValueError as error:
            findings.error(str(error), sheet.name, number, "value")
        else:
            matrix[origin, destination] = matrix[origin, destination] if value is None else value


def _fill_from_grid(
    matrix: Floats, sheet: Sheet, top: list[tuple[int, list[Cell]]], sites: Lookup, findings: Findings
) -> Cell:
    """Fill from a matrix, and return its corner cell."""
    widest = max(_filled(row) for _, row in top)
    header_row, header = next(
        (n, row) for n, row in top if _filled(row) >= min(max(widest - 1, 1), widest / 2 + 1)
    )
    below = [row for number, row in top if number > header_row] or [header]
    origins = min(next(at for at, cell in enumerate(row) if as_text(cell)) for row in below)
    if origins == 0 and sites.find(header[0]) is not None and len(header) < max(map(len, below)):
        header = ["", *header]  # R writes no corner cell.
    columns = dict(_destinations(sheet, header_row, header, origins, sites, findings))
    report_unheaded(sheet, header_row, origins, findings)
    destinations, positions = list(columns), list(columns.values())
    mark = sheet.decimal_mark()
    seen = set()
    for number, row in sheet.numbered():
        name = cell_at(row, origins)
        origin = sites.find(name)
        if number <= header_row or (origin is None and says_total(name)):
            continue
        if origin is None or origin in seen:
            twice = f"'{as_text(name)}' has two rows. Keep one."
            findings.error(sites.complaint(name) if origin is None else twice, sheet.name, number, "from")
            continue
        seen.add(origin)
        if sheet.separator and any(row[len(header) :]):
            findings.error("The row has more cells than the header has sites.", sheet.name, number)
        cells = [cell_at(row, position) for position in positions]
        if (values := _plain_row(cells, mark)) is not None:
            matrix[origin, destinations] = values
            continue
        for destination, position, cell in zip(destinations, positions, cells, strict=True):
            try:
                matrix[origin, destination] = read_cell(_VALUE, cell, mark)
            except ValueError as error:
                findings.error(str(error), sheet.name, number, as_text(header[position]))
    return cell_at(header, origins)


def _filled(row: list[Cell]) -> int:
    return len(row) - row.count("") - row.count(None)


def _destinations(
    sheet: Sheet, row: int, header: list[Cell], origins: int, sites: Lookup, findings: Findings
) -> Iterator[tuple[int, int]]:
    seen = set()
    for position, name in enumerate(header):
        if position <= origins or not as_text(name):
            continue
        site = sites.find(name)
        if site is not None and site not in seen:
            seen.add(site)
            yield site, position
        elif site is not None or not (says_total(name) or plain_name(name) == "name"):
            message = sites.complaint(name) if site is None else "This site has two columns. Keep one."
            findings.error(message, sheet.name, row, as_text(name))


def _plain_row(cells: list[Cell], mark: DecimalMark) -> Floats | None:
    """A row of plain numbers and blanks, read at once; nothing if any cell needs a closer look."""
    kinds = set(map(type, cells))
    if kinds <= {str} and (mark != "." or "".join(cells).strip("0123456789.")):  # type: ignore[arg-type]
        return None
    if not kinds <= {str} and not kinds <= {float, int, type(None)}:
        return None
    try:
        values = np.array([np.nan if cell == "" else cell for cell in cells], dtype=float)
    except (ValueError, OverflowError):
        return None
    return None if ((values < 0) | (values > MAX_AMOUNT)).any() else values
