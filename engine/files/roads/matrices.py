"""The `distances` and `travel_times` tables as a matrix."""

import re
from collections.abc import Sequence
from itertools import islice

import numpy as np

from engine.files.columns import HEADER_ROWS
from engine.files.lookup import Lookup
from engine.files.names import unit_in
from engine.files.roads.cells import Roads
from engine.files.roads.labels import Strangers, by_position, report_strangers
from engine.files.sheet import Findings, Sheet, cell_at, plain_name, report_unheaded, says_total
from engine.files.units import terms_of
from engine.scenario.problems import listed
from engine.scenario.values import Cell, as_text

_Numbered = list[tuple[int, list[Cell]]]


def fill_from_matrix(roads: Roads, sheet: Sheet, sites: Lookup, findings: Findings) -> None:
    rows = list(sheet.numbered())
    if not rows:
        return
    sheet.report.note = "a matrix, from row to column"
    if _fill_unlabelled(roads, sheet, rows, sites, findings):
        return
    top = rows[:HEADER_ROWS]
    widest = max(_filled(row) for _, row in top)
    header_row, header = next(
        (n, row) for n, row in top if _filled(row) >= min(max(widest - 1, 1), widest / 2 + 1)
    )
    below = [row for number, row in top if number > header_row] or [header]
    origins = min(next(at for at, cell in enumerate(row) if cell not in (None, "")) for row in below)
    if origins == 0 and _starts_with_a_label(header, below, sites):
        header = ["", *header]  # R writes no corner cell.
    elif sites.find(cell_at(header, origins)) is not None:
        origins = _column_of_labels(header, below, sites, origins)
    body = [(number, row) for number, row in rows if number > header_row and row != header]
    corner = cell_at(header, origins)
    if body and not any(as_text(cell).strip("-–=") for cell in body[0][1]):  # A rule under the header.
        body = body[1:]
    if body and (unit := _unit_of_row(body[0][1])):
        corner, body = f"from ({unit})", body[1:]
    _state_unit(roads, sheet, header_row, corner, findings)
    sites = by_position(header[origins + 1 :], sheet, sites, findings) or sites
    strangers: Strangers = {}
    columns = _destinations(sheet, header_row, header, origins, sites, strangers, findings)
    report_unheaded(sheet, header_row, origins, findings, header)
    seen = set()
    for number, row in body:
        name = cell_at(row, origins)
        origin = sites.find(name)
        if origin is None:
            strangers |= (
                {} if says_total(name) or as_text(name) in strangers else {as_text(name): (number, "from")}
            )
        elif origin in seen:
            findings.error(f"'{as_text(name)}' has two rows. Keep one.", sheet.name, number, "from")
        else:
            seen.add(origin)
            if sheet.separator and any(row[len(header) :]):
                findings.error("The row has more cells than the header has sites.", sheet.name, number)
            _fill_row(roads, sheet, origin, columns, (number, row), header, findings)
    report_strangers(strangers, seen | set(columns), sheet, sites, findings)


def _column_of_labels(header: list[Cell], below: list[list[Cell]], sites: Lookup, otherwise: int) -> int:
    """The column that names a site in each row, though its own header is none."""
    others = (at for at, cell in enumerate(header) if sites.find(cell) is None)
    return next(
        (at for at in others if all(sites.find(cell_at(r, at)) is not None for r in below)), otherwise
    )


def _starts_with_a_label(header: list[Cell], below: list[list[Cell]], sites: Lookup) -> bool:
    named = sites.find(header[0]) is not None or header[0] == below[0][0]
    return named and len(header) < max(map(len, below))


def _unit_of_row(row: list[Cell]) -> str:
    """The unit in a row that has no label and repeats one word."""
    texts = set(map(as_text, row[1:])) - {""}
    unit = texts.pop().strip("()[]") if len(texts) == 1 and not as_text(row[0]) else ""
    return unit if any(term.kind not in ("", "number") for term in terms_of(unit)) else ""


def _state_unit(roads: Roads, sheet: Sheet, row: int, corner: Cell, findings: Findings) -> None:
    """The unit stands in the corner, in a title above the header, or in the name of the file."""
    kind = "distance" if roads.table == "distances" else "time"
    titles = [cell for above in sheet.rows[: row - 1] for cell in above if as_text(cell)]
    for text in (corner, *titles, re.sub(r"\.\w+$", "", sheet.report.origin)):
        unit = re.sub(r"(?i)\bdistances?\b", "", unit_in(text)).strip()
        terms = terms_of(unit)
        in_corner = text is corner and (
            re.search(r"[(\[]", as_text(text)) or any(t.kind in ("time", "distance") for t in terms)
        )
        fits = len(terms) == 1 and terms[0].kind == kind and terms[0].power == 1 and terms[0].size <= 60
        if terms and (
            fits
            or (in_corner and not re.search(r"(?i)\b(to|ids?|codes?|names?|rows?|columns?|origins?)\b", unit))
        ):
            try:
                sheet.report.note += f"; {roads.state_unit(unit)}"
            except ValueError as error:
                findings.error(str(error), sheet.name, row, as_text(corner))
            return


def _fill_row(
    roads: Roads,
    sheet: Sheet,
    origin: int,
    columns: dict[int, int],
    numbered: tuple[int, list[Cell]],
    header: Sequence[Cell],
    findings: Findings,
) -> None:
    number, row = numbered
    row = row + [""] * (len(header) - len(row))
    cells = [row[position] for position in columns.values()]
    if (values := roads.read_row(cells)) is not None:
        roads.values[origin, list(columns)] = values
        return
    for (destination, position), cell in zip(columns.items(), cells, strict=True):
        try:
            roads.values[origin, destination] = roads.read(cell)
        except ValueError as error:
            findings.error(str(error), sheet.name, number, as_text(header[position]))


def _fill_unlabelled(roads: Roads, sheet: Sheet, rows: _Numbered, sites: Lookup, findings: Findings) -> bool:
    """Fill from a square of values that lacks its row labels, its column labels or both, if this is one."""
    count, width = len(roads.values), max(len(row) for _, row in islice(rows, HEADER_ROWS))
    order: list[int | None] = list(range(count))
    across, down = (
        [sites.find(cell) for cell in rows[0][1][: count + 1]],
        [sites.find(row[0]) for _, row in rows[: count + 1]],
    )
    skip = 0
    if width == count + 1 and set(across[1:]) == set(order) == set(down[1:]):
        return False  # Labelled, with a number in its corner.
    if (len(rows), width) == (count + 1, count) and set(across) == set(order):
        order, rows = across, rows[1:]
    elif (len(rows), width) == (count + 1, count) and any(
        list(map(as_text, rows[0][1])) == [f"{prefix}{n + first}" for n in range(count)]
        for prefix, first in (("", 0), ("", 1), ("V", 1))
    ):
        rows = rows[1:]  # pandas and R number the columns.
    elif (len(rows), width) == (count, count + 1) and set(down) == set(order):
        order, skip = down, 1
    if (
        len(rows) < 2
        or not _is_square(roads, [row[skip:] for _, row in rows[:HEADER_ROWS]])
        or not len(rows) + skip == width == len(rows[0][1])
    ):
        return False
    if len(rows) != count:
        message = f"The matrix has no labels and {len(rows):,} rows, but there are {count:,} sites."
        findings.error(f"{message} Put the sites' ids in its first row and column.", sheet.name)
        return True
    _state_unit(roads, sheet, 1, None, findings)
    ids = [sites.ids[site or 0] for site in order]
    message = f"The matrix lacks labels, so its rows and columns were taken in this order: {listed(ids, 5)}."
    findings.warn(f"{message} To be sure, put the ids in its first row and column.", sheet.name)
    columns = {site or 0: position + skip for position, site in enumerate(order)}
    for origin, numbered in zip(columns, rows, strict=True):
        _fill_row(roads, sheet, origin, columns, numbered, [*[""] * skip, *ids], findings)
    return True


def _is_square(roads: Roads, rows: list[list[Cell]]) -> bool:
    """Whether the first row and column hold values, and the diagonal one and the same value."""
    try:
        edge = [roads.read(cell) for cell in (*rows[0][:HEADER_ROWS], *(row[0] for row in rows))]
        diagonal = {roads.read(cell_at(row, at)) for at, row in enumerate(rows)}
    except ValueError:
        return False
    return len(diagonal) == 1 and not np.isnan(edge[0])


def _filled(row: list[Cell]) -> int:
    return len(row) - row.count("") - row.count(None)


def _destinations(
    sheet: Sheet,
    row: int,
    header: list[Cell],
    origins: int,
    sites: Lookup,
    strangers: Strangers,
    findings: Findings,
) -> dict[int, int]:
    """Each site's column."""
    columns: dict[int, int] = {}
    for position, name in enumerate(header):
        if position == origins or not as_text(name):
            continue
        site = sites.find(name)
        if site in columns:
            findings.error("This site has two columns. Keep one.", sheet.name, row, as_text(name))
        elif site is not None:
            columns[site] = position
        elif says_total(name) or plain_name(name) == "name":
            sheet.report.note += f"; '{as_text(name)}' is not read"
        else:
            strangers[as_text(name)] = row, as_text(name)
    return columns
