"""What a change does to a scenario's tables, in the words of the page Data."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from dashboard.session.wording import TABLE_TITLES, declared_in
from dashboard.text import count, line_name
from engine.scenario.problems import listed
from engine.scenario.values import Cell, as_text
from engine.service import State
from engine.service.files import TABLES, Matrix, Tables, as_matrix, product_ids
from engine.service.forecast import sales_change

_MOST_NAMED = 6

_Rows = dict[tuple[str, int], dict[str, Cell]]
"""Each row's filled cells by column. A row is known by its first cell and its product, and by how many
rows above it share those."""


@dataclass(frozen=True)
class Effect:
    """On one table. It `destroys` if a value that was there is overwritten or removed."""

    sentence: str
    destroys: bool


@dataclass(frozen=True)
class Proposal:
    """A change that waits for the planner's word. `then` is called once it is saved."""

    base: State
    tables: Tables
    note: str
    effects: list[Effect]
    warning: str = ""
    then: Callable[[], None] | None = None


def effects(before: Tables, after: Tables) -> list[Effect]:
    """One for each table that differs. The order of rows and columns does not count."""
    changed = (table for table in TABLES if before.get(table) != after.get(table))
    only = "" if product_ids(before)[1:] else next(iter(product_ids(after)), "")
    found = (_table_effect(table, before, after, only) for table in changed)
    return [effect for effect in found if effect]


def _table_effect(table: str, before: Tables, after: Tables, only: str) -> Effect | None:
    if table == "sales":
        return Effect(*sales_change(before, after))
    sides = [tables.get(table, []) for tables in (before, after)]
    if any(isinstance(rows, Matrix) for rows in sides):
        old, new = map(as_matrix, sides)
        if old is not None and new is not None:
            return _matrix_effect(TABLE_TITLES[table], old, new)
    return _effect(table, _rows(before, table, only), _rows(after, table, only))


def _matrix_effect(title: str, before: Matrix, after: Matrix) -> Effect | None:
    """Its million cells are counted as arrays."""
    ids = list(dict.fromkeys([*before.ids, *after.ids]))
    old, new = before.over(ids), after.over(ids)
    had, has = ~np.isnan(old), ~np.isnan(new)
    cells = {"overwritten": had & has & (old != new), "emptied": had & ~has, "filled in": has & ~had}
    parts = [_part("cell", int(which.sum()), done, []) for done, which in cells.items() if which.any()]
    return Effect(f"{title}: {'; '.join(parts)}.", bool((had & (old != new)).any())) if parts else None


def _rows(tables: Tables, table: str, only: str) -> _Rows:
    """The rows of a product that was the `only` one are the same, whether they name it or not."""
    header, *body = tables.get(table) or [[]]
    if table == "settings":
        return {("", 0): {as_text(row[0]): row[1] for row in body if as_text(row[1])}}
    names, seen = list(map(as_text, header[1:])), Counter[str]()
    rows: _Rows = {}
    for first, *cells in body:
        filled: dict[str, Cell] = {n: c for n, c in zip(names, cells, strict=False) if c not in (None, "")}
        product = as_text(filled.pop("product", None)) if header[0] == "site" else ""
        name = as_text(first) + (f" {product}" if product not in ("", only) else "")
        name += f" to {as_text(filled.pop('destination', None))}" if table == "lane_costs" else ""
        seen[name] += 1
        rows[name, seen[name]] = filled
    return rows


def _effect(table: str, before: _Rows, after: _Rows) -> Effect | None:
    title, declared = TABLE_TITLES.get(table) or line_name(table), declared_in(table)
    if before and not after:
        cells = count(sum(map(len, before.values())), "value")
        return Effect(
            f"{title}: the whole table is removed, with {cells} in {count(len(before), 'row')}.", True
        )
    columns: dict[str, list[str]] = {"overwritten": [], "emptied": [], "filled in": []}
    for row in (row for row in before if row in after and before[row] != after[row]):
        for name in before[row] | after[row]:
            old, new = before[row].get(name), after[row].get(name)
            if old != new and as_text(old) != as_text(new):
                columns["filled in" if old is None else "emptied" if new is None else "overwritten"].append(
                    name
                )
    removed, added = (
        [name for name, n in a if (name, n) not in b] for a, b in ((before, after), (after, before))
    )
    parts = [
        _part("row", len(rows), done, rows) for done, rows in (("removed", removed), ("added", added)) if rows
    ] + [
        _part("cell", len(names), done, [declared[n].label for n in dict.fromkeys(names) if n in declared])
        for done, names in columns.items()
        if names
    ]
    destroys = bool(removed or columns["overwritten"] or columns["emptied"])
    return Effect(f"{title}: {'; '.join(parts)}.", destroys) if parts else None


def _part(noun: str, number: int, done: str, names: list[str]) -> str:
    which = listed(list(filter(None, names)), _MOST_NAMED)
    return f"{count(number, noun)} {'is' if number == 1 else 'are'} {done}" + (f" ({which})" if which else "")
