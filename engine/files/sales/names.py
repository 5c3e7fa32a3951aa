"""The stores and products that the lines name."""

import unicodedata
from dataclasses import dataclass

import numpy as np

from engine.files.long_text import Column
from engine.files.lookup import Lookup
from engine.scenario.values import Cell, as_text


@dataclass(frozen=True)
class Known:
    """What the scenario lists. Without a list, any name goes. `only_store` is its id, if there is just one."""

    sites: Lookup | None = None
    products: Lookup | None = None
    only_store: str | None = None


def id_in(lookup: Lookup | None, cell: Cell) -> str:
    """The id that a cell stands for, or else its own text."""
    position = lookup.find(cell) if lookup and as_text(cell) else None
    return as_text(cell) if lookup is None or position is None else lookup.ids[position]


def ids_in(lookup: Lookup | None, column: Column) -> Column:
    """Names that the scenario lacks, and that differ only in letter case, take their commonest spelling."""
    ids, listed = column.recoded(lambda cell: id_in(lookup, cell)), set(lookup.ids if lookup else ())
    by_use = [
        as_text(ids.cells[at])
        for at in np.argsort(np.bincount(ids.codes, minlength=len(ids.cells)), kind="stable")
    ]
    folded = {text: unicodedata.normalize("NFKC", text).casefold() for text in by_use}
    spelling = {folded[text]: text for text in by_use}
    return ids.recoded(lambda text: text if text in listed else spelling[folded[text]])
