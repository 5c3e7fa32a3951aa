"""The stores and products that the lines name."""

from dataclasses import dataclass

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
