"""Edits to a scenario's clean tables. They work on tables that are not valid, too."""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from engine.files.roads.binary import Matrix, as_matrix, matrix_rows
from engine.files.sales.history import with_new_ids
from engine.files.sheet import Rows
from engine.files.tables import Tables
from engine.scenario import InputError, Settings, Site, inputs_of
from engine.scenario.lane import ENDS
from engine.scenario.overrides import typed_cell
from engine.scenario.values import Cell, as_text

Row = dict[str, Cell]
Edits = Sequence[tuple[Row | None, Row | None]]
"""Each row before and after one edit."""
_MATRICES = ("distances", "travel_times")


def records(tables: Tables, table: str) -> list[Row]:
    """A table's rows by column name."""
    header, *body = tables.get(table) or [[]]
    return [dict(zip(map(as_text, header), row, strict=False)) for row in body]


def with_records(tables: Tables, table: str, rows: Sequence[Row], columns: Sequence[str]) -> Tables:
    """The tables with one replaced. Empty rows are left out, and so are empty columns but the first."""
    filled = [row for row in rows if any(as_text(cell) for cell in row.values())]
    kept = [
        name for at, name in enumerate(columns) if at == 0 or any(as_text(row.get(name)) for row in filled)
    ]
    return tables | {table: [list(kept), *([row.get(name) for name in kept] for row in filled)]}


def with_setting(tables: Tables, name: str, value: Cell) -> Tables:
    """The tables with one setting changed; a blank takes it out."""
    others = [row for row in records(tables, "settings") if row["name"] != name]
    rows = [*others, {"name": name, "value": value}] if as_text(value) else others
    return tables | {"settings": [["name", "value"], *([row["name"], row.get("value")] for row in rows)]}


def with_typed_setting(tables: Tables, name: str, value: Cell) -> Tables:
    """As `with_setting`, but `+10%` is a change, and a percentage that is no share is refused."""
    old = next((row.get("value") for row in records(tables, "settings") if row["name"] == name), None)
    try:
        return with_setting(tables, name, typed_cell(inputs_of(Settings)[name], old, value))
    except ValueError as error:
        raise InputError(str(error)) from None


def changed_ids(edited: Edits, noun: str) -> dict[str, str | None]:
    """The new id of each site or product that has one, and None for one that is deleted.

    Its rows in other tables would be lost under a blank id, and mixed up with another's under one that is taken,
    so those are refused. An id that a pasted list only moves keeps its own.
    """
    ids = Counter(as_text(after.get("id")) for _, after in edited if after)
    earlier = {as_text(before.get("id")) for before, _ in edited if before}
    changes: dict[str, str | None] = {}
    for before, after in edited:
        old, new = (as_text(row.get("id")) if row else "" for row in (before, after))
        if not old or old == new:
            continue
        if after and not new and any(map(as_text, after.values())):
            raise InputError(f"'{old}' needs an id. Type another over it, or delete its row.")
        if new and ids[new] > 1:
            raise InputError(
                f"Another {noun} has the id '{new}', so '{old}' keeps its own. Give each {noun} its own id."
            )
        if old not in ids:
            changes[old] = new if new and new not in earlier else None
    return changes


def with_sites(tables: Tables, edited: Edits) -> Tables:
    """The tables after one edit to the sites. A site takes its rows in the other tables to its new id."""
    changes, rows = changed_ids(edited, "site"), [after for _, after in edited if after]
    return with_ids(with_records(tables, "sites", rows, list(inputs_of(Site))), changes)


def with_ids(tables: Tables, changes: Mapping[str, str | None]) -> Tables:
    """Carry sites' new ids into the other tables. A site that maps to None was deleted, and leaves them."""
    if not changes:
        return tables
    changed = with_new_ids(tables, "site", changes)
    for table in {"demand", "assortment", "stock", *_MATRICES} & set(tables):
        changed[table] = _renamed_grid(tables[table], changes, columns_too=table in _MATRICES)
    if "lane_costs" in tables:
        changed["lane_costs"] = _renamed_lanes(tables["lane_costs"], changes)
    for table, column in (("sites", "supplied_by"), ("vehicles", "depot")):
        header, *body = tables.get(table) or [[]]
        if column in header:
            at = header.index(column)
            changed[table] = [
                header,
                *([*r[:at], changes.get(as_text(r[at]), r[at]), *r[at + 1 :]] for r in body),
            ]
    return changed


def _renamed_lanes(rows: Rows, changes: Mapping[str, str | None]) -> Rows:
    header, *body = rows
    ends = [at for at, name in enumerate(header) if name in ENDS]
    return [
        header,
        *(
            [changes.get(as_text(cell), cell) if at in ends else cell for at, cell in enumerate(row)]
            for row in body
            if all(changes.get(as_text(row[at]), "") is not None for at in ends)
        ),
    ]


def _renamed_grid(rows: Rows, changes: Mapping[str, str | None], *, columns_too: bool) -> Rows:
    if isinstance(rows, Matrix):
        return rows.renamed(changes)
    header, *body = rows
    if columns_too:
        header = [header[0], *(changes.get(as_text(cell), cell) for cell in header[1:])]
    body = [[changes.get(as_text(row[0]), row[0]), *row[1:]] for row in body]
    kept = [at for at, cell in enumerate(header) if cell is not None]
    return [[row[at] for at in kept] for row in (header, *body) if row[0] is not None]


def origin_cells(tables: Tables, table: str, origin: str) -> Row:
    """One row of the distances or travel times, by destination."""
    if isinstance(rows := tables.get(table) or [[None]], Matrix):
        return (
            dict(zip(rows.ids, rows.row(rows.ids.index(origin))[1:], strict=True))
            if origin in rows.ids
            else {}
        )
    own = next((row for row in rows[1:] if as_text(row[0]) == origin), [])
    return dict(zip(map(as_text, rows[0][1:]), own[1:], strict=False))


def with_origin(tables: Tables, table: str, origin: str, cells: Row) -> Tables:
    """The tables with that row replaced. `cells` has a number or a blank for every site, in their order."""
    ids, others = list(cells), {name: rows for name, rows in tables.items() if name != table}
    if (matrix := as_matrix(tables.get(table, []))) is None:
        raise InputError("The table has a cell that is no number. Upload it again.")
    values = matrix.over(ids).copy()
    values[ids.index(origin)] = np.array(list(cells.values()), dtype=float)
    return others if np.isnan(values).all() else others | {table: matrix_rows(ids, values)}
